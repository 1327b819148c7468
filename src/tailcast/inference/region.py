"""Choosing the thresholds to average over."""

from dataclasses import dataclass

import numpy as np

from tailcast.arrays import Floats
from tailcast.events.pool import Pool
from tailcast.inference.grid import ThresholdGrid


@dataclass(frozen=True)
class Choice:
    """A weight for each threshold of the grid, and why."""

    weights: Floats
    reason: str
    warnings: tuple[str, ...] = ()


def choose_region(pool: Pool, grid: ThresholdGrid, below: float) -> Choice:
    allowed = grid.candidate & (grid.thresholds < below)
    counts = grid.exceedances
    top = min(1500, counts[allowed].max(initial=0))
    weights = np.where(allowed & (counts <= top) & (counts >= top / 15), 1.0, 0.0)
    return Choice(weights, "Automatic: the shape is stable above the lowest of these thresholds.")
