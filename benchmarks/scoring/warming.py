"""Made-up daily weather in a warming world, whose rates are known exactly in every climate.

Each site's normal score is a shared AR(1) series plus its own noise, and a margin turns the score
into a value. Given the shared series, sites and days are independent, so a rate is a sum over a
grid of that series.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, signal, special

from tailcast.record.arrays import Floats

_DAYS = 365
_SEASON = np.cos(2 * np.pi * (np.arange(_DAYS) - 200) / _DAYS)
_GRID = np.linspace(-8, 8, 129)
_WET_SHARE, _RAIN_SHAPE = 0.4, 0.1
PAST, NOW = -0.2, 1.2  # the covariate before the record, and in its last year


def warming(years: int) -> Floats:
    """The covariate in the last years of a century in which it grows ever faster."""
    return NOW * np.linspace(0, 1, 100)[-years:] ** 3


@dataclass(frozen=True)
class World:
    """A kind of weather, its trend, and an event that now comes once in `period` years."""

    model: str  # `shift` makes temperature, and `scale` rain
    slope: float
    prior: str
    correlation: float  # of the shared series, from day to day
    shared: float = 0.9  # its share of a site's variance
    sites: int = 1
    at_least: int = 1
    duration: int = 1
    tail: str = "upper"
    period: float = 30

    def simulate(self, rng: np.random.Generator, covariate: Floats) -> Floats:
        """Values as (time, site), for a year at each value of the covariate."""
        noise = rng.standard_normal(len(covariate) * _DAYS)
        noise[1:] *= np.sqrt(1 - self.correlation**2)
        common = signal.lfilter([np.sqrt(self.shared)], [1.0, -self.correlation], noise)
        own = np.sqrt(1 - self.shared) * rng.standard_normal((self.sites, len(common)))
        scores = (common + own).reshape(self.sites, -1, _DAYS)
        step = self.slope * covariate[:, None]
        if self.model == "shift":
            values = 15 + 10 * _SEASON + 3.5 * scores + step
        else:
            above = np.minimum(special.ndtr(-scores) / _WET_SHARE, 1)
            values = (6 + 1.8 * _SEASON) * (above**-_RAIN_SHAPE - 1) / _RAIN_SHAPE * np.exp(step)
        return values.reshape(self.sites, -1).T

    def rate(self, level: float, covariate: float) -> float:
        """The true events a year."""
        if self.model == "shift":
            limit = (level - self.slope * covariate - 15 - 10 * _SEASON) / 3.5
        else:
            excess = level * np.exp(-self.slope * covariate) / (6 + 1.8 * _SEASON)
            limit = -special.ndtri(_WET_SHARE * (1 + _RAIN_SHAPE * excess) ** (-1 / _RAIN_SHAPE))
        limit = limit if self.tail == "upper" else -limit
        one = special.ndtr(
            (np.sqrt(self.shared) * _GRID - limit[:, None]) / (1 - self.shared) ** 0.5
        )
        enough = special.betainc(self.at_least, self.sites - self.at_least + 1, one)
        chances = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()
        if self.duration == 1:
            return float((enough @ chances).sum())
        steps = np.exp(
            -((_GRID - self.correlation * _GRID[:, None]) ** 2) / (2 - 2 * self.correlation**2)
        )
        steps /= steps.sum(axis=1, keepdims=True)
        paths = chances * (1 - enough)  # a spell follows a quiet day
        for day in range(1, self.duration + 1):
            paths = paths @ steps * np.roll(enough, -day, axis=0)
        return float(paths.sum())

    @cached_property
    def level(self) -> float:
        ends = (
            (10, 500) if self.model == "scale" else (28, 60) if self.tail == "upper" else (-30, 2)
        )
        return optimize.brentq(lambda level: self.rate(level, NOW) - 1 / self.period, *ends)


WORLDS = {
    "rain": World("scale", 0.1, "rain", 0.3),
    "heat": World("shift", 1.5, "temperature", 0.8),
    "cold": World("shift", 2.5, "weak", 0.8, tail="lower", period=100),
    "rain, no trend": World("scale", 0.0, "weak", 0.3),
    "heat, no trend": World("shift", 0.0, "temperature", 0.8),
    "rain spell": World("scale", 0.1, "weak", 0.5, shared=0.6, sites=5, at_least=3, duration=2),
    "heat spell": World(
        "shift", 1.5, "temperature", 0.8, shared=0.8, sites=5, at_least=3, duration=3
    ),
}
