"""What is asked of an event's curve. Field names are the keys of a target in the config."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.inference.priors.kinds import checked_prior

INTERVALS = ("calibrated", "bootstrap", "plugin", "residual")
MOST_RESAMPLES = 100_000
MOST_RETURN_PERIODS = 100
MOST_CLIMATES = 50
TREND_MODELS = ("shift", "scale")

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
    """A level, if any, and how to estimate the rate of events beyond it."""

    level: float | None
    threshold: Any = "auto"
    estimator: str = "mde3"
    interval: str = "calibrated"
    return_periods: Any = ()
    resamples: int = 1000
    seed: int = 0
    prior: Any = None  # `auto`, or `none` beside a given threshold or another kind of interval
    tail: str = "upper"
    trend: str | None = None
    climates: Any = ()  # settled as (name, "value" or "years", number or (first, last))
    slope: Any = None  # a number, or {mean, sd}
    confidence: float = 0.95

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        if self.level is not None:
            settle("level", checks.number("level", self.level))
        checks.one_of("tail", self.tail, ("upper", "lower"))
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
        if region and self.level is not None:
            if self.tail == "upper" and self.level <= region[1]:
                raise TailcastError(
                    f"The level {self.level:g} is at or below the threshold {region[1]:g}. "
                    "Lower the threshold, or set `threshold: auto`."
                )
            if self.tail == "lower" and self.level >= region[0]:
                raise TailcastError(
                    f"The level {self.level:g} is at or above the threshold {region[0]:g}. "
                    "Raise the threshold, or set `threshold: auto`."
                )
        is_calibrated = self.interval == "calibrated"
        prior = ("none" if region else "auto") if self.prior is None else checked_prior(self.prior)
        settle("prior", "none" if prior == "auto" and not is_calibrated else prior)
        if self.trend is not None:
            checks.one_of("trend", self.trend, TREND_MODELS)
        if not is_calibrated and (self.trend or self.prior != "none"):
            key = "trend" if self.trend else "prior"
            raise TailcastError(
                f"The `{self.interval}` interval cannot carry the uncertainty of a {key}. "
                f"Remove `interval`, or remove `{key}`."
            )
        settle("climates", _checked_climates(self.climates))
        if self.climates and not self.trend:
            raise TailcastError(
                "`climates` needs a trend. Add `trend: shift` for temperature, or `trend: scale` "
                "for rain and flow."
            )
        if self.interval == "plugin" and self.estimator == "mde3":
            raise TailcastError(
                "The `plugin` interval exists for the estimators mde2 and mle, not for mde3. "
                "Set `estimator: mde2`, or `interval: calibrated`."
            )


def _checked_climates(given: Any) -> tuple[tuple[str, str, Any], ...]:
    """From a mapping by name, or from what this gave before."""
    if isinstance(given, list | tuple) and all(len(checks.listed(each)) == 3 for each in given):
        given = {name: {key: value} for name, key, value in given}
    if given is None:
        return ()
    if not isinstance(given, Mapping) or len(given) > MOST_CLIMATES:
        raise TailcastError(
            f"`climates` must name up to {MOST_CLIMATES} climates, as in "
            "{past: {value: -0.2}, now: {year: 2023}}."
        )
    return tuple((str(name), *_checked_climate(str(name), entry)) for name, entry in given.items())


def _checked_climate(name: str, entry: Any) -> tuple[str, Any]:
    keys = list(entry) if isinstance(entry, Mapping) else []
    if keys not in (["value"], ["year"], ["years"]):
        raise TailcastError(
            f"The climate '{name}' must be one of {{value: -0.2}}, {{year: 2023}} and "
            "{years: [2025, 2074]}."
        )
    key = f"climates.{name}.{keys[0]}"
    if keys == ["value"]:
        return "value", checks.number(key, entry["value"])
    ends = checks.listed(entry["years"]) if keys == ["years"] else (entry["year"],) * 2
    years = tuple(checks.whole_number(key, year, -100_000, 100_000) for year in ends)
    if len(years) != 2 or not 0 <= years[1] - years[0] < 10_000:
        raise TailcastError(
            f"`{key}` is {list(years)}. Give the first and the last year, as in [2025, 2074]."
        )
    return "years", years
