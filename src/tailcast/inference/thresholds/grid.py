"""The fits at a grid of thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.events.batch import OfSites
from tailcast.events.pool import Pool
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.tail.fitting import fit_samples
from tailcast.tail.samples import Samples


@dataclass(frozen=True)
class ThresholdGrid(OfSites):
    """Generalized Pareto fits over a grid of thresholds, each as (estimator, threshold).

    A threshold that a site lacks is NaN.
    """

    ARRAYS = "thresholds", "exceedances", "candidate", "shape", "scale", "rho", "usable"

    units: str
    thresholds: Floats  # ascending
    exceedances: Ints
    candidate: Flags  # may enter the answer; the rest only show in figures
    estimators: tuple[str, ...]
    shape: Floats
    scale: Floats
    rho: Floats
    usable: Flags  # converged, and not on a bound


def fit_thresholds(
    pool: Pool, thresholds: Floats, candidate: Flags, estimators: Sequence[str], thorough: bool
) -> ThresholdGrid:
    """A fit that is only weighed with a prior needs four digits, and is not `thorough`."""
    counts = pool.exceedances(thresholds)
    fields = np.full((4, len(estimators), *counts.shape), np.nan)
    if counts.any():
        samples = excess_samples(pool, thresholds, counts)
        for row, estimator in enumerate(estimators):
            fit = fit_samples(samples, estimator, thorough)
            fields[:, row, counts > 0] = (
                fit.shape,
                fit.scale,
                fit.rho,
                fit.converged & ~fit.on_bound,
            )
    shape, scale, rho, usable = fields.swapaxes(1, 2)
    fits = tuple(estimators), shape, scale, rho, usable > 0
    return ThresholdGrid(pool.units, thresholds, counts, candidate, *fits)


def excess_samples(pool: Pool, thresholds: Floats, counts: Ints) -> Samples:
    """The excesses over each threshold that has a count, one sample after another."""
    sizes, sites = counts[counts > 0], np.nonzero(counts)[0]
    last = sites * pool.curve.shape[1] + sizes.cumsum() - 1
    values = pool.curve.take(last.repeat(sizes) - np.arange(sizes.sum()))
    values -= thresholds[counts > 0].repeat(sizes)
    return Samples(values, sizes)
