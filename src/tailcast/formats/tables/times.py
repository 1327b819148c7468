"""Finding a table's dates, in one column or in several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.tables.date_text import CLOCK, DATE_LIKE, Dates, clock_of, month_number
from tailcast.formats.tables.table import Column, Table
from tailcast.record.arrays import Flags, Ints
from tailcast.record.calendars import DAY, calendar_named, civil_dates, day_numbers, exists
from tailcast.record.remarks import Remarks
from tailcast.record.stamps import steady_clock

YEAR = r"year|yr|yyyy|yy|jahr|jaar|ann[eé]e|a[nñ]o|anno|år"
MONTH = r"month|mon?|mm|mn|monat|maand|mois|m[eê]s|mese"
DAY_OF_MONTH = r"day|dd|dy|da|day of month|tag|dag|jour|d[ií]a|giorno"
_DAY_OF_YEAR = r"doy|yday|jday|day of year|julian( day)?"
_HOUR = r"hour|hh|hr|stunde|uur|heure|hora|hhmm|time|uhrzeit"
_MINUTE = r"minute|min|mi"
_DATE = (
    r"(.*[ ./])?(dat[eoa]|datum|fecha|date ?time|time ?stamp|time|zeit|yyyymm(dd)?(hh)?)([ ./].*)?"
)
TIME_NAME = "|".join((_DATE, YEAR, DAY_OF_MONTH))
PART_OF_A_DATE = "|".join((YEAR, MONTH, DAY_OF_MONTH, _DAY_OF_YEAR, _HOUR, "minute|week|season"))


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row."""

    columns: list[Column]
    stamps: Ints  # seconds since day 0
    valid: Flags
    calendar: str


def find_times(table: Table, options: Mapping[str, Any], remarks: Remarks) -> Times | None:
    """The rows' times, or None if the table has none."""
    calendar = calendar_named(options.get("calendar") or "standard", "`calendar`")
    wanted = options.get("time_column")
    if wanted is None:
        columns = _time_columns(table, remarks)
    else:
        names = wanted if isinstance(wanted, list | tuple) else [wanted]
        columns = [table.column(name, "time_column") for name in names]
    if not columns:
        return None
    if columns[0].mostly(re.compile(r"\d{1,4}([.,]0+)?$")):
        if (
            len(columns) == 1
            and not columns[0].is_called(YEAR)
            and not columns[0].mostly(re.compile(r"[12]\d{3}([.,]0+)?$"))
        ):
            return None
        stamps, valid = _from_fields(columns, calendar)
        clocks = (
            columns[2:] if len(columns) > 1 and columns[1].is_called(_DAY_OF_YEAR) else columns[3:]
        )
    else:
        stamps, valid = _from_dates(table, columns[0], calendar, options.get("date_order"), remarks)
        clocks = columns[1:]
    for column, unit in zip(clocks, (3600, 60), strict=False):
        seconds = _seconds(column, unit)[column.codes]
        stamps, valid = stamps + seconds, valid & (seconds >= 0)
    return Times(columns, stamps, valid, calendar)


def _time_columns(table: Table, remarks: Remarks) -> list[Column]:
    dates = [column for column in table.columns if column.mostly(DATE_LIKE)]
    dates = dates or [c for c in table.called(_DATE) if c.mostly(re.compile(r"[12]\d{3}[01]\d$"))]
    clocks = [c for c in table.columns if c.mostly(CLOCK)] or [
        c
        for c in table.called(_HOUR) + table.called(_MINUTE)[: len(table.called(_HOUR))]
        if c not in dates and c.sample
    ]
    if dates:
        # A station's opening date or its eight-digit number changes less often than the time.
        most = max(len(column.distinct) for column in dates)
        dates = [column for column in dates if len(column.distinct) > most / 2]
        dates.sort(key=lambda column: not column.is_called(_DATE))
        if len(dates) > 1:
            remarks.note(
                f"{table.origin}: the times are those in '{dates[0].name}'. "
                "`time_column` chooses another."
            )
        has_own_clock = any(":" in text and "00:00:00" not in text for text in dates[0].sample)
        is_second_clock = len(clocks) > 1 and clocks[1].mostly(CLOCK)
        return dates[:1] + clocks[: 0 if has_own_clock else 1 if is_second_clock else 2]
    year, month, day = (table.called(pattern)[:1] for pattern in (YEAR, MONTH, DAY_OF_MONTH))
    if not (year and month) and all(map(table.called, "ymd")):
        year, month, day = (table.called(letter)[:1] for letter in "ymd")
    if not table.has_header and _starts_with_fields(table):
        return list(table.columns[:3])
    if year and month and day:
        return year + month + day + clocks[:2]
    day_of_year = table.called(_DAY_OF_YEAR)[:1] or day
    if year and day_of_year:
        return [
            *year,
            Column("day of year", day_of_year[0].codes, day_of_year[0].distinct),
            *clocks[:2],
        ]
    return year + month if year else []


def _starts_with_fields(table: Table) -> bool:
    if len(table.columns) < 4:
        return False
    limits = zip(table.columns, ((1000, 2500), (1, 12), (1, 31)), strict=False)
    return all(low <= n <= high for column, (low, high) in limits for n in _whole_numbers(column))


def _whole_numbers(column: Column) -> Ints:
    """Each distinct cell as a whole number, or -1."""
    matches = (re.fullmatch(r"([0-9]{1,6})(?:[.,]0*)?", text) for text in column.texts)
    return np.array([int(match[1]) if match else -1 for match in matches])


def _from_fields(columns: list[Column], calendar: str) -> tuple[Ints, Flags]:
    year = _whole_numbers(columns[0])[columns[0].codes]
    if len(columns) > 1 and columns[1].is_called(_DAY_OF_YEAR):
        day = _whole_numbers(columns[1])[columns[1].codes]
        days = day_numbers(calendar, year, 1, 1) + day - 1
        return days * DAY, (year >= 0) & (civil_dates(calendar, days)[0] == year)
    month = day = np.ones_like(year)
    if len(columns) > 1:
        named = np.array([month_number(text) for text in columns[1].texts])
        month = np.where(named, named, _whole_numbers(columns[1]))[columns[1].codes]
    if len(columns) > 2:
        day = _whole_numbers(columns[2])[columns[2].codes]
    valid = (year >= 0) & exists(calendar, year, month, day)
    return day_numbers(calendar, year, np.clip(month, 1, 12), day) * DAY, valid


def _seconds(column: Column, unit: int) -> Ints:
    """Each distinct time of day, hour or minute in seconds, or -1."""
    if column.mostly(CLOCK):
        return np.array([(clock_of(text) or (-1,))[0] for text in column.texts])
    numbers = _whole_numbers(column)
    if unit == 3600 and numbers.max() >= 100:  # 0730
        is_time = (numbers >= 0) & (numbers <= 2400) & (numbers % 100 < 60)
        return np.where(is_time, numbers // 100 * 3600 + numbers % 100 * 60, -1)
    return np.where((numbers >= 0) & (numbers <= (24 if unit == 3600 else 59)), numbers * unit, -1)


def _from_dates(
    table: Table, column: Column, calendar: str, order: str | None, remarks: Remarks
) -> tuple[Ints, Flags]:
    dates = Dates(column.texts)
    readings = {}
    for each in [order] if order else ["dmy", "mdy", "ymd"]:
        year, month, day = dates.read(each)
        days = day_numbers(calendar, year, np.clip(month, 1, 12), day)
        plausible = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        readings[each] = (days * plausible, exists(calendar, year, month, day), plausible.sum())
    best = max(count for _, _, count in readings.values())
    fitting = {each: found for each, found in readings.items() if found[2] == best}
    if len(fitting) > 1:  # 31/04/01 is a possible day of one order only
        fitting = {each: found for each, found in fitting.items() if found[1].all()} or fitting
    days, valid, _ = next(iter(fitting.values()))
    for other, _, _ in fitting.values():
        if (other != days).any():
            raise TailcastError(
                f"{table.first_cell(column, other != days)} is ambiguous, and no other date "
                f"shows the order. Set `date_order` to {' or '.join(fitting)}."
            )
    if dates.short_years.any() and valid.any():
        years = civil_dates(calendar, days[valid])[0]
        remarks.note(
            f"{table.origin}: two-digit years were read as {years.min()} to {years.max()}."
        )
    local = days * DAY + dates.clock
    if dates.zone.any() and valid.any():
        local[valid] = steady_clock((local - dates.zone)[valid], local[valid])
    return local[column.codes], valid[column.codes]
