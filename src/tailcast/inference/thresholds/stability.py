"""How well each threshold's fit holds further up.

Above a threshold at which the generalized Pareto law holds, it holds at every higher one with
the same parameters. So a threshold is stable if, at each higher threshold, the events above that
are about as likely under its fit as under their own: Lepski's rule, with a likelihood ratio.
"""

from dataclasses import dataclass

import numpy as np

from tailcast.inference.intervals.clustering import dispersion
from tailcast.inference.thresholds.grid import ThresholdGrid, excess_samples
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Floats
from tailcast.tail import gpd


@dataclass(frozen=True)
class Stability:
    """As (site, threshold); of no meaning at a threshold that is no candidate."""

    dispersion: Floats
    deviance: Floats  # the worst at any higher candidate


def find_stability(pool: FittedPool, grid: ThresholdGrid) -> Stability:
    """Judged by the likelihood fits, so that all estimators share one region."""
    found = np.ones((2, *grid.candidate.shape))
    if not (among := grid.candidate.any(axis=0)).any():
        return Stability(*found)
    row, thresholds, counts = (
        grid.estimators.index("mle"),
        grid.thresholds[:, among],
        grid.exceedances[:, among],
    )
    shape, scale = grid.shape[:, row, among], grid.scale[:, row, among]
    cluster = (
        counts / pool.values_above(thresholds) if pool.as_rates else dispersion(pool, thresholds)
    )

    own, has = excess_samples(pool, thresholds, counts), counts > 0
    # A fit of shape -1 ends at the largest value, whose hazard is then infinite but has no weight.
    each = gpd.hazard(own.values, own.spread(shape[has]), own.spread(scale[has]))
    sums = np.append(0, np.fmin(each, 700).cumsum())

    # From here on arrays are (site, fit, threshold). A fit's last excesses lie above a higher one.
    shape, scale = shape[..., None], scale[..., None]
    last, fitted, counts = counts.cumsum().reshape(shape.shape), counts[..., None], counts[:, None]
    hazards = sums[last] - sums[last - np.minimum(counts, fitted)]
    rise = thresholds[:, None] - thresholds[..., None]
    applies, rise = rise >= 0, np.maximum(rise, 0)
    start = gpd.hazard(rise, shape, scale)
    expected = fitted * np.exp(-start)
    likelihood = counts * np.log(expected / (scale + shape * rise)) - expected
    likelihood -= (1 + shape) * (hazards - counts * start)
    best = np.where(applies, likelihood, -np.inf).max(axis=1, keepdims=True)
    found[0][:, among] = cluster
    found[1][:, among] = np.where(rise > 0, 2 * (best - likelihood) / cluster[:, None], 0).max(-1)
    return Stability(*found)
