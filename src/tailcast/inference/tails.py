"""A weighted average of fitted tails: the expected number of events at any high level."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.batch import OfSites, PerSite, picked
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.tail import gpd

# At one site: the lower and the upper bound of the expected events at a level.
Band = Callable[[float], tuple[float, float]]

_CLOSE_ENOUGH = 1e-6  # in the log of a rate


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
    def from_grid(
        cls, pool: FittedPool, grid: ThresholdGrid, estimator: str, used: Flags
    ) -> "Tails":
        """A threshold that is not used has no weight, and repeats the lowest that is."""
        row, columns = grid.estimators.index(estimator), np.arange(used.shape[1])
        at = np.where(used, columns, used.argmax(axis=1)[:, None])
        counts = picked(grid.exceedances, at)
        return cls(
            pool=pool,
            estimator=estimator,
            thresholds=picked(grid.thresholds, at),
            exceedances=counts,
            weights=used / used.sum(axis=1, keepdims=True),
            shape=picked(grid.shape[:, row], at),
            scale=picked(grid.scale[:, row], at),
            rate=picked(grid.rho[:, row], at) * counts / pool.exposure,
        )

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
        used = self.weights > 0
        middle = np.abs(used.cumsum(axis=1) - (used.sum(axis=1, keepdims=True) // 2 + 1))
        gaps = np.where(np.isfinite(level), np.abs(self.at(level) - self.events(level)), middle)
        gaps = np.where(used, gaps, np.inf)
        # Rounding must not decide between two that are equally near.
        return (gaps <= gaps.min(axis=1, keepdims=True) * (1 + 1e-6)).argmax(axis=1)[:, None]


def level_with(
    curve: Callable[[Floats], Floats], events: Floats, low: Floats, high: Floats, passes: int
) -> Floats:
    """Where a falling curve passes each number of events, by Anderson and Björck's secants."""

    def surplus(level: Floats) -> Floats:
        return np.log(np.maximum(curve(level) / events, 1e-3))

    above, below = surplus(low), surplus(high)
    found, is_open = np.where(below >= 0, high, low), (above > 0) & (below < 0)
    for _ in range(passes):
        if not is_open.any():
            break
        middle = np.where(is_open, (low * below - high * above) / (below - above), found)
        value = surplus(middle)
        crossed, damping = value * below < 0, 1 - value / below
        low = np.where(crossed, high, low)
        above = np.where(crossed, below, above * np.where(damping > 0, damping, 0.5))
        high, below, found = middle, value, middle
        is_open &= np.abs(value) >= _CLOSE_ENOUGH
    return found
