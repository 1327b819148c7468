"""Where the thresholds lie, as (site, threshold): rising, and then NaN."""

import math

import numpy as np

from tailcast.events.batch import Notes, PerSite, picked
from tailcast.inference import tuning
from tailcast.inference.question import Region
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats

FEWEST_EXCEEDANCES, FEWEST_DISTINCT_VALUES, _FEWEST_ANNUAL = 10, 3, 7
_THRESHOLDS_IN_A_REGION = 21
# Exceedances grow by a constant factor. The overview follows the estimate into the bulk.
_GROWTH, _GROWTH_WITH_A_PRIOR, _OVERVIEW_GROWTH = 2 ** (1 / 3), (2 ** (1 / 3)) ** 2, 1.6
_MOST_EXCEEDANCES, _OVERVIEW_MOST = 12_500, 250_000


def candidate_thresholds(pool: FittedPool, region: Region, notes: Notes) -> Floats:
    """The thresholds that may enter the answer."""
    if region:
        return _given_thresholds(pool, np.sort(pool.sign * np.array(region)), notes)
    if not (prior := pool.prior):
        return _automatic_thresholds(pool)
    if pool.as_rates:
        most = tuning.ANNUAL_STORMS * pool.observed_years
    else:
        # Dry days, and lulls between storms, are no part of a tail.
        room = np.minimum(pool.possible_events / 2, _most_exceedances(pool))
        most = np.minimum(_storms_in_reach(prior, pool.observed_years) * pool.storm_length, room)
    most = np.minimum(most, _MOST_EXCEEDANCES).round()
    rungs = np.arange(_rungs(FEWEST_EXCEEDANCES, most, _GROWTH_WITH_A_PRIOR))
    wanted = np.round(most / _GROWTH_WITH_A_PRIOR**rungs)
    wanted[~(wanted >= FEWEST_EXCEEDANCES)] = np.inf
    thresholds = _thresholds_at(pool, wanted, most * _GROWTH_WITH_A_PRIOR)
    return _compact(thresholds, pool.values_above(thresholds) >= _FEWEST_ANNUAL)


def storms_needed(prior: tuning.Prior, years: float) -> int:
    """How many of the largest storms the automatic thresholds can reach under a prior."""
    return math.ceil(_storms_in_reach(prior, years) * _GROWTH_WITH_A_PRIOR) + 1


def with_overview(pool: FittedPool, candidates: Floats) -> Floats:
    """Further thresholds, for figures."""
    tail = _automatic_thresholds(pool)
    start = np.maximum(pool.exceedances(tail[:, :1]), FEWEST_EXCEEDANCES)
    bulk = _thresholds_leaving(pool, start, _OVERVIEW_MOST, _OVERVIEW_GROWTH)
    return _compact(np.hstack([candidates, tail, bulk]), True)


def _storms_in_reach(prior: tuning.Prior, years: PerSite) -> PerSite:
    return np.clip(prior.storms * years, tuning.FEWEST_STORMS, tuning.MOST_STORMS)


def _given_thresholds(pool: FittedPool, region: Floats, notes: Notes) -> Floats:
    steps = 1 if region[0] == region[1] else _THRESHOLDS_IN_A_REGION
    given = np.unique(np.linspace(region[0], region[1], steps))
    thresholds = pool.fitted_level(np.tile(given, (len(pool.marks), 1)))
    counts, named = pool.exceedances(thresholds), f"{pool.sign * region[0]:g}"
    largest = pool.user_level(pool.marks[:, :1])
    for site in notes.sites(counts[:, 0] < FEWEST_EXCEEDANCES):
        notes.refusals[site] = pool.worded(
            f"Too few exceedances: the threshold {named} leaves {counts[site, 0]}, and a fit needs "
            f"{FEWEST_EXCEEDANCES} (the largest value is {largest.item(site):g}). "
            "Lower the threshold, or set `threshold: auto`."
        )
    for site in notes.sites(too_low := thresholds[:, :1] < pool.floor):
        notes.refusals[site] = pool.worded(
            f"Over {counts[site, 0]:,} events lie above the threshold {named}, too many for a "
            "tail. Raise the threshold, or set `threshold: auto`."
        )
    fits = (counts >= _fewest_for_a_fit(pool)) & ~too_low
    notes.refuse(
        ~fits.any(axis=1),
        pool.worded(
            f"Fewer than {FEWEST_DISTINCT_VALUES} different values lie above the threshold "
            f"{named}, so no tail can be fitted. Lower the threshold, or check the data."
        ),
    )
    return _compact(thresholds, fits)


def _most_exceedances(pool: FittedPool) -> PerSite:
    steps = pool.steps * pool.exposure
    # A short record, or one of yearly values, must reach further into the bulk.
    return np.clip(tuning.TAIL_SHARE * steps, np.minimum(100, steps / 2), _MOST_EXCEEDANCES)


def _automatic_thresholds(pool: FittedPool) -> Floats:
    return _thresholds_leaving(pool, tuning.FEWEST_WITHOUT_PRIOR, _most_exceedances(pool), _GROWTH)


def _rungs(fewest: PerSite, most: PerSite, growth: float) -> int:
    return int(np.log(np.fmax(most / fewest, 1).max()) / np.log(growth)) + 2


def _thresholds_leaving(pool: FittedPool, fewest: PerSite, most: PerSite, growth: float) -> Floats:
    wanted = fewest * growth ** np.arange(_rungs(fewest, most, growth))
    return _thresholds_at(pool, np.where(wanted < most, np.round(wanted), np.inf), most * growth)


def _thresholds_at(pool: FittedPool, wanted: Floats, limit: PerSite) -> Floats:
    """Thresholds halfway between neighbouring values, which also suits rounded data."""
    last = pool.curve.shape[1] - 1
    counts = picked(pool.tie_ends, np.minimum(wanted - 1, last).astype(int))
    # The smallest value is often a mass of dry days: no threshold goes next to it.
    fits = (counts >= _fewest_for_a_fit(pool)) & (counts < np.minimum(pool.above_least, limit // 1))
    above, below = (picked(pool.curve, np.minimum(at, last)) for at in (counts - 1, counts))
    return _compact((above + below) / 2, fits)


def _fewest_for_a_fit(pool: FittedPool) -> PerSite:
    """Exceedances that are enough, and hold enough different values."""
    count = np.zeros_like(pool.size)
    for _ in range(FEWEST_DISTINCT_VALUES - 1):
        count = picked(pool.tie_ends, np.minimum(count, pool.curve.shape[1] - 1))
    return np.maximum(count + 1, FEWEST_EXCEEDANCES)


def _compact(thresholds: Floats, kept: Flags | bool) -> Floats:
    """Each site's different thresholds, in order."""
    ordered = np.sort(np.where(kept, thresholds, np.nan))
    ordered[:, 1:][ordered[:, 1:] == ordered[:, :-1]] = np.nan
    return np.sort(ordered)[:, : max(np.isfinite(ordered).sum(axis=1).max(), 1)]
