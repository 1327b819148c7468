"""The hydrologist's standard: a GEV law fitted to annual maxima by L-moments (Hosking 1990)."""

import numpy as np
from scipy.special import gamma

from tailcast.inference.tails import BOUNDS
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

_RESAMPLES = 500


def gev_return_level(maxima: Floats, period: float) -> tuple[float, float, float]:
    """The level passed once in so many years, and its interval from a parametric bootstrap."""
    fit = fit_gev(maxima)
    hazards = np.random.default_rng(0).gumbel(size=(_RESAMPLES, len(maxima)))
    refits = fit_gev(_level(fit, hazards))
    lower, upper = np.nanquantile(_level(refits, np.log(period)), BOUNDS)
    return float(_level(fit, np.log(period))), float(lower), float(upper)


def fit_gev(maxima: Floats) -> tuple[Floats, Floats, Floats]:
    """Location, scale and shape, for samples along the last axis."""
    ordered, count = np.sort(maxima, axis=-1), maxima.shape[-1]
    below = np.arange(count) / (count - 1)
    two_below = below * (np.arange(count) - 1) / (count - 2)
    mean, spread = ordered.mean(axis=-1), (ordered * (2 * below - 1)).mean(axis=-1)
    skew = (ordered * (6 * two_below - 6 * below + 1)).mean(axis=-1) / spread
    c = 2 / (3 + skew) - np.log(2) / np.log(3)
    shape = -(7.8590 + 2.9554 * c) * c
    scale = spread * shape / np.expm1(shape * np.log(2)) / gamma(1 - shape)
    return mean - scale * (gamma(1 - shape) - 1) / shape, scale, shape


def _level(fit: tuple[Floats, Floats, Floats], hazard: Floats) -> Floats:
    location, scale, shape = fit
    return location + gpd.excess_at_hazard(hazard, shape, scale)
