"""A model's rates and levels in one climate, or on average over several."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.drawn import Draws
from tailcast.inference.tails import Tails
from tailcast.record.arrays import Flags, Floats
from tailcast.tail.inversion import level_with

_BINS = 8  # of a span's climates, for the draws
_PASSES = 8


@dataclass(frozen=True)
class Outlook:
    """`changes` are covariates less the trend's reference, as (year, site, 1), each with a weight.

    Levels and events are the pool's own, not those of the fitted scale.
    """

    tails: Tails
    draws: Draws
    trend: Trend | None = None
    changes: Floats = field(default_factory=lambda: np.zeros((1, 1, 1)))
    weights: Floats = field(default_factory=lambda: np.ones((1, 1, 1)))

    def over_record(self, trend: Trend) -> "Outlook":
        """Each of its years weighs as much as it was observed."""
        pool = self.tails.pool
        years, index = np.unique(pool.block_year, return_inverse=True)
        weights = np.zeros((len(years), *pool.exposure.shape))
        np.add.at(weights, index, pool.block_exposure.T[..., None] / pool.exposure)
        changes = trend.covariate.at(years)[:, None, None] - trend.reference
        changes[weights == 0] = 0
        return replace(self, trend=trend, changes=changes, weights=weights)

    def rates(self, level: Floats, drawn: Floats | None = None) -> Floats:
        """Each site's expected events in one run's length, and their two bounds."""
        lower, upper = self.draws.bounds(self.drawn_events(level) if drawn is None else drawn)
        usual = self._moved(level, -(self.changes * self.weights).sum(axis=0))
        upper = np.maximum(upper, self.draws.least_events(usual))
        return np.hstack([self._events(level), lower, upper])

    def in_each(self, level: Floats) -> Floats:
        """The expected events at levels (..., site, 1) for each change, as (..., year, site, 1)."""
        pool = self.tails.pool
        storms = self.tails.events(self._at_reference(level))
        return pool.own_events(storms + pool.dry / pool.exposure)

    def is_too_common(self, level: Floats) -> Flags:
        """Whether the pool was cut above the level, in some climate."""
        return self._at_reference(level).min(axis=-3) < self.tails.pool.floor

    def drawn_events(self, level: Floats) -> Floats:
        """By each draw of the tail and the slope."""
        pool, events = self.tails.pool, np.zeros(1)
        for change, weight in zip(*self._binned(), strict=True):
            own = pool.fitted_level(self._moved(level, -change, self._slopes))
            events = events + weight * pool.own_events(self.draws.tails.at(own) + self.draws.dry)
        return events

    def levels(self, events: Floats) -> Floats:
        """For numbers of events a run, (period, site, 1): the level, and its two bounds."""
        pool, storms = self.tails.pool, self.tails.pool.fitted_events(events)
        own = self._levels_by(self.tails, storms, pool.dry / pool.exposure)
        low = np.where(self.tails.used, own, np.inf).min(axis=-1, keepdims=True)
        high = np.where(self.tails.used, own, -np.inf).max(axis=-1, keepdims=True)
        ends = self._moved(np.array([low, high])[:, :, None], self.changes)
        level = level_with(self._events, events, ends[0].min(1), ends[1].max(1), _PASSES)
        change = self.changes[0]
        if len(self.changes) > 1:
            # To first order, a span's level errs as that of the climate in which its events fall.
            shares = self.in_each(level) * self.weights + 1e-300
            change = (shares * self.changes).sum(axis=-3) / shares.sum(axis=-3)
            there = self.tails.events(pool.fitted_level(self._moved(level, -change)))
            storms = np.where(there > 0, there + pool.dry / pool.exposure, storms)
            level[self.is_too_common(level)] = np.nan
        drawn = self._levels_by(self.draws.tails, storms, self.draws.dry)
        lower, upper = self.draws.bounds(self._moved(drawn, change, self._slopes))
        least = self._moved(self.draws.least_level(storms), change)
        return np.concatenate([level, lower, np.maximum(upper, least)], axis=-1)

    def _levels_by(self, tails: Tails, storms: Floats, dry: Floats) -> Floats:
        """A level that is rarer than running dry is 0."""
        if not tails.pool.dry.any():
            return tails.pool.own_level(tails.level_of(storms))
        return np.where(storms > dry, tails.pool.own_level(tails.level_of(storms - dry)), 0.0)

    def _events(self, level: Floats) -> Floats:
        return (self.in_each(level) * self.weights).sum(axis=-3)

    def _at_reference(self, level: Floats) -> Floats:
        return self.tails.pool.fitted_level(self._moved(level[..., None, :, :], -self.changes))

    def _moved(self, level: Floats, change: Floats, slopes: Floats | None = None) -> Floats:
        return self.trend.moved(level, change, slopes) if self.trend else level

    @cached_property
    def _slopes(self) -> Floats | None:
        return self.trend.drawn_slopes(self.draws.slope_scores) if self.trend else None

    def _binned(self) -> tuple[Floats, Floats]:
        if len(self.changes) <= _BINS:
            return self.changes, self.weights
        place = (self.changes - self.changes.min(axis=0)) / np.ptp(self.changes, axis=0)
        bins = np.fmin(place * _BINS, _BINS - 1).astype(int)
        inside = self.weights * (bins == np.arange(_BINS).reshape(-1, 1, 1, 1))
        weights = inside.sum(axis=1)
        return (inside * self.changes).sum(axis=1) / np.maximum(weights, 1e-300), weights
