"""The textbook fits to yearly extremes, which reviewers ask for.

GEV and Gumbel by L-moments (Hosking 1990), and log-Pearson III by the moments of the logs, with the
station's own skew.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gamma, gammaincinv, ndtri

from tailcast.events.batch import row_sums
from tailcast.inference.answer import TextbookLevel
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

METHODS = ("gev", "gumbel", "lp3")
_FEWEST_YEARS = 10


def textbook_levels(pool: FittedPool, periods: Sequence[float]) -> list[tuple[TextbookLevel, ...]]:
    """For each site. A period means what it does in the answer: a chance, or a mean wait."""
    extremes, rates = pool.whole_year_extremes, 1 / np.array(periods, dtype=float)
    rates = -np.log1p(-rates) if pool.annual else rates
    mean, spread, skew = l_moments(extremes)
    gumbel = mean + spread / np.log(2) * (-np.log(rates) - np.euler_gamma)
    gev = gev_level(fit_gev(mean, spread, skew), -np.log(rates))
    values = pool.sign * extremes
    lp3 = np.exp(pool.sign * _pearson3(pool.sign * np.log(values), np.exp(-rates)))
    lp3 = np.where(row_sums(values <= 0) > 0, np.nan, lp3)
    levels = np.array([pool.sign * gev, pool.sign * gumbel, lp3])
    levels = np.where(pool.never_negative, np.maximum(levels, 0), levels)
    levels = np.where(row_sums(np.isfinite(extremes)) >= _FEWEST_YEARS, levels, np.nan)
    return [
        tuple(
            TextbookLevel(method, period, level)
            for method, row in zip(METHODS, site, strict=True)
            for period, level in zip(periods, row, strict=True)
            if np.isfinite(level)
        )
        for site in levels.swapaxes(0, 1).tolist()
    ]


def l_moments(samples: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, the L-scale and the L-skewness of each row's known values."""
    count, rank = row_sums(np.isfinite(samples)), np.arange(samples.shape[-1])
    mean = row_sums(np.nan_to_num(samples)) / count
    ordered, below = np.nan_to_num(np.sort(samples) - mean), rank / (count - 1)
    spread = row_sums(ordered * (2 * below - 1)) / count
    third = row_sums(ordered * (6 * below * (rank - 1) / (count - 2) - 6 * below + 1)) / count
    return mean, spread, third / spread


def fit_gev(mean: Floats, spread: Floats, skew: Floats) -> tuple[Floats, Floats, Floats]:
    """Location, scale and shape. Hosking's approximation starts the secant method."""
    c = 2 / (3 + skew) - np.log(2) / np.log(3)
    shape = -(7.8590 + 2.9554 * c) * c + 1e-9

    def skew_of(shape: Floats) -> Floats:
        return 2 * np.expm1(shape * np.log(3)) / np.expm1(shape * np.log(2)) - 3

    for _ in range(3):
        shape = shape - (skew_of(shape) - skew) * 1e-4 / (skew_of(shape + 1e-4) - skew_of(shape))
    scale = spread * shape / np.expm1(shape * np.log(2)) / gamma(1 - shape)
    return mean - scale * (gamma(1 - shape) - 1) / shape, scale, shape


def gev_level(fit: tuple[Floats, Floats, Floats], log_period: Floats) -> Floats:
    location, scale, shape = fit
    return location + gpd.excess_at_hazard(log_period, shape, scale)


def _pearson3(samples: Floats, chances: Floats) -> Floats:
    count = row_sums(np.isfinite(samples))
    mean = row_sums(np.nan_to_num(samples)) / count
    centred = np.nan_to_num(samples - mean)
    sd = np.sqrt(row_sums(centred**2) / (count - 1))
    skew = row_sums(centred**3) * count / (count - 1) / (count - 2) / sd**3
    order = 4 / skew**2
    scores = (gammaincinv(order, np.where(skew > 0, chances, 1 - chances)) - order) * skew / 2
    return mean + sd * np.where(np.abs(skew) < 1e-4, ndtri(chances), scores)
