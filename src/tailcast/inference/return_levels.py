"""Return levels: the curve of expected events and its band, read the other way round."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.intervals.clustering import dispersion
from tailcast.inference.intervals.counted import poisson_interval
from tailcast.inference.model import Model
from tailcast.inference.priors.kinds import is_never_negative
from tailcast.inference.question import Question
from tailcast.record.arrays import Floats

_DOUBLINGS = 60
_RELATIVE_ERROR = 1e-6
# The data set no bound that lies beyond a level by this many times the level's own rise over
# that of once a year.
_UNBOUNDED = 5


def return_levels(
    pool: Pool,
    question: Question,
    periods: Sequence[float],
    model: Model | None,
    outlook: Outlook | None = None,
    solved: Floats | None = None,
) -> tuple[ReturnLevel, ...]:
    """In the user's signs. A period too short for any level gets none, and the reason.

    `solved` are the outlook's levels, if a batch has found them already.
    """
    events = pool.years / np.asarray(periods, dtype=float)
    exists = events * pool.exposure < pool.above_least
    levels = np.full((len(events), 3), np.nan)
    if solved is not None:
        levels[exists] = solved[exists]
    elif exists.any():
        chosen = events[exists]
        levels[exists] = outlook.levels(chosen) if outlook else _by_band(pool, model, chosen)
    rise = np.full(len(events), np.inf)
    if model:
        yearly = pool.level_leaving(min(pool.observed_years, pool.possible_events / 2))
        rise = np.maximum(np.abs(levels[:, 0] - yearly), model.tails.scale.max())
    found = []
    for period, (level, lower, upper), step in zip(periods, levels.tolist(), rise, strict=True):
        if math.isnan(level):
            found.append(ReturnLevel(period, level, level, level, reason=_why_none(pool, period)))
            continue
        unbounded = bool(math.isinf(upper) or upper - level > _UNBOUNDED * step)
        ends = [min(lower, level), level, max(upper, level)]
        if pool.tail == "lower" and (
            question.trend == "scale" or is_never_negative(pool, question.prior)
        ):
            ends, unbounded = [min(end, 0.0) for end in ends], False
        elif unbounded and outlook:
            ends[2] = math.inf
        lower, level, upper = sorted(pool.sign * end + 0.0 for end in ends)
        found.append(ReturnLevel(float(period), level, lower, upper, unbounded))
    return tuple(found)


def _why_none(pool: Pool, period: float) -> str:
    shortest = pool.observed_years / max(pool.above_least, 1)
    if period > shortest:
        return "no tail could be fitted, and the record is too short to count it"
    if pool.floor > -np.inf:
        return f"the period is too short for an extreme: the least is {shortest:.2g} {pool.per}s"
    return (
        f"the period is too short, as no level has more than {1 / shortest:.2g} "
        f"event{'s' * (round(1 / shortest, 1) != 1)} a {pool.per}"
    )


def _by_band(pool: Pool, model: Model | None, rates: Floats) -> Floats:
    """Invert the curve and a band of any kind; count, for levels below the top threshold."""
    levels = np.array([_counted_levels(pool, rate, model is None) for rate in rates])
    if model:
        tails, bounds = model.tails, cache(model.band)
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
    return levels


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
    if strict and count < 1:
        return np.full(3, np.nan)
    cluster = float(dispersion(pool, pool.level_leaving(count)))
    fewest, most = poisson_interval(count / cluster)
    ranks = np.array([count, most * cluster, fewest * cluster])
    levels = pool.level_leaving(ranks)
    return np.where(strict & (ranks < 1), np.inf, levels)
