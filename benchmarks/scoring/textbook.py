"""The hydrologist's standard: a GEV law fitted to annual maxima by L-moments (Hosking 1990)."""

import numpy as np

from tailcast.inference.checks.textbook import fit_gev, gev_level, l_moments
from tailcast.record.arrays import Floats

_RESAMPLES = 500


def gev_return_level(maxima: Floats, period: float) -> tuple[float, float, float]:
    """The level passed once in so many years, and its interval from a parametric bootstrap."""
    fit = fit_gev(*l_moments(maxima))
    hazards = np.random.default_rng(0).gumbel(size=(_RESAMPLES, len(maxima)))
    refits = fit_gev(*l_moments(gev_level(fit, hazards)))
    lower, upper = np.nanquantile(gev_level(refits, np.log(period)), [0.025, 0.975])
    return float(gev_level(fit, np.log(period))), float(lower), float(upper)
