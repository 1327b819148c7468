"""The residual-based standard deviation of Boulin and Haufs (2025), section 3.1."""

import numpy as np
from numpy.typing import ArrayLike

from tailcast.record.arrays import Floats
from tailcast.tail import gpd


def residual_factor(excesses: ArrayLike, shape: float, scale: float, rho: float = 1.0) -> float:
    """The phi for which phi sqrt(F) is nearest to |empirical - F|, where F = rho x survival.

    It is the integral of |empirical - F| sqrt(F) over the integral of F, here in closed form.
    NaN from shape 1 on, where the integral of F diverges, and for a fit that is NaN itself.
    """
    ordered = np.sort(np.asarray(excesses, dtype=float))
    if not (shape < 1 and scale > 0 and rho > 0 and ordered.size):
        return float("nan")

    # Between neighbouring excesses the empirical curve is flat, and F crosses it at most once.
    # In terms of the hazard that crossing is explicit; the last step, at height 0, has none.
    height = np.arange(ordered.size, 0, -1) / ordered.size
    edges = gpd.hazard(np.concatenate([[0.0], ordered]), shape, scale)
    crossing = np.clip(np.log(rho / height), edges[:-1], edges[1:])

    def above_minus_below(power: float) -> Floats:
        at_edges = _power_integral(edges, shape, power)
        return 2 * _power_integral(crossing, shape, power) - at_edges[:-1] - at_edges[1:]

    steps = np.sum(rho * above_minus_below(1.5) - height * above_minus_below(0.5))
    beyond = rho * np.exp((shape - 1.5) * edges[-1]) / (1.5 - shape)
    return float((steps + beyond) * (1 - shape) / np.sqrt(rho))


def _power_integral(hazard: Floats, shape: float, power: float) -> Floats:
    """The integral of survival^power at scale 1, from 0 to the excess with the given hazard."""
    rate = power - shape
    return hazard if rate == 0 else -np.expm1(-rate * hazard) / rate
