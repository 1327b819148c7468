"""A model's rates and levels in one climate, or on average over several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcast.errors import TailcastError
from tailcast.inference.climate.slope import Trend
from tailcast.inference.intervals.drawn import Draws, bounds, lattice
from tailcast.inference.tails import Tails, TailsOfSites
from tailcast.record.arrays import Floats

_BINS = 8  # of a span's climates, for the draws
_SHARES_OF_A_BRACKET = np.linspace(0, 1, 24)
_PASSES = 2


@dataclass(frozen=True)
class Outlook:
    """`changes` are covariates less the trend's reference, each with a weight."""

    tails: Tails
    draws: Draws
    trend: Trend | None = None
    changes: Floats = field(default_factory=lambda: np.zeros(1))
    weights: Floats = field(default_factory=lambda: np.ones(1))

    @classmethod
    def of_sites(cls, sites: Sequence["Outlook"]) -> "Outlook":
        """Sites with no trend and equally many thresholds; results gain a last axis for them."""
        tails = TailsOfSites.of([site.tails for site in sites])
        return cls(tails, Draws.of_sites([site.draws for site in sites]))

    def events(self, level: ArrayLike) -> Floats:
        """The expected events in one run's length."""
        if not self.trend:
            return self.tails.events(level)
        return self.in_each(level) @ self.weights

    def in_each(self, level: ArrayLike) -> Floats:
        """The same for each of the changes, along a last axis."""
        levels = self._at_reference(level)
        if levels.min() < self.tails.pool.floor:
            raise TailcastError(
                "In one of the climates the level is too common to be an extreme of so large an "
                "ensemble. Ask for a rarer level, or a climate nearer to the record's."
            )
        return self.tails.events(levels)

    def _at_reference(self, level: ArrayLike) -> Floats:
        assert self.trend
        return self.trend.moved(np.asarray(level)[..., None], -self.changes)

    def drawn_events(self, level: float) -> Floats:
        """The same by each draw of the tail and the slope."""
        if not self.trend:
            return self.draws.tails.at(level)
        changes, weights = self._binned()
        levels = self._moved(level, -changes[:, None, None])
        return np.tensordot(weights, self.draws.tails.at(levels), 1)

    def band(self, level: float, drawn: Floats | None = None) -> tuple[Any, Any]:
        drawn = self.drawn_events(level) if drawn is None else drawn
        usual = self.trend.moved(level, -self.changes @ self.weights) if self.trend else level
        return self.draws.rate_bounds(drawn, float(usual))

    def levels(self, events: Floats) -> Floats:
        """For each number of events a run: its level, and that level's two bounds."""
        own = self.tails.level_of(events[..., None])
        change = np.full(events.shape, self.changes[0])
        if len(self.changes) == 1:
            level = _solve(self.tails.events, events, own.min(axis=-1), own.max(axis=-1))
            level = self.trend.moved(level, change) if self.trend else level
        else:
            level, change, events = self._span_levels(events, own)
        drawn = self.draws.tails.level_of(events[..., None, None])
        least = self.draws.endless_level(events)
        if self.trend:
            drawn, least = (
                self._moved(drawn, change[:, None, None]),
                self.trend.moved(least, change),
            )
        lower, upper = bounds(drawn)
        return np.stack([level, lower, np.maximum(upper, least)], axis=-1)

    def _span_levels(self, events: Floats, own: Floats) -> tuple[Floats, Floats, Floats]:
        """The levels; the climates in which their events mostly fall; and their events there.

        To first order, the level of a span errs as that of this one climate does.
        """
        assert self.trend
        ends = self.trend.moved(own[..., None], [self.changes.min(), self.changes.max()])
        level = _solve(
            lambda levels: self.tails.events(self._at_reference(levels)) @ self.weights,
            events,
            ends.min(axis=(1, 2)),
            ends.max(axis=(1, 2)),
        )
        moved = self._at_reference(level)
        shares = self.tails.events(moved) * self.weights + 1e-300
        change = shares @ self.changes / shares.sum(axis=1)
        there = self.tails.events(self.trend.moved(level, -change))
        level[moved.min(axis=1) < self.tails.pool.floor] = np.nan
        return level, change, np.where(there > 0, there, events)

    def _moved(self, levels: float | Floats, change: Floats) -> Floats:
        """By each draw of the slope."""
        assert self.trend
        # Signed, so that negating the values or the covariate mirrors each draw.
        error = np.copysign(self.trend.error, self.trend.slope)
        slopes = self.trend.slope + error * _student_scores(self.trend.freedom)
        return self.trend.moved(levels, change, slopes)

    def _binned(self) -> tuple[Floats, Floats]:
        if len(self.changes) <= _BINS or not np.ptp(self.changes):
            return self.changes, self.weights
        place = (self.changes - self.changes.min()) / np.ptp(self.changes)
        bins = np.minimum(place * _BINS, _BINS - 1).astype(int)
        weights = np.bincount(bins, self.weights).astype(float)
        sums = np.bincount(bins, self.weights * self.changes)
        return sums[weights > 0] / weights[weights > 0], weights[weights > 0]


@cache
def _student_scores(freedom: int) -> Floats:
    """The lattice's last normal scores as Student's t, by the Cornish-Fisher series."""
    z = lattice()[1][4]
    return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)


def _solve(curve: Callable[[Floats], Floats], events: Floats, low: Floats, high: Floats) -> Floats:
    """Where a falling curve passes each number of events: narrow the brackets, then interpolate."""
    for _ in range(_PASSES):
        levels = low + np.multiply.outer(_SHARES_OF_A_BRACKET, high - low)
        surplus = curve(levels) - events
        ends = np.add.outer([0, 1], (surplus[1:-1] > 0).sum(axis=0))
        low, high = np.take_along_axis(levels, ends, axis=0)
    above, below = np.take_along_axis(surplus, ends, axis=0)
    share = np.maximum(above, 0) / np.maximum(above - below, 1e-300)
    return low + (high - low) * np.minimum(share, 1)
