"""Dates and day numbers in the CF calendars, for whole arrays at once.

cftime builds an object for each date, which takes seconds for a 1,000-year record; the tests
hold this module to it. Day 0 is 1 January of year 1 (proleptic Gregorian, in the real calendars).
"""

from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Ints

DAY = 86_400
GREGORIAN = "proleptic_gregorian"
_CALENDARS = ("standard", GREGORIAN, "julian", "noleap", "all_leap", "360_day")
_ALIASES = {"gregorian": "standard", "365_day": "noleap", "366_day": "all_leap"}
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE_MONTH = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS
_FIRST_GREGORIAN_DAY = 577_735  # 15 October 1582
_GREGORIAN_OCTOBER = 1582 * 12 + 9


def calendar_named(name: str, where: str) -> str:
    """The one name used here for a CF calendar."""
    plain = _ALIASES.get(name.strip().lower(), name.strip().lower())
    if plain not in _CALENDARS:
        remedy = f"Set `calendar` to one of {', '.join(_CALENDARS)}."
        raise TailcastError(f"{where}: the calendar '{name}' is unknown. {remedy}")
    return plain


def day_numbers(calendar: str, year: Any, month: Any, day: Any) -> Ints:
    """Days since day 0. Months run from 1 to 12; see `exists` for whether the day does."""
    year, month, day = (np.asarray(field, np.int64) for field in (year, month, day))
    if calendar == "360_day":
        return (year - 1) * 360 + (month - 1) * 30 + day - 1
    plain = (year - 1) * 365 + _DAYS_BEFORE_MONTH[month - 1] + day - 1
    februaries = year - (month <= 2)
    if calendar == "noleap":
        return plain
    if calendar == "all_leap":
        return plain + februaries
    julian = plain + februaries // 4 - 2
    if calendar == "julian":
        return julian
    gregorian = plain + februaries // 4 - februaries // 100 + februaries // 400
    if calendar == GREGORIAN:
        return gregorian
    return np.where(gregorian >= _FIRST_GREGORIAN_DAY, gregorian, julian)


def month_starts(calendar: str, months: Any) -> Ints:
    """The day number on which each month, counted as 12 * year + month - 1, begins."""
    return day_numbers(calendar, months // 12, months % 12 + 1, 1)


def civil_dates(calendar: str, days: Ints) -> tuple[Ints, Ints, Ints]:
    """Year, month and day of each day number."""
    if not days.size:
        return days, days, days
    ends = np.array([days.min(), days.max()])
    years = np.concatenate([ends // 360, ends // 366])
    months = np.arange((years.min() - 1) * 12, (years.max() + 3) * 12)
    starts = month_starts(calendar, months)
    found = np.searchsorted(starts, days, side="right") - 1
    month, day = months[found], days - starts[found] + 1
    if calendar == "standard" and ends[0] < _FIRST_GREGORIAN_DAY + 31:
        day = day + 10 * ((month == _GREGORIAN_OCTOBER) & (days >= _FIRST_GREGORIAN_DAY))
    return month // 12, month % 12 + 1, day


def exists(calendar: str, year: Ints, month: Ints, day: Ints) -> Flags:
    """Which of these dates the calendar has."""
    days = day_numbers(calendar, year, np.clip(month, 1, 12), np.clip(day, 1, 31))
    _, same_month, same_day = civil_dates(calendar, days)
    return (same_month == month) & (same_day == day)


def moment_label(calendar: str, seconds: int) -> str:
    """A moment, in seconds since day 0, as a date and, unless it is midnight, a time."""
    day, rest = divmod(int(seconds), DAY)
    year, month, date = (int(field[0]) for field in civil_dates(calendar, np.array([day])))
    clock = f" {rest // 3600:02d}:{rest // 60 % 60:02d}" if rest else ""
    return f"{year:04d}-{month:02d}-{date:02d}{clock}" + (f":{rest % 60:02d}" if rest % 60 else "")


def from_datetime64(times: np.ndarray) -> Ints:
    """Seconds since day 0 of numpy's dates, which are proleptic Gregorian."""
    return (times.astype("datetime64[s]") - np.datetime64("0001-01-01", "s")).astype(np.int64)
