"""How the data were read, in the lines that `tailcast run` prints and the report shows."""

from collections.abc import Mapping

from tailcast.record.listing import listed, printable
from tailcast.record.record import Record


def reading_lines(records: Mapping[str, Record]) -> list[str]:
    """For records by run name: what they hold, then what was inferred. Shared lines come once.

    Warnings are not among them: those go with each answer.
    """
    runs: dict[str, list[str]] = {}
    for name, record in sorted(records.items()):
        for line in dict.fromkeys((_summary(record), *record.notes)):
            runs.setdefault(printable(line), []).append(name)
    return [
        line if len(names) == len(records) else f"{listed(names, 3)}: {line}"
        for line, names in runs.items()
    ]


def period_of(record: Record) -> str:
    time = record.time
    years = time.length * time.step_days / sum(time.month_days)
    span = f"{time.label(0)} to {time.label(time.length - 1)}" if time.dated else "no dates"
    return f"{span}, {time.length:,} steps" + f" ({years:,.1f} years)" * (years >= 0.1)


def _summary(record: Record) -> str:
    units = f"in {record.units}" if record.units else "with no stated unit"
    members = f", in {len(record.members):,} members" * (len(record.members) > 1)
    return (
        f"Read {record.variable or 'values'} {units} at steps of {record.time.step_label}"
        f"{members}: {period_of(record)}; {record.sites}."
    )
