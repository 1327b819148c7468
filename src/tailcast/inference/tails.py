"""A weighted average of fitted tails: the expected number of events at any high level."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.batch import OfSites, PerSite, picked, row_sums
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.tail import gpd

# At one site: the lower and the upper bound of the expected events at a level.
Band = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Tails(OfSites):
    """One tail for each threshold, or for each draw, on the scale that was fitted.

    Below its threshold a tail follows the counted events. A drawn rate differs from the count
    there by the same amount of its root, as a Poisson count's error does.
    """

    ARRAYS = "thresholds", "exceedances", "weights", "shape", "scale", "rate"

    pool: FittedPool
    estimator: str
    thresholds: Floats
    exceedances: Ints
    weights: Floats
    shape: Floats
    scale: Floats
    rate: Floats  # fitted events a run at the threshold

    @classmethod
    def from_grid(cls, pool: FittedPool, grid: ThresholdGrid, estimator: str, used: Flags) -> Self:
        """A threshold that is not used has no weight, and repeats the lowest that is."""
        at = np.where(used, np.arange(used.shape[1]), used.argmax(axis=1)[:, None])
        counts, weights = picked(grid.exceedances, at), used / row_sums(used)
        shape, scale, rho, _ = (picked(each, at) for each in grid.fits(estimator))
        thresholds, rate = picked(grid.thresholds, at), rho * counts / pool.exposure
        return cls(pool, estimator, thresholds, counts, weights, shape, scale, rate)

    @property
    def used(self) -> Flags:
        return self.weights > 0

    @property
    def rho(self) -> Floats:
        return self.rate * self.pool.exposure / self.exceedances

    def site(self, at: int) -> Self:
        """With the thresholds that it uses."""
        own = {name: getattr(self, name)[at, self.weights[at] > 0] for name in self.ARRAYS}
        return replace(self, pool=self.pool.site(at), **own)

    def at(self, level: ArrayLike) -> Floats:
        """The expected events a run, at levels that broadcast against the parameters."""
        excess = np.subtract(level, self.thresholds)
        events = self.rate * gpd.survival(excess, self.shape, self.scale)
        if (below := np.broadcast_to(excess < 0, events.shape)).any():
            sites, exposure, error = self._counting(below)
            counted = self.pool.exceedances(np.broadcast_to(level, below.shape)[below], sites)
            events[below] = (np.sqrt(counted) + error) ** 2 / exposure
        return events

    def level_of(self, events: ArrayLike) -> Floats:
        """The inverse of `at`."""
        hazard = np.log(np.divide(self.rate, events))
        levels = self.thresholds + gpd.excess_at_hazard(hazard, self.shape, self.scale)
        if (below := hazard < 0).any():
            sites, exposure, error = self._counting(below)
            root = np.sqrt(np.broadcast_to(events, below.shape)[below] * exposure) - error
            levels[below] = self.pool.level_leaving(root**2 + 1e-9, sites)
        return levels

    def _counting(self, where: Flags) -> tuple[Ints | None, Floats, Floats]:
        """Of the tails `where`: the site, its exposure, and the error in the root of its count."""
        places = np.flatnonzero(where) % self.rate.size
        sites = places // self.rate.shape[-1] if self.pool.marks.ndim > 1 else None
        exposure = self.pool.exposure if sites is None else self.pool.exposure[sites, 0]
        counts = np.broadcast_to(self.exceedances, self.rate.shape).flat[places]
        return sites, exposure, np.sqrt(self.rate.flat[places] * exposure) - np.sqrt(counts)

    def events(self, level: ArrayLike) -> Floats:
        """The average over the thresholds, as a column."""
        return (self.at(level) * self.weights).sum(axis=-1, keepdims=True)

    def most_typical(self, level: PerSite) -> Ints:
        """The threshold whose own estimate is nearest to the average; with no level, the middle."""
        middle = np.abs(self.used.cumsum(axis=1) - (row_sums(self.used) // 2 + 1))
        gaps = np.where(np.isfinite(level), np.abs(self.at(level) - self.events(level)), middle)
        gaps = np.where(self.used, gaps, np.inf)
        # Rounding must not decide between two that are equally near.
        return (gaps <= gaps.min(axis=1, keepdims=True) * (1 + 1e-6)).argmax(axis=1)[:, None]
