"""What is asked of an event's curve. Field names are the keys of a target in the config."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.inference.priors.kinds import checked_prior
from tailcast.record.arrays import Floats

INTERVALS = ("calibrated", "bootstrap", "plugin", "residual")
MOST_RESAMPLES = 100_000
MOST_RETURN_PERIODS = 100
MOST_CLIMATES = 50
TREND_MODELS = ("shift", "scale")

# The two ends of a region, equal for a single threshold; None stands for `auto`.
Region = tuple[float, float] | None


def tail_shares(confidence: float) -> Floats:
    """The chances below an interval's two ends."""
    return (1 + np.array([-confidence, confidence])) / 2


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

    level: Any = None  # a number, {"year": 2011} or {"return_period": 50}
    threshold: Any = "auto"
    estimator: str = "mde3"
    interval: str = "calibrated"
    return_periods: Any = ()
    resamples: int = 1000
    seed: int = 0
    prior: Any = None  # `auto`, or `none` beside a given threshold or another kind of interval
    tail: str = "upper"
    trend: str | None = None
    climates: Any = ()  # as (name, "value", number) or (name, "years", (first, last, offset))
    slope: Any = None  # settled as {mean, sd}; a fixed one has no spread
    confidence: float = 0.95

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        settle("level", _checked_level(self.level))
        if not 0.5 <= checks.number("confidence", self.confidence) <= 0.99:
            raise TailcastError(
                f"`confidence` is {self.confidence!r}. Give a share from 0.5 to 0.99, such as 0.9."
            )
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
        if region and isinstance(self.level, float):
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
        settle("slope", _checked_slope(self.slope))
        if (self.climates or self.slope) and not self.trend:
            raise TailcastError(
                f"`{'climates' if self.climates else 'slope'}` needs a trend. Add `trend: shift` "
                "for temperature, or `trend: scale` for rain and flow."
            )
        if self.interval == "plugin" and self.estimator == "mde3":
            raise TailcastError(
                "The `plugin` interval exists for the estimators mde2 and mle, not for mde3. "
                "Set `estimator: mde2`, or `interval: calibrated`."
            )

    def for_own_levels(self) -> "Question":
        """On the scale of rarity, where every site's level is 0 and a trend is a shift."""
        for key in ("level", "slope"):
            if getattr(self, key) is not None:
                raise TailcastError(
                    f"`{key}` has no meaning where each site has its own level. Remove it."
                )
        return replace(self, level=0.0, tail="upper", trend=self.trend and "shift")

    @property
    def is_signed(self) -> bool:
        """Whether the level shows that the values could be negative."""
        return isinstance(self.level, float) and self.level <= 0 and self.tail == "lower"

    def level_by(self, key: str) -> Any:
        """The year or the return period that sets the level, if one does."""
        return self.level.get(key) if isinstance(self.level, dict) else None


def _checked_level(level: Any) -> Any:
    if not isinstance(level, Mapping):
        return None if level is None else checks.number("level", level)
    if list(level) == ["year"]:
        return {"year": _checked_year("level.year", level["year"])}
    period = list(level) == ["return_period"] and level["return_period"]
    if not period or checks.number("level.return_period", period) < 0:
        raise TailcastError(
            f"`level` is {dict(level)}. Give a number, {{year: 2011}} or {{return_period: 50}}."
        )
    return {"return_period": float(period)}


def _checked_slope(slope: Any) -> dict[str, float] | None:
    if not isinstance(slope, Mapping):
        return None if slope is None else {"mean": checks.number("slope", slope), "sd": 0.0}
    if set(slope) != {"mean", "sd"} or checks.number("slope.sd", slope["sd"]) < 0:
        raise TailcastError(
            f"`slope` is {dict(slope)}. Give a number, or a mean and a positive sd, as in "
            "{mean: 0.07, sd: 0.04}."
        )
    return {"mean": checks.number("slope.mean", slope["mean"]), "sd": float(slope["sd"])}


def _checked_year(key: str, year: Any) -> int:
    return checks.whole_number(key, year, -100_000, 100_000)


def _checked_climates(given: Any) -> tuple[tuple[str, str, Any], ...]:
    """From a mapping by name, or from what this gave before."""
    if isinstance(given, list | tuple) and all(len(checks.listed(each)) == 3 for each in given):
        given = {
            name: {"years": value[:2], "offset": value[2]} if key == "years" else {key: value}
            for name, key, value in given
        }
    if given is None:
        return ()
    if not isinstance(given, Mapping) or len(given) > MOST_CLIMATES:
        raise TailcastError(
            f"`climates` must name up to {MOST_CLIMATES} climates, as in "
            "{past: {value: -0.2}, now: {year: 2023}}."
        )
    return tuple((str(name), *_checked_climate(str(name), entry)) for name, entry in given.items())


def _checked_climate(name: str, entry: Any) -> tuple[str, Any]:
    keys = set(entry) if isinstance(entry, Mapping) else set()
    if keys == {"value"}:
        return "value", checks.number(f"climates.{name}.value", entry["value"])
    if keys - {"offset"} not in ({"year"}, {"years"}):
        raise TailcastError(
            f"The climate '{name}' must be one of {{value: -0.2}}, {{year: 2023}} and "
            "{years: [2025, 2074]}. The last two may have an `offset`."
        )
    key = f"climates.{name}.{'year' if 'year' in keys else 'years'}"
    ends = checks.listed(entry["years"]) if "years" in keys else (entry["year"],) * 2
    years = tuple(_checked_year(key, year) for year in ends)
    if len(years) != 2 or not 0 <= years[1] - years[0] < 10_000:
        raise TailcastError(
            f"`{key}` is {list(years)}. Give the first and the last year, as in [2025, 2074]."
        )
    return "years", (*years, checks.number(f"climates.{name}.offset", entry.get("offset", 0)))
