"""What the report says of the data. Whatever runs share is said once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tailcast.inference.result import TargetResult
from tailcast.output.report.answers import share
from tailcast.record.account import reading_lines
from tailcast.record.covariate import Covariate
from tailcast.record.listing import listed
from tailcast.record.record import Record


def data_summary(
    records: Mapping[str, Record],
    results: Sequence[TargetResult],
    said: Sequence[str] = (),
    covariate: Covariate | None = None,
) -> dict[str, Any]:
    """The lines on `reading` that the run printed, and a few more `facts`."""
    runs = dict(sorted(records.items()))
    every = runs.values()
    facts = {
        "Runs": f"{sum(len(record.members) for record in every)} ({', '.join(runs)})",
        "Calendar": _distinct(
            record.time.calendar + ("" if record.time.dated else " (assumed: there are no dates)")
            for record in every
        ),
    }
    if results:
        facts["Steps used"] = _steps_used(results)
    return {
        "reading": [*reading_lines(runs), *(covariate.notes if covariate else ())],
        "warnings": _unsaid_warnings(
            runs, [*said, *(w for r in results for w in r.answer.warnings)]
        ),
        "facts": list(facts.items()),
    }


def _unsaid_warnings(runs: Mapping[str, Record], carried: Sequence[str]) -> list[str]:
    """The readers' warnings that no answer carries."""
    said = "\n".join(carried)
    unsaid: dict[str, list[str]] = {}
    for name, record in runs.items():
        of_sites = [text for text, _, _ in record.site_warnings]  # each answer has its own
        for warning in dict.fromkeys(record.warnings):
            if warning not in said and warning not in of_sites:
                unsaid.setdefault(warning, []).append(name)
    return [
        warning if len(names) == len(runs) else f"{listed(names)}: {warning}"
        for warning, names in unsaid.items()
    ]


def _distinct(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(texts))


def _steps_used(results: Sequence[TargetResult]) -> str:
    ordered = sorted(results, key=lambda result: result.steps_used)
    least, most = share(ordered[0].steps_used), share(ordered[-1].steps_used)
    return least if least == most else f"from {least} (for {ordered[0].name}) to {most}"
