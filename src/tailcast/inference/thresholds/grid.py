"""The fits at a grid of thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.events.batch import Notes, OfSites
from tailcast.inference.question import Region
from tailcast.inference.thresholds.ladder import candidate_thresholds, with_overview
from tailcast.inference.transform import FittedPool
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

    def fits(self, estimator: str) -> tuple[Floats, Floats, Floats, Flags]:
        """Of a batch: one estimator's shapes, scales and rhos, and which are usable."""
        row = self.estimators.index(estimator)
        return self.shape[:, row], self.scale[:, row], self.rho[:, row], self.usable[:, row]


def fit_grids(
    pool: FittedPool,
    region: Region,
    estimators: Sequence[str],
    notes: Notes,
    overview: bool = False,
) -> ThresholdGrid:
    """Fit at the thresholds that the settings call for and, for one site's overview, at others."""
    candidates, names = candidate_thresholds(pool, region, notes), tuple(dict.fromkeys(estimators))
    thresholds = with_overview(pool, candidates) if overview else candidates
    candidate = np.isin(thresholds, candidates) if overview else np.isfinite(candidates)
    counts = pool.exceedances(thresholds)
    fields = np.full((4, len(names), *counts.shape), np.nan)
    if counts.any():
        samples = excess_samples(pool, thresholds, counts)
        for row, estimator in enumerate(names):
            # A fit that is only weighed with a prior needs no more than four digits.
            fit = fit_samples(samples, estimator, thorough=not pool.prior)
            usable = fit.converged & ~fit.on_bound
            fields[:, row, counts > 0] = fit.shape, fit.scale, fit.rho, usable
    shape, scale, rho, sound = fields.swapaxes(1, 2)
    fits = names, shape, scale, rho, sound > 0
    return ThresholdGrid(pool.units, thresholds, counts, candidate, *fits)


def excess_samples(pool: FittedPool, thresholds: Floats, counts: Ints) -> Samples:
    """The excesses over each threshold that has a count, one sample after another."""
    sizes, sites = counts[counts > 0], np.nonzero(counts)[0]
    last = sites * pool.curve.shape[1] + sizes.cumsum() - 1
    values = pool.curve.take(last.repeat(sizes) - np.arange(sizes.sum()))
    values -= thresholds[counts > 0].repeat(sizes)
    return Samples(values, sizes)
