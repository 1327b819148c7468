"""Tables with a year or a month to a row, whose months or days would otherwise pass for sites."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tailcast.errors import TailcastError
from tailcast.formats.choosing import choose_variables, find_name, wanted_variables
from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import MONTH_WORD, month_number
from tailcast.formats.tables.numbers import STARTS_AS_A_NUMBER
from tailcast.formats.tables.table import Column, Table, as_text, setting
from tailcast.formats.tables.times import Times, find_times, holds_years, spans
from tailcast.record.arrays import Flags, Ints
from tailcast.record.calendars import DAY, civil_dates, exists
from tailcast.record.remarks import Remarks

_SUMMARY = r"ann(ual)?|total|sum|mean|max|min|djf|mam|jja|son|win|spr|aut|j-d|d-n"
_NUMBERED = re.compile(r"(\D*)(\d\d?)(\D*)")


def unfolded(table: Table) -> Table:
    """The table with a row for each time."""
    headings = [column.name for column in table.columns]
    is_chosen = any(find_name(name, headings) for name in wanted_variables(table.options))
    if is_chosen or table.options.get("value_columns"):
        return table
    return _by_day(table) or _by_month(table) or table


def _by_month(table: Table) -> Table | None:
    """From a column for each month; the rows are years, or a year's days of the month."""
    if not table.has_header and len(table.columns) in (13, 14):
        table = _with_month_names(table)
    months = {month_number(column.label): column for column in table.called(MONTH_WORD)}
    is_named = len(months) == 12 or (len(months) > 1 and list(months) == sorted(months))
    if not is_named:  # twelve gauges are common, so not every word will do
        runs = _numbered(table, 12)
        months = dict(enumerate(next((runs[k] for k in runs if _means_month(k)), []), 1))
    years = table.called(names.YEAR) or list(filter(holds_years, table.columns[:1])) * is_named
    if not months or not years or table.called(names.MONTH):
        return None
    first, *later = months
    if first > 1 and later == [(first + n) % 12 + 1 for n in range(11)]:
        table.warn(
            f"the months run from '{months[first].name}', as in a water year, but all were placed "
            "in the row's calendar year. To date them rightly, give each month a row of its own."
        )
    kept = [c for c in table.columns if c not in (*months.values(), *years[1:])]
    kept = [c for c in kept if not c.is_called(_SUMMARY)]
    month = {"month": np.repeat(list(months), len(table.lines))}
    return _stacked(table, kept, month, list(months.values()), "value")


def _means_month(word: str) -> bool:
    return bool(re.fullmatch(f"(?i)[dmxv]|value|{names.MONTH}|", word))


def _with_month_names(table: Table) -> Table:
    """A year and twelve numbers, perhaps with the year's own after them."""
    year, *rest = table.columns
    if not holds_years(year) or len(year.texts) < len(table.lines) or spans(rest[0], 1, 12):
        return table
    if len(rest) == 13 and not table.options.get("is_covariate"):
        return table
    sites = setting("value_columns", [column.name for column in rest])
    text = "there is no header, and the twelve columns after the year were read as its months."
    if table.options.get("is_covariate"):  # which is one series, so they cannot be sites
        table.note(text)
    else:
        table.warn(f"{text} If they are sites, set {sites}.")
    headings = ["year", *(f"month {n}" for n in range(1, 13))]
    pairs = zip(headings, table.columns, strict=False)
    return replace(table, columns=tuple(Column(name, c.cells) for name, c in pairs))


def _by_day(table: Table) -> Table | None:
    """From a row for each month and a column for each of its days."""
    if len(table.columns) < 31 or not (times := _months(table)):
        return None
    year, month, _ = (
        each[times.codes] for each in civil_dates(times.calendar, times.stamps // DAY)
    )
    is_day = np.array([exists(times.calendar, year, month, 0 * year + d) for d in range(1, 32)])
    runs = _numbered(table, 31) or _numbered(table, 30)
    name, days = _values_among(runs, table) if runs else _by_gaps(table, times, is_day)
    if not days:
        return None
    # Whatever stands for nearly all the days that do not exist is no value there.
    filler, count = _filler(days, is_day)
    if len(days) == 31 and count < 0.9 * np.count_nonzero(~is_day) and not _is_gap(filler):
        return None
    is_filler = np.array([c.spread(np.array(c.texts) == filler) for c in days]) & (len(days) == 31)
    beside = [column for run in runs.values() for column in run if run is not days]
    if beside:
        table.note(f"the columns such as '{beside[0].name}' were not used, nor any flag in them.")
    kept = [c for c in table.columns if c not in (*days, *beside, *times.columns)]
    kept = [c for c in kept if len(c.texts) <= max(1, len(year) / 6) or _is_site(c, table)]
    kept = [c for c in kept if not c.is_called(f"{_SUMMARY}|{names.PART_OF_A_DATE}")]
    day = np.repeat(np.arange(1, len(days) + 1), len(year))
    fields = {"year": np.tile(year, len(days)), "month": np.tile(month, len(days)), "day": day}
    table.note(f"each row is a month, with its days in '{days[0].name}' to '{days[-1].name}'.")
    table = replace(table, options={**table.options, "time_column": list(fields)})
    stacked = _stacked(table, kept, fields, days, name)
    return stacked.take(np.flatnonzero(is_day[: len(days)] | ~is_filler))


def _is_site(column: Column, table: Table) -> bool:
    return column.is_called(names.SITE) or column.name == table.options.get("site_column")


def _months(table: Table) -> Times | None:
    """The rows' times, if they are months."""
    if any(column.sample and spans(column, 1, 31) for column in table.called(names.DAY)):
        return None
    pairs = [pair for a, b in pairwise(table.columns[:8]) for pair in ((a, b), (b, a))]
    pairs = [(a, b) for a, b in pairs if len(b.texts) > 2 and spans(b, 1, 12)]
    shown = [[a.name, b.name] for a, b in pairs if a.mostly(r"[12]\d{3}$")]
    shown += [[c.name] for c in table.columns[:8] if c.mostly(r"[12]\d{3}[01]\d$")]
    shown += [[a.name, b.name] for a, b in pairs[:1] if a.mostly(r"\d\d$")]
    told = table.options.get("time_column")
    for columns in [told] if told else [None, *shown]:
        # Of 01/02/2003, 01/03/2003 and so on, only one order gives months.
        for order in (table.options.get("date_order"), "dmy", "mdy"):
            keys = {**table.options, "time_column": columns, "date_order": order}
            with suppress(TailcastError):
                times = find_times(replace(table, options=keys, remarks=Remarks()))
                if times and times.valid.all() and _are_months(times):
                    return times
                if times and len(times.stamps) > 12 * (np.ptp(times.stamps) // (365 * DAY) + 2):
                    return None
    return None


def _are_months(times: Times) -> bool:
    """One month of each year counts only if a column gives it."""
    spacing = np.diff(np.unique(times.stamps)) // DAY
    return bool((spacing >= 28).all() and (times.columns[1:] or spacing.min(initial=32) < 32))


def _numbered(table: Table, count: int) -> dict[str, list[Column]]:
    """The columns that are numbered from 1 to `count`, by the word around the number."""
    found: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in table.columns if table.has_header or count == 12 else ():
        if match := _NUMBERED.fullmatch(re.sub(r"(?<=\d)(st|nd|rd|th)$", "", column.label)):
            found[f"{match[1]} {match[3]}".strip(" _.-")][int(match[2])] = column
    return {
        word: [run[number] for number in sorted(run)]
        for word, run in found.items()
        if sorted(run) == list(range(1, count + 1)) and not re.fullmatch(names.PLACE, word.lower())
    }


def _values_among(runs: dict[str, list[Column]], table: Table) -> tuple[str, list[Column]]:
    """Beside each day's value there may be its flag, or another variable."""
    held = [word for word, run in runs.items() if run[0].mostly(STARTS_AS_A_NUMBER)] or list(runs)
    held = [word for word in held if not re.fullmatch(names.FLAG, word.lower())] or held
    held = [w for w in held if len({text for c in runs[w] for text in c.texts}) > 12] or held
    if len(held) > 1 or any(find_name(name, held) for name in wanted_variables(table.options)):
        chosen = choose_variables(table.origin, held, held, table.options)
        if len(chosen) > 1:
            raise table.refusal("has a row for each month, so `variable` can name one only.")
        return chosen[0], runs[chosen[0]]
    return "value", runs[held[0]]


def _by_gaps(table: Table, times: Times, is_day: Flags) -> tuple[str, list[Column]]:
    """Under any names, the last three of 31 columns have no value just where a month is over."""
    free = [column for column in table.columns if column not in times.columns]
    found = []
    for stride in (1, 2, 3) if len(free) < 120 and not is_day[30].all() else ():
        for start in range(len(free) - 30 * stride):
            days = free[start::stride][:31]
            filler, count = _filler(days, is_day)
            marked = [c.spread(np.array(c.texts) == filler) for c in days[27:]]
            elsewhere = np.array(marked)[is_day[27:]].mean()
            is_marked = count > 0.95 * int((~is_day).sum())
            is_marked = is_marked and (elsewhere < 0.9 or len(free) == 31)
            if is_marked and all(column.mostly(STARTS_AS_A_NUMBER) for column in days):
                found.append((count - elsewhere, len(days[0].texts) > 12, days))
    found = [each for each in found if each[1]] or found
    return "value", max(found, key=lambda each: each[0])[2] if found else []


def _filler(days: list[Column], is_day: Flags) -> tuple[str, int]:
    """The commonest cell on days that do not exist, and how often it is there."""
    cells = (c.at(np.flatnonzero(~real)) for c, real in zip(days[28:], is_day[28:], strict=False))
    return (Counter(cell for own in cells for cell in own).most_common(1) or [("", 0)])[0]


def _is_gap(cell: str) -> bool:
    return bool(names.MISSING_WORD.fullmatch(cell))


def _stacked(
    table: Table, kept: list[Column], times: dict[str, Ints], columns: list[Column], name: str
) -> Table:
    """These columns end to end, each beside its times and a copy of those that are kept."""
    units = {column.units for column in columns}
    name += f" ({columns[0].units})" * (len(units) == 1 and units != {""})
    added = [Column(field, pa.array(numbers)) for field, numbers in times.items()]
    added.append(Column(name, as_text([column.cells for column in columns])))
    rows = np.tile(np.arange(len(table.lines)), len(columns))
    table = replace(table, columns=tuple(kept)).take(rows)
    return replace(table, columns=(*table.columns, *added), has_header=True, stacked=name)
