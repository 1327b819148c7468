"""What the report says of the data. Whatever runs share is said once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tailcast.inference.results import TargetResult
from tailcast.output import wording
from tailcast.output.report.answers import share
from tailcast.record.listing import listed
from tailcast.record.record import Record


def data_summary(records: Mapping[str, Record], results: Sequence[TargetResult]) -> dict[str, Any]:
    """`facts` about all runs, `periods` with the runs that cover each, and the readers' `notes`."""
    runs = dict(sorted(records.items()))
    every = runs.values()
    facts = {
        "Variable": _distinct(record.variable or "unnamed" for record in every),
        "Units": _distinct(record.units or "not stated" for record in every),
        "Sites": _distinct(str(record.sites) for record in every),
        "Runs": str(sum(len(record.members) for record in every)),
        "Calendar": _distinct(
            record.time.calendar + ("" if record.time.dated else " (assumed: there are no dates)")
            for record in every
        ),
        "Step": _distinct(record.time.step_label for record in every),
        "Steps used": _steps_used(results),
    }
    periods: dict[tuple[str, str], list[str]] = {}
    notes: dict[str, list[str]] = {}
    for name, record in runs.items():
        time, members = record.time, len(record.members)
        period = f"{time.label(0)} to {time.label(time.length - 1)}", f"{time.length:,}"
        periods.setdefault(period, []).append(
            f"{name} ({members} members)" if members > 1 else name
        )
        for note in dict.fromkeys(record.warnings + record.notes):
            notes.setdefault(note, []).append(name)
    return {
        "facts": list(facts.items()),
        "periods": [[*period, ", ".join(names)] for period, names in periods.items()],
        "notes": [
            note if len(names) == len(runs) else f"{listed(names)}: {note}"
            for note, names in notes.items()
        ],
    }


def _distinct(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(texts))


def _steps_used(results: Sequence[TargetResult]) -> str:
    if not results:
        return wording.NO_NUMBER
    ordered = sorted(results, key=lambda result: result.steps_used)
    least, most = share(ordered[0].steps_used), share(ordered[-1].steps_used)
    return least if least == most else f"from {least} (for {ordered[0].name}) to {most}"
