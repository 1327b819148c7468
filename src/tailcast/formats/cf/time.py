"""CF time coordinates."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import Variable
from tailcast.formats.cf.packing import packing_of
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import (
    DAY,
    calendar_named,
    civil_dates,
    day_numbers,
    exists,
    from_datetime64,
    month_starts,
)
from tailcast.record.remarks import Remarks

_SECONDS = {"d": DAY, "day": DAY, "h": 3600, "hr": 3600, "hour": 3600, "min": 60, "minute": 60}
_SECONDS |= {"s": 1, "sec": 1, "second": 1, "week": 7 * DAY}
_FRACTIONS = {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
_MONTHS = {"month": 1, "year": 12}
_SINCE = re.compile(
    r"(?i)([a-z]+?)s?\s+since\s+(-?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?"
    r"(?:[ T_]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:[-+]?\d\d?(?::?\d\d)?)?"
)
_MOST_YEARS = 200_000


def holds_times(variable: Variable) -> bool:
    """Whether the variable gives dates, in any of the ways that `read_times` knows."""
    if variable.dtype.kind == "O" and len(variable.dims) == 1 and variable.shape[0]:
        return hasattr(variable.read(slice(0, 1))[0], "year")
    units = variable.text("units").lower()
    return variable.dtype.kind == "M" or " since " in units or units.startswith("day as %y%m%d")


def read_times(
    time: Variable,
    bounds: Variable | None,
    options: Mapping[str, Any],
    where: str,
    remarks: Remarks,
) -> tuple[Ints, Ints, str]:
    """The usable time indices, their stamps in seconds since day 0, and the calendar.

    Times are kept in the zone that the file states them in.
    """
    if time.dtype.kind in "MO":
        stamps, calendar = stamps_of_dates(time.read(), where)
        return np.arange(len(stamps)), stamps, calendar
    calendar = calendar_named(options.get("calendar") or time.text("calendar") or "standard", where)
    numbers = _numbers(time)
    if np.isnan(numbers).any():
        raise TailcastError(
            f"{where}: {np.isnan(numbers).sum():,} of its times are missing, so the file was "
            "probably not written to its end. Make or download it again."
        )
    stamps = _decode(numbers, time.text("units"), calendar, where)
    rows = np.arange(len(stamps))
    if bounds is None or bounds.shape != (len(stamps), 2):
        return rows, stamps, calendar
    edges = np.sort(_numbers(bounds), axis=1)
    widths = edges[:, 1] - edges[:, 0]
    if not ((edges[:, 0] <= numbers) & (numbers <= edges[:, 1])).all() or not widths.any():
        return rows, stamps, calendar
    if not widths.all():
        remarks.note(f"{where}: {(widths == 0).sum():,} steps of no length were left out.")
        rows = np.flatnonzero(widths)
    if widths.max() > 1.5 * np.median(widths[rows]):
        raise TailcastError(
            f"{where}: the time steps are irregular: by their bounds, some are "
            f"{widths.max() / np.median(widths[rows]):.3g} times as long as most. "
            "Resample the data to one regular step."
        )
    # Some models stamp a day's mean with the next midnight; the bounds say which day it is.
    begin, end = (_decode(edge, time.text("units"), calendar, where) for edge in edges[rows].T)
    return rows, (begin + end) // 2 if np.median(end - begin) >= DAY else begin, calendar


def stamps_of_dates(dates: np.ndarray, where: str) -> tuple[Ints, str]:
    """The stamps and calendar of numpy, Python or cftime dates."""
    if dates.dtype.kind == "M":
        if np.isnat(dates).any():
            raise TailcastError(f"{where}: some times are missing (NaT). Drop those steps.")
        return from_datetime64(dates), "proleptic_gregorian"
    calendar = calendar_named(getattr(dates[0], "calendar", "") or "proleptic_gregorian", where)
    year, month, day = np.array([(date.year, date.month, date.day) for date in dates]).T
    clock = 0
    if hasattr(dates[0], "hour"):
        clock = np.array([date.hour * 3600 + date.minute * 60 + date.second for date in dates])  # type: ignore[assignment]
    return day_numbers(calendar, year, month, day) * DAY + clock, calendar


def _numbers(variable: Variable) -> Floats:
    return packing_of(variable).unpack(np.array(variable.read())).astype(float)


def _decode(numbers: Floats, units: str, calendar: str, where: str) -> Ints:
    refusal = TailcastError(
        f"{where}: its times, in '{units}', are not dates of the {calendar} calendar. Set "
        "`calendar`, or correct the time's `units` to the form 'days since 1950-01-01'."
    )
    if units.lower().startswith("day as"):  # CDO's absolute axis: 19500101.5
        whole = np.floor(numbers).astype(np.int64)
        fields = (whole // 10_000, whole // 100 % 100, whole % 100)
        if np.abs(fields[0]).max() > _MOST_YEARS or not exists(calendar, *fields).all():
            raise refusal
        return day_numbers(calendar, *fields) * DAY + np.rint(numbers % 1 * DAY).astype(np.int64)
    match = _SINCE.fullmatch(units)
    if match is None:
        raise refusal
    unit = match[1].lower()
    year, month, day = (np.array([int(field or 1)]) for field in match.group(2, 3, 4))
    if not exists(calendar, year, month, day)[0]:
        raise refusal
    clock = float(match[5] or 0) * 3600 + float(match[6] or 0) * 60 + float(match[7] or 0)
    first = day_numbers(calendar, year, month, day)
    if unit in _MONTHS and np.abs(numbers).max() < _MOST_YEARS:
        months = numbers * _MONTHS[unit]
        if np.abs(np.diff(months) - np.rint(np.diff(months))).max(initial=0) > 0.05:
            raise refusal
        year, month, _ = civil_dates(calendar, first)
        whole = np.floor(months + 0.05).astype(np.int64)
        return month_starts(calendar, year * 12 + month - 1 + whole) * DAY
    seconds = numbers * {**_SECONDS, **_FRACTIONS}.get(unit, np.inf) + clock
    if not np.abs(seconds).max() < _MOST_YEARS * 366 * DAY:
        raise refusal
    return first * DAY + np.rint(seconds).astype(np.int64)
