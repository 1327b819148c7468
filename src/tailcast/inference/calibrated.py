"""The calibrated interval: what the likelihood allows, at every threshold of the region.

High thresholds are vague, and they alone can see a rare, heavier kind of storm. Such storms can
only raise the rate, so the upper bound pools all thresholds' draws, where the vague ones weigh
fully. The lower bound is the median of the thresholds' own.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.clustering import tail_dispersion
from tailcast.inference.tails import BOUNDS, Band, Tails
from tailcast.tail.posterior import posterior_draws

_DRAWS = 16_000  # over all thresholds
_LARGEST_EVENTS = 15


def calibrated_band(pool: Pool, tails: Tails) -> Band:
    draws_each = _DRAWS // len(tails.thresholds)
    shape, scale, count = np.stack(
        [
            posterior_draws(pool.excesses(u), tail_dispersion(pool, u), draws_each)
            for u in tails.thresholds
        ],
        axis=-1,
    )
    draws = replace(tails, shape=shape, scale=scale, rate=count / pool.exposure)
    endless = _endless_tail(pool, tails.thresholds[0])
    lower_rank, upper_rank = int(BOUNDS[0] * draws_each), int(BOUNDS[1] * shape.size)

    def band(level: float) -> tuple[float, float]:
        events = draws.each(level)
        lower = np.median(np.partition(events, lower_rank, axis=0)[lower_rank])
        upper = np.partition(events, upper_rank, axis=None)[upper_rank]
        return float(lower), max(float(upper), endless(level))

    return band


def _endless_tail(pool: Pool, lowest: float) -> Callable[[float], float]:
    """An exponential tail through the largest events: no record can prove an end point."""
    above = pool.curve[: pool.exceedances(lowest)]
    rest = above[above < above[:_LARGEST_EVENTS][-1]]
    start = rest[0] if len(rest) else lowest
    excesses = above[: len(above) - len(rest)] - start
    rate, scale = len(excesses) / pool.exposure, excesses.mean()
    return lambda level: float(rate * np.exp(-max(level - start, 0) / scale))
