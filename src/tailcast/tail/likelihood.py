"""Maximum likelihood, reduced to one unknown as in Grimshaw (1993).

For a given t = shape / scale the best shape is the mean of log(1 + t z). With each sample divided
by its largest value, the unknown log(1 + t) is free of constraints.
"""

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.tail.newton import Solution, descend
from tailcast.tail.samples import Samples

# Below -1 the likelihood grows without limit.
SHAPE_BOUNDS = (-1.0, np.inf)

# The profile is 0/0 at t = 0. Nearer than this, expand from this far away.
_CLEARANCE = 2e-4
_LONGEST_STEP = 2.0
# Beyond these, 1 + t is lost to rounding or overflows.
_LOWEST, _HIGHEST = -25.0, 200.0


def maximise_likelihood(
    samples: Samples, shape: Floats, scale: Floats, last_step: float
) -> Solution:
    """Ascend from the given start; the uniform law (shape -1) wins where it is more likely."""
    largest = samples.largest
    samples = samples.divided_by(largest)
    # A start whose end point lies below the data moves to where that shape would put it.
    floor = samples.sizes ** np.minimum(shape, 0.0) / 2
    start = np.log(np.maximum(1 + shape * largest / scale, floor))
    best, objective, converged = descend(samples, start[None], _propose, last_step)
    t = np.expm1(np.where(best[0] == 0, 1e-100, best[0]))
    shape = _moments(samples, t)[0]
    uniform = (objective >= 0) | (shape <= SHAPE_BOUNDS[0])
    return Solution(
        shape=np.where(uniform, SHAPE_BOUNDS[0], shape),
        scale=largest * np.where(uniform, 1.0, shape / t),
        rho=np.ones_like(shape),
        objective=np.where(uniform, 0.0, objective),
        converged=converged & (best[0] < _HIGHEST),
        on_bound=uniform,
    )


def _propose(samples: Samples, parameters: Floats) -> tuple[Floats, Floats]:
    unknown = parameters[0]
    clear = np.where(np.abs(unknown) < _CLEARANCE, _CLEARANCE, unknown)
    t, stretch = np.expm1(clear), np.exp(clear)
    shape, ratio, ratio_squared = _moments(samples, t)
    value = np.log(shape / t) + shape + 1
    slope = (ratio / shape + ratio - 1 / t) * stretch
    curvature = 1 / t**2 - (ratio / shape) ** 2 - ratio_squared * (1 + 1 / shape)
    curvature = curvature * stretch**2 + slope
    back = unknown - clear
    value = value + back * (slope + back * curvature / 2)
    step = -(slope + back * curvature) / np.abs(curvature)
    step = np.minimum(np.maximum(step, -_LONGEST_STEP), _LONGEST_STEP)
    outside = shape <= SHAPE_BOUNDS[0]
    stop = outside | (unknown < _LOWEST) | (unknown > _HIGHEST)
    return np.where(outside, -np.log(-t), value), np.where(stop, 0.0, step)[None]


def _moments(samples: Samples, t: Floats) -> Floats:
    """Means of log(1 + t z), of R = z / (1 + t z) and of R squared."""
    moments = np.empty((3, len(samples)))
    for rows, piece in samples.pieces():
        terms = np.empty((3, len(piece.values)))
        base = piece.spread(t[rows])
        base *= piece.values
        np.log1p(base, out=terms[0])
        base += 1
        np.divide(piece.values, base, out=terms[1])
        np.square(terms[1], out=terms[2])
        moments[:, rows] = piece.mean(terms)
    return moments
