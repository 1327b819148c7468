"""Finding the regular axis behind time stamps that may be unsorted, absent or slightly off."""

import re
from collections.abc import Sequence

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record import calendars
from tailcast.record.arrays import Ints
from tailcast.record.calendars import DAY, civil_dates, day_numbers, month_starts
from tailcast.record.remarks import Options, Reading
from tailcast.record.timeaxis import MONTHS, SECONDS, TimeAxis, step_label

MAX_STEPS = 20_000_000
_COARSE_STRETCH = 12  # so many evenly spaced lone values are a longer step, not gaps
_LEAST_YEARS = 8
_YEAR_STARTS = (1, 10, 11, 9, 7, 4, 8, 6, 5, 3, 2, 12)  # the usual ones first
_PEAKS = "the rows lie days or weeks apart at no regular step, like a list of peaks or events."


def parse_step(text: str) -> tuple[int, int]:
    """The seconds and months, one of them 0, in a step such as "3 hours"."""
    match = re.fullmatch(r"\s*([1-9]\d{0,5})\s*([a-z]+?)s?\s*", str(text).lower())
    seconds = SECONDS | {"week": 7 * DAY}
    if match is None or match[2] not in seconds | MONTHS:
        raise TailcastError(f"`step: {text}` is not a step. Write it like '1 day' or '3 hours'.")
    return int(match[1]) * seconds.get(match[2], 0), int(match[1]) * MONTHS.get(match[2], 0)


def undated_axis(length: int, options: Options) -> TimeAxis:
    """The axis of data with no times of their own, from `step`, `start` and `calendar`."""
    start = options.get("start")
    calendar = options.get("calendar") or ("standard" if start else "noleap")
    calendar = calendars.calendar_named(calendar, "`calendar`")
    pattern = r"(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::00)?)?"
    match = re.fullmatch(pattern, str(start or "1-1-1"))
    *date, hour, minute = np.array(match.groups("0") if match else [0] * 5, int)[:, None]
    if not calendars.exists(calendar, *date)[0]:
        raise TailcastError(f"`start: {start}` is no {calendar} date. Write it like 1950-01-01.")
    first = int((day_numbers(calendar, *date) * DAY + hour * 3600 + minute * 60)[0])
    step = parse_step(options.get("step") or "1 day")
    return TimeAxis(length, calendar, bool(start), first, *step)


def regular_axis(series: Sequence[Ints], calendar: str, run: Reading) -> tuple[TimeAxis, Ints]:
    """One axis for several series of stamps (seconds since day 0), and the step of each stamp."""
    stamps, step = np.concatenate(series), run.options.get("step")
    spacing = np.concatenate([_spacing(each) for each in series])
    if not spacing.size:  # a file for each step
        spacing = _spacing(stamps)
    if not step and not spacing.size:
        run.note("there is one time only, which was taken as a day.")
    seconds, months = parse_step(step) if step else _usual_step(stamps, spacing, calendar)
    if not months and run.options.get("absent_steps") != "zero" and _is_list_of_peaks(spacing):
        remedy = (
            "Give the whole series, or only the largest value of each year. If they are all the "
            "wet days of a rain gauge, set both `step: 1 day` and `absent_steps: zero`."
        )
        if not step:
            raise run.refusal(f"the time steps are irregular: {_PEAKS} {remedy}")
        run.warn(f"{_PEAKS} The time between counts as gaps, so rates are far too high. {remedy}")
    if months:
        start, steps, off = _place_in_months(stamps, calendar, months)
    else:
        start, steps, off = _place_in_seconds(stamps, spacing, seconds, run)
    if off.size:
        first = calendars.moment_label(calendar, int(off.min()))
        raise run.refusal(
            f"the time steps are irregular: {off.size:,} times, the first being {first}, lie off "
            f"the step of {step_label(seconds, months)}. Resample the data, or correct `step`."
        )
    axis = TimeAxis(int(steps.max()) + 1, calendar, True, start, seconds, months)
    if axis.length > MAX_STEPS:
        raise run.refusal(
            f"{axis.label(0)} to {axis.label(axis.length - 1)} is {axis.length:,} steps of "
            f"{axis.step_label}, above the limit of {MAX_STEPS:,}. Correct any wrong date."
        )
    if not step and (spacing < 1.5 * axis.step_days * DAY).sum() < spacing.size / 2:
        raise too_sparse(run.origin, "more than half", axis)
    return axis, steps


def too_sparse(where: str, which: str, time: TimeAxis) -> TailcastError:
    """Daily totals among hourly ones would otherwise pass for hourly values between gaps."""
    return TailcastError(
        f"{where}: the time steps are irregular: {which} are not the usual {time.step_label}. "
        f"Resample the data to one step; or, if each value covers {time.step_label} and the rest "
        f"are gaps, set `step: {time.step_label}`. If the rest were dry, as from a logger that "
        "writes only wet steps, also set `absent_steps: zero`."
    )


def steady_clock(universal: Ints, local: Ints) -> Ints:
    """Stamps in a time zone, with daylight saving neither skipping nor repeating a step."""
    if np.ptp(local % DAY) == 0:
        return local
    first = universal.argmin()
    return universal + (local[first] - universal[first])


def annual_stamps(stamps: Ints, of_row: Ints, series: Ints, calendar: str, run: Reading) -> Ints:
    """Values dated by the day of each year's peak are steps of a year, not days between gaps.

    Row n is of `series[n]`, at `stamps[of_row[n]]`. A year is dated 1 January of that in which it
    ends, whichever month it starts in.
    """
    is_short = np.bincount(series, minlength=1).max() < _LEAST_YEARS
    if is_short or run.options.get("step") not in (None, "1 year"):
        return stamps
    year, month, day = civil_dates(calendar, stamps // DAY)
    is_scattered = np.ptp(day) > 3 and np.ptp(_spacing(stamps) // DAY) > 0
    for first in _YEAR_STARTS if is_scattered else ():
        years = year + (month >= first) * (first > 1)
        is_one_a_year = len(np.unique(years[of_row] * (series.max() + 1) + series)) == len(series)
        if is_one_a_year and len(set(years)) > max(_LEAST_YEARS - 1, np.ptp(years) / 2):
            named = " Each is named for the year in which it ends." * (first > 1)
            run.note(f"years from month {first} have one value each, read as annual maxima.{named}")
            return month_starts(calendar, years * 12) * DAY
    return stamps


def _is_list_of_peaks(spacing: Ints) -> bool:
    """Whether the times lie days or weeks apart, at no usual distance."""
    days = np.rint(spacing / DAY)
    if len(days) < _LEAST_YEARS or np.median(days) < 4:
        return False
    usual = _mode(days)
    return bool((np.abs(days - usual) <= 0.11 * usual).mean() < 0.3)


def coarse_stretch(steps: Ints) -> int | None:
    """The step at which sorted, distinct steps turn to an even but wider spacing, if they do."""
    spacing = np.diff(steps)
    wide = np.flatnonzero(spacing[:-1] > 1)
    even = wide[np.abs(spacing[wide + 1] - spacing[wide]) <= 0.11 * spacing[wide]]
    begins = even[:-_COARSE_STRETCH]
    begins = begins[even[_COARSE_STRETCH:] - begins == _COARSE_STRETCH]
    return int(steps[begins[0]]) if begins.size else None


def _spacing(stamps: Ints) -> Ints:
    spacing = np.diff(stamps)
    return spacing if (spacing > 0).all() else np.ediff1d(np.unique(stamps))


def _usual_step(stamps: Ints, spacing: Ints, calendar: str) -> tuple[int, int]:
    if not spacing.size:
        return DAY, 0
    if spacing.min() == spacing.max() < 27 * DAY:
        return int(spacing[0]), 0
    typical = np.quantile(spacing, 0.6, method="lower")
    if typical >= 27 * DAY:
        year, month, day = civil_dates(calendar, np.unique(stamps) // DAY)
        months_apart = np.diff(year * 12 + month)
        # Steps of exactly 28 or 30 days drift through the month.
        if np.ptp(day) <= 3 and months_apart.any():
            return 0, _mode(months_apart[months_apart > 0])
    grain = 3600 if typical >= 20 * 3600 else 60 if typical >= 280 else 1
    rounded = (spacing + grain // 2) // grain * grain
    seconds = _mode(rounded[rounded > 0])
    if 30 <= seconds < 280 and abs(seconds - round(seconds / 60) * 60) <= 3:
        return round(seconds / 60) * 60, 0
    return seconds, 0


def _mode(values: Ints) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _place_in_months(stamps: Ints, calendar: str, months: int) -> tuple[int, Ints, Ints]:
    """The axis's start, the step of each stamp, and the stamps that lie off the steps."""
    year, month, _ = civil_dates(calendar, stamps // DAY)
    count = year * 12 + month - 1
    steps, off = np.divmod(count - count.min(), months)
    return int(month_starts(calendar, count.min())) * DAY, steps, stamps[off > 0]


def _place_in_seconds(stamps: Ints, gaps: Ints, step: int, run: Reading) -> tuple[int, Ints, Ints]:
    first = int(stamps.min())
    steps = (stamps - first) // step
    if (steps * step + first == stamps).all():
        return first, steps, stamps[:0]
    origin = first + int(np.median((stamps - first + step // 2) % step)) - step // 2
    if step % 60 == 0:
        origin = (origin + 30) // 60 * 60
    steps = (stamps - origin + step // 2) // step
    error = np.abs(stamps - origin - steps * step)
    off = stamps[error > step / 12]
    if off.size and step == DAY and (gaps % DAY == 0).mean() > 0.95:
        run.note("the time of day changes; each value was placed by its date.")
        return first // DAY * DAY, stamps // DAY - first // DAY, stamps[:0]
    run.note(f"times up to {error.max():,} s off the step were moved on to it.")
    return origin + int(steps.min()) * step, steps - steps.min(), off
