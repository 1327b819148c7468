"""The calibrated interval without a prior: what the likelihood allows over the region.

High thresholds are vague, and they alone can see a rare, heavier kind of storm. Such storms can
only raise the rate, so the upper bound pools all thresholds' draws, weighted towards the vague
ones. The lower bound is the median of the thresholds' own.
"""

from dataclasses import replace

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.intervals.clustering import tail_dispersion
from tailcast.inference.tails import BOUNDS, Band, Tails
from tailcast.tail.posterior import posterior_draws

_DRAWS = 16_000  # over all thresholds
_LARGEST_EVENTS = 15
# A few values cannot rule out a tail with no mean, whose return levels would be absurd.
HEAVIEST_SHAPE = 1.0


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
    start, rate, reach = endless_tail(pool, tails.thresholds[0])
    lower_rank = int(BOUNDS[0] * draws_each)
    plausible = shape <= np.maximum(HEAVIEST_SHAPE, np.median(shape, axis=0))
    weights = (plausible / plausible.sum(axis=0) / np.sqrt(tails.exceedances))[plausible]

    def band(level: float) -> tuple[float, float]:
        events = draws.each(level)
        lower = np.median(np.partition(events, lower_rank, axis=0)[lower_rank])
        upper = np.quantile(events[plausible], BOUNDS[1], weights=weights, method="inverted_cdf")
        return float(lower), float(max(upper, rate * np.exp(-max(level - start, 0) / reach)))

    return band


def endless_tail(pool: Pool, lowest: float) -> tuple[float, float, float]:
    """The start, rate and scale of an exponential tail through the largest events.

    No record can prove an end point, so this tail sets the least upper bound.
    """
    above = pool.curve[: pool.exceedances(lowest)]
    count = np.count_nonzero(above >= above[:_LARGEST_EVENTS][-1])
    start = above[count] if count < len(above) else lowest
    return start, count / pool.exposure, float((above[:count] - start).sum() / count)
