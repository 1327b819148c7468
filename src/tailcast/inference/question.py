"""What is asked of an event's curve. Field names are the keys of a target in the config."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.checks import listed
from tailcast.events.pool import worded
from tailcast.record.arrays import Floats

# The two ends of a region, equal for a single threshold; None stands for `auto`.
Region = tuple[float, float] | None


def tail_shares(confidence: float) -> Floats:
    """The chances below an interval's two ends."""
    return (1 + np.array([-confidence, confidence])) / 2


def as_region(threshold: Any) -> Region:
    ends = listed(threshold)
    return None if ends[0] == "auto" else (float(ends[0]), float(ends[-1]))


@dataclass(frozen=True)
class Question:
    """A level, if any, and how to estimate the rate of events beyond it.

    config/question_keys.py reads and checks each key. Here they must agree with each other.
    """

    level: Any = None  # a number, {"year": 2011} or {"return_period": 50}
    threshold: Any = "auto"
    estimator: str = "mde3"
    interval: str = "calibrated"
    return_periods: Sequence[float] = ()  # rising
    resamples: int = 1000
    seed: int = 0
    prior: Any = None  # `auto`, or `none` beside a given threshold or another kind of interval
    tail: str = "upper"
    trend: str | None = None
    # Each is (name, "value", number) or (name, "years", (first, last, offset)).
    climates: Sequence[tuple[str, str, Any]] = ()
    slope: dict[str, float] | None = None  # mean and sd; a fixed one has no spread
    confidence: float = 0.95

    def __post_init__(self) -> None:
        sign, is_calibrated = 1 if self.tail == "upper" else -1, self.interval == "calibrated"
        if self.region and sign * self.given_level <= sign * (end := self.region[::sign][1]):
            text = f"The level {self.level:g} is at or below the threshold {end:g}. Lower the "
            text += "threshold, or set `threshold: auto`."
            raise TailcastError(worded(text, self.tail))
        prior = self.prior or ("none" if self.region else "auto")
        object.__setattr__(self, "prior", prior if is_calibrated or prior != "auto" else "none")
        if not is_calibrated and (self.trend or self.prior != "none"):
            key = "trend" if self.trend else "prior"
            raise TailcastError(
                f"The `{self.interval}` interval cannot carry the uncertainty of a {key}. "
                f"Remove `interval`, or remove `{key}`."
            )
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
    def region(self) -> Region:
        return as_region(self.threshold)

    @property
    def given_level(self) -> float:
        """NaN unless it is a number."""
        return np.nan if self.level is None or isinstance(self.level, dict) else float(self.level)

    @property
    def is_signed(self) -> bool:
        """Whether the level shows that the values could be negative."""
        return self.given_level <= 0 and self.tail == "lower"

    def level_by(self, key: str) -> Any:
        """The year or the return period that sets the level, if one does."""
        return self.level.get(key) if isinstance(self.level, dict) else None
