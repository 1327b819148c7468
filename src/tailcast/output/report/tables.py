"""The report's tables of return levels and of events, as headings and rows of text."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from tailcast.inference.answer import Answer
from tailcast.inference.result import TargetResult
from tailcast.output import statements, wording
from tailcast.output.panel_captions import LISTED
from tailcast.output.statements import MOST_SITES, TEXTBOOK_NAMES
from tailcast.record.listing import listed


def level_table(answer: Answer) -> dict[str, Any]:
    """With a trend, the record's average and then each climate."""
    level = f"Level ({answer.units})" if answer.units else "Level"
    headings = ["Climate"] * bool(answer.each_climate) + [f"Return period ({answer.per}s)"]
    headings += ["Site"] * bool(answer.site_levels)
    headings += [level, f"{wording.percent(answer.confidence)} interval"]
    headings += list(TEXTBOOK_NAMES.values()) * bool(answer.textbook_levels)
    rows, climates = [], [(one.name, one.return_levels) for one in answer.each_climate]
    for number, (name, levels) in enumerate([("the record", answer.return_levels), *climates]):
        for index, found in enumerate(statements.shown_levels(levels)):
            row = [name * (index == 0)] * bool(climates) + [wording.exact(found.period)]
            row += [found.site + f" ({found.units})" * bool(found.units)] * bool(found.site)
            row += statements.level_cells(found, answer)
            if answer.textbook_levels:
                row += [cell * (not number) for cell in _textbook_cells(answer, found.period)]
            rows.append(row)
    return {"headings": headings, "rows": rows}


def textbook_table(results: Sequence[TargetResult]) -> dict[str, Any]:
    """For a design table: each row's level beside the textbook's, at the longest period."""
    rows, heading = [], ""
    for result in results:
        answer, found = result.answer, result.answer.return_levels[-1]
        heading = f"{wording.exact(found.period)}-{answer.per} level"
        cells = *statements.level_cells(found, answer), *_textbook_cells(answer, found.period)
        rows += [[result.name, *cells]] * bool(answer.textbook_levels)
    return {"headings": [heading, "tailcast", "Interval", *TEXTBOOK_NAMES.values()], "rows": rows}


def _textbook_cells(answer: Answer, period: float) -> list[str]:
    levels = {one.method: one.level for one in answer.textbook_levels if one.period == period}
    return [wording.rounded(levels.get(method, math.nan), 3) for method in TEXTBOOK_NAMES]


def event_table(results: Sequence[TargetResult]) -> dict[str, Any]:
    """The most extreme events of a target; or of a design table's rows, side by side."""
    headings, columns = ["Rank"], []
    for result in results:
        if not (history := result.history):
            continue
        answer, values = result.answer, history.values[:LISTED]
        own = {"Date" if history.dated else "Step": history.times}
        own |= {"Run": history.runs} if answer.runs > 1 else {}
        if answer.site_levels:
            own["Levels passed"] = tuple("yes" if value > 0 else "no" for value in values)
            own["Sites that took part"] = tuple(
                listed(e, MOST_SITES) for e in history.sites[:LISTED]
            )
        else:
            name = result.name if results[1:] else "Value"
            # As recorded, if that takes few digits.
            short = (
                n
                for n in (3, 4)
                if all(math.isclose(float(f"{x:.{n}g}"), x, rel_tol=1e-6) for x in values)
            )
            digits = wording.digits_apart(values, next(short, 4), 5)
            name += f" ({answer.units})" * bool(answer.units)
            own[name] = tuple(wording.rounded(value, digits) for value in values)
        headings += own
        columns += [column[:LISTED] for column in own.values()]
    rows = enumerate(zip_longest(*columns, fillvalue=""), 1)
    return {"headings": headings, "rows": [[str(rank), *row] for rank, row in rows]}
