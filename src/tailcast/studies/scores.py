"""Scoring rules for interval forecasts."""

import numpy as np
from numpy.typing import ArrayLike

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats


def interval_score(
    lower: ArrayLike, upper: ArrayLike, truth: ArrayLike, alpha: float = 0.05
) -> Floats:
    """The score of Gneiting and Raftery (2007) for a central 1 - `alpha` interval.

    It is the width, plus 2 / `alpha` times the distance by which the truth is missed, so lower is
    better. A missing bound gives NaN.
    """
    if not 0 < alpha < 1:
        raise TailcastError(f"alpha is {alpha}. Give one between 0 and 1, such as 0.05.")
    lower, upper, truth = (np.asarray(values, dtype=float) for values in (lower, upper, truth))
    if (lower > upper).any():
        raise TailcastError("An interval's lower bound lies above its upper bound. Swap them.")
    miss = np.maximum(lower - truth, 0.0) + np.maximum(truth - upper, 0.0)
    return upper - lower + 2 / alpha * miss
