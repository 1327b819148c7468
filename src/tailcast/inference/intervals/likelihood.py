"""The calibrated interval without a prior: what the likelihood allows over the region.

High thresholds are vague, and they alone can see a rare, heavier kind of storm. Such storms can
only raise the rate, so the upper bound pools all thresholds' draws, while the lower bound is one
of the thresholds' own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from tailcast.events.pool import Pool
from tailcast.inference import tuning
from tailcast.inference.intervals.drawn import HEAVIEST_SHAPE, Draws
from tailcast.inference.question import tail_shares
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail.posterior import posterior_draws

_DRAWS = 16_000  # over all thresholds
# With a trend: draws at a few thresholds, and the lattice's step for the slope.
_SLOTS, _DRAWS_A_SLOT, _SLOPE_STEP = 9, 219, 16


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
        fields = np.full((5, sites, _SLOTS, _DRAWS_A_SLOT), np.nan)
        exponential = np.ones((3, sites))
        for site in np.flatnonzero(tails.used.any(axis=1)).tolist():
            own = tails.site(site)
            at = ((np.arange(_SLOTS) + 0.5) * len(own.weights) / _SLOTS).astype(int)
            fields[:2, site] = own.thresholds[at, None], own.exceedances[at, None]
            fields[2:, site] = _posterior(own, own.thresholds[at], _DRAWS_A_SLOT)
            exponential[:, site] = _exponential_tail(replace(own, thresholds=own.thresholds[at]))
        exponential[1] *= tuning.EXPONENTIAL_SHARE
        thresholds, counts, shape, scale, count = fields.reshape(5, sites, -1)
        shape, rate = np.minimum(shape, HEAVIEST_SHAPE), count / tails.pool.exposure
        drawn = Tails(tails.pool, "mle", thresholds, counts, tails.weights, shape, scale, rate)
        shifts = 0.5 + np.sqrt(11) * np.arange(_SLOTS)[:, None]
        scores = ndtri((_SLOPE_STEP * np.arange(_DRAWS_A_SLOT) / _DRAWS_A_SLOT + shifts) % 1)
        return cls(drawn, 0.0, scores.ravel(), confidence, exponential[..., None])

    def bounds(self, values: Floats) -> tuple[Floats, Floats]:
        low, high = tail_shares(self.confidence)
        own = np.sort(values.reshape(*values.shape[:-1], _SLOTS, -1))[..., int(low * _DRAWS_A_SLOT)]
        lower = np.sort(own)[..., -tuning.LOWER_BOUND_RANK, None]
        return lower, np.sort(values)[..., int(high * values.shape[-1]), None]

    def least_events(self, level: Floats) -> Floats:
        start, rate, scale = self.exponential
        return rate * np.exp(-np.maximum(level - start, 0) / scale)

    def least_level(self, events: Floats) -> Floats:
        start, rate, scale = self.exponential
        return np.where(rate > events, start + scale * np.log(rate / events), -np.inf)


def _posterior(tails: Tails, thresholds: Floats, draws: int) -> Floats:
    """Shapes, scales and counts, each as (threshold, draw)."""
    each = ((tails.pool.excesses(u), _tail_dispersion(tails.pool, u)) for u in thresholds)
    return np.stack([posterior_draws(*sample, draws) for sample in each], axis=1)


def _tail_dispersion(pool: Pool, threshold: float) -> float:
    """At one site, for an extrapolated rate, which rests most on the largest events.

    Each event is weighted by its influence on the fitted rate at the far end of the data, taken
    at shape 0 and from its rank, so that no fit enters. That ratio rests on a few years, and is
    too low if no long cluster happens to be among them: a higher one of the count pulls it up.
    """
    count, top = int(pool.exceedances(threshold)), slice(pool.marks_above(threshold))
    reach = np.log(count)

    def influence(ranks: Floats) -> Floats:
        excess = np.log(count / (ranks - 0.5))
        by_shape = (reach**2 / 2 - reach) * (excess**2 / 2 - 2 * excess + 1)
        return 1 + reach * (excess - 1) + by_shape

    signs = pool.signs[top]
    ranks = np.clip(np.maximum.accumulate(np.cumsum(signs)), 1, count).astype(float)
    sums = np.bincount(pool.blocks[top], influence(ranks) * signs, len(pool.block_exposure))
    independent = np.sum(influence(np.arange(1.0, count + 1)) ** 2)
    ratio = pool.variance_ratio(sums, independent)
    return float(max(ratio, (ratio * pool.dispersion(threshold)) ** 0.5))


def _exponential_tail(tails: Tails) -> tuple[float, float, float]:
    """The start, rate and scale of an exponential tail through the largest events.

    No record can prove an end point, so this tail sets the least upper bound.
    """
    pool, lowest = tails.pool, tails.thresholds[0]
    above = pool.curve[: pool.exceedances(lowest)]
    count = np.count_nonzero(above >= above[: tuning.LARGEST_EVENTS][-1])
    start = above[count] if count < len(above) else lowest
    return start, count / pool.exposure, float((above[:count] - start).sum() / count)
