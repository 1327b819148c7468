"""Return levels: the curve of expected events and its band, read the other way round."""

import math
from collections.abc import Sequence

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.intervals.counted import counted_levels
from tailcast.inference.model import Model
from tailcast.inference.question import Question

# The data set no bound that lies beyond a level by this many times the level's own rise over
# that of once a year.
_UNBOUNDED = 5


def return_levels(
    pool: Pool,
    question: Question,
    periods: Sequence[float],
    model: Model,
    outlook: Outlook | Banded,
) -> list[tuple[ReturnLevel, ...]]:
    """For each site, in the user's signs. A period too short for any level gets none, and why."""
    if not len(periods):
        return [()] * len(pool.marks)
    events = np.broadcast_to(
        pool.years / np.reshape(periods, (-1, 1, 1)), (len(periods), len(pool.marks), 1)
    )
    never_negative = model.tails.pool.never_negative | (question.trend == "scale")
    has_floor = never_negative & (pool.tail == "lower")
    is_dry = has_floor & (
        events * pool.exposure < pool.exceedances(np.full_like(pool.floor, -1e-300))
    )
    exists = (events * pool.exposure < pool.above_least) | is_dry
    levels = outlook.levels(np.where(exists, events, np.nan))
    for period, site in np.argwhere((exists & ~model.has_tail)[..., 0]).tolist():
        strict, rate = not is_dry[period, site, 0], events[period, site, 0]
        levels[period, site] = counted_levels(pool.site(site), rate, question.confidence, strict)
    level, lower, upper = np.split(np.where(exists, levels, np.nan), 3, axis=-1)

    yearly = pool.level_leaving(np.minimum(pool.observed_years, pool.possible_events / 2))
    scale = (model.tails.scale * (model.tails.weights > 0)).max(axis=1, keepdims=True)
    rise = np.where(model.has_tail, np.maximum(np.abs(level - yearly), scale), np.inf)
    unbounded = (np.isinf(upper) | (upper - level > _UNBOUNDED * rise)) & ~has_floor
    upper = np.where(unbounded & isinstance(outlook, Outlook), np.inf, np.maximum(upper, level))
    ends = pool.sign * np.concatenate([np.minimum(lower, level), level, upper], axis=-1)
    ends = np.where(never_negative, np.maximum(ends, 0), ends)[..., :: pool.sign] + 0.0
    rows = np.concatenate([ends, unbounded], axis=-1).swapaxes(0, 1).tolist()
    return [
        tuple(
            ReturnLevel(
                period, math.nan, math.nan, math.nan, reason=_why_none(pool.site(site), period)
            )
            if math.isnan(middle)
            else ReturnLevel(float(period), middle, low, high, bool(is_open))
            for period, (low, middle, high, is_open) in zip(periods, row, strict=True)
        )
        for site, row in enumerate(rows)
    ]


def _why_none(pool: Pool, period: float) -> str:
    if not len(pool.marks):
        return ""
    shortest = pool.observed_years / max(pool.above_least, 1)
    if period > shortest:
        return "no tail could be fitted, and the record is too short to count it"
    if pool.floor > -np.inf:
        return f"the period is too short for an extreme: the least is {shortest:.2g} {pool.per}s"
    return (
        f"the period is too short, as no level has more than {1 / shortest:.2g} "
        f"event{'s' * (round(1 / shortest, 1) != 1)} a {pool.per}"
    )
