"""Rates and levels by plain counting, where they are common in the data."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from tailcast.events.pool import Pool
from tailcast.inference.question import tail_shares
from tailcast.record.arrays import Floats


def poisson_interval(count: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The exact interval of Garwood (1936) for the mean of a Poisson count."""
    low, high = tail_shares(confidence)
    return np.nan_to_num(gammaincinv(count, low)), gammaincinv(np.add(count, 1), high)


def counted_rates(pool: Pool, counts: Floats, confidence: float) -> Floats:
    """From each site's events by block: those a run, with an interval widened for clustering."""
    total = counts.sum(axis=1, keepdims=True)
    cluster = pool.variance_ratio(counts[:, None], total)
    lower, upper = poisson_interval(total / cluster, confidence)
    return np.hstack([total, lower * cluster, upper * cluster]) / pool.exposure


def counted_levels(pool: Pool, events: float, confidence: float, strict: bool) -> Floats:
    """At one site: the observed levels with so many events a run, and with its interval's ends.

    `strict`, there is none beyond the data.
    """
    count = events * pool.exposure
    if strict and count < 1:
        return np.full(3, np.nan)
    cluster = float(pool.dispersion(pool.level_leaving(count)))
    fewest, most = poisson_interval(count / cluster, confidence)
    ranks = np.array([count, most * cluster, fewest * cluster])
    return np.where(strict & (ranks < 1), np.inf, pool.level_leaving(ranks))
