"""Tails that the data allow, drawn at nine thresholds of the region, and the bounds they set.

The lower bound is the third highest of the thresholds' own, as the high thresholds are vague. The
upper one pools all draws, since a rare kind of storm, which only those can see, raises the rate.
Both are order statistics, so a return level's bounds are exactly the rate's, read the other way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from tailcast.inference.batches import stacked
from tailcast.inference.intervals.clustering import tail_dispersion
from tailcast.inference.intervals.likelihood import HEAVIEST_SHAPE, endless_tail
from tailcast.inference.tails import BOUNDS, Tails, TailsOfSites
from tailcast.record.arrays import Floats, Ints
from tailcast.tail.posterior import posterior_draws

SLOTS, DRAWS = 9, 219
# A Korobov lattice stands in for random numbers, so there is no seed. Of all multipliers, this
# gave the truest 2.5 % points of linear forms.
_MULTIPLIER = 19
_LOWER_RANK, _UPPER_RANK = int(BOUNDS[0] * DRAWS), int(BOUNDS[1] * DRAWS * SLOTS)
# No record proves an end point: the upper bound keeps this share of an exponential tail's rate.
_ENDLESS_SHARE = 0.1


@cache
def lattice() -> tuple[Floats, Floats]:
    """Five sets of shares of one, each (slot, draw), and their normal scores."""
    steps = np.array([pow(_MULTIPLIER, power, DRAWS) for power in range(5)])
    shifts = 0.5 + np.sqrt([2, 3, 5, 7, 11])[:, None] * np.arange(SLOTS)
    shares = (steps[:, None, None] * np.arange(DRAWS) / DRAWS + shifts[..., None]) % 1
    return shares, ndtri(shares)


@cache
def slots(thresholds: int) -> Ints:
    """Which of so many thresholds to draw at, spread evenly over the region, as a column."""
    return ((np.arange(SLOTS) + 0.5) * thresholds / SLOTS).astype(int)[:, None]


@dataclass(frozen=True)
class Draws:
    """`tails` has parameters (slot, draw)."""

    tails: Tails
    endless: Floats  # as `endless_tail` gives; for several sites, each is an array

    @classmethod
    def of(cls, tails: Tails, shape: Floats, scale: Floats, rate: Floats) -> "Draws":
        at = slots(len(tails.weights))
        places = tails.thresholds[at], tails.exceedances[at], tails.weights
        start, whole, reach = endless_tail(tails.pool, places[0][0, 0])
        drawn = Tails(tails.pool, tails.estimator, *places, shape, scale, rate)
        return cls(drawn, np.array([start, _ENDLESS_SHARE * whole, reach]))

    @classmethod
    def of_sites(cls, sites: Sequence["Draws"]) -> "Draws":
        return cls(TailsOfSites.of([one.tails for one in sites]), stacked(sites, "endless").T)

    def band(self, level: float) -> tuple[Any, Any]:
        return self.rate_bounds(self.tails.at(level), level)

    def rate_bounds(self, events: Floats, level: float) -> tuple[Any, Any]:
        """From each draw's events at a level, or at about that level."""
        lower, upper = bounds(events)
        start, rate, scale = self.endless
        return lower[()], np.maximum(upper, rate * np.exp(-np.maximum(level - start, 0) / scale))

    def endless_level(self, events: Floats) -> Floats:
        """The least that the upper bound of the level with these events can be."""
        start, rate, scale = self.endless
        return np.where(rate > events, start + scale * np.log(rate / events), -np.inf)


def bounds(values: Floats) -> tuple[Floats, Floats]:
    """Of a rate or a level, from its draws (..., slot, draw)."""
    own = np.partition(values, _LOWER_RANK, axis=-1)
    lower = np.sort(own[..., _LOWER_RANK], axis=-1)[..., -3]
    pooled = own.reshape(*values.shape[:-2], -1)
    pooled.partition(_UPPER_RANK, axis=-1)
    return lower, pooled[..., _UPPER_RANK]


def likelihood_draws(tails: Tails) -> Draws:
    """Without a prior: the tails that the likelihood allows."""
    pool = tails.pool
    each = [
        posterior_draws(pool.excesses(u), tail_dispersion(pool, u), DRAWS)
        for u in tails.thresholds[slots(len(tails.weights))[:, 0]]
    ]
    shape, scale, count = np.stack(each, axis=1)
    return Draws.of(tails, np.minimum(shape, HEAVIEST_SHAPE), scale, count / pool.exposure)
