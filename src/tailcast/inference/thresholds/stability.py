"""How well each threshold's fit holds further up.

Above a threshold at which the generalized Pareto law holds, it holds at every higher one with
the same parameters. So a threshold is stable if, at each higher threshold, the events above that
are about as likely under its fit as under their own: Lepski's rule, with a likelihood ratio.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.batches import excess_samples, in_batches, stacked
from tailcast.inference.intervals.clustering import variance_ratio
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.record.arrays import Floats
from tailcast.tail import gpd


@dataclass(frozen=True)
class Stability:
    """For each threshold of a grid; 1 for those that are no candidates."""

    dispersion: Floats
    deviance: Floats  # the worst at any higher candidate


def find_stability(pools: Sequence[Pool], grids: Sequence[ThresholdGrid]) -> list[Stability | None]:
    """None for a grid with no candidate."""
    keys = (
        (grid.candidate.tobytes(), len(pool.block_exposure)) if grid.candidate.any() else None
        for pool, grid in zip(pools, grids, strict=True)
    )
    return in_batches(_stability, keys, pools, grids)


def _stability(pools: list[Pool], grids: list[ThresholdGrid]) -> Iterator[Stability]:
    """Judged by the likelihood fits, so that all estimators share one region."""
    row, among = grids[0].estimators.index("mle"), grids[0].candidate
    shape, scale = (stacked(grids, name)[:, row, among] for name in ("shape", "scale"))
    thresholds, counts = (stacked(grids, name)[:, among] for name in ("thresholds", "exceedances"))
    yearly = np.array([pool.block_counts(own) for pool, own in zip(pools, thresholds, strict=True)])
    time = stacked(pools, "block_exposure")[:, None]
    cluster = variance_ratio(yearly, time, yearly.sum(axis=-1))

    own = excess_samples(pools, thresholds, counts)
    # A fit of shape -1 ends at the largest value, whose hazard is then infinite but has no weight.
    each = gpd.hazard(own.values, own.spread(shape.ravel()), own.spread(scale.ravel()))
    sums = np.append(0, np.minimum(each, 700).cumsum())

    # From here on arrays are (site, fit, threshold). A fit's last excesses lie above a higher one.
    shape, scale, last = shape[..., None], scale[..., None], own.sizes.cumsum()
    last, fitted, counts = last.reshape(shape.shape), counts[..., None], counts[:, None]
    hazards = sums[last] - sums[last - np.minimum(counts, fitted)]
    rise = thresholds[:, None] - thresholds[..., None]
    applies, rise = rise >= 0, np.maximum(rise, 0)
    start = gpd.hazard(rise, shape, scale)
    expected = fitted * np.exp(-start)
    likelihood = counts * np.log(expected / (scale + shape * rise)) - expected
    likelihood -= (1 + shape) * (hazards - counts * start)
    best = np.where(applies, likelihood, -np.inf).max(axis=1, keepdims=True)
    found = np.ones((len(pools), 2, len(among)))
    found[:, 0, among] = cluster
    found[:, 1, among] = np.where(rise > 0, 2 * (best - likelihood) / cluster[:, None], 0).max(-1)
    return (Stability(*pair) for pair in found)
