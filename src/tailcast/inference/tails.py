"""A weighted average of fitted tails: the expected number of events at any high level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.pool import Pool
from tailcast.inference.batches import stacked
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.record.arrays import Floats, Ints
from tailcast.tail import gpd

CONFIDENCE = 0.95
BOUNDS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)

# The lower and the upper bound of the expected events at a level.
Band = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Tails:
    """One tail for each threshold; redrawn parameters add an axis.

    Below its threshold a tail follows the counted events. A drawn rate differs from the count
    there by the same amount of its root, as a Poisson count's error does.
    """

    pool: Pool
    estimator: str
    thresholds: Floats
    exceedances: Ints
    weights: Floats
    shape: Floats
    scale: Floats
    rate: Floats  # fitted events a run at the threshold

    @classmethod
    def from_grid(cls, pool: Pool, grid: ThresholdGrid, estimator: str, weights: Floats) -> "Tails":
        """The fits that have a positive weight."""
        row, used = grid.estimators.index(estimator), weights > 0
        return cls(
            pool=pool,
            estimator=estimator,
            thresholds=grid.thresholds[used],
            exceedances=grid.exceedances[used],
            weights=weights[used] / weights.sum(),
            shape=grid.shape[row, used],
            scale=grid.scale[row, used],
            rate=grid.rho[row, used] * grid.exceedances[used] / pool.exposure,
        )

    def at(self, level: ArrayLike) -> Floats:
        """The expected events a run, at levels that broadcast against the parameters."""
        excess = np.subtract(level, self.thresholds)
        events = self.rate * gpd.survival(excess, self.shape, self.scale)
        if excess.min() >= 0:
            return events
        root = np.sqrt(self._look_up(Pool.exceedances, level)) + self._root_error()
        return np.where(excess < 0, root**2 / self._exposure, events)

    def level_of(self, events: ArrayLike) -> Floats:
        """The inverse of `at`."""
        hazard = np.log(np.divide(self.rate, events))
        levels = self.thresholds + gpd.excess_at_hazard(hazard, self.shape, self.scale)
        if hazard.min() >= 0:
            return levels
        root = np.sqrt(np.multiply(events, self._exposure)) - self._root_error()
        return np.where(hazard < 0, self._look_up(Pool.level_leaving, root**2 + 1e-9), levels)

    def _root_error(self) -> Floats:
        return np.sqrt(self.rate * self._exposure) - np.sqrt(self.exceedances)

    @property
    def _exposure(self) -> Any:
        return self.pool.exposure

    def _look_up(self, method: Callable[..., np.ndarray], values: Any) -> np.ndarray:
        return method(self.pool, values)

    def each(self, level: ArrayLike) -> Floats:
        """The expected events a run at a level, by each threshold's fit along a last axis."""
        return self.at(np.asarray(level)[..., None])

    def events(self, level: ArrayLike) -> Floats:
        return np.vecdot(self.each(level), self.weights)

    def most_typical(self, level: float) -> int:
        """The position of the threshold whose own estimate is nearest to the average."""
        if level == np.inf:
            return len(self.weights) // 2
        each = self.each(level)
        gaps = np.abs(each - each @ self.weights)
        # Rounding must not decide between two that are equally near.
        return int(np.argmax(gaps <= gaps.min() * (1 + 1e-6)))


@dataclass(frozen=True)
class TailsOfSites(Tails):
    """With the site as a first axis of the parameters, and so as the last one of a level."""

    pools: Sequence[Pool]

    @classmethod
    def of(cls, sites: Sequence[Tails]) -> "TailsOfSites":
        names = "thresholds", "exceedances", "weights", "shape", "scale", "rate"
        arrays = {name: stacked(sites, name) for name in names}
        return cls(sites[0].pool, sites[0].estimator, **arrays, pools=[one.pool for one in sites])

    @property
    def _exposure(self) -> Any:
        return stacked(self.pools, "exposure").reshape(-1, *[1] * (self.thresholds.ndim - 1))

    def _look_up(self, method: Callable[..., np.ndarray], values: Any) -> np.ndarray:
        axis = -self.thresholds.ndim
        by_site = np.moveaxis(values * np.ones_like(self._exposure), axis, 0)
        return np.stack(list(map(method, self.pools, by_site)), axis)
