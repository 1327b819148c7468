"""The answer to a question at each site: the rate, return levels, climates and warnings."""

from typing import NamedTuple

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, row_sums
from tailcast.events.pooling import Counted, count_events
from tailcast.inference.answer import Answer
from tailcast.inference.assembly import assemble
from tailcast.inference.checks import change, doubts, misfit
from tailcast.inference.climate.climates import answer_climates, asked_climates
from tailcast.inference.intervals.counted import counted_rates
from tailcast.inference.levels import given_level, level_of_period, return_levels
from tailcast.inference.model import Fitted, Model, build_model
from tailcast.inference.thresholds.ladder import FEWEST_EXCEEDANCES
from tailcast.record.arrays import Flags, Floats

# With this many events a count is good to about 30 %, and needs no model.
_COMMON = 50


class Answered(NamedTuple):
    answers: list[Answer | TailcastError]
    model: Model
    level: Floats  # with the pool's sign; NaN if there is none


@np.errstate(all="ignore")
def answer_sites(fitted: Fitted, notes: Notes, brief: bool = False) -> Answered:
    """A `brief` answer, for a map, has no textbook fits, and only the climates that it names."""
    pool, question, level = fitted.pool, fitted.question, given_level(fitted, notes)
    counted = _is_counted(fitted, level)
    model = build_model(fitted, below=np.where(counted, np.inf, np.fmin(level, np.inf)))
    for site in notes.sites(~model.has_tail & ~counted):
        notes.refusals[site] = model.notes.refusals[site]
    climates = asked_climates(model, notes)
    if period := question.level_by("return_period"):
        level = level_of_period(model, period, [model.outlook, *climates.values()][-1], notes)
    climates = {} if brief and not question.climates else climates
    for outlook in (model.outlook, *climates.values()) if model.trend else ():
        notes.refuse(
            outlook.is_too_common(level),  # type: ignore[union-attr]
            "In one of the climates the level is too common to be an extreme of so large an "
            "ensemble. Ask for a rarer level, or a climate nearer to the record's.",
        )

    counts, time_share = _observed(fitted, level, counted)
    observed, rates = row_sums(counts).round().astype(int), np.full((len(level), 3), np.nan)
    if question.level is not None:
        rates = model.outlook.rates(np.where(counted, np.nan, level))
        misfit.about_rate(model, level, np.where(counted, np.nan, rates[:, :1]), observed, notes)
        if counted.any():
            rates = np.where(counted, counted_rates(pool, counts, question.confidence), rates)
        rates = np.minimum(rates, pool.years) if pool.annual else rates
    levels = return_levels(model, question.return_periods, model.outlook)

    doubts.about_time_passed(pool, time_share, notes)
    reasons = list(model.reasons)
    for site in notes.sites(counted):
        why = f"the level is common in the data ({observed.item(site):,} events)"
        if question.level is None:
            why = "the values are 0 so often that no tail lies above that"
        reasons[site] = f"Counted, not fitted: {why}."
        notes.warnings[site].append(reasons[site])
    about_tail = misfit.about_tail(model)
    for site in notes.sites(~counted | bool(question.return_periods)):
        notes.warnings[site] += about_tail[site]
    change.about_climates(model, climates, level, notes)
    change.about_change(model, level, counts, notes)
    doubts.about_record(model, notes)
    doubts.about_return_levels(pool, levels, notes)
    columns = {
        "estimate": rates[:, 0],
        "lower": rates[:, :2].min(axis=1),
        "upper": rates[:, ::2].max(axis=1),
        "observed": observed,
        "time_share": time_share,
        "reason": reasons,
        "return_levels": levels,
        "each_climate": answer_climates(model, climates, level),
    }
    return Answered(assemble(model, level, counted, columns, notes, brief), model, level)


def _is_counted(fitted: Fitted, level: Floats) -> Flags:
    """Only `auto` may count: a level that is common or below every threshold, or a dry stream."""
    question, pool, scaled, grid = fitted.question, fitted.pool, fitted.scaled, fitted.grid
    if question.region or question.trend:
        return np.zeros(level.shape, dtype=bool)
    has_room = row_sums(grid.candidate & (grid.thresholds < scaled.fitted_level(level))) > 0
    is_common = pool.exceedances(level) >= np.where(has_room, _COMMON, FEWEST_EXCEEDANCES)
    if pool.tail == "upper" or question.level_by("return_period"):
        return is_common
    runs_dry = scaled.never_negative & (pool.marks[:, :1] >= 0) & (row_sums(grid.candidate) == 0)
    return is_common | runs_dry


def _observed(fitted: Fitted, level: Floats, counted: Flags) -> Counted:
    """From the pool, unless it was moved or cut, or the level may be passed for long stretches."""
    needed = (counted | (level < fitted.pool.floor) | bool(fitted.trend)) & np.isfinite(level)
    if fitted.scope and needed.any():
        events, share = count_events(fitted.scope(), fitted.pool, level)
        return Counted(events, np.where(needed, share, np.nan))
    return Counted(fitted.pool.block_counts(level)[:, 0], np.full_like(level, np.nan))
