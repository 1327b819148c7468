"""The generalized Pareto distribution, exact at negative shape and through shape 0."""

import numpy as np
from numpy.typing import ArrayLike

from tailcast.record.arrays import Floats

_SERIES_BELOW = 1e-4


def hazard(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """Minus the log of the survival function: infinite past the end point, negative below 0."""
    standard = np.divide(x, scale)
    product = np.multiply(shape, standard)
    if product.all() and product.min(initial=0) > -1:  # the usual case needs no guards
        return standard * (np.log1p(product) / product)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.log1p(np.maximum(product, -1.0)) / product
    return standard * np.where(product == 0, 1.0, ratio)


def survival(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The probability of an excess above `x`."""
    return np.exp(-hazard(np.maximum(x, 0.0), shape, scale))


def survival_gradient(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The derivatives of `survival` by shape and by scale, along a last axis."""
    standard = np.maximum(x, 0.0) / np.asarray(scale)
    product = np.multiply(shape, standard)
    product = np.where(product > -1, product, 0.0)  # past the end point the survival factor is 0
    with np.errstate(divide="ignore", invalid="ignore"):
        direct = (np.log1p(product) - product / (1 + product)) / product**2
    series = 1 / 2 - 2 * product / 3 + 3 * product**2 / 4
    by_shape = standard**2 * np.where(np.abs(product) < _SERIES_BELOW, series, direct)
    by_scale = standard / (1 + product) / np.asarray(scale)
    return survival(x, shape, scale)[..., None] * np.stack([by_shape, by_scale], axis=-1)


def quantile(survival_probability: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The excess that is passed with the given probability."""
    return excess_at_hazard(-np.log(survival_probability), shape, scale)


def excess_at_hazard(value: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The inverse of `hazard`."""
    product = np.multiply(shape, value)
    with np.errstate(invalid="ignore"):
        ratio = np.expm1(product) / product
    return np.multiply(scale, value) * (ratio if product.all() else np.where(product, ratio, 1.0))


def survival_integral(x: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The integral of `survival` from 0 to `x`."""
    finite_hazard = np.minimum(hazard(x, shape, scale), 1e300)
    return excess_at_hazard(finite_hazard, np.subtract(shape, 1), scale)
