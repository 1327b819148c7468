"""Choosing the thresholds to average over: from the lowest stable one up."""

import numpy as np

from tailcast.events.batch import Notes, PerSite, picked
from tailcast.inference.priors.kinds import Prior
from tailcast.inference.question import Region
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.thresholds.stability import Stability
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags

# The 99.7 % point of chi-squared with three degrees: strict, as many comparisons are made.
_LARGEST_DEVIANCE = 14.0
# A region whose exceedances span less than this factor has had little chance to fail.
_NARROW = 4


def choose_region(
    pool: FittedPool,
    grid: ThresholdGrid,
    stability: Stability,
    given: Region,
    below: PerSite,
    prior: Prior | None,
    notes: Notes,
) -> tuple[Flags, list[str]]:
    """The thresholds `below` a level that enter each site's answer, and why."""
    allowed = grid.candidate & (grid.thresholds < below)
    largest = pool.sign * pool.own_level(pool.marks[:, :1]) + 0.0
    notes.refuse(
        ~allowed.any(axis=1),
        lambda site: pool.worded(
            "Too few exceedances: the data have too few different high values to fit a tail "
            f"(the largest value is {largest.item(site):g}). Use a longer record, or a more common "
            "event."
        ),
    )
    stable = allowed & (stability.deviance < _LARGEST_DEVIANCE)
    if given:
        _warn_of_given(pool, grid, max(pool.sign * end for end in given), stable, notes)
        kind = "Threshold" if given[0] == given[1] else "Region"
        return grid.candidate, [f"{kind} as given."] * len(allowed)
    counts, has_stable = grid.exceedances, stable.any(axis=1, keepdims=True)
    least = np.where(allowed, counts, counts.max()).min(axis=1, keepdims=True)
    most = np.where(has_stable, (counts * stable).max(axis=1, keepdims=True), least)
    chosen = allowed & (counts <= most)
    rejected = (allowed & ~chosen).any(axis=1, keepdims=True)
    is_narrow = most < _NARROW * least
    if pool.as_rates:
        values = pool.values_above(grid.thresholds)
        most, least = (picked(values, (counts == end).argmax(1)[:, None]) for end in (most, least))
    notes.warn(
        ~has_stable | (rejected & is_narrow),
        lambda site: pool.worded(
            f"No stable region: only the {most.item(site)} largest events follow one tail, and the "
            "rest another. Look at the thresholds figure, and check the largest values for errors."
        ),
    )
    usual = "The fits agree; lower thresholds lie in the bulk of the data."
    if prior:
        usual = f"The {prior.name} prior holds there."
    endings = pool.worded(usual), pool.worded("Fits at lower thresholds miss the largest events.")
    return chosen, [
        f"Automatic: {first:,} to {last:,} exceedances. {endings[is_cut]}"
        for first, last, is_cut in np.hstack([most, least, rejected]).tolist()
    ]


def _warn_of_given(
    pool: FittedPool, grid: ThresholdGrid, end: float, stable: Flags, notes: Notes
) -> None:
    highest = np.where(grid.candidate, grid.thresholds, -np.inf).max(axis=1, keepdims=True)
    shown = pool.own_level(highest)
    notes.warn(
        highest < pool.fitted_level(end),
        lambda site: pool.worded(
            f"Thresholds above {pool.shown(shown.item(site))} leave too few exceedances; the "
            "region ends there."
        ),
    )
    notes.warn(
        ~picked(stable, grid.candidate.argmax(axis=1)[:, None]),
        pool.worded(
            "No stable region: the fit at the region's lower end misses the events above its "
            "higher thresholds. Raise the lower end, or set `threshold: auto`."
        ),
    )
