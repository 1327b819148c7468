"""Return levels: the curve of expected events and its band, read the other way round."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.clustering import dispersion
from tailcast.inference.counting import poisson_interval
from tailcast.inference.results import ReturnLevel
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats

_DOUBLINGS = 60
_RELATIVE_ERROR = 1e-6


def return_levels(
    pool: Pool, tails: Tails | None, band: Band | None, periods: Sequence[float]
) -> tuple[ReturnLevel, ...]:
    """Levels from the fitted tails; counted, for periods too short to reach the top threshold."""
    rates = pool.years / np.asarray(periods, dtype=float)
    levels = np.array([_counted_levels(pool, rate, tails is None) for rate in rates]).reshape(-1, 3)
    if tails and band:
        bounds = cache(band)
        start, unit = tails.thresholds[-1], tails.scale[-1]
        curves: list[Callable[[float], float]] = [
            lambda level: float(tails.events(level)),
            lambda level: bounds(level)[0],
            lambda level: bounds(level)[1],
        ]
        for column, curve in enumerate(curves):
            fitted = rates < curve(start)
            levels[:, column] = np.fmin(levels[:, column], start)
            levels[fitted, column] = [_level_with(r, curve, start, unit) for r in rates[fitted]]
    return tuple(
        ReturnLevel(float(period), level, min(lower, level), max(upper, level))
        for period, (level, lower, upper) in zip(periods, levels.tolist(), strict=True)
    )


def _level_with(rate: float, curve: Callable[[float], float], start: float, unit: float) -> float:
    """Where a falling curve passes the rate: double the reach, then close in by false position."""

    def surplus(excess: float) -> float:
        return float(np.log(max(curve(start + excess * unit), rate * 1e-3) / rate))

    low, high = 0.0, 1.0
    while surplus(high) > 0:
        low, high = high, 2 * high
        if high > 2.0**_DOUBLINGS:
            return np.inf
    above, below = surplus(low), surplus(high)
    for _ in range(_DOUBLINGS):
        middle = (low * below - high * above) / (below - above)
        value = surplus(middle)
        if abs(value) < _RELATIVE_ERROR:
            break
        if value * below < 0:
            low, above = high, below
        else:
            above /= 2
        high, below = middle, value
    return start + middle * unit


def _counted_levels(pool: Pool, rate: float, strict: bool) -> Floats:
    """The observed levels with this many events, and with the ends of its Poisson interval."""
    count = rate * pool.exposure
    if count > len(pool.curve) or (strict and count < 1):
        return np.full(3, np.nan)
    last = len(pool.curve) - 1
    cluster = dispersion(pool, pool.curve[min(int(count), last)])
    fewest, most = poisson_interval(count / cluster)
    ranks = np.array([count, most * cluster, fewest * cluster])
    levels = pool.curve[np.minimum(ranks.astype(int), last)]
    return np.where(strict & (ranks < 1), np.inf, levels)
