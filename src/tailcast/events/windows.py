"""Moving windows along the first axis that never reach across a gap (NaN)."""

import numpy as np

from tailcast.record.arrays import Floats


def trailing(values: Floats, length: int, combine: np.ufunc) -> Floats:
    """Combine each step with the `length - 1` before it; NaN where one is missing or too early.

    Windows double in length, so that this takes few passes and sums pile up no rounding error.
    """
    if length == 1:
        return values
    half = trailing(values, length // 2, combine)
    result = combine(half, _delayed(half, length // 2))
    return combine(result, _delayed(values, length - 1)) if length % 2 else result


def recent_maximum(values: Floats, length: int) -> Floats:
    """The largest of the `length` steps before each step, back to the last gap; -inf if none."""
    steps = np.arange(len(values))
    since_gap = steps - 1 - np.maximum.accumulate(np.where(np.isnan(values), steps, -1))
    largest = np.where(since_gap > 0, _delayed(values, 1), -np.inf)
    covered = 1
    while covered < length:
        reach = min(covered, length - covered)
        largest = np.where(
            since_gap > reach, np.maximum(largest, _delayed(largest, reach)), largest
        )
        covered += reach
    return largest


def _delayed(values: Floats, steps: int) -> Floats:
    delayed = np.empty_like(values)
    delayed[:steps] = np.nan
    delayed[steps:] = values[:-steps]
    return delayed
