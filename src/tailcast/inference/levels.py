"""Levels at each site: the one that a question asks about, and those of return periods."""

import math
from collections.abc import Sequence

import numpy as np

from tailcast.events.batch import Notes
from tailcast.events.pool import Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.intervals.counted import counted_levels
from tailcast.inference.model import Fitted, Model
from tailcast.record.arrays import Floats

# The data set no bound that lies beyond a level by this many times the level's own rise over
# that of once a year.
_UNBOUNDED = 5


def given_level(fitted: Fitted, notes: Notes) -> Floats:
    """With the pool's sign: a number, or a year's most extreme value in any run; otherwise NaN."""
    pool, question = fitted.scaled, fitted.question
    if (year := question.level_by("year")) is None:
        return np.full((len(pool.marks), 1), pool.sign * question.given_level)
    own = pool.block_year == year
    level = np.fmax.reduce(pool.block_extreme[:, own], axis=1, keepdims=True, initial=np.nan)
    notes.refuse(
        np.isnan(level),
        f"`level` names the year {year}, which has no value. Name one of the record's years, "
        f"{pool.block_year.min()} to {pool.block_year.max()}, or give the level as a number.",
    )
    notes.warn(
        np.isnan(pool.whole_year_extremes[:, own]).all(axis=1),
        f"Level from part of a year: much of {year} has no values, so its most extreme one may be "
        "missing.",
    )
    notes.refuse(
        level <= max((pool.sign * end for end in question.region or ()), default=-np.inf),
        f"The most extreme value of {year} does not pass the threshold. Set `threshold: auto`.",
    )
    return level


def level_of_period(model: Model, period: float, outlook: Outlook | Banded, notes: Notes) -> Floats:
    found = [one for (one,) in return_levels(model, [period], outlook)]
    level = model.pool.sign * np.array([[one.level] for one in found])
    for site in notes.sites(np.isnan(level)):
        why = found[site].reason
        notes.refusals[site] = f"`level` names a period of {period:g}, which has none: {why}."
    return level


def return_levels(
    model: Model, periods: Sequence[float], outlook: Outlook | Banded
) -> list[tuple[ReturnLevel, ...]]:
    """For each site, in the user's signs. A period too short for any level gets none, and why."""
    pool, question = model.pool, model.question
    if not len(periods):
        return [()] * len(pool.marks)
    events = pool.years / np.reshape(periods, (-1, 1, 1)) * np.ones_like(pool.exposure)
    never_negative = model.scaled.never_negative | (question.trend == "scale")
    has_floor, counts = never_negative & (pool.tail == "lower"), events * pool.exposure
    is_dry = has_floor & (counts < pool.exceedances(np.full_like(pool.floor, -1e-300)))
    exists = (counts < pool.above_least) | is_dry
    levels = outlook.levels(np.where(exists, events, np.nan))
    for period, site in np.argwhere((exists & ~model.has_tail)[..., 0]).tolist():
        strict, rate = not is_dry[period, site, 0], events[period, site, 0]
        levels[period, site] = counted_levels(pool.site(site), rate, question.confidence, strict)
    level, lower, upper = np.split(np.where(exists, levels, np.nan), 3, axis=-1)

    yearly = pool.level_leaving(np.minimum(pool.observed_years, pool.possible_events / 2))
    scale = (model.tails.scale * model.tails.used).max(axis=1, keepdims=True)
    rise = np.where(model.has_tail, np.maximum(np.abs(level - yearly), scale), np.inf)
    unbounded = (np.isinf(upper) | (upper - level > _UNBOUNDED * rise)) & ~has_floor
    upper = np.where(unbounded & isinstance(outlook, Outlook), np.inf, np.maximum(upper, level))
    ends = pool.sign * np.concatenate([np.minimum(lower, level), level, upper], axis=-1)
    ends = np.where(never_negative, np.maximum(ends, 0), ends)[..., :: pool.sign] + 0.0
    rows = np.concatenate([ends, unbounded], axis=-1).swapaxes(0, 1).tolist()
    return [
        tuple(_return_level(pool, site, *each) for each in zip(periods, row, strict=True))
        for site, row in enumerate(rows)
    ]


def _return_level(batch: Pool, site: int, period: float, numbers: list[float]) -> ReturnLevel:
    lower, level, upper, unbounded = numbers
    if not math.isnan(level):
        return ReturnLevel(float(period), level, lower, upper, bool(unbounded))
    pool = batch.site(site)
    shortest = pool.observed_years / max(pool.above_least, 1) if len(pool.marks) else math.nan
    if not period <= shortest:
        why = "no tail could be fitted, and the record is too short to count it"
    elif pool.floor > -np.inf:
        why = f"the period is too short for an extreme: the least is {shortest:.2g} {pool.per}s"
    else:
        most = f"{1 / shortest:.2g} event{'s' * (round(1 / shortest, 1) != 1)} a {pool.per}"
        why = f"the period is too short, as no level has more than {most}"
    return ReturnLevel(period, math.nan, math.nan, math.nan, reason=why)
