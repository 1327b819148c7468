"""The two intervals of Boulin and Haufs (2025). Both cover the truth less often than they claim."""

from statistics import NormalDist

import numpy as np

from tailcast.errors import TailcastError
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail.residual import residual_factor
from tailcast.tail.theory import survival_variance


def plugin_band(tails: Tails, confidence: float) -> Band:
    """Theorem 3. It takes the number of exceedances as known, and the steps as independent."""
    if tails.estimator == "mle" and tails.shape.min() <= -0.5:
        raise TailcastError(
            f"The `plugin` interval of `mle` needs a shape above -0.5, and the fit gives "
            f"{tails.shape.min():.2f}. Set `interval: calibrated`."
        )

    def band(level: float) -> tuple[float, float]:
        excess = level - tails.thresholds
        variance = survival_variance(excess, tails.shape, tails.scale, tails.estimator)
        return _around(tails, level, confidence, tails.rate * np.sqrt(variance / tails.exceedances))

    return band


def residual_band(tails: Tails, confidence: float) -> Band:
    """Section 3.1: the gaps between the counted and the fitted curve stand in for its error."""
    fits = zip(tails.thresholds, tails.shape, tails.scale, tails.rho, strict=True)
    factors = np.array([residual_factor(tails.pool.excesses(u), *fit) for u, *fit in fits])
    if np.isnan(factors).any():
        raise TailcastError(
            f"The `residual` interval needs a shape below 1, and the fit gives "
            f"{tails.shape.max():.2f}. Set `interval: calibrated`."
        )
    counted = tails.exceedances / tails.pool.exposure
    return lambda at: _around(tails, at, confidence, factors * np.sqrt(counted * tails.at(at)))


def _around(tails: Tails, level: float, confidence: float, errors: Floats) -> tuple[float, float]:
    centre = tails.events(level).item()
    reach = NormalDist().inv_cdf((1 + confidence) / 2) * float(errors @ tails.weights)
    return max(centre - reach, 0.0), centre + reach
