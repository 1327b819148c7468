"""An answer as lines for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tailcast.output import attribution, statements, wording
from tailcast.record.listing import printable

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer, ReturnLevel, TargetResult
    from tailcast.output.site_summary import SiteSummary

_WIDTH = 100


def answer_text(result: "TargetResult") -> str:
    """One line that holds the answer, then all that qualifies it."""
    return "\n".join([printable(wording.summary(result)), *_details(result.answer)])


def site_text(summary: "SiteSummary") -> str:
    """A map's range, or a design table, in aligned columns."""
    label = f" [{wording.SYNTHETIC}]" * summary.synthetic
    lines = [printable(f"{summary.name}: {summary.event}{label}"), *map(paragraph, summary.notes)]
    table = [list(map(printable, row)) for row in (summary.headings, *summary.rows)]
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    for name, *cells in table:
        lines.append("  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip())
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


def _details(answer: "Answer") -> Iterator[str]:
    seen = wording.evidence(answer).capitalize()
    yield paragraph(f"{statements.chance(answer)} {seen}.".strip())
    yield from _levels(answer.return_levels, answer, 1)
    for text in (
        statements.prior(answer),
        statements.clustering(answer),
        attribution.trend(answer),
    ):
        if text:
            yield paragraph(text)
    said = {found.reason for found in answer.return_levels if found.reason}
    for climate in answer.each_climate:
        rate = wording.frequency(attribution.as_answer(answer, climate))
        yield paragraph(f"{attribution.setting(climate)}: {rate}.")
        if text := attribution.consequences(answer, climate):
            yield paragraph(text, 2)
        yield from _levels([f for f in climate.return_levels if f.reason not in said], answer, 2)
    for warning in answer.warnings:
        yield paragraph(f"Warning: {warning}")


def _levels(levels: Sequence["ReturnLevel"], answer: "Answer", depth: int) -> Iterator[str]:
    for found in levels:
        level, bounds = statements.level_cells(found, answer)
        name = f"{wording.exact(found.period)}-{answer.per} level"
        if level == wording.NO_NUMBER:
            yield paragraph(f"{name}: none. {bounds[:1].upper()}{bounds[1:].rstrip('.')}.", depth)
        else:
            yield paragraph(f"{name}: {f'{level} {answer.units}'.strip()} ({bounds})", depth)
