"""How much each year of data moves the fits at all thresholds: their joint covariance.

Each estimator solves an equation that is a sum over events, so to first order its error is a sum
of one term an event. Adding those terms within each year keeps the events' clustering, and taking
the same years for every threshold keeps the fits' dependence on each other.
"""

import numpy as np

from tailcast.arrays import Floats
from tailcast.events.pool import Pool
from tailcast.inference.tails import Tails
from tailcast.tail import gpd

_STEP = 1e-4


def event_influence(standard: Floats, shape: float, estimator: str) -> Floats:
    """The change of (shape, log scale, log rate) by an event, times the number of exceedances.

    `standard` holds the excesses divided by the scale.
    """
    ones = np.ones_like(standard)
    if estimator == "mle":
        base = np.maximum(1 + shape * standard, 1e-3)
        standard = standard if shape >= 0 else (base - 1) / shape
        by_scale = (standard - 1) / base
        slope = (gpd.hazard(standard, shape + _STEP, 1) - gpd.hazard(standard, shape, 1)) / _STEP
        by_shape = -gpd.hazard(standard, shape, 1) - (1 + shape) * slope
        inverse_information = (1 + shape) * np.array([[1 + shape, -1], [-1, 2]])
        return np.vstack([inverse_information @ [by_shape, by_scale], ones])
    integral = gpd.survival_integral(standard, shape, 1)
    by_shape = (gpd.survival_integral(standard, shape + _STEP, 1) - integral) / _STEP
    by_scale = integral - standard * gpd.survival(standard, shape, 1)
    products = _products(shape)
    if estimator == "mde3":
        return np.linalg.inv(products) @ [by_shape, by_scale, integral]
    centred = np.array([by_shape, by_scale]) - products[:2, 2:]
    return np.vstack([np.linalg.inv(products[:2, :2]) @ centred, ones])


def _products(shape: float) -> Floats:
    """Integrals of the products of dS/d(shape), dS/d(log scale) and S, at scale 1."""
    low, high = 2 - shape, 2 + shape
    mixed = (6 - shape) / (4 * low**2 * high)
    return np.array(
        [
            [(6 - shape) / (2 * low**3 * high), mixed, 1 / (2 * low**2)],
            [mixed, 1 / (low * high), 1 / (2 * low)],
            [1 / (2 * low**2), 1 / (2 * low), 1 / low],
        ]
    )


def yearly_influence(pool: Pool, tails: Tails) -> Floats:
    """Each block's share of the error, as (parameter, threshold, block)."""
    blocks = len(pool.block_exposure)
    sums = np.empty((3, len(tails.thresholds), blocks))
    for column, threshold in enumerate(tails.thresholds):
        top = slice(pool.marks_above(threshold))
        standard = (pool.marks[top] - threshold) / tails.scale[column]
        terms = event_influence(standard, tails.shape[column], tails.estimator) * pool.signs[top]
        for parameter in range(3):
            sums[parameter, column] = np.bincount(pool.blocks[top], terms[parameter], blocks)
    sums -= sums.sum(axis=2, keepdims=True) * pool.block_exposure / pool.exposure
    return sums / (tails.rate * pool.exposure)[:, None]
