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
from tailcast.inference.grid import ThresholdGrid, reach_of
from tailcast.inference.priors import Prior
from tailcast.inference.question import Region
from tailcast.record.arrays import Flags, Floats
from tailcast.tail import gpd
from tailcast.tail.samples import Samples

# The 99.7 % point of chi-squared with three degrees: strict, as many comparisons are made.
_LARGEST_DEVIANCE = 14.0
# Under a prior there are fewer: this is the 99.3 % point.
_LARGEST_WITH_A_PRIOR = 12.0
# A region whose exceedances span less than this factor has had little chance to fail.
_NARROW = 4


@dataclass(frozen=True)
class Choice:
    """The thresholds of the grid that enter the answer, their events' dispersion, and why."""

    chosen: Flags
    dispersion: Floats  # at each threshold of the grid that is a candidate
    reason: str
    warnings: tuple[str, ...] = ()


def choose_thresholds(
    pool: Pool, grid: ThresholdGrid, region: Region, below: float, prior: Prior | None
) -> Choice:
    allowed = grid.candidate & (grid.thresholds < below)
    if not allowed.any():
        raise TailcastError(
            pool.worded(
                "Too few exceedances: the data have too few different high values to fit a tail "
                f"(the largest value is {pool.sign * pool.marks[0]:g}). Use a longer record, or a "
                "more common event."
            )
        )
    cluster, deviance = np.ones((2, len(allowed)))
    cluster[grid.candidate] = dispersion(pool, grid.thresholds[grid.candidate])
    deviance[grid.candidate] = _worst_deviance(pool, grid, cluster[grid.candidate])
    stable = allowed & (deviance < (_LARGEST_WITH_A_PRIOR if prior else _LARGEST_DEVIANCE))
    if region:
        reason, warnings = _given(pool, grid, region, stable)
        return Choice(grid.candidate, cluster, reason, warnings)
    counts = grid.exceedances
    lowest = stable.argmax() if stable.any() else np.flatnonzero(allowed)[-1]
    chosen = allowed & (counts <= counts[lowest])
    rejected = np.count_nonzero(allowed & ~chosen)
    is_narrow = counts[lowest] < _NARROW * counts[chosen][-1]
    ending = "The fits agree; lower thresholds lie in the bulk of the data."
    if prior:
        fewest = reach_of(pool, prior)[0]
        chosen &= counts >= min(fewest, counts[lowest] / (_NARROW if rejected else 1))
        ending = f"The {prior.name} prior holds there."
    if rejected:
        ending = "Fits at lower thresholds miss the largest events."
    most, least = counts[chosen][[0, -1]]
    warnings = ()
    if not stable.any() or (rejected and is_narrow):
        warnings = (
            pool.worded(
                f"No stable region: only the {most} largest events follow one tail, and the rest "
                "another. Look at the thresholds figure, and check the largest values for errors."
            ),
        )
    reason = pool.worded(f"Automatic: {most:,} to {least:,} exceedances. {ending}")
    return Choice(chosen, cluster, reason, warnings)


def _given(
    pool: Pool, grid: ThresholdGrid, region: tuple[float, float], stable: Flags
) -> tuple[str, tuple[str, ...]]:
    warnings = []
    highest = grid.thresholds[grid.candidate][-1]
    if highest < region[1]:
        warnings.append(
            f"Thresholds above {pool.shown(highest)} leave too few exceedances; the region ends "
            "there."
        )
    if not stable[grid.candidate][0]:
        warnings.append(
            "No stable region: the fit at the region's lower end misses the events above its "
            "higher thresholds. Raise the lower end, or set `threshold: auto`."
        )
    kind = "Threshold" if region[0] == region[1] else "Region"
    return f"{kind} as given.", tuple(map(pool.worded, warnings))


def _worst_deviance(pool: Pool, grid: ThresholdGrid, cluster: Floats) -> Floats:
    """How badly each candidate's fit explains the number and sizes of events above higher ones.

    Judged by the likelihood fits, so that all estimators share one region. Arrays are (fit,
    threshold).
    """
    row, among = grid.estimators.index("mle"), grid.candidate
    shape, scale = grid.shape[row, among, None], grid.scale[row, among, None]
    thresholds, counts = grid.thresholds[among], grid.exceedances[among]
    rise = thresholds - thresholds[:, None]
    applies, rise = rise >= 0, np.maximum(rise, 0)
    # Each fit's own events, largest first, so that those above a higher threshold are a prefix.
    own = Samples(np.concatenate([pool.curve[:count] for count in counts.tolist()]), counts)
    excesses = own.values - own.spread(thresholds)
    # A fit of shape -1 ends at the largest value, whose hazard is then infinite but has no weight.
    each = np.minimum(gpd.hazard(excesses, own.spread(shape[:, 0]), own.spread(scale[:, 0])), 700)
    sums, first = np.append(0, each.cumsum()), own.starts[:, None]
    hazards = sums[first + np.minimum(counts, counts[:, None])] - sums[first]
    start = gpd.hazard(rise, shape, scale)
    expected = counts[:, None] * np.exp(-start)
    likelihood = counts * np.log(expected / (scale + shape * rise)) - expected
    likelihood -= (1 + shape) * (hazards - counts * start)
    best = np.where(applies, likelihood, -np.inf).max(axis=0)
    return np.where(rise > 0, 2 * (best - likelihood) / cluster, 0).max(axis=1)
