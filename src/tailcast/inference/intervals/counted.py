"""Rates by plain counting, for levels that are common in the data."""

from scipy.special import gammaincinv

from tailcast.events.pool import Pool
from tailcast.inference.intervals.clustering import dispersion_of
from tailcast.inference.tails import BOUNDS
from tailcast.record.arrays import Floats


def poisson_interval(count: float, bounds: tuple[float, float] = BOUNDS) -> tuple[float, float]:
    """The exact interval of Garwood (1936) for the mean of a Poisson count."""
    lower = gammaincinv(count, bounds[0]) if count > 0 else 0.0
    return float(lower), float(gammaincinv(count + 1, bounds[1]))


def counted_band(pool: Pool, counts: Floats) -> tuple[float, float]:
    """The Poisson interval of the events a run, from each block's, widened for their clustering."""
    cluster = float(dispersion_of(pool, counts))
    lower, upper = poisson_interval(counts.sum() / cluster)
    return lower * cluster / pool.exposure, upper * cluster / pool.exposure
