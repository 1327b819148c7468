"""A weighted average of fitted tails: the expected number of events at any high level."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.pool import Pool
from tailcast.inference.grid import ThresholdGrid
from tailcast.record.arrays import Floats, Ints
from tailcast.tail import gpd

CONFIDENCE = 0.95
BOUNDS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)

# The lower and the upper bound of the expected events at a level.
Band = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Tails:
    """One tail for each threshold along the last axis; a first axis holds redrawn parameters."""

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
            estimator=estimator,
            thresholds=grid.thresholds[used],
            exceedances=grid.exceedances[used],
            weights=weights[used] / weights.sum(),
            shape=grid.shape[row, used],
            scale=grid.scale[row, used],
            rate=grid.rho[row, used] * grid.exceedances[used] / pool.exposure,
        )

    def each(self, level: ArrayLike) -> Floats:
        """The expected events a run at a level, by each threshold's fit."""
        excess = np.asarray(level)[..., None] - self.thresholds
        return self.rate * gpd.survival(excess, self.shape, self.scale)

    def events(self, level: ArrayLike) -> Floats:
        return self.each(level) @ self.weights

    def most_typical(self, level: float) -> int:
        """The position of the threshold whose own estimate is nearest to the average."""
        gaps = np.abs(self.each(level) - self.events(level))
        # Rounding must not decide between two that are equally near.
        return int(np.argmax(gaps <= gaps.min() * (1 + 1e-6)))
