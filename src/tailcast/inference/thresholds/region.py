"""Choosing the thresholds to average over: from the lowest stable one up."""

import numpy as np

from tailcast.events.batch import Notes, PerSite, picked, row_sums
from tailcast.inference.question import Region
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags
from tailcast.tail.fitting import SHAPE_BOUNDS

# A region whose exceedances span less than this factor has had little chance to fail.
_NARROW = 4


def choose_region(
    pool: FittedPool,
    grid: ThresholdGrid,
    stable: Flags,
    given: Region,
    below: PerSite,
    notes: Notes,
) -> tuple[Flags, list[str]]:
    """The thresholds `below` a level that enter each site's answer, and why."""
    allowed = grid.candidate & (grid.thresholds < below)
    largest = pool.user_level(pool.marks[:, :1]) + 0.0
    for site in notes.sites(~allowed.any(axis=1)):
        notes.refusals[site] = pool.worded(
            "Too few exceedances: the data have too few different high values to fit a tail "
            f"(the largest value is {largest.item(site):g}). Use a longer record, or a more common "
            "event."
        )
    stable = stable & allowed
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
    for site in notes.sites(~has_stable | (rejected & is_narrow)):
        text = (
            f"No stable region: only the {most.item(site)} largest events follow one tail, and the "
            "rest another. Look at the thresholds figure, and check the largest values for errors."
        )
        notes.warnings[site].append(pool.worded(text))
    usual = "The fits agree; lower thresholds lie in the bulk of the data."
    if pool.prior:
        usual = f"The {pool.prior.name} prior holds there."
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
    for site in notes.sites(highest < pool.fitted_level(end)):
        last = pool.shown(shown.item(site))
        text = f"Thresholds above {last} leave too few exceedances; the region ends there."
        notes.warnings[site].append(pool.worded(text))
    notes.warn(
        ~picked(stable, grid.candidate.argmax(axis=1)[:, None]),
        pool.worded(
            "No stable region: the fit at the region's lower end misses the events above its "
            "higher thresholds. Raise the lower end, or set `threshold: auto`."
        ),
    )


def sound_fits(
    pool: FittedPool, grid: ThresholdGrid, estimator: str, chosen: Flags, notes: Notes
) -> Flags:
    """A shape that ends on a bound still tells a prior which way to move."""
    (shape, scale, _, usable), (low, high) = grid.fits(estimator), SHAPE_BOUNDS[estimator]
    used = chosen & (np.isfinite(shape + scale) if pool.prior else usable)
    notes.refuse(
        ~used.any(axis=1),
        f"The {estimator} fit does not converge, or ends on a bound of the shape ({low:g} to "
        f"{high:g}), at every chosen threshold: these values do not follow a generalized Pareto "
        "tail. Try another threshold or estimator, and check the most extreme values for errors.",
    )
    for site in notes.sites(dropped := row_sums(chosen & ~used)):
        notes.warnings[site].append(
            f"At {dropped.item(site)} of {chosen[site].sum()} thresholds the fit did not converge "
            "or ended on a bound; they are left out of the average."
        )
    return used
