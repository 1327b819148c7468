"""Finding the regular axis behind time stamps that may be unsorted, absent or slightly off."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.calendars import (
    DAY,
    calendar_named,
    civil_dates,
    day_numbers,
    exists,
    moment_label,
    month_starts,
)
from tailcast.record.remarks import Remarks
from tailcast.record.timeaxis import TimeAxis, step_label

MAX_STEPS = 20_000_000
_STEP_UNITS = {"second": (1, 0), "minute": (60, 0), "hour": (3600, 0), "day": (DAY, 0)}
_STEP_UNITS |= {"week": (7 * DAY, 0), "month": (0, 1), "year": (0, 12)}
_COARSE_STRETCH = 12  # so many evenly spaced lone values are a longer step, not gaps
_RESAMPLE = "Resample the data to one regular step"


def parse_step(text: str) -> tuple[int, int]:
    """The seconds and months, one of them 0, in a step such as "3 hours"."""
    match = re.fullmatch(r"\s*([1-9]\d{0,5})\s*([a-z]+?)s?\s*", str(text).lower())
    if match is None or match[2] not in _STEP_UNITS:
        raise TailcastError(f"`step: {text}` is not a step. Write it like '1 day' or '3 hours'.")
    seconds, months = _STEP_UNITS[match[2]]
    return int(match[1]) * seconds, int(match[1]) * months


def undated_axis(length: int, options: Mapping[str, Any]) -> TimeAxis:
    """The axis of data with no times of their own, from `step`, `start` and `calendar`."""
    seconds, months = parse_step(options.get("step") or "1 day")
    start = options.get("start")
    calendar = options.get("calendar") or ("standard" if start else "noleap")
    calendar = calendar_named(calendar, "`calendar`")
    if not start:
        first = int(day_numbers(calendar, 1, 1, 1)) * DAY
        return TimeAxis(length, calendar, False, first, seconds, months)
    match = re.fullmatch(r"(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::00)?)?", str(start))
    fields = np.array([[int(field or 0)] for field in match.groups()] if match else [[0]] * 5)
    if not exists(calendar, *fields[:3])[0]:
        raise TailcastError(
            f"`start: {start}` is not a date of the {calendar} calendar. Write it like 1950-01-01."
        )
    first = int((day_numbers(calendar, *fields[:3]) * DAY + fields[3] * 3600 + fields[4] * 60)[0])
    return TimeAxis(length, calendar, True, first, seconds, months)


def regular_axis(
    series: Sequence[Ints], calendar: str, step: str | None, where: str, remarks: Remarks
) -> tuple[TimeAxis, list[Ints]]:
    """One axis for several series of stamps (seconds since day 0), and the step of each stamp."""
    stamps = np.concatenate(series)
    spacing = np.concatenate([_spacing(each) for each in series])
    if not spacing.size:  # a file for each step
        spacing = _spacing(stamps)
    if not step and not spacing.size:
        remarks.note(f"{where}: there is one time only, which was taken as a day.")
    seconds, months = parse_step(step) if step else _usual_step(stamps, spacing, calendar)
    if months:
        start, steps = _place_in_months(stamps, calendar, months, where)
    else:
        start, steps = _place_in_seconds(stamps, spacing, calendar, seconds, where, remarks)
    axis = TimeAxis(int(steps.max()) + 1, calendar, True, start, seconds, months)
    if axis.length > MAX_STEPS:
        raise TailcastError(
            f"{where}: {axis.label(0)} to {axis.label(axis.length - 1)} in steps of "
            f"{axis.step_label} is {axis.length:,} steps, above the limit of {MAX_STEPS:,}. "
            "Correct any wrong date, or use a longer step."
        )
    if not step and (spacing < 1.5 * axis.step_days * DAY).sum() < spacing.size / 2:
        raise TailcastError(
            f"{where}: the time steps are irregular: fewer than half are the most usual, "
            f"{axis.step_label}. {_RESAMPLE}; or, if each value covers {axis.step_label} and the "
            f"rest are gaps, set `step: {axis.step_label}`."
        )
    return axis, np.split(steps, np.cumsum([len(each) for each in series])[:-1])


def steady_clock(universal: Ints, local: Ints) -> Ints:
    """Stamps in a time zone, with daylight saving neither skipping nor repeating a step."""
    if np.ptp(local % DAY) == 0:
        return local
    first = universal.argmin()
    return universal + (local[first] - universal[first])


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
    if (spacing > 0).all():
        return spacing
    spacing = np.diff(np.sort(stamps))
    return spacing[spacing > 0]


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


def _place_in_months(stamps: Ints, calendar: str, months: int, where: str) -> tuple[int, Ints]:
    year, month, _ = civil_dates(calendar, stamps // DAY)
    count = year * 12 + month - 1
    steps, off = np.divmod(count - count.min(), months)
    if off.any():
        raise _off_the_step(where, calendar, stamps[off > 0], step_label(0, months))
    return int(month_starts(calendar, count.min())) * DAY, steps


def _place_in_seconds(
    stamps: Ints, spacing: Ints, calendar: str, seconds: int, where: str, remarks: Remarks
) -> tuple[int, Ints]:
    first = int(stamps.min())
    steps = (stamps - first) // seconds
    if (steps * seconds + first == stamps).all():
        return first, steps
    origin = first + int(np.median((stamps - first + seconds // 2) % seconds)) - seconds // 2
    if seconds % 60 == 0:
        origin = (origin + 30) // 60 * 60
    steps = (stamps - origin + seconds // 2) // seconds
    error = np.abs(stamps - origin - steps * seconds)
    if error.max() <= seconds / 12:
        remarks.note(
            f"{where}: {np.count_nonzero(error):,} times were up to {error.max():,} s off the "
            f"step of {step_label(seconds)}, and were moved on to it."
        )
        return origin + int(steps.min()) * seconds, steps - steps.min()
    if seconds == DAY and (spacing % DAY == 0).mean() > 0.95:
        remarks.note(f"{where}: the time of day changes; each value was placed by its date.")
        return first // DAY * DAY, stamps // DAY - first // DAY
    raise _off_the_step(where, calendar, stamps[error > seconds / 12], step_label(seconds))


def _off_the_step(where: str, calendar: str, stamps: Ints, step: str) -> TailcastError:
    return TailcastError(
        f"{where}: the time steps are irregular: {stamps.size:,} times, the first being "
        f"{moment_label(calendar, int(stamps.min()))}, lie off the step of {step}. {_RESAMPLE}, "
        "or set `step` if that is not the step."
    )
