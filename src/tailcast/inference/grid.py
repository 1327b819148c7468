"""The grid of thresholds, and the fits at all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.question import Region, as_region
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.tail.fitting import ESTIMATORS, fit_samples
from tailcast.tail.samples import Samples

FEWEST_EXCEEDANCES = 10
FEWEST_DISTINCT_VALUES = 3
THRESHOLDS_IN_A_REGION = 21

# The automatic grid: exceedances grow by a constant factor, up to a share of all steps.
_AUTOMATIC_FEWEST = 15
_GROWTH = 2 ** (1 / 3)
_TAIL_SHARE = 0.1
_MOST_EXCEEDANCES = 12_500
# The overview follows the estimate into the bulk of the data, more coarsely.
_OVERVIEW_GROWTH = 1.6
_OVERVIEW_MOST = 250_000


@dataclass(frozen=True)
class ThresholdGrid:
    """Generalized Pareto fits over a grid of thresholds; 2-D arrays are (estimator, threshold)."""

    units: str
    thresholds: Floats  # ascending
    exceedances: Ints
    candidate: Flags  # may enter the answer; the rest only show in figures
    estimators: tuple[str, ...]
    shape: Floats
    scale: Floats
    rho: Floats
    usable: Flags  # converged, and not on a bound


def fit_grid(
    pool: Pool, threshold: Any, estimators: Sequence[str] = ESTIMATORS, overview: bool = True
) -> ThresholdGrid:
    """Fit at the thresholds that the setting calls for and, for an overview, at all others."""
    region = as_region(threshold)
    candidates = _given_thresholds(pool, region) if region else _automatic_thresholds(pool)
    thresholds = candidates
    if overview:
        thresholds = np.union1d(candidates, _overview_thresholds(pool))
    fields = np.empty((4, len(estimators), len(thresholds)))
    if len(thresholds):
        samples = Samples.from_sorted([pool.excesses(u) for u in thresholds])
        for row, estimator in enumerate(estimators):
            fit = fit_samples(samples, estimator)
            fields[:, row] = fit.shape, fit.scale, fit.rho, fit.converged & ~fit.on_bound
    return ThresholdGrid(
        units=pool.units,
        thresholds=thresholds,
        exceedances=pool.exceedances(thresholds),
        candidate=np.isin(thresholds, candidates),
        estimators=tuple(estimators),
        shape=fields[0],
        scale=fields[1],
        rho=fields[2],
        usable=fields[3].astype(bool),
    )


def _given_thresholds(pool: Pool, region: Region) -> Floats:
    assert region is not None
    thresholds = np.unique(
        np.linspace(*region, 1 if region[0] == region[1] else THRESHOLDS_IN_A_REGION)
    )
    count = pool.exceedances(thresholds[0])
    if count < FEWEST_EXCEEDANCES:
        raise TailcastError(
            f"Too few exceedances: the threshold {region[0]:g} leaves {count}, and a fit needs "
            f"{FEWEST_EXCEEDANCES} (the largest value is {pool.marks[0]:g}). "
            "Lower the threshold, or set `threshold: auto`."
        )
    thresholds = thresholds[_can_be_fitted(pool, thresholds)]
    if not len(thresholds):
        raise TailcastError(
            f"Fewer than {FEWEST_DISTINCT_VALUES} different values lie above the threshold "
            f"{region[0]:g}, so no tail can be fitted. Lower the threshold, or check the data."
        )
    return thresholds


def _automatic_thresholds(pool: Pool) -> Floats:
    steps = pool.steps * pool.exposure
    # A short record, or one of yearly values, must reach further into the bulk.
    most = min(max(_TAIL_SHARE * steps, min(100, steps / 2)), _MOST_EXCEEDANCES)
    return _thresholds_leaving(pool, _AUTOMATIC_FEWEST, most, _GROWTH)


def _overview_thresholds(pool: Pool) -> Floats:
    tail = _automatic_thresholds(pool)
    start = int(pool.exceedances(tail[0])) if len(tail) else FEWEST_EXCEEDANCES
    return np.union1d(tail, _thresholds_leaving(pool, start, _OVERVIEW_MOST, _OVERVIEW_GROWTH))


def _thresholds_leaving(pool: Pool, fewest: float, most: float, growth: float) -> Floats:
    """Thresholds halfway between neighbouring values, which also suits rounded data."""
    # The smallest value is often a mass of dry days: no threshold goes next to it.
    curve = pool.curve[: np.count_nonzero(pool.curve > pool.curve[-1])]
    breaks = np.flatnonzero(np.diff(curve[: int(most * growth)])) + 1
    wanted = np.round(fewest * growth ** np.arange(np.log(max(most / fewest, 1)) / np.log(growth)))
    position = np.unique(np.searchsorted(breaks, wanted))
    counts = breaks[position[position < len(breaks)]][::-1]
    thresholds = (curve[counts - 1] + curve[counts]) / 2
    return thresholds[_can_be_fitted(pool, thresholds)]


def _can_be_fitted(pool: Pool, thresholds: Floats) -> Flags:
    counts = pool.exceedances(thresholds)
    top = pool.curve[: counts.max(initial=0)]
    distinct = np.searchsorted(np.flatnonzero(np.diff(top)) + 1, counts) + 1
    return (counts >= FEWEST_EXCEEDANCES) & (distinct >= FEWEST_DISTINCT_VALUES)
