"""Choosing the thresholds to average over: the stable ones, within a prior's reach."""

from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.priors.kinds import Prior
from tailcast.inference.question import Region
from tailcast.inference.thresholds.grid import ThresholdGrid, reach_of
from tailcast.inference.thresholds.stability import Stability
from tailcast.record.arrays import Flags

# The 99.7 % point of chi-squared with three degrees: strict, as many comparisons are made.
_LARGEST_DEVIANCE = 14.0
# Under a prior there are fewer: this is the 99.3 % point.
_LARGEST_WITH_A_PRIOR = 12.0
# A region whose exceedances span less than this factor has had little chance to fail.
_NARROW = 4


@dataclass(frozen=True)
class Choice:
    """The thresholds of the grid that enter the answer, and why."""

    chosen: Flags
    reason: str
    warnings: tuple[str, ...] = ()


def choose_thresholds(
    pool: Pool,
    grid: ThresholdGrid,
    stability: Stability | None,
    region: Region,
    below: float,
    prior: Prior | None,
) -> Choice:
    allowed = grid.candidate & (grid.thresholds < below)
    if not stability or not allowed.any():
        raise TailcastError(
            pool.worded(
                "Too few exceedances: the data have too few different high values to fit a tail "
                f"(the largest value is {pool.sign * pool.marks[0]:g}). Use a longer record, or a "
                "more common event."
            )
        )
    stable = allowed & (
        stability.deviance < (_LARGEST_WITH_A_PRIOR if prior else _LARGEST_DEVIANCE)
    )
    if region:
        reason, warnings = _given(pool, grid, region, stable)
        return Choice(grid.candidate, reason, warnings)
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
    return Choice(chosen, reason, warnings)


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
