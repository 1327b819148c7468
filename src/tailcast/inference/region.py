"""Choosing the thresholds to average over.

Above a threshold at which the generalized Pareto law holds, it holds at every higher one with
the same parameters. So a threshold is stable if, at each higher threshold, the events above that
are about as likely under its fit as under their own: Lepski's rule, with a likelihood ratio.
"""

from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.clustering import dispersion
from tailcast.inference.grid import ThresholdGrid
from tailcast.inference.question import Region
from tailcast.record.arrays import Flags, Floats
from tailcast.tail import gpd

# The 99.7 % point of chi-squared with three degrees: strict, as many comparisons are made.
_LARGEST_DEVIANCE = 14.0
# A region whose exceedances span less than this factor has had little chance to fail.
_NARROW = 4


@dataclass(frozen=True)
class Choice:
    """The thresholds of the grid that enter the answer, and why."""

    chosen: Flags
    reason: str
    warnings: tuple[str, ...] = ()


def choose_thresholds(pool: Pool, grid: ThresholdGrid, region: Region, below: float) -> Choice:
    return _given(pool, grid, region) if region else _automatic(pool, grid, below)


def _automatic(pool: Pool, grid: ThresholdGrid, below: float) -> Choice:
    allowed = grid.candidate & (grid.thresholds < below)
    if not allowed.any():
        raise TailcastError(
            "Too few exceedances: the data have too few different high values below the level "
            f"to fit a tail (the largest value is {pool.marks[0]:g}). Use a longer record, "
            "or a more common event."
        )
    stable = _is_stable(pool, grid) & allowed
    lowest = np.flatnonzero(stable)[0] if stable.any() else np.flatnonzero(allowed)[-1]
    chosen = allowed & (grid.thresholds >= grid.thresholds[lowest])
    most, fewest = grid.exceedances[chosen][[0, -1]]
    rejected = np.count_nonzero(allowed & ~chosen)
    reason = f"Automatic: {most:,} to {fewest:,} exceedances. " + (
        "Fits at lower thresholds miss the largest events."
        if rejected
        else "The fits agree; lower thresholds lie in the bulk of the data."
    )
    warnings: tuple[str, ...] = ()
    if not stable.any() or (rejected and most < _NARROW * fewest):
        warnings = (
            f"No stable region: only the {most} largest events follow one tail, and the rest "
            "another. Look at the thresholds figure, and check the largest values for errors.",
        )
    return Choice(chosen, reason, warnings)


def _given(pool: Pool, grid: ThresholdGrid, region: tuple[float, float]) -> Choice:
    warnings = []
    highest = grid.thresholds[grid.candidate][-1]
    if highest < region[1]:
        warnings.append(
            f"Thresholds above {highest:.4g} leave too few exceedances; the region ends there."
        )
    if not _is_stable(pool, grid)[grid.candidate][0]:
        warnings.append(
            "No stable region: the fit at the region's lower end misses the events above its "
            "higher thresholds. Raise the lower end, or set `threshold: auto`."
        )
    kind = "Threshold" if region[0] == region[1] else "Region"
    return Choice(grid.candidate, f"{kind} as given.", tuple(warnings))


def _is_stable(pool: Pool, grid: ThresholdGrid) -> Flags:
    """Judged by the likelihood fits, so that all estimators share one region."""
    stable = grid.candidate.copy()
    columns = np.flatnonzero(grid.candidate)
    for position, column in enumerate(columns):
        threshold, at_or_below = grid.thresholds[column], columns[: position + 1]
        likelihood = _log_likelihood(pool, grid, at_or_below, threshold)
        deviance = 2 * (likelihood.max() - likelihood) / dispersion(pool, threshold)
        stable[at_or_below[:-1]] &= deviance[:-1] < _LARGEST_DEVIANCE
    return stable


def _log_likelihood(pool: Pool, grid: ThresholdGrid, fits: np.ndarray, threshold: float) -> Floats:
    """Of the number and the sizes of the events above a threshold, under fits at lower ones."""
    row = grid.estimators.index("mle")
    shape, rise = grid.shape[row, fits], threshold - grid.thresholds[fits]
    expected = grid.exceedances[fits] * gpd.survival(rise, shape, grid.scale[row, fits])
    scale = grid.scale[row, fits] + shape * rise
    excesses = pool.excesses(threshold)
    # A fit of shape -1 ends at the largest value, whose hazard is then infinite but has no weight.
    hazards = np.minimum(gpd.hazard(excesses, shape[:, None], scale[:, None]), 700).sum(axis=1)
    return len(excesses) * np.log(expected / scale) - expected - (1 + shape) * hazards
