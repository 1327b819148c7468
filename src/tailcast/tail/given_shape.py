"""Fitting the scale when the shape is given: by minimum distance, or by likelihood."""

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.tail.newton import ROUGH
from tailcast.tail.samples import Samples

_LONGEST_STEP = 0.4
_MOST_STEPS = 60
_NEAR_ZERO = 1e-7
_JUST_INSIDE = -1 + 1e-12


def fit_scale(samples: Samples, shape: Floats, start: Floats, estimator: str) -> Floats:
    """Each sample's scale at a shape between -1 and 1, by Newton's method on its log."""
    shape = np.where(np.abs(shape) < _NEAR_ZERO, _NEAR_ZERO, shape)
    propose = _likelihood_step if estimator == "mle" else _distance_step
    scale, moving = start, np.ones(len(samples), dtype=bool)
    for _ in range(_MOST_STEPS):
        # A sample that has arrived stays, so that its result owes nothing to the others.
        step = np.where(moving, propose(samples, shape, scale), 0)
        scale, moving = scale * np.exp(step), np.abs(step) >= ROUGH
        if not moving.any():
            break
    return scale


def _distance_step(samples: Samples, shape: Floats, scale: Floats) -> Floats:
    """Of `mde2`. With the shape held, a free rho only adds noise, so `mde3` takes this step too."""
    product = np.maximum(samples.values * samples.spread(shape / scale), _JUST_INSIDE)
    terms = np.empty((3, len(product)))
    np.exp(np.log1p(product) * samples.spread(-1 / shape), out=terms[0])
    np.multiply(terms[0], product, out=terms[1])
    np.multiply(terms[1], product / (1 + product), out=terms[2])
    survival, first, second = samples.mean(terms)
    # The two derivatives, by the log of the scale, of the mean of G in distance.py.
    g_b = (1 - survival - first) / (1 - shape) - first / shape
    g_bb = g_b - second / shape**2
    q = 1 / (2 - shape)
    return _downhill(q - 2 * g_b, q - 2 * g_bb)


def _likelihood_step(samples: Samples, shape: Floats, scale: Floats) -> Floats:
    x = samples.values / samples.spread(scale)
    base = np.maximum(1 + samples.spread(shape) * x, 1e-6)
    ratio = x / base
    step = _downhill(
        1 - (1 + shape) * samples.mean(ratio), (1 + shape) * samples.mean(ratio / base)
    )
    # The end point must stay above the largest value.
    overshoot = np.log(np.maximum(-shape * samples.largest / scale, _NEAR_ZERO))
    return np.maximum(step, np.where(overshoot < 0, overshoot / 2, overshoot + 0.05))


def _downhill(slope: Floats, curvature: Floats) -> Floats:
    step = -slope / np.maximum(curvature, _NEAR_ZERO)
    return np.minimum(np.maximum(step, -_LONGEST_STEP), _LONGEST_STEP)
