"""Moving windows along the last axis; NaN marks a gap."""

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
    """The largest of the `length` steps before each step, passing over gaps; -inf if none."""
    early = np.full((*values.shape[:-1], length), -np.inf)
    known = np.concatenate([early, np.fmax(values[..., :-1], -np.inf)], axis=-1)
    return trailing(known, length, np.maximum)[..., length - 1 :]


def bridged(values: Floats, longest: int) -> Floats:
    """One series, with each gap of up to `longest` steps filled by its lesser neighbour."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    known, gaps = np.flatnonzero(~missing), np.flatnonzero(missing)
    after = np.searchsorted(known, gaps)
    inner = (after > 0) & (after < len(known))
    gaps, left, right = gaps[inner], known[after[inner] - 1], known[after[inner]]
    short = right - left - 1 <= longest
    filled = values.copy()
    filled[gaps[short]] = np.minimum(values[left[short]], values[right[short]])
    return filled


def _delayed(values: Floats, steps: int) -> Floats:
    delayed = np.empty_like(values)
    delayed[..., :steps] = np.nan
    delayed[..., steps:] = values[..., :-steps]
    return delayed
