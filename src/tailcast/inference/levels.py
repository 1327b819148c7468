"""The level that a question asks about, at each site and with the pool's sign."""

import numpy as np

from tailcast.events.batch import Notes
from tailcast.events.pool import Pool
from tailcast.inference.checks.textbook import whole_year_extremes
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.model import Model
from tailcast.inference.question import Question, as_region
from tailcast.inference.return_levels import return_levels
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.thresholds.ladder import FEWEST_EXCEEDANCES
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats

# With this many events a count is good to about 30 %, and needs no model.
COMMON = 50


def given_level(pool: FittedPool, question: Question, notes: Notes) -> Floats:
    """A number, or a year's most extreme value in any run; otherwise NaN."""
    if (year := question.level_by("year")) is None:
        number = question.level if isinstance(question.level, float) else np.nan
        return np.full((len(pool.marks), 1), pool.sign * number)
    own = pool.block_year == year
    level = np.fmax.reduce(pool.block_extreme[:, own], axis=1, keepdims=True, initial=np.nan)
    notes.refuse(
        np.isnan(level),
        f"`level` names the year {year}, which has no value. Name one of the record's years, "
        f"{pool.block_year.min()} to {pool.block_year.max()}, or give the level as a number.",
    )
    notes.warn(
        np.isnan(whole_year_extremes(pool)[:, own]).all(axis=1),
        f"Level from part of a year: much of {year} has no values, so its most extreme one may be "
        "missing.",
    )
    if region := as_region(question.threshold):
        notes.refuse(
            level <= max(pool.sign * end for end in region),
            f"The most extreme value of {year} does not pass the threshold. Set `threshold: auto`.",
        )
    return level


def level_of_period(
    pool: Pool, question: Question, model: Model, outlook: Outlook | Banded, notes: Notes
) -> Floats:
    period = question.level_by("return_period")
    found = [one for (one,) in return_levels(pool, question, [period], model, outlook)]
    level = pool.sign * np.array([[one.level] for one in found])
    notes.refuse(
        np.isnan(level),
        lambda site: f"`level` names a period of {period:g}, which has none: {found[site].reason}.",
    )
    return level


def is_counted(
    pool: Pool, scaled: FittedPool, grid: ThresholdGrid, question: Question, level: Floats
) -> Flags:
    """Only `auto` may count: a level that is common or below every threshold, or a dry stream."""
    if as_region(question.threshold) or question.trend:
        return np.zeros(level.shape, dtype=bool)
    count, below = pool.exceedances(level), grid.thresholds < scaled.fitted_level(level)
    has_room = (grid.candidate & below).any(axis=1, keepdims=True)
    runs_dry = scaled.never_negative & (pool.tail == "lower") & (pool.marks[:, :1] >= 0)
    runs_dry &= ~grid.candidate.any(axis=1, keepdims=True) & (
        not question.level_by("return_period")
    )
    return (count >= COMMON) | ((count >= FEWEST_EXCEEDANCES) & ~has_room) | runs_dry
