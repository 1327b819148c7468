"""Daily series whose expected number of events is known exactly, for the calibration study.

A Gaussian AR(1) series sets each day's rank; a distribution turns it into a value; a seasonal
factor scales it. The level is then solved for, so that the truth is a round number.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import optimize, signal, special, stats

from tailcast.record.arrays import Floats

_DAYS = 365
_SCORE_RANGE, _SCORE_NODES = 7.5, 30_001

# The name of a distribution in scipy.stats, then its shapes, location and scale.
Law = tuple[Any, ...]


@dataclass(frozen=True)
class Scenario:
    """One made-up climate and one question with the true answer `truth`, in events a run."""

    description: str
    wet_day: Law
    truth: float
    held_out: bool = False  # played no part in choosing the method with no prior
    wet_share: float = 0.4
    season: float = 0.3
    correlation: float = 0.3
    memory: float = 0.0  # instead: extremes linger, with extremal index 1 - memory
    duration: int = 1  # 1 or 2
    storm: Law = ()  # replaces a day's value, independently, on `storm_share` of the days
    storm_share: float = 0.0
    rounding: float = 0.0
    runs: int = 4
    years: int = 165

    def simulate(self, rng: np.random.Generator) -> Floats:
        """Values as (run, time, site), at a single site."""
        shape = (self.runs, self.years * _DAYS)
        scores = self._lingering_scores(rng, shape) if self.memory else self._scores(rng, shape)
        position = (scores + _SCORE_RANGE) * ((_SCORE_NODES - 1) / (2 * _SCORE_RANGE))
        node = np.clip(position.astype(np.intp), 0, _SCORE_NODES - 2)
        values = self._table[node] + (position - node) * np.diff(self._table)[node]
        if self.storm:
            stormy = rng.random(shape) < self.storm_share
            values[stormy] = _frozen(self.storm).isf(rng.random(np.count_nonzero(stormy)))
        values *= np.tile(self._factor, self.years)
        if self.rounding:
            values = np.round(values / self.rounding) * self.rounding
        return values[..., None]

    @cached_property
    def level(self) -> float:
        """The level with `truth` events a run, or the nearest one that rounding allows."""
        start = float(_frozen(self.wet_day).isf(0.02))
        level = optimize.brentq(lambda q: self._events_above(q) - self.truth, start, 1e4 * start)
        return round(level / self.rounding) * self.rounding if self.rounding else level

    @property
    def expected_events(self) -> float:
        return self._events_above(self.level + self.rounding / 2)

    def _scores(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        noise = rng.standard_normal(shape)
        noise[:, 1:] *= np.sqrt(1 - self.correlation**2)
        return signal.lfilter([1.0], [1.0, -self.correlation], noise)

    def _lingering_scores(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """X(t) = max(memory X(t - 1), fresh) with unit Frechet margins, in logs."""
        fresh = rng.gumbel(size=shape)
        fresh[:, 1:] += np.log1p(-self.memory)
        decay = np.arange(shape[1]) * np.log(self.memory)
        gumbel = decay + np.maximum.accumulate(fresh - decay, axis=1)
        return special.ndtri_exp(-np.exp(-gumbel))

    @cached_property
    def _factor(self) -> Floats:
        return 1 + self.season * np.cos(2 * np.pi * np.arange(_DAYS) / _DAYS)

    @cached_property
    def _table(self) -> Floats:
        above = special.ndtr(-np.linspace(-_SCORE_RANGE, _SCORE_RANGE, _SCORE_NODES))
        wet = _frozen(self.wet_day).isf(np.minimum(above / self.wet_share, 1 - 1e-14))
        return np.where(above < self.wet_share, wet, 0.0)

    def _events_above(self, level: float) -> float:
        chance = self.wet_share * _frozen(self.wet_day).sf(level / self._factor)
        if self.storm:
            chance += self.storm_share * (_frozen(self.storm).sf(level / self._factor) - chance)
        if self.duration == 2:
            chance = self._spell_starts(np.minimum(-special.ndtri(chance), 30))
        return float(self.years * chance.sum())

    def _spell_starts(self, limit: Floats) -> Floats:
        """P(yesterday below, today and tomorrow above); given today, the two are independent."""
        nodes, weights = np.polynomial.legendre.leggauss(80)
        today = limit + 3 * (nodes[:, None] + 1)
        spread = np.sqrt(1 - self.correlation**2)
        below = special.ndtr((np.roll(limit, 1) - self.correlation * today) / spread)
        above = special.ndtr((self.correlation * today - np.roll(limit, -1)) / spread)
        return 3 * weights @ (stats.norm.pdf(today) * below * above)


@cache
def _frozen(law: Law) -> Any:
    return getattr(stats, law[0])(*law[1:])
