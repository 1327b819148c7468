"""An answer as lines for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tailcast.output import attribution, statements, wording
from tailcast.record.listing import printable

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer, ReturnLevel
    from tailcast.inference.result import TargetResult
    from tailcast.output.site_summary import SiteSummary

_WIDTH = 100


def answer_text(result: "TargetResult") -> str:
    """One line that holds the answer, then all that qualifies it."""
    return "\n".join([printable(wording.summary(result)), *details(result.answer)])


def site_text(summary: "SiteSummary") -> str:
    """A map's range, or a design table, in aligned columns."""
    label = f" [{wording.SYNTHETIC}]" * summary.synthetic
    lines = [printable(f"{summary.name}: {summary.event}{label}"), *map(paragraph, summary.notes)]
    for headings, rows in summary.blocks(_WIDTH):
        table = [list(map(printable, row)) for row in (headings, *rows)]
        cells = [row for row in table if any(row[1:])]
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        for name, *own in table:
            lines.append("  ".join(["", name.ljust(first), *map(str.rjust, own, widths)]).rstrip())
    return "\n".join([*lines, *(paragraph(f"Warning: {text}") for text in summary.warnings)])


def paragraph(text: str, depth: int = 1) -> str:
    """Indented and wrapped. Names come from data files, and must not steer the terminal."""
    indent = "  " * depth
    held = printable(text).replace(" %", "\0%")
    lines = textwrap.wrap(
        held,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines).replace("\0", " ")


def details(answer: "Answer") -> Iterator[str]:
    return (paragraph(text, depth) for text, depth in statements_of(answer))


def statements_of(answer: "Answer", with_levels: bool = True) -> Iterator[tuple[str, int]]:
    """All that follows an answer's headline, each with the depth to indent it by."""
    seen = f"{statements.chance(answer)} {statements.seen(answer)}".strip()
    opening = attribution.statement(answer), seen, statements.meaning(answer)
    yield from ((text, 1) for text in opening if text)
    where = ", averaged over the record" * bool(answer.trend_model)
    yield from _levels(answer.return_levels * with_levels, answer, 1, where)
    notes = statements.textbook, statements.prior, statements.clustering, attribution.trend
    yield from ((text, 1) for note in notes if (text := note(answer)))
    said = {found.reason for found in answer.return_levels if found.reason}
    for climate in answer.each_climate:
        rate = f" {wording.frequency(attribution.as_answer(answer, climate))}."
        yield f"{attribution.setting(climate)}:{rate * wording.has_rate(answer)}", 1
        if text := attribution.consequences(answer, climate):
            yield text, 2
        levels = [found for found in climate.return_levels if found.reason not in said]
        yield from _levels(levels * with_levels, answer, 2)
    yield from ((f"Warning: {warning}", 1) for warning in answer.warnings)


def _levels(
    levels: Sequence["ReturnLevel"], answer: "Answer", depth: int, where: str = ""
) -> Iterator[tuple[str, int]]:
    for found in statements.shown_levels(levels):
        level, bounds = statements.level_cells(found, answer)
        site = f" at {found.site}" * bool(found.site)
        name = f"{wording.exact(found.period)}-{answer.per} level{site}{where}"
        if level == wording.NO_NUMBER:
            yield f"{name}: none. {bounds[:1].upper()}{bounds[1:].rstrip('.')}.", depth
        else:
            yield f"{name}: {f'{level} {found.units or answer.units}'.strip()} ({bounds})", depth
