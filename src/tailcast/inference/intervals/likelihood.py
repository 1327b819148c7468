"""The calibrated interval without a prior: what the likelihood allows over the region.

High thresholds are vague, and they alone can see a rare, heavier kind of storm. Such storms can
only raise the rate, so the upper bound pools all thresholds' draws, while the lower bound is one
of the thresholds' own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from tailcast.inference.intervals.clustering import tail_dispersion
from tailcast.inference.intervals.drawn import HEAVIEST_SHAPE, Draws
from tailcast.inference.question import tail_shares
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail.posterior import posterior_draws

_DRAWS = 16_000  # over all thresholds
_LARGEST_EVENTS = 15
# With a trend: draws at a few thresholds, the lattice's step for the slope, and the share of the
# exponential tail that the upper bound keeps.
_SLOTS, _DRAWS_A_SLOT, _SLOPE_STEP, _EXPONENTIAL_SHARE = 9, 219, 16, 0.1


def calibrated_band(tails: Tails, confidence: float) -> Band:
    pool, (low, high) = tails.pool, tail_shares(confidence)
    draws_each = _DRAWS // len(tails.thresholds)
    shape, scale, count = _posterior(tails, tails.thresholds, draws_each).swapaxes(1, 2)
    draws = replace(tails, shape=shape, scale=scale, rate=count / pool.exposure)
    start, rate, reach = _exponential_tail(tails)
    lower_rank = int(low * draws_each)
    plausible = shape <= np.maximum(HEAVIEST_SHAPE, np.median(shape, axis=0))
    weights = (plausible / plausible.sum(axis=0) / np.sqrt(tails.exceedances))[plausible]

    def band(level: float) -> tuple[float, float]:
        events = draws.at(level)
        lower = np.median(np.partition(events, lower_rank, axis=0)[lower_rank])
        upper = np.quantile(events[plausible], high, weights=weights, method="inverted_cdf")
        return float(lower), float(max(upper, rate * np.exp(-max(level - start, 0) / reach)))

    return band


@dataclass(frozen=True)
class LikelihoodDraws(Draws):
    """The same as draws, which a trend can move."""

    exponential: Floats  # start, rate and scale, each a column

    @classmethod
    def of(cls, tails: Tails, confidence: float) -> "LikelihoodDraws":
        sites = len(tails.weights)
        fields, exponential = (
            np.full((5, sites, _SLOTS, _DRAWS_A_SLOT), np.nan),
            np.ones((3, sites)),
        )
        for site in np.flatnonzero((tails.weights > 0).any(axis=1)).tolist():
            own = tails.site(site)
            at = ((np.arange(_SLOTS) + 0.5) * len(own.weights) / _SLOTS).astype(int)
            fields[:2, site] = own.thresholds[at, None], own.exceedances[at, None]
            fields[2:, site] = _posterior(own, own.thresholds[at], _DRAWS_A_SLOT)
            exponential[:, site] = _exponential_tail(replace(own, thresholds=own.thresholds[at]))
        exponential[1] *= _EXPONENTIAL_SHARE
        thresholds, counts, shape, scale, count = fields.reshape(5, sites, -1)
        drawn = replace(tails, thresholds=thresholds, exceedances=counts, scale=scale)
        drawn = replace(
            drawn, shape=np.minimum(shape, HEAVIEST_SHAPE), rate=count / tails.pool.exposure
        )
        shifts = 0.5 + np.sqrt(11) * np.arange(_SLOTS)[:, None]
        scores = ndtri((_SLOPE_STEP * np.arange(_DRAWS_A_SLOT) / _DRAWS_A_SLOT + shifts) % 1)
        return cls(drawn, 0.0, scores.ravel(), confidence, exponential[..., None])

    def bounds(self, values: Floats) -> tuple[Floats, Floats]:
        low, high = tail_shares(self.confidence)
        own = np.sort(values.reshape(*values.shape[:-1], _SLOTS, -1))[..., int(low * _DRAWS_A_SLOT)]
        return np.sort(own)[..., -3, None], np.sort(values)[..., int(high * values.shape[-1]), None]

    def least_events(self, level: Floats) -> Floats:
        start, rate, scale = self.exponential
        return rate * np.exp(-np.maximum(level - start, 0) / scale)

    def least_level(self, events: Floats) -> Floats:
        start, rate, scale = self.exponential
        return np.where(rate > events, start + scale * np.log(rate / events), -np.inf)


def _posterior(tails: Tails, thresholds: Floats, draws: int) -> Floats:
    """Shapes, scales and counts, each as (threshold, draw)."""
    pool = tails.pool
    each = [posterior_draws(pool.excesses(u), tail_dispersion(pool, u), draws) for u in thresholds]
    return np.stack(each, axis=1)


def _exponential_tail(tails: Tails) -> tuple[float, float, float]:
    """The start, rate and scale of an exponential tail through the largest events.

    No record can prove an end point, so this tail sets the least upper bound.
    """
    pool, lowest = tails.pool, tails.thresholds[0]
    above = pool.curve[: pool.exceedances(lowest)]
    count = np.count_nonzero(above >= above[:_LARGEST_EVENTS][-1])
    start = above[count] if count < len(above) else lowest
    return start, count / pool.exposure, float((above[:count] - start).sum() / count)
