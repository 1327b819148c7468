"""How well each threshold's fit holds further up.

Above a threshold at which the generalized Pareto law holds, it holds at every higher one with
the same parameters. So a threshold is stable if, at each higher threshold, the events above that
are about as likely under its fit as under their own: Lepski's rule, with a likelihood ratio.
"""

import numpy as np

from tailcast.inference.thresholds.grid import ThresholdGrid, excess_samples
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats
from tailcast.tail import gpd

# The 99.7 % point of chi-squared with three degrees: strict, as many comparisons are made.
_LARGEST_DEVIANCE = 14.0


def find_stability(pool: FittedPool, grid: ThresholdGrid) -> tuple[Floats, Flags]:
    """At each candidate: the dispersion of its count, and whether it is stable.

    It is judged by the likelihood fits, so that all estimators share one region.
    """
    dispersions, stable = np.ones(grid.candidate.shape), grid.candidate.copy()
    if not (among := grid.candidate.any(axis=0)).any():
        return dispersions, stable
    thresholds, counts = grid.thresholds[:, among], grid.exceedances[:, among]
    shape, scale = (each[:, among] for each in grid.fits("mle")[:2])
    if pool.as_rates:
        cluster: Floats = counts / pool.values_above(thresholds)
    else:
        cluster = pool.dispersion(thresholds)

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
    deviance = np.where(rise > 0, 2 * (best - likelihood) / cluster[:, None], 0).max(axis=-1)
    dispersions[:, among], stable[:, among] = cluster, deviance < _LARGEST_DEVIANCE
    return dispersions, stable
