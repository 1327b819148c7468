"""The grid of thresholds, and the fits at all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.batches import excess_samples
from tailcast.inference.priors.kinds import Prior, find_prior
from tailcast.inference.question import Region, as_region
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.tail.fitting import ESTIMATORS, fit_samples

FEWEST_EXCEEDANCES = 10
FEWEST_DISTINCT_VALUES = 3
THRESHOLDS_IN_A_REGION = 21

# The automatic grid: exceedances grow by a constant factor, up to a share of all steps.
_AUTOMATIC_FEWEST = 15
_GROWTH = 2 ** (1 / 3)
_TAIL_SHARE = 0.1
_MOST_EXCEEDANCES = 12_500
# Under a prior the grid is coarser, and ends where the prior was measured.
_GROWTH_WITH_A_PRIOR = _GROWTH**2
_LEAST_REACH, _SHARE_OF_VALUES = 25, 0.5
_SHARES_OF_ANNUAL_VALUES = 0.35, 0.75
_FEWEST_ANNUAL = 7
_LONG_RECORD = 150  # years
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
    pool: Pool,
    threshold: Any,
    estimators: Sequence[str] = ESTIMATORS,
    overview: bool = True,
    prior: Any = "none",
) -> ThresholdGrid:
    """Fit at the thresholds that the settings call for and, for an overview, at all others."""
    candidates = thresholds = candidate_thresholds(pool, threshold, prior)
    if overview:
        thresholds = np.union1d(candidates, _overview_thresholds(pool))
    (grid,) = fit_grids([pool], [thresholds], estimators, prior)
    return replace(grid, candidate=np.isin(thresholds, candidates))


def fit_grids(
    pools: Sequence[Pool], thresholds: Sequence[Floats], estimators: Sequence[str], prior: Any
) -> list[ThresholdGrid]:
    """Fit many pools in one batch, each at its own thresholds.

    Under a prior a fit is only weighed in, so it needs four digits, and no search for other optima.
    """
    counts = [pool.exceedances(own) for pool, own in zip(pools, thresholds, strict=True)]
    edges = np.cumsum([0, *map(len, thresholds)])
    fields = np.empty((4, len(estimators), edges[-1]))
    if edges[-1]:
        samples = excess_samples(pools, thresholds, counts)
        for row, estimator in enumerate(estimators):
            fit = fit_samples(samples, estimator, thorough=prior == "none")
            fields[:, row] = fit.shape, fit.scale, fit.rho, fit.converged & ~fit.on_bound
    grids = []
    for at, (pool, own, count) in enumerate(zip(pools, thresholds, counts, strict=True)):
        shape, scale, rho, usable = fields[:, :, edges[at] : edges[at + 1]]
        every = np.ones(len(own), dtype=bool)
        names = tuple(estimators)
        grids.append(
            ThresholdGrid(pool.units, own, count, every, names, shape, scale, rho, usable > 0)
        )
    return grids


def marks_needed(steps: int) -> int:
    """How many of so many steps the automatic thresholds can reach."""
    return int(_most_exceedances(steps) * _GROWTH_WITH_A_PRIOR) + 1


def candidate_thresholds(pool: Pool, threshold: Any, prior: Any) -> Floats:
    """The thresholds that may enter the answer."""
    if region := region_in(pool, threshold):
        return _given_thresholds(pool, region)
    if not (found := find_prior(pool, prior)):
        return _automatic_thresholds(pool)
    fewest = _FEWEST_ANNUAL if pool.annual else FEWEST_EXCEEDANCES
    growth = _GROWTH if pool.annual else _GROWTH_WITH_A_PRIOR
    most = reach_of(pool, found)[1]
    if most < FEWEST_EXCEEDANCES:
        return np.empty(0)
    rungs = np.arange(int(np.log(most / fewest) / np.log(growth)), -1, -1)
    wanted = np.round(most / growth**rungs)
    return _thresholds_at(pool, wanted, int(most * _GROWTH_WITH_A_PRIOR), fewest)


def reach_of(pool: Pool, prior: Prior) -> tuple[float, float]:
    """The fewest and the most exceedances over which to average under a prior.

    A long record can afford ever higher thresholds, which alone see a rare kind of storm.
    """
    years = pool.observed_years
    if pool.annual:
        fewest, most = (share * years for share in _SHARES_OF_ANNUAL_VALUES)
    else:
        # Dry days, and lulls between storms, are no part of a tail.
        room = _SHARE_OF_VALUES * pool.possible_events
        storms = years * pool.storm_length
        steps = pool.steps * pool.exposure
        most = min(max(prior.most * storms, _LEAST_REACH), room, _most_exceedances(steps))
        fewest = min(prior.fewest * storms, most / 3)
    return fewest / (1 + (years / _LONG_RECORD) ** 3), min(most, _MOST_EXCEEDANCES)


def region_in(pool: Pool, threshold: Any) -> Region:
    """A given region, with the pool's sign."""
    region = as_region(threshold)
    return (-region[1], -region[0]) if region and pool.tail == "lower" else region


def _given_thresholds(pool: Pool, region: tuple[float, float]) -> Floats:
    thresholds = np.unique(
        np.linspace(*region, 1 if region[0] == region[1] else THRESHOLDS_IN_A_REGION)
    )
    count, named = pool.exceedances(thresholds[0]), f"{pool.sign * region[0]:g}"
    if count < FEWEST_EXCEEDANCES:
        raise TailcastError(
            pool.worded(
                f"Too few exceedances: the threshold {named} leaves {count}, and a fit needs "
                f"{FEWEST_EXCEEDANCES} (the largest value is {pool.sign * pool.marks[0]:g}). "
                "Lower the threshold, or set `threshold: auto`."
            )
        )
    if thresholds[0] < pool.floor:
        raise TailcastError(
            pool.worded(
                f"Over {count:,} events lie above the threshold {named}, too many for a tail. "
                "Raise the threshold, or set `threshold: auto`."
            )
        )
    thresholds = thresholds[_can_be_fitted(pool, thresholds)]
    if not len(thresholds):
        raise TailcastError(
            pool.worded(
                f"Fewer than {FEWEST_DISTINCT_VALUES} different values lie above the threshold "
                f"{named}, so no tail can be fitted. Lower the threshold, or check the data."
            )
        )
    return thresholds


def _most_exceedances(steps: float) -> float:
    # A short record, or one of yearly values, must reach further into the bulk.
    return min(max(_TAIL_SHARE * steps, min(100, steps / 2)), _MOST_EXCEEDANCES)


def _automatic_thresholds(pool: Pool) -> Floats:
    most = _most_exceedances(pool.steps * pool.exposure)
    return _thresholds_leaving(pool, _AUTOMATIC_FEWEST, most, _GROWTH)


def _overview_thresholds(pool: Pool) -> Floats:
    tail = _automatic_thresholds(pool)
    start = int(pool.exceedances(tail[0])) if len(tail) else FEWEST_EXCEEDANCES
    return np.union1d(tail, _thresholds_leaving(pool, start, _OVERVIEW_MOST, _OVERVIEW_GROWTH))


def _thresholds_leaving(pool: Pool, fewest: float, most: float, growth: float) -> Floats:
    wanted = np.round(fewest * growth ** np.arange(np.log(max(most / fewest, 1)) / np.log(growth)))
    return _thresholds_at(pool, wanted, int(most * growth), FEWEST_EXCEEDANCES)


def _thresholds_at(pool: Pool, wanted: Floats, limit: int, fewest: int) -> Floats:
    """Thresholds halfway between neighbouring values, which also suits rounded data."""
    # The smallest value is often a mass of dry days: no threshold goes next to it.
    curve = pool.curve[: min(pool.above_least, limit)]
    breaks = np.flatnonzero(curve[1:] != curve[:-1]) + 1
    position = np.unique(np.searchsorted(breaks, wanted))[::-1]
    position = position[(position < len(breaks)) & (position + 1 >= FEWEST_DISTINCT_VALUES)]
    counts = breaks[position]
    counts = counts[counts >= fewest]
    return (curve[counts - 1] + curve[counts]) / 2


def _can_be_fitted(pool: Pool, thresholds: Floats) -> Flags:
    counts = pool.exceedances(thresholds)
    top = pool.curve[: counts.max(initial=0)]
    distinct = np.searchsorted(np.flatnonzero(np.diff(top)) + 1, counts) + 1
    return (counts >= FEWEST_EXCEEDANCES) & (distinct >= FEWEST_DISTINCT_VALUES)
