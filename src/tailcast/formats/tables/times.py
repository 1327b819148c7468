"""Finding a table's dates, in one column or in several."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import (
    CLOCK,
    DATE_LIKE,
    Dates,
    clock_of,
    month_number,
    stated_zone,
    with_century,
)
from tailcast.formats.tables.table import Column, Table, combined, setting
from tailcast.record import calendars
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.calendars import DAY, civil_dates, day_numbers, exists
from tailcast.record.stamps import steady_clock

_WHOLE = r"(?:[.,]0*|(?<=\d{4})[-/–]\d{4})?$"  # ends a whole number, or the first year of 1990/1991
_A_YEAR = rf"(1[5-9]|2[0-3])\d\d{_WHOLE}"
_DECIMAL_YEAR = r"(1[5-9]|2[0-3])\d\d([.,]\d+)?$"
_PARTS = (12, 360, 365, 366)  # how many months or days a year has
_SERIAL = r"-?\d{1,6}([.,]\d+(e\+0\d)?)?$"
_LAST_SERIAL = (25_000, 55_000)  # 1968 to 2050 in a spreadsheet; R's days since 1970 end below
# For each distinct cell: its stamp, whether that is valid, and how far it is ahead of UTC.
_Read = tuple[Ints, Flags, Ints]


@dataclass(frozen=True, eq=False)
class Times:
    """The distinct times, and which of them each row has."""

    columns: list[Column]
    codes: Ints
    stamps: Ints  # seconds since day 0
    valid: Flags
    calendar: str
    offset: int | None  # the seconds by which the stamps are ahead of UTC, if that is stated


def find_times(table: Table) -> Times | None:
    """The rows' times, or None if the table has none."""
    calendar = calendars.calendar_named(table.options.get("calendar") or "standard", "`calendar`")
    wanted = np.atleast_1d(table.options.get("time_column") or []).tolist()
    columns = [table.column(name, "time_column") for name in wanted] or _time_columns(table)
    if not columns:
        return None
    first, codes = columns[0], combined([column.codes for column in columns])
    own: list[Ints] = [np.arange(len(first.encoded.dictionary))]  # their codes at each time
    if len(columns) > 1:
        rows = np.unique(codes, return_index=True)[1]
        own = [column.codes[rows] for column in columns]
    is_serial, is_decimal = _holds_serials(table, first), _holds_decimal_years(first)
    if not (is_serial or is_decimal) and first.mostly(rf"\d{{1,4}}{_WHOLE}"):
        if len(columns) == 1 and not first.is_called(names.YEAR) and not first.mostly(r"[12]\d{3}"):
            return None
        stamps, valid, used = _from_fields(table, columns, own, calendar)
        zone = np.zeros_like(stamps)
    else:
        read = _from_decimal_years if is_decimal else _from_serials if is_serial else _from_dates
        stamps, valid, zone = read(table, first, calendar)
        stamps, valid, zone, used = stamps[own[0]], valid[own[0]], zone[own[0]], 1
    for column, code, unit in zip(columns[used:], own[used:], (3600, 60), strict=False):
        seconds, ahead = _seconds(column, unit)[:, code]
        stamps, valid, zone = stamps + seconds, valid & (seconds >= 0), zone + ahead
    offset = stated_zone([c.name for c in columns], [text for c in columns for text in c.sample])
    if zone.any() and valid.any():
        universal = (stamps - zone)[valid]
        offset = int(zone[valid][universal.argmin()])
        stamps[valid] = steady_clock(universal, stamps[valid])
    if not table.stacked and (len(columns) > 1 or not first.is_called(names.DATE)):
        table.note(f"the times are from {', '.join(column.name for column in columns)}.")
    return Times(columns, codes, stamps, valid, calendar, offset)


def holds_years(column: Column) -> bool:
    """Whether its numbers are a run of years, whatever it is called."""
    steps = np.diff(np.sort(_whole_numbers(column) if column.mostly(_A_YEAR) else []))
    return len(steps) > 1 and bool((steps == 1).mean() > 0.6)


def _time_columns(table: Table) -> list[Column]:
    dates = [column for column in table.columns if column.mostly(DATE_LIKE)]
    dates = dates or [c for c in table.called(names.TIME) if c.mostly(r"[12]\d{3}[01]\d$")]
    dates = dates or [c for c in table.called(names.TIME) if _holds_serials(table, c)]
    # A station's opening date or its eight-digit number changes less often than the time.
    most = max((len(column.encoded.dictionary) for column in dates), default=0)
    dates = [column for column in dates if len(column.encoded.dictionary) > most / 2]
    fields = [] if most > 1 else _date_fields(table)
    rest = [column for column in table.columns if column not in dates + fields]
    hours = [column for column in rest if column.is_called(names.HOUR) and column.sample][:1]
    hours = hours or [c for c in rest[:-1] if not table.has_header and _holds_hours(c)][:1]
    minutes = [c for c in rest if c.is_called(names.MINUTE) and spans(c, 0, 59)][: len(hours)]
    clocks = [column for column in rest if column.mostly(CLOCK)][:1] or hours + minutes
    if len(fields) < 2 and not dates:
        timed = table.called(f"{names.TIME}|dec(imal)?.?(year|yr|date)") or table.columns[:-1][:1]
        fields = list(filter(_holds_decimal_years, timed))[:1] or fields
    if len(fields) > 1 or not dates:
        has_days = len(fields) == 3 or any(map(_counts_days, fields[1:]))
        return fields + clocks if has_days else fields
    first = min(dates, key=lambda column: not column.is_called(names.DATE))
    has_own_clock = any(":" in text and "00:00:00" not in text for text in first.sample)
    if len(dates) > 1:
        table.note(f"the dates are those in '{first.name}'. `time_column` chooses another.")
    return [first] if has_own_clock else [first, *clocks]


def _date_fields(table: Table) -> list[Column]:
    """The year, month and day, as far as they go: by name, or by their numbers side by side."""
    year, month, day = map(table.called, (names.YEAR, names.MONTH, names.DAY))
    if not (year and month) and all(map(table.called, "ymd")):
        return [table.called(letter)[0] for letter in "ymd"]
    month = [column for column in month if not column.is_called("mm") or spans(column, 1, 12)]
    if year and month and day:
        return [year[0], month[0], day[0]]
    columns = [c for c in table.columns if not c.is_called(names.SEASON)]  # these span two years
    for a, b, c in zip(columns, columns[1:], columns[2:] * (len(columns) > 3), strict=False):
        for y, m, d in ((a, b, c), (c, b, a), (c, a, b)):
            is_year = y in year or y.mostly(_A_YEAR if table.has_header else r"[12]\d{3}(\.0+)?$")
            fits = is_year and spans(m, 1, 12) and spans(d, 1, 31)
            is_day = fits and (d in day or not table.has_header or len(d.texts) >= 28)
            if is_day and not m.is_called(names.SITE):
                return [y, m, d]
    if not table.has_header and 2 < len(columns) < 30 and holds_years(columns[0]):
        is_whole_year = any(len(columns[1].texts) == n and spans(columns[1], 1, n) for n in _PARTS)
        if is_whole_year and combined([c.codes for c in columns[:2]]).max() + 1 == len(table.lines):
            return columns[:2]
    rest = list(filter(_counts_days, table.called(names.DAY_OF_YEAR) + day)) + month
    if not year and rest:
        year = list(filter(holds_years, columns))
    elif not year and table.columns[1:]:  # repeated years alone are seasons, and place no row
        year = [c for c in table.columns if holds_years(c) and len(c.texts) == len(table.lines)]
    return [year[0], *rest[:1]] if year else []


def _holds_hours(column: Column) -> bool:
    """Whether its numbers go evenly round the clock."""
    hours = _whole_numbers(column)[column.codes[:50]] if spans(column, 0, 24) else np.zeros(2)
    steps = set(np.diff(hours) % 24)
    return len(steps) == 1 and steps != {0}


def spans(column: Column, low: int, high: int) -> bool:
    numbers = [int(t) if t.isdecimal() else month_number(t) or -1 for t in column.sample]
    return bool(numbers) and low <= min(numbers) and max(numbers) <= high


def _counts_days(column: Column) -> bool:
    """Whether it is the day of the year. A Day that stops at 31 is one of some month."""
    is_day = column.is_called(names.DAY) or len(column.texts) > 31
    return column.is_called(names.DAY_OF_YEAR) or (is_day and _whole_numbers(column).max() > 31)


def _holds_serials(table: Table, column: Column) -> bool:
    if column.is_called(names.YEAR) or not column.mostly(_SERIAL):
        return False
    is_likely = column.mostly(r"\d{5}\b|\d\.\d+e\+04") and column.texts[0] not in ("0", "1")
    return bool(table.options.get("date_origin") or is_likely)


def _whole_numbers(column: Column) -> Ints:
    """Each distinct cell as a whole number, or -1."""
    matches = (re.match(rf"([0-9]{{1,6}}){_WHOLE}", text) for text in column.texts)
    return np.array([int(match[1]) if match else -1 for match in matches])


def _from_fields(
    table: Table, columns: list[Column], own: list[Ints], calendar: str
) -> tuple[Ints, Flags, int]:
    """The stamps, which are valid, and how many of the columns were used."""
    year, *rest = (_whole_numbers(c)[codes] for c, codes in zip(columns[:3], own, strict=False))
    # A model's years may count from 0 or 1, but then none is left out between that and 99.
    is_short = columns[0].is_called("yy") or len(set(year)) < np.ptp(year) == 99
    if 0 <= year.max() < 100 and (is_short or _first_year(table)):
        year = np.where(year < 0, year, with_century(year, year[year >= 0], _first_year(table)))
        table.note(f"two-digit years were read as {year[year >= 0].min()} to {year.max()}.")
    elif year.min() > 1 and year.max() < 100:
        table.note("the years have two digits and were taken as written. `start` gives a century.")
    if not rest and columns[0].mostly(r"\d{4}[-/–]\d{4}$"):
        year = year + (year >= 0)
        table.note("a year such as 1990/1991 is named for the year in which it ends.")
    if rest and _counts_days(columns[1]):
        days = day_numbers(calendar, year, 1, 1) + rest[0] - 1
        return days * DAY, (year >= 0) & (civil_dates(calendar, days)[0] == year), 2
    month, day = (rest + [np.ones_like(year)] * 2)[:2]
    if rest:
        named = np.array([month_number(text) for text in columns[1].texts])[own[1]]
        month = np.where(named, named, month)
    valid = (year >= 0) & exists(calendar, year, month, day)
    return day_numbers(calendar, year, np.clip(month, 1, 12), day) * DAY, valid, 3


def _first_year(table: Table) -> int:
    """That of `start`, if it has a century to give."""
    match = re.match(r"[1-9]\d{3}", str(table.options.get("start") or ""))
    return int(match[0]) if match else 0


def _holds_decimal_years(column: Column) -> bool:
    """Whether it rises in steps of a year or less, as 1950.042, 1950.125 do."""
    if not column.mostly(_DECIMAL_YEAR) or all(re.match(_A_YEAR, t) for t in column.sample):
        return False
    steps = np.abs(np.diff(years := _decimal_years(column)))
    is_even = len(steps) > 1 and np.median(np.abs(steps - np.median(steps))) < np.median(steps) / 2
    return bool(is_even and np.median(steps) < 1.01 and np.ptp(np.sign(np.diff(years))) == 0)


def _decimal_years(column: Column) -> Floats:
    texts = (
        text.replace(",", ".") if re.match(_DECIMAL_YEAR, text) else 0 for text in column.texts
    )
    return np.array(list(texts), float)


def _from_decimal_years(table: Table, column: Column, calendar: str) -> _Read:
    """Each marks the start or the middle of its month or day, and is rounded."""
    years = _decimal_years(column)
    if np.median(np.abs(np.diff(years))) > 0.07:
        months = np.floor(years * 12 + 0.2).astype(np.int64)
        days = calendars.month_starts(calendar, months)
    else:
        first, after = (day_numbers(calendar, years.astype(np.int64) + n, 1, 1) for n in (0, 1))
        days = first + (years % 1 * (after - first) + 0.25).astype(np.int64)
    return days * DAY, years > 0, 0 * days


def _from_serials(table: Table, column: Column, calendar: str) -> _Read:
    valid = np.array([bool(re.match(_SERIAL, text)) for text in column.texts])
    days = np.char.replace(np.where(valid, column.texts, "0"), ",", ".").astype(float)
    if not (origin := table.options.get("date_origin")):
        if not _LAST_SERIAL[0] < days.max() < _LAST_SERIAL[1]:
            origins = (
                "`date_origin: '1899-12-30'` (spreadsheets) or `date_origin: '1970-01-01'` (R)"
            )
            fault = f"is not a date. If it counts days, say from when, as in {origins}."
            raise table.bad_cell(column, column.texts[valid.argmax()], fault)
        table.note(
            f"'{column.name}' holds a spreadsheet's serial dates. `date_origin` says otherwise."
        )
    start = day_numbers(calendar, *map(int, str(origin or "1899-12-30").split("-")))
    stamps = start * DAY + np.rint(days * 1440).astype(np.int64) * 60
    return stamps, valid, 0 * stamps


def _seconds(column: Column, unit: int) -> Ints:
    """Each distinct time of day, hour or minute in seconds, or -1; and below it, its zone's."""
    if column.mostly(CLOCK):
        return np.array([clock_of(text) or (-1, 0) for text in column.texts]).T
    numbers = _whole_numbers(column)
    is_time, seconds = numbers <= (24 if unit == 3600 else 59), numbers * unit
    if unit == 3600 and numbers.max() >= 100:  # 0730
        is_time = (numbers <= 2400) & (numbers % 100 < 60)
        seconds = numbers // 100 * 3600 + numbers % 100 * 60
    return np.array([np.where(is_time & (numbers >= 0), seconds, -1), 0 * numbers])


def _from_dates(table: Table, column: Column, calendar: str) -> _Read:
    if calendar == "standard" and column.mostly(r"\d{4}-\d\d-\d\d"):
        kind = pa.timestamp("s", "UTC" if all(t.endswith("Z") for t in column.sample) else None)
        with suppress(pa.ArrowInvalid):
            moments = np.asarray(column.encoded.dictionary.cast(kind))
            if moments.min() > np.datetime64("1583"):  # Arrow knows only Gregorian dates
                stamps = calendars.from_datetime64(moments)
                return stamps, np.ones(len(stamps), bool), np.zeros_like(stamps)
    dates, order, readings = Dates(column.texts), table.options.get("date_order"), {}
    for each in [order] if order else ["dmy", "mdy", "ymd"]:
        year, month, day = dates.read(each, _first_year(table))
        days = day_numbers(calendar, year, np.clip(month, 1, 12), day)
        plausible = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        real = exists(calendar, year, month, day)  # 31/04/01 is a real day of one order only
        readings[each] = ((plausible.sum(), real.all()), days * plausible, real)
    best, days, valid = max(readings.values(), key=lambda reading: reading[0])
    fitting = {each: other for each, (fit, other, _) in readings.items() if fit == best}
    if (differs := np.any([other != days for other in fitting.values()], axis=0)).any():
        orders = " or ".join(setting("date_order", each) for each in fitting)
        fault = f"is ambiguous, and no other date shows the order. Set `date_order`: {orders}."
        raise table.bad_cell(column, column.texts[differs.argmax()], fault)
    if dates.short_years.any() and valid.any():
        years = civil_dates(calendar, days[valid])[0]
        table.note(f"two-digit years were read as {years.min()} to {years.max()}.")
    return days * DAY + dates.clock, valid, dates.zone
