"""The rows of textbook.csv and events.csv, for targets and for the rows of design tables."""

from collections.abc import Sequence

from tailcast.inference.result import TargetResult
from tailcast.output.site_summary import SiteSummary
from tailcast.output.spreadsheets.csv_file import Exact, Row
from tailcast.output.wording import data_name

TEXTBOOK_COLUMNS = "target", "duration", "method", "return_period_years", "level", "units", "data"
EVENT_COLUMNS = "target", "duration", "rank", "time", "value", "units", "run", "sites", "data"

# A result, and the cells that all its rows share.
Named = tuple[TargetResult, Row]


def named(
    results: Sequence[TargetResult], tables: Sequence[SiteSummary], label: str
) -> list[Named]:
    each = [(result, {"target": result.name}) for result in results]
    each += [(row, {"target": t.name, "duration": row.name}) for t in tables for row in t.results]
    return [
        (one, cells | {"units": one.answer.units, "data": data_name([one], label)})
        for one, cells in each
    ]


def textbook_rows(results: Sequence[Named]) -> list[Row]:
    return [
        shared
        | {"method": one.method, "return_period_years": Exact(one.period), "level": one.level}
        for result, shared in results
        for one in result.answer.textbook_levels
    ]


def event_rows(results: Sequence[Named]) -> list[Row]:
    """The most extreme first. `sites` took part, where each has its own level."""
    return [
        shared | {"rank": rank, "time": time, "value": value, "run": run, "sites": "; ".join(sites)}
        for result, shared in results
        if (own := result.history)
        for rank, (time, value, run, sites) in enumerate(
            zip(own.times, own.values, own.runs, own.sites, strict=True), 1
        )
    ]
