"""Which variable gives the times (CF 4.4, 5), and what period each value covers (CF 7)."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.formats.cf.packing import values_of
from tailcast.formats.cf.places import labels_of
from tailcast.record import calendars
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, GREGORIAN, calendar_named, day_numbers, month_starts
from tailcast.record.containers import Variable
from tailcast.record.parts import Part
from tailcast.record.timeaxis import MONTHS, SECONDS

YEAR_NAME = r"(?!.*[_ ](?:of|per)[_ ])(?:\w+[_ ])?years?|yr"
TIME_NAME = re.compile(rf"(?i)t|times?|time_counter|dates?|days?|steps?|(valid_|x)time|{YEAR_NAME}")
_SECONDS = SECONDS | {"d": DAY, "h": 3600, "hr": 3600, "min": 60, "s": 1, "sec": 1, "week": 7 * DAY}
_FRACTIONS = {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
_SINCE = re.compile(
    r"(?i)([a-z]+?)s?\s+since\s+(-?\d{1,4})(?:-?(\d\d?)(?:-?(\d\d?))?)?"
    r"(?:[ T_]+(\d\d?)(?::?(\d\d?)(?::?(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:(?P<sign>[-+]?)(?P<hours>\d\d??)(?::?(?P<minutes>\d\d))?)?"
)
_MOST_YEARS = 200_000
_START = "forecast_reference_time"


def holds_times(variable: Variable) -> bool:
    if variable.dtype.kind == "O" and all(variable.shape):
        return hasattr(variable.read((slice(0, 1),) * len(variable.dims)).flat[0], "year")
    units = variable.text("units").lower()
    return variable.dtype.kind == "M" or " since " in units or units.startswith("day as %y%m%d")


def time_name(field: Field, dims: tuple[str, ...], surely: bool = False) -> str | None:
    """The variable that dates these dimensions. A station's opening date is not `surely` time."""
    ranked = []
    for name, each in field.others.items():
        role = each.text("standard_name")
        is_sure = (name,) == dims or role in ("time", _START) or each.text("axis") == "T"
        is_sure = is_sure or bool(TIME_NAME.fullmatch(name))
        if sorted(each.dims) == sorted(dims) and (is_sure or not surely) and holds_times(each):
            flaws = role == _START, name != "valid_time", (name,) != dims, not is_sure
            ranked.append((flaws, name))
    return min(ranked)[-1] if ranked else None


def dated(part: Part, field: Field, dim: str) -> Part:
    """The part with the times along `dim`, if there are any."""
    starts = [n for n, v in field.others.items() if v.text("standard_name") == _START]
    leads = [v for v in field.others.values() if v.text("standard_name") == "forecast_period"]
    leads = [lead for lead in leads if lead.dims == (dim,) or math.prod(lead.shape) == 1]
    name = time_name(field, (dim,))
    if name is None and starts and any(lead.dims == (dim,) for lead in leads):
        name = starts[0]
    if name is None and (varying := time_name(field, field.variable.dims)):
        raise field.refusal(
            f"its times, '{varying}', differ from one series to the next, which only those of "
            "stations may. Write each series to a file of its own."
        )
    if name is None:
        return _counted(part, field, dim)
    time = field.others[name]
    seconds, calendar = decode(time, field)
    if name in starts and leads:
        seconds = seconds.ravel() + _duration(leads[0], field).ravel()
    known = ~np.isnan(seconds)
    if not known.any() or (name == dim and not known.all()):  # auxiliary times may be padded
        raise field.refusal(f"{(~known).sum():,} times are missing. Copy it again, or drop those.")
    covers, bounds = None, field.others.get(time.text("bounds"))
    if bounds is not None and bounds.shape == (len(seconds), 2):
        edges = decode(replace(bounds, attrs={**time.attrs, **bounds.attrs}), field)[0]
        begin, end = edges.min(axis=1), edges.max(axis=1)
        if ((begin <= seconds) & (seconds <= end))[known].all() and (end > begin).any():
            if (empty := known & (end == begin)).any():
                field.note(f"{empty.sum():,} empty steps were left out.")
            known &= ~empty
            covers = (end - begin)[known] / DAY
            if covers.max() > 1.5 * np.median(covers):
                raise field.refusal("by their bounds, the steps are irregular. Resample the data.")
            # Some models stamp a day's mean with the next midnight; the bounds say which day it is.
            seconds = (begin + end) // 2 if np.median(covers) >= 1 else begin
            if covers.min() > 31 and known.all():
                seconds = _in_last_year(begin, end, calendar, field, seconds)
    stamps = seconds[known].astype(np.int64)
    part = replace(part, rows=np.flatnonzero(known), stamps=stamps, calendar=calendar)
    return replace(part, covers=covers, utc_offset=utc_offset(time))


def _in_last_year(begin: Floats, end: Floats, calendar: str, field: Field, mid: Floats) -> Floats:
    """A water year, or a yearly season across New Year, is named for the year in which it ends."""
    days = ((begin // DAY + 2).astype(np.int64), (end // DAY - 2).astype(np.int64))
    first, last = (calendars.civil_dates(calendar, each)[0] for each in days)
    if not (last == first + 1).all():
        return mid
    field.note("each step runs across New Year, and is named for the year in which it ends.")
    return month_starts(calendar, last * 12) * float(DAY)


def days_of_extreme(field: Field, dim: str) -> float | None:
    """For maxima or minima over time: the days that the picked value covers, NaN if not stated."""
    pattern = rf"\b(?:time|{re.escape(dim)}):\s*(?:\w+:\s*)*m(?:ax|in)imum(.*)"
    if (method := re.search(pattern, field.variable.text("cell_methods"))) is None:
        return None
    if interval := re.search(r"interval:\s*(\d+\.?\d*)\s*([a-z]+?)s?\b", method[1]):
        return float(interval[1]) * _SECONDS.get(interval[2], np.nan) / DAY
    return 1.0 if "over days" in method[1] else np.nan


def utc_offset(time: Variable) -> int:
    """The seconds by which the zone of the time's units is ahead of UTC."""
    match = _SINCE.fullmatch(time.text("units"))
    if match is None or not match["hours"]:
        return 0
    return int(f"{match['sign']}1") * (int(match["hours"]) * 3600 + int(match["minutes"] or 0) * 60)


def decode(time: Variable, field: Field) -> tuple[Floats, str]:
    """Seconds since day 0 in the file's own zone, NaN where missing; and the calendar."""
    if time.dtype.kind in "MO":  # decoded by xarray, which turns times into UTC
        seconds, calendar = _of_dates(time.read(), field.origin)
        return seconds + utc_offset(time), calendar
    own, told = time.text("calendar"), field.options.get("calendar")
    # Beside `start`, `calendar` is that of the date given there, and does not correct the file.
    calendar = (own or told if field.options.get("start") else told or own) or "standard"
    calendar, units = calendar_named(calendar, field.origin), time.text("units")
    refusal = field.refusal(
        f"its times, in '{units}', are not dates of the {calendar} calendar. Set `calendar`, or "
        "correct the time's units to the form 'days since 1950-01-01'."
    )
    numbers = values_of(time)
    gaps, numbers = numbers * 0, np.nan_to_num(numbers, nan=np.fmax.reduce(numbers, axis=None))
    match = _SINCE.fullmatch(units)
    if units.lower().startswith("day as") and np.abs(numbers).max() < 1e9:  # CDO's 19500101.5
        whole = numbers.astype(np.int64)
        date = whole // 10_000, whole // 100 % 100, whole % 100
        unit, numbers = "day", numbers % 1
    elif match:
        date = tuple(np.array([int(each or 1)]) for each in match.group(2, 3, 4))  # type: ignore[assignment]
        unit = match[1].lower()
    else:
        raise refusal
    if calendar == "standard" and (date[0] == 0).any():
        calendar = GREGORIAN
        field.warn(
            "its times count from year 0, which the standard calendar lacks. "
            "They were read as proleptic Gregorian; a Julian year 0 would make them 2 days earlier."
        )
    if not calendars.exists(calendar, *date).all():
        raise refusal
    if unit in MONTHS and np.abs(numbers).max() < _MOST_YEARS:
        months = numbers * MONTHS[unit]
        if np.abs(np.diff(months) - np.rint(np.diff(months))).max(initial=0) > 0.05:
            raise refusal
        months = np.floor(months + 0.05).astype(np.int64) + date[0] * 12 + date[1] - 1
        return month_starts(calendar, months) * DAY + gaps, calendar
    clock = np.dot([float(n or 0) for n in match.group(5, 6, 7)], [3600, 60, 1]) if match else 0
    seconds = numbers * {**_SECONDS, **_FRACTIONS}.get(unit, np.nan) + clock
    if not np.abs(seconds).max() < _MOST_YEARS * 366 * DAY:
        raise refusal
    return day_numbers(calendar, *date) * DAY + np.rint(seconds) + gaps, calendar


def _of_dates(dates: np.ndarray, where: str) -> tuple[Floats, str]:
    if dates.dtype.kind == "M":
        return np.where(np.isnat(dates), np.nan, calendars.from_datetime64(dates)), GREGORIAN
    first, items = dates.flat[0], dates.ravel().tolist()
    calendar = calendar_named(getattr(first, "calendar", "") or GREGORIAN, where)

    def each(name: str) -> Ints:
        return np.fromiter(map(attrgetter(name), items), np.int64)

    seconds = day_numbers(calendar, each("year"), each("month"), each("day")) * DAY
    if (np.diff(seconds) == DAY).all():  # then one clock does for all, which halves the work
        items = items[:1]
    if hasattr(first, "hour"):
        seconds = seconds + each("hour") * 3600 + each("minute") * 60 + each("second")
    return seconds.astype(float).reshape(dates.shape), calendar


def _duration(lead: Variable, field: Field) -> Floats:
    if lead.dtype.kind == "m":
        return lead.read() / np.timedelta64(1, "s")
    if (unit := _SECONDS.get(re.sub(r"\Bs$", "", lead.text("units").lower()))) is None:
        raise field.refusal("its lead times are not in days or hours. Add a time of validity.")
    return values_of(lead) * unit


def _counted(part: Part, field: Field, dim: str) -> Part:
    """Without CF's times: dates that are spelt out, or else a coordinate that counts the steps."""
    time, step = field.others.get(dim), field.options.get("step")
    if field.sizes[dim] < 2:
        return part
    if not field.options.get("start") and (stamps := _spelt_out(field, dim)) is not None:
        field.note(f"the years or dates along '{dim}' were taken as its times.")
        return replace(part, stamps=stamps, calendar=GREGORIAN)
    if time is None:
        return part
    spacing = np.diff(values_of(time)) if time.dtype.kind in "fiu" else np.zeros(1)
    units = time.text("units") or "".join(re.findall(r"(?i)^(?:hour|week|month)", dim))
    counts_days = spacing[0] == 1 and units.lower() in ("", "1", "d", "day", "days")
    is_even = spacing[0] > 0 and np.allclose(spacing, spacing[0], rtol=0.05)
    if not is_even or not (counts_days or step):
        raise field.refusal(
            f"'{dim}' gives no dates and does not count days one by one. Give it dates (in a file, "
            f"units like 'days since 1950-01-01').{' Or else set `step`.' if is_even else ''}"
        )
    return part


def _spelt_out(field: Field, dim: str) -> Ints | None:
    """Stamps from dates in text, or from years with any months and days, if each step has one."""
    fields: dict[str, Ints] = {}
    for name, each in field.others.items():
        if each.dims[:1] != (dim,) or name == field.name:
            continue
        if each.dtype.kind in "OSU" and TIME_NAME.fullmatch(name):
            with suppress(ValueError):
                if all(re.match(r"\d{4}-|[12]\d{3}$", text) for text in labels_of(each)):
                    texts = [text.rstrip("Z").replace("_", "T") for text in labels_of(each)]
                    return calendars.from_datetime64(np.array(texts))
        elif each.dtype.kind in "fiu" and len(each.dims) == 1:
            numbers, units = values_of(each), each.text("units").lower()
            is_bare = not (units or field.options.get("step"))
            seem_years = is_bare and np.abs(numbers - 2000).max() <= 500
            if name == dim and (seem_years or re.fullmatch(YEAR_NAME, units)):
                name = "year"
            if (numbers % 1 == 0).all() and np.abs(numbers).max() < _MOST_YEARS:
                role = re.sub(f"^({YEAR_NAME})$", "year", name.lower())
                fields.setdefault(role, numbers.astype(np.int64))
    if "year" not in fields:
        return None
    ones = np.ones_like(fields["year"])
    date = fields["year"], fields.get("month", ones), fields.get("day", ones)
    if len(np.unique(fields["year"])) == len(ones):  # a month and day are those of the year's peak
        date = fields["year"], ones, ones
    if not calendars.exists(GREGORIAN, *date).all():
        return None
    days = day_numbers(GREGORIAN, *date)
    return days * DAY if len(np.unique(days)) == len(days) else None
