"""Rates by plain counting, for levels that are common in the data."""

import numpy as np
from scipy.special import gammaincinv

from tailcast.events.pool import Pool
from tailcast.inference.tails import BOUNDS

_FEWEST_BLOCKS = 5


def poisson_interval(count: float, bounds: tuple[float, float] = BOUNDS) -> tuple[float, float]:
    """The exact interval of Garwood (1936) for the mean of a Poisson count."""
    lower = gammaincinv(count, bounds[0]) if count > 0 else 0.0
    return float(lower), float(gammaincinv(count + 1, bounds[1]))


def dispersion(pool: Pool, level: float) -> float:
    """How many times more the count varies between years than independent events would."""
    counts = pool.block_counts(level)
    total, blocks = counts.sum(), len(counts)
    if total <= 0 or blocks < _FEWEST_BLOCKS:
        return 1.0
    surplus = counts - total * pool.block_exposure / pool.exposure
    return max(float(np.sum(surplus**2) / total * blocks / (blocks - 1)), 1.0)


def counted_band(pool: Pool, level: float) -> tuple[float, float]:
    """The Poisson interval of the events a run, widened for their clustering."""
    cluster = dispersion(pool, level)
    lower, upper = poisson_interval(pool.observed(level) / cluster)
    return lower * cluster / pool.exposure, upper * cluster / pool.exposure
