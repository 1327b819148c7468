"""What is asked of an event's curve. Field names are the keys of a target in the config."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks

INTERVALS = ("calibrated", "bootstrap", "plugin", "residual")
MOST_RESAMPLES = 100_000
MOST_RETURN_PERIODS = 100

# The two ends of a region, equal for a single threshold; None stands for `auto`.
Region = tuple[float, float] | None


def as_region(threshold: Any) -> Region:
    """Read `auto`, a number or a pair of numbers."""
    if isinstance(threshold, str) and threshold == "auto":
        return None
    ends = checks.listed(threshold)
    if isinstance(threshold, str) or len(ends) not in (1, 2):
        raise TailcastError(
            f"`threshold` is {threshold!r}. Give auto, a number, or a region such as [15, 25]."
        )
    low, high = checks.number("threshold", ends[0]), checks.number("threshold", ends[-1])
    if low > high:
        raise TailcastError(
            f"`threshold` [{low:g}, {high:g}] is reversed. Give the lower end first."
        )
    return low, high


@dataclass(frozen=True)
class Question:
    """A level, and how to estimate the rate of events above it."""

    level: float
    threshold: Any = "auto"
    estimator: str = "mde3"
    interval: str = "calibrated"
    return_periods: Any = ()
    resamples: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        settle("level", checks.number("level", self.level))
        checks.one_of("estimator", self.estimator, ("mde3", "mde2", "mle"))
        checks.one_of("interval", self.interval, INTERVALS)
        settle("resamples", checks.whole_number("resamples", self.resamples, 100, MOST_RESAMPLES))
        settle("seed", checks.whole_number("seed", self.seed, 0))
        periods = {checks.number("return_periods", p) for p in checks.listed(self.return_periods)}
        if len(periods) > MOST_RETURN_PERIODS or any(period <= 0 for period in periods):
            raise TailcastError(
                f"`return_periods` must be at most {MOST_RETURN_PERIODS} positive numbers of years."
            )
        settle("return_periods", tuple(sorted(periods)))
        region = as_region(self.threshold)
        if region and self.level <= region[1]:
            raise TailcastError(
                f"The level {self.level:g} is at or below the threshold {region[1]:g}. "
                "Lower the threshold, or set `threshold: auto`."
            )
        if self.interval == "plugin" and self.estimator == "mde3":
            raise TailcastError(
                "The `plugin` interval exists for the estimators mde2 and mle, not for mde3. "
                "Set `estimator: mde2`, or `interval: calibrated`."
            )
