"""Under a prior: tails that the data allow, drawn at all of the region's thresholds.

The bounds are order statistics of the draws, so a return level's are exactly the rate's, read the
other way.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from tailcast.events.batch import PerSite
from tailcast.inference import tuning
from tailcast.inference.priors.weighing import Informed, scale_slope
from tailcast.inference.tails import Tails
from tailcast.record.arrays import Floats

# A Korobov lattice stands in for random numbers, so there is no seed. Of all multipliers, this
# gave the truest 2.5 % points of linear forms.
DRAWS, _MULTIPLIER = 1021, 277
# A few values cannot rule out a tail with no mean, whose return levels would be absurd.
HEAVIEST_SHAPE = 1.0
# No record proves an end point: the upper bound allows an event in this many times its length.
_NEVER_RULED_OUT = 1000


@dataclass(frozen=True)
class Draws:
    """`tails` has parameters (site, draw)."""

    tails: Tails
    dry: PerSite  # events a run at zero
    slope_scores: Floats  # normal, one for each draw
    confidence: float

    def bounds(self, values: Floats) -> tuple[Floats, Floats]:
        """Of a rate or a level, from its draws."""
        rank, ordered = int((1 - self.confidence) / 2 * DRAWS), np.sort(values)
        return ordered[..., rank, None], ordered[..., -1 - rank, None]

    def least_events(self, level: Floats) -> Floats:
        """The least that the upper bound of the events at a level can be."""
        return 1 / _NEVER_RULED_OUT / self.tails.pool.exposure

    def least_level(self, events: Floats) -> Floats:
        """The inverse."""
        return np.where(events < self.least_events(events), np.inf, -np.inf)


@cache
def _scores() -> Floats:
    """Five sets of normal scores, independent of each other and of the draw's number."""
    steps = np.array([pow(_MULTIPLIER, power, DRAWS) for power in range(1, 6)])[:, None]
    return ndtri((steps * np.arange(DRAWS) % DRAWS + 0.5) / DRAWS)


def draw_tails(informed: Informed, confidence: float) -> Draws:
    """Each threshold gets draws by its weight."""
    tails, pool = informed.tails, informed.tails.pool
    by_shape, by_scale, by_count, by_drift, by_slope = _scores()
    edges = np.fmin((tails.weights.cumsum(axis=1) * DRAWS + 1e-6) // 1, DRAWS)
    repeats = np.diff(edges, prepend=0).astype(int).ravel()

    def spread(each: np.ndarray) -> np.ndarray:
        return each.repeat(repeats).reshape(-1, DRAWS)

    inverse, change = 1 / informed.independent, spread(informed.error) * by_shape
    # The log of the scale is skewed, as that of an exponential mean is.
    error = np.sqrt((1 + tuning.SCALE_VARIANCE * np.maximum(tails.shape, -0.3)) * inverse)
    stretch = spread(inverse / 6) * (by_scale**2 + 2) + spread(error) * by_scale
    stretch += spread(scale_slope(tails.shape)) * change
    root = np.maximum(1 + spread(np.sqrt(inverse) / 2) * by_count, 0.1)
    drawn = replace(
        tails,
        thresholds=spread(tails.thresholds),
        exceedances=spread(tails.exceedances),
        shape=np.minimum(spread(tails.shape) + change + tuning.DRIFT * by_drift, HEAVIEST_SHAPE),
        scale=spread(tails.scale) * np.exp(stretch),
        rate=spread(tails.rate) * root**2,
    )
    dry = 0.0
    if pool.dry.any():
        cluster = (tails.exceedances * inverse * tails.used).max(axis=1, keepdims=True)
        cluster = np.exp(pool.dry / pool.observed_years / 2) if pool.as_rates else cluster
        roots = np.sqrt(pool.dry) + np.sqrt(cluster) / 2 * by_count
        dry = (pool.dry > 0) * np.maximum(roots, 0) ** 2 / pool.exposure
    return Draws(drawn, dry, by_slope, confidence)
