"""Lengths given as a number of steps, or as a span of time such as "48h"."""

import math
import re
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.record.timeaxis import step_label

MOST_STEPS = 10_000
Length = Any  # a whole number of steps; or a span, until the step is known

_MONTH = 365.25 / 12
_DAYS = {
    r"s|secs?|seconds?": 1 / 86_400,
    r"mins?|minutes?": 1 / 1440,
    r"h|hrs?|hours?": 1 / 24,
    r"d|days?": 1.0,
    r"w|weeks?": 7.0,
    r"months?": _MONTH,
    r"y|yrs?|years?": 12 * _MONTH,
}
_SPAN = re.compile(r"\s*([0-9]{1,9}(?:\.[0-9]{1,9})?)[ -]*([a-z]+)\s*")


def checked_length(name: str, value: Any, least: int) -> Length:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,9}\s*", value):
        value = int(value)
    if not isinstance(value, str):
        return checks.whole_number(name, value, least, MOST_STEPS)
    if _parsed(name, value)[0] == 0 < least:
        raise TailcastError(f"`{name}` is {value!r}. Give a span above 0.")
    return value.strip()


def steps_in(name: str, length: Length, step_days: float) -> int:
    """A span must be a whole number of steps."""
    if not isinstance(length, str):
        return length
    amount, unit = _parsed(name, length)
    steps = amount * unit / step_days
    # Months differ in length, so they and days are no whole numbers of each other.
    by_calendar = unit >= _MONTH
    fits = math.isclose(steps, round(steps), rel_tol=0.02 if by_calendar else 1e-6)
    if not fits or (by_calendar != (step_days >= 28) and amount):
        step = f"{step_days:.3g} day" if step_days >= 1 else f"{24 * step_days:.3g} hour"
        raise TailcastError(
            f"`{name}` is {length!r}, which is no whole number of the data's {step} steps. Give "
            "a span that is one, or a number of steps."
        )
    return checks.whole_number(name, round(steps), 0, MOST_STEPS)


def _parsed(name: str, span: str) -> tuple[float, float]:
    """The amount, and its unit in days."""
    if match := _SPAN.fullmatch(span.lower()):
        for form, days in _DAYS.items():
            if re.fullmatch(form, match[2]):
                return float(match[1]), days
    raise TailcastError(
        f"`{name}` is {span!r}. Give a whole number of steps, or a span such as 30min, 48h or "
        "3 days."
    )


def span_of(steps: int, step_days: float) -> str:
    """As before a noun: "3-day", "90-minute"."""
    months = round(step_days / _MONTH) * (step_days >= 28)
    return (
        step_label(steps * round(step_days * 86_400), steps * months).rstrip("s").replace(" ", "-")
    )
