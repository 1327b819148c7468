"""The regular time axis that every record is laid on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, civil_dates, month_starts

SECONDS = {"day": DAY, "hour": 3600, "minute": 60, "second": 1}
MONTHS = {"year": 12, "month": 1}


@dataclass(frozen=True)
class TimeAxis:
    """Equal steps with none left out. `TimeAxis(n)` is n undated days in 365-day years."""

    length: int
    calendar: str = "noleap"
    dated: bool = False
    start: int = 0  # seconds since 1 January of year 1
    step_seconds: int = DAY  # 0 when steps are whole months
    step_months: int = 0

    @cached_property
    def month_days(self) -> tuple[float, ...]:
        """The mean length of each of the calendar's twelve months."""
        lengths = np.diff(month_starts(self.calendar, 2001 * 12 + np.arange(49)))
        return tuple(lengths.reshape(4, 12).mean(axis=0).tolist())

    @property
    def step_days(self) -> float:
        """The mean length of a step."""
        if self.step_months:
            return self.step_months * sum(self.month_days) / 12
        return self.step_seconds / DAY

    @property
    def step_label(self) -> str:
        return step_label(self.step_seconds, self.step_months)

    def dates(self) -> tuple[Ints, Ints, Ints]:
        """The year, month and day of every step."""
        return civil_dates(self.calendar, self.seconds(np.arange(self.length)) // DAY)

    def lengths_in_days(self, steps: Ints) -> Floats:
        """The exact length of each of these steps, which varies when they are months."""
        return (self.seconds(steps + 1) - self.seconds(steps)) / DAY

    def label(self, index: int) -> str:
        """A step as a person would look it up in the data."""
        return self.labels(np.array([index]))[0]

    def labels(self, steps: Ints) -> list[str]:
        if not self.dated:
            return [f"{'day' if self.step_seconds == DAY else 'step'} {at + 1}" for at in steps]
        days, seconds = np.divmod(self.seconds(steps), DAY)
        columns = (each.tolist() for each in (*civil_dates(self.calendar, days), seconds))
        form = "{:04}-{:02}" + "-{:02}" * (not self.step_months)
        if self.step_seconds % DAY:
            form += " {:02}:{:02}" + ":{:02}" * bool(self.step_seconds % 60 or self.start % 60)
        return [
            form.format(*date, clock // 3600, clock // 60 % 60, clock % 60)
            for *date, clock in zip(*columns, strict=True)
        ]

    def seconds(self, steps: Ints) -> Ints:
        if not self.step_months:
            return self.start + steps * self.step_seconds
        year, month, _ = civil_dates(self.calendar, np.array([self.start // DAY]))
        return month_starts(self.calendar, year * 12 + month - 1 + steps * self.step_months) * DAY


def step_label(seconds: int, months: int = 0) -> str:
    """A step's length in the largest unit that divides it: "1 day", "3 hours"."""
    units, length = (MONTHS, months) if months else (SECONDS, seconds)
    unit = next(name for name, size in units.items() if length % size == 0)
    count = length // units[unit]
    return f"{count} {unit}{'s' * (count != 1)}"
