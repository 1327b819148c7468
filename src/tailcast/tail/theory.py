"""Large-sample theory of the `mde2` and `mle` estimators, after Boulin and Haufs (2025).

Parameters are ordered (shape, scale), and every argument broadcasts. A variance is that of the
limit of sqrt(k) times the error for k independent excesses, so divide it by k. Where the limit
does not exist the result is NaN.
"""

import numpy as np
from numpy.typing import ArrayLike

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

# Open ranges of the shape in which the covariance is finite and positive definite.
REGULAR_SHAPES = {"mde2": (-2.0, 1.5), "mle": (-0.5, np.inf)}

_CLEARANCE = 1e-5


def psi(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The estimating function (..., 2): its sample mean is half the gradient of the distance."""
    x, shape, scale = np.broadcast_arrays(x, np.asarray(shape, dtype=float), scale)
    # The closed form is 0/0 at shape 1, where the mean of two neighbours replaces it.
    step = np.where(np.abs(shape - 1) < _CLEARANCE, 2 * _CLEARANCE, 0.0)
    return (_psi_off_one(x, shape - step, scale) + _psi_off_one(x, shape + step, scale)) / 2


def _psi_off_one(x: Floats, shape: Floats, scale: Floats) -> Floats:
    partial_mean = gpd.survival_integral(x, shape, scale) - x * gpd.survival(x, shape, scale)
    slope = gpd.survival_gradient(x, shape, scale)[..., 0]
    integral_by_shape = (partial_mean - (scale + shape * x) * slope) / (1 - shape)
    by_shape = scale / (2 * (2 - shape) ** 2) - integral_by_shape
    by_scale = 1 / (2 * (2 - shape)) - partial_mean / scale
    return np.stack([by_shape, by_scale], axis=-1)


def psi_slope(shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The paper's U (..., 2, 2): the expected derivative of `psi` by the parameters."""
    g, scale = _regular(shape, "mde2"), np.asarray(scale)
    return _symmetric(
        (g - 6) * scale / (2 * (g - 2) ** 3 * (g + 2)),
        (6 - g) / (4 * (g - 2) ** 2 * (g + 2)),
        1 / ((4 - g**2) * scale),
    )


def psi_covariance(shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The paper's V (..., 2, 2): the covariance of `psi`."""
    g, scale = _regular(shape, "mde2"), np.asarray(scale)
    a, b, c = g - 2, g - 3, 2 * g - 3
    return _symmetric(
        np.polyval([8, -148, 918, -2587, 3416, -1719], g) * scale**2 / (12 * a**4 * b**2 * c**3),
        np.polyval([-4, 60, -285, 548, -369], g) * scale / (12 * a**3 * b**2 * c**2),
        np.polyval([2, -17, 29], g) / (12 * a**2 * b * c),
    )


def mde_covariance(shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The paper's Sigma (..., 2, 2), the covariance of `mde2`. NaN from shape 1.5 on."""
    g, scale = _regular(shape, "mde2"), np.asarray(scale)
    common = 4 / (3 * (g - 3) ** 2 * (2 * g - 3) ** 3)
    factor = (g - 2) ** 2 / (g - 6)
    return _symmetric(
        common * np.polyval([8, -116, 486, -683, 452, -639], g) * factor**2,
        common * np.polyval([8, -100, 414, -791, 778, -387], g) * factor * scale,
        common * np.polyval([8, -84, 374, -843, 944, -423], g) * scale**2,
    )


def mle_covariance(shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The inverse Fisher information (..., 2, 2). NaN at shape -0.5 and below."""
    g, scale = _regular(shape, "mle"), np.asarray(scale)
    return _symmetric((1 + g) ** 2, -(1 + g) * scale, 2 * (1 + g) * scale**2)


COVARIANCES = {"mde2": mde_covariance, "mle": mle_covariance}


def survival_variance(x: ArrayLike, shape: ArrayLike, scale: ArrayLike, estimator: str) -> Floats:
    """The variance of the fitted survival function at `x`; 0 past the end point."""
    if estimator not in COVARIANCES:
        raise TailcastError(
            f"There is no large-sample variance for the estimator {estimator!r}. Use mde2 or mle."
        )
    gradient = gpd.survival_gradient(x, shape, scale)
    return _quadratic_form(COVARIANCES[estimator](shape, scale), gradient)


def variance_ratio(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """`survival_variance` of `mde2` over that of `mle`; NaN where the survival is 0 or 1."""
    gradient = gpd.survival_gradient(x, shape, scale)
    with np.errstate(invalid="ignore"):
        # Only the direction matters, and far out the squares would underflow.
        return _ratio_along(gradient / gradient.max(axis=-1, keepdims=True), shape, scale)


def limiting_ratios(shape: ArrayLike) -> tuple[Floats, Floats]:
    """`variance_ratio` as x goes to 0, and as it goes to the end of the support.

    The gradient turns from the scale's axis to the shape's, except that at a negative shape it
    stops at the normal to the curve of constant end point.
    """
    shape = np.asarray(shape, dtype=float)
    at_end = np.stack([np.ones_like(shape), np.maximum(-shape, 0.0)], axis=-1)
    return _ratio_along(np.array([0.0, 1.0]), shape, 1.0), _ratio_along(at_end, shape, 1.0)


def largest_ratio(shape: ArrayLike) -> Floats:
    """The supremum of `variance_ratio` over all x, which the scale does not change."""
    shape = np.asarray(shape, dtype=float)
    mde, mle = mde_covariance(shape, 1.0), mle_covariance(shape, 1.0)

    def minor(i: tuple[int, int], j: tuple[int, int]) -> Floats:
        return mde[..., *i] * mle[..., *j] - mde[..., *j] * mle[..., *i]

    # Along the direction (1, t) the ratio is stationary at the roots of a t^2 + b t + c.
    a, b, c = minor((1, 1), (0, 1)), minor((1, 1), (0, 0)), minor((0, 1), (0, 0))
    largest = np.maximum(*limiting_ratios(shape))
    for sign in (-1, 1):
        t = (sign * np.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
        ratio = _ratio_along(np.stack([np.ones_like(t), t], axis=-1), shape, 1.0)
        largest = np.where(t > np.maximum(-shape, 0.0), np.maximum(largest, ratio), largest)
    return largest


def _ratio_along(direction: Floats, shape: ArrayLike, scale: ArrayLike) -> Floats:
    mde, mle = mde_covariance(shape, scale), mle_covariance(shape, scale)
    return _quadratic_form(mde, direction) / _quadratic_form(mle, direction)


def _quadratic_form(matrix: Floats, vector: Floats) -> Floats:
    return np.einsum("...i,...ij,...j->...", vector, matrix, vector)


def _regular(shape: ArrayLike, estimator: str) -> Floats:
    low, high = REGULAR_SHAPES[estimator]
    shape = np.asarray(shape, dtype=float)
    return np.where((shape > low) & (shape < high), shape, np.nan)


def _symmetric(first: ArrayLike, cross: ArrayLike, second: ArrayLike) -> Floats:
    entries = np.stack(np.broadcast_arrays(first, cross, cross, second), axis=-1)
    return entries.reshape(*entries.shape[:-1], 2, 2)
