"""Measuring and wrapping text without drawing it. Widths are in inches, sizes in points."""

from functools import cache

from matplotlib import font_manager, ft2font

from tailcast.output.plots.style import plain

_ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"
_HINTING = 1.04  # fitting letters to pixels can widen a line by this much
_MISSING_LETTER = 1.15  # the box that stands for a letter that the font lacks, in em


def text_width(text: str, size: float) -> float:
    return sum(map(_advance, text)) * size / 72


def text_height(text: str, size: float) -> float:
    return len(text.splitlines()) * size * 1.25 / 72


def wrapped(text: str, width: float, size: float, most_lines: int) -> str:
    """The text in lines no wider than `width`, cut short past `most_lines`, ready to draw."""
    width /= _HINTING
    rest = " ".join(text.split())
    lines: list[str] = []
    while rest and len(lines) < most_lines:
        end = _letters_within(rest, width, size)
        if end < len(rest) and len(lines) == most_lines - 1:
            end = _letters_within(rest, width - text_width(_ELLIPSIS, size), size)
            rest, end = rest[:end].rstrip() + _ELLIPSIS, end + 1
        elif end < len(rest) and " " in rest[: end + 1]:
            end = rest.rindex(" ", 0, end + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join(map(plain, lines))


def _letters_within(text: str, width: float, size: float) -> int:
    for count, letter in enumerate(text):
        width -= _advance(letter) * size / 72
        if width < 0:
            return max(count, 1)
    return len(text)


@cache
def _advance(letter: str) -> float:
    """A letter's width in em."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not font.get_char_index(ord(letter)):
        return _MISSING_LETTER
    font.set_size(100, 72)  # the font is shared, and keeps the size of its last use
    glyph = font.load_char(ord(letter), ft2font.LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 2**16 / 100
