"""The times of R's dates, date-times and time series, as seconds since day 0."""

from contextlib import suppress
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tailcast.formats.r.objects import RValue
from tailcast.record.arrays import Floats
from tailcast.record.calendars import DAY, GREGORIAN, day_numbers, month_starts
from tailcast.record.remarks import Reading
from tailcast.record.stamps import steady_clock

TIME_CLASSES = ("Date", "dates", "POSIXct", "yearmon", "yearqtr")
EPOCH = int(day_numbers(GREGORIAN, 1970, 1, 1)) * DAY
_CALENDARS = {365: "noleap", 365.25: GREGORIAN, 360: "360_day", 366: "all_leap"}
_STEPS = (7 * DAY, DAY, DAY / 2, DAY / 4, DAY / 8, 3600, 1800, 900, 600)

Times = tuple[Floats, str]  # seconds, NaN where missing; and the calendar


def seconds_of(value: RValue, file: Reading) -> Floats:
    """For a vector of one of TIME_CLASSES. NaN stays NaN."""
    assert value.numbers is not None
    known = np.isfinite(value.numbers)
    numbers, seconds = value.numbers[known], np.full(len(known), np.nan)
    if value.inherits("yearmon", "yearqtr"):
        seconds[known] = month_starts(GREGORIAN, np.rint(numbers * 12).astype(np.int64)) * DAY
        return seconds
    since = np.rint(numbers) if value.inherits("POSIXct") else np.floor(numbers) * DAY
    if (np.abs(since) > 2.5e11).any():
        raise file.refusal("it has times outside the years 1 to 9999. Correct them.")
    if value.inherits("POSIXct") and since.size:
        since = _local(since, (value.attribute("tzone").texts or [""])[0], file)
    seconds[known] = since + EPOCH
    return seconds


def offset_of(value: RValue) -> int | None:
    """The seconds by which `seconds_of` puts the date-times in an object ahead of UTC, if any."""
    index = value.attribute("index")
    for item in (index, *value.items):
        is_timed = item.inherits("POSIXct") or (item is index and value.inherits("xts"))
        if is_timed and item.numbers is not None and np.isfinite(item.numbers).any():
            zone = (item.attribute("tzone").texts or value.attribute("tzone").texts or [""])[0]
            with suppress(ValueError, KeyError, OSError):
                first = pd.Timestamp(np.nanmin(item.numbers), unit="s", tz=ZoneInfo(zone))
                return int(first.utcoffset().total_seconds())
            return 0
    return None


def index_of(series: RValue, file: Reading) -> Times | None:
    """The times of a ts, zoo or xts object. `start` overrules those that are not dates."""
    index, span = series.attribute("index"), series.attribute("tsp").numbers
    if series.inherits("xts"):  # always in seconds, whatever class it is shown as
        zone = {"tzone": series.attribute("tzone"), **index.attributes}
        index = RValue(index.numbers, attributes={**zone, "class": RValue(texts=["POSIXct"])})
    if index.numbers is not None and index.inherits(*TIME_CLASSES):
        return seconds_of(index, file), GREGORIAN
    if span is not None:
        years, frequency = span[0] + np.arange(series.shape[0]) / span[2], span[2]
    elif index.numbers is not None and len(index.numbers) > 1:
        years, frequency = index.numbers, 1 / np.diff(index.numbers).min()
    else:
        return None
    steps = np.rint((years - years[0]) * frequency)
    is_count = abs(frequency - 1) < 1e-6 and not 1000 <= years[0] < 3000  # R's default
    may_be_days = frequency == 1 and years[-1] > 3000  # a Date as the start becomes a number
    is_overruled = is_count or file.options.get("start")
    if not (is_overruled or may_be_days) and (times := _of_years(years, steps, frequency)):
        return times
    if steps[-1] >= len(steps):
        raise file.refusal("the series' index has gaps but gives no dates. Index it by dates in R.")
    if is_overruled or file.options.get("step"):
        return None
    raise file.refusal(f"the frequency {frequency:g} gives no dates. Set `step`, and `start` too.")


def _of_years(years: Floats, steps: Floats, frequency: float) -> Times | None:
    if abs(12 / frequency - round(12 / frequency)) < 1e-3 and frequency < 13:
        months = np.floor(years * 12 + 0.01).astype(int)
        return month_starts(GREGORIAN, months) * float(DAY), GREGORIAN
    first = int(years[0] + 1e-9)
    lengths = {days: days * DAY / frequency for days in _CALENDARS}
    for days, step in ({365.25: 7 * DAY} if 52 <= frequency < 52.2 else lengths).items():
        if frequency > 52 - 1e-6 and any(abs(step / unit - 1) < 1e-5 for unit in _STEPS):
            offset = round((years[0] - first) * frequency)
            start = day_numbers(_CALENDARS[days], first, 1, 1) * DAY
            return start + (offset + steps) * round(step), _CALENDARS[days]
    return None


def _local(universal: Floats, zone: str, file: Reading) -> Floats:
    try:
        clock = ZoneInfo(zone)
    except (ValueError, KeyError, OSError):
        clocks = np.unique(universal % DAY)
        if len(clocks) > 3 or not clocks.any():
            file.note("the times name no known time zone, and were read in UTC.")
            return universal
        file.warn(
            "the times name no known time zone. They were taken as local midnights, and "
            'dated by the nearest midnight in UTC. To be sure, set attr(x, "tzone") in R.'
        )
        # Only zones with daylight saving, as New Zealand's, are told to lie 12 hours ahead.
        return (universal + DAY / 2 + (3600 if len(clocks) > 1 else -1)) // DAY * DAY
    stamps = universal.astype(np.int64)
    local = pd.DatetimeIndex(stamps.astype("M8[s]"), tz="UTC").tz_convert(clock).tz_localize(None)
    return steady_clock(stamps, local.to_numpy("M8[s]").astype(np.int64)).astype(float)
