"""The minimum distance estimators of Boulin and Haufs (2025), from their closed forms.

With G the integral of the survival function up to an excess, and Q = scale / (2 - shape) the
integral of its square, `mde2` minimises Q - 2 mean(G) and `mde3` minimises Q / mean(G)^2.
The unknowns are the shape and the log of the scale.
"""

from functools import partial

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.tail import gpd
from tailcast.tail.newton import Solution, descend
from tailcast.tail.samples import Samples

# Below -1 the density grows towards the end point; from 1.5 the estimator has no finite variance.
SHAPE_BOUNDS = (-1.0, 1.5)

# The closed forms are 0/0 at shapes 0 and 1. Nearer than this, expand from this far away.
_CLEARANCE = 2e-4
_LONGEST_STEP = 0.7
_AT_BOUND = 1e-9
_JUST_INSIDE = -1 + 1e-15


def minimise_distance(
    samples: Samples, shape: Floats, scale: Floats, last_step: float, free_rho: bool
) -> Solution:
    """Descend from the given start. `free_rho` fits the third parameter too."""
    low, high = SHAPE_BOUNDS
    start = np.stack([np.clip(shape, low, high), np.log(scale)])
    best, objective, converged = descend(
        samples, start, partial(_propose, free_rho=free_rho), last_step
    )
    shape, scale = np.clip(best[0], low, high), np.exp(best[1])
    rho = np.ones_like(shape)
    if free_rho:
        rho = _mean_integral(samples, shape, scale)[0] * (2 - shape) / scale
    on_bound = (shape < low + _AT_BOUND) | (shape > high - _AT_BOUND)
    return Solution(shape, scale, rho, objective, converged, on_bound)


def distance(excesses: Floats, shape: float, scale: float, rho: float = 1.0) -> float:
    """The integrated squared gap between the empirical and the fitted survival function."""
    ordered = np.sort(excesses)
    size = len(ordered)
    empirical = np.sum(np.diff(ordered, prepend=0.0) * (np.arange(size, 0, -1) / size) ** 2)
    cross = gpd.survival_integral(ordered, shape, scale).mean()
    return float(empirical - 2 * rho * cross + rho**2 * scale / (2 - shape))


def _propose(samples: Samples, parameters: Floats, free_rho: bool) -> tuple[Floats, Floats]:
    shape, scale = parameters[0], np.exp(parameters[1])
    # A suffix names the derivative: `a` by shape, `b` by log scale.
    g, g_a, g_b, g_aa, g_ab, g_bb = _mean_integral(samples, shape, scale)
    inverse = 1 / (2 - shape)
    q = scale * inverse
    if free_rho:
        value = np.log(q / g**2)
        g_a, g_b = g_a / g, g_b / g
        gradient = (inverse - 2 * g_a, 1 - 2 * g_b)
        hessian = (
            inverse**2 - 2 * (g_aa / g - g_a**2),
            -2 * (g_ab / g - g_a * g_b),
            -2 * (g_bb / g - g_b**2),
        )
    else:
        value = q - 2 * g
        q_a = q * inverse
        gradient = (q_a - 2 * g_a, q - 2 * g_b)
        hessian = (2 * (q_a * inverse - g_aa), q_a - 2 * g_ab, q - 2 * g_bb)
    return value, _bounded_step(shape, *gradient, *hessian)


def _bounded_step(
    shape: Floats, f_a: Floats, f_b: Floats, f_aa: Floats, f_ab: Floats, f_bb: Floats
) -> Floats:
    """A Newton step that goes downhill, is not too long and keeps the shape within bounds."""
    radius = np.hypot((f_aa - f_bb) / 2, f_ab)
    smallest_curvature = (f_aa + f_bb) / 2 - radius
    shift = np.maximum(-2 * smallest_curvature, 0) + 1e-12 * radius
    h_aa, h_bb = f_aa + shift, f_bb + shift
    determinant = h_aa * h_bb - f_ab**2
    by_shape = (f_ab * f_b - h_bb * f_a) / determinant
    by_scale = (f_ab * f_a - h_aa * f_b) / determinant
    room = np.where(by_shape < 0, shape - SHAPE_BOUNDS[0], SHAPE_BOUNDS[1] - shape)
    blocked = room < _AT_BOUND
    by_shape = np.where(blocked, 0.0, by_shape)
    by_scale = np.where(blocked, -f_b / np.abs(f_bb), by_scale)
    length = np.maximum(np.abs(by_shape), np.abs(by_scale))
    share = np.minimum(_LONGEST_STEP / np.maximum(length, _LONGEST_STEP), 1.0)
    share = np.where(share * np.abs(by_shape) > np.abs(room), room / np.abs(by_shape), share)
    return np.array([by_shape * share, by_scale * share])


def _mean_integral(samples: Samples, shape: Floats, scale: Floats) -> tuple[Floats, ...]:
    """The mean of G, with its first and second derivatives by shape and log scale."""
    singular = shape > 0.5
    clear = np.where(np.abs(shape - singular) < _CLEARANCE, singular + _CLEARANCE, shape)
    # G = (1 - exp(-c A)) / c with A = log(1 + t z) / t, so differentiate by t and c first.
    t, c = clear / scale, (1 - clear) / scale
    e, e_l, e_r, e_ll, e_lr, e_rr = _moments(samples, t, c)
    e_a, e_aa, e_ar = e_l / t, e_ll / t**2, e_lr / t
    g = (1 - e) / c
    g_t = (e_r - e_a) / t
    g_c = (e_a - g) / c
    g_tt = -(e_rr + 2 * g_t) / t - c * (e_rr - 2 * e_ar + e_aa) / t**2
    g_tc = (e_aa - e_ar) / t
    g_cc = -(e_aa + 2 * g_c) / c

    g_a = (g_t - g_c) / scale
    g_b = -(t * g_t + c * g_c)
    g_aa = (g_tt - 2 * g_tc + g_cc) / scale**2
    g_ab = -(t * (g_tt - g_tc) + c * (g_tc - g_cc)) / scale - g_a
    g_bb = t**2 * g_tt + 2 * t * c * g_tc + c**2 * g_cc - g_b
    back = shape - clear
    g = g + back * (g_a + back * g_aa / 2)
    return g, g_a + back * g_aa, g_b + back * g_ab, g_aa, g_ab, g_bb


def _moments(samples: Samples, t: Floats, c: Floats) -> Floats:
    """Means of E, EL, ER, ELL, ELR, ERR: L = log(1 + t z), R = z / (1 + t z), E = exp(-c L / t)."""
    moments = np.empty((6, len(samples)))
    power = -c / t
    passes_end = t * samples.largest < _JUST_INSIDE
    for rows, piece in samples.pieces():
        terms = np.empty((6, len(piece.values)))
        base = piece.spread(t[rows])
        base *= piece.values
        if passes_end[rows].any():
            # Past the end point G is constant: E is 0 there.
            inside = base > _JUST_INSIDE
            base *= inside
        log = np.log1p(base)
        base += 1
        ratio = np.divide(piece.values, base, out=base)
        np.multiply(piece.spread(power[rows]), log, out=terms[0])
        np.exp(terms[0], out=terms[0])
        if passes_end[rows].any():
            terms[0] *= inside
        np.multiply(terms[0], log, out=terms[1])
        np.multiply(terms[0], ratio, out=terms[2])
        np.multiply(terms[1:3], log, out=terms[3:5])
        np.multiply(terms[2], ratio, out=terms[5])
        moments[:, rows] = piece.mean(terms)
    return moments
