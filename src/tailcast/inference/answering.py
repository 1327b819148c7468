"""The answer to a question at each site: the rate, return levels, climates and warnings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, row_sums
from tailcast.events.pool import Pool
from tailcast.events.pooling import Counted, count_events
from tailcast.events.scope import Scope
from tailcast.inference.answer import Answer
from tailcast.inference.assembly import assemble, model_columns
from tailcast.inference.checks import change, doubts, misfit
from tailcast.inference.checks.textbook import textbook_levels, whole_year_extremes
from tailcast.inference.climate.climates import (
    Named,
    answer_climates,
    named_outlooks,
    record_outlook,
)
from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.counted import counted_rates
from tailcast.inference.levels import given_level, is_counted, level_of_period
from tailcast.inference.model import Model, build_model
from tailcast.inference.priors.kinds import extremes_name, known_kind
from tailcast.inference.question import Question
from tailcast.inference.return_levels import return_levels
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats


@dataclass(frozen=True)
class Fitted:
    """A batch as far as its grid of fits."""

    pool: Pool
    scaled: FittedPool
    grid: ThresholdGrid
    trend: Trend | None = None
    scope: Callable[[], Scope] | None = None  # of the runs, for what the pool cannot tell


@dataclass(frozen=True)
class Answered:
    answers: list[Answer | TailcastError]
    model: Model
    level: Floats  # with the pool's sign; NaN if there is none


@np.errstate(all="ignore")
def answer_sites(fitted: Fitted, question: Question, notes: Notes, brief: bool = False) -> Answered:
    """A `brief` answer, for a map, has no textbook fits, and only the climates that it names."""
    pool, trend = fitted.pool, fitted.trend
    level = given_level(fitted.scaled, question, notes)
    counted = is_counted(pool, fitted.scaled, fitted.grid, question, level)
    model = build_model(
        fitted.scaled, fitted.grid, question, np.where(counted, np.inf, np.fmin(level, np.inf))
    )
    notes.refuse(~model.has_tail & ~counted, model.notes.refusals.__getitem__)
    outlook = record_outlook(model, trend)
    climates = named_outlooks(question, outlook, notes)
    if question.level_by("return_period"):
        level = level_of_period(
            pool, question, model, climates[-1].outlook if climates else outlook, notes
        )
    climates = [] if brief and not question.climates else climates
    for each in (outlook, *(climate.outlook for climate in climates)) if trend else ():
        notes.refuse(
            each.is_too_common(level),  # type: ignore[union-attr]
            "In one of the climates the level is too common to be an extreme of so large an "
            "ensemble. Ask for a rarer level, or a climate nearer to the record's.",
        )

    counts, time_share = _observed(fitted, level, counted)
    observed, rates = row_sums(counts).round().astype(int), np.full((len(level), 3), np.nan)
    if question.level is not None:
        rates = outlook.rates(np.where(counted, np.nan, level))
        doubts.about_rate(
            pool, model, level, np.where(counted, np.nan, rates[:, :1]), observed, notes
        )
        if counted.any():
            rates = np.where(counted, counted_rates(pool, counts, question.confidence), rates)
        rates = np.minimum(rates, pool.years) if pool.annual else rates
    levels = return_levels(pool, question, question.return_periods, model, outlook)

    reasons = [
        _why_counted(question, count) if is_common else reason
        for reason, count, is_common in zip(model.reasons, observed.flat, counted.flat, strict=True)
    ]
    doubts.about_time_passed(pool, time_share, notes)
    notes.warn(counted, reasons.__getitem__)
    _check(fitted, question, model, climates, level, counts, counted, notes)
    columns = model_columns(model, question, trend, level, counted) | {
        "level": pool.sign * level + 0.0,
        "estimate": rates[:, 0],
        "lower": rates[:, :2].min(axis=1),
        "upper": rates[:, ::2].max(axis=1),
        "observed": observed,
        "observed_years": pool.observed_years,
        "time_share": time_share,
        "separation": pool.separation,
        "extremal_index": pool.extremal_index,
        "reason": reasons,
        "return_levels": levels,
        "each_climate": answer_climates(pool, question, model, climates, level),
        "warnings": [
            own + doubts.about_return_levels(pool, levels[site], site)
            for site, own in enumerate(notes.warnings)
        ],
    }
    if not brief:
        name = extremes_name(known_kind(pool, question.prior), pool.tail)
        columns["event"] = [
            pool.describe(pool.sign * x + 0.0, at, name) for at, (x,) in enumerate(level.tolist())
        ]
    if question.return_periods and not brief and not pool.scale:
        columns["textbook_levels"] = textbook_levels(fitted.scaled, question.return_periods)
    return Answered(assemble(pool, question, trend, columns, notes), model, level)


def _observed(fitted: Fitted, level: Floats, counted: Flags) -> Counted:
    """From the pool, unless it was moved or cut, or the level may be passed for long stretches."""
    needed = counted | (level < fitted.pool.floor) | bool(fitted.trend)
    if fitted.scope and (needed & np.isfinite(level)).any():
        events, share = count_events(fitted.scope(), fitted.pool, level)
        return Counted(events, np.where(needed & np.isfinite(level), share, np.nan))
    return Counted(fitted.pool.block_counts(level)[:, 0], np.full_like(level, np.nan))


def _why_counted(question: Question, observed: int) -> str:
    if question.level is None:
        return "Counted, not fitted: the values are 0 so often that no tail lies above that."
    return f"Counted, not fitted: the level is common in the data ({observed:,} events)."


def _check(
    fitted: Fitted,
    question: Question,
    model: Model,
    climates: list[Named],
    level: Floats,
    counts: Floats,
    counted: Flags,
    notes: Notes,
) -> None:
    pool, trend, about_tail = fitted.pool, fitted.trend, Notes(len(level))
    about_tail.refusals = model.notes.refusals
    doubts.about_fit(model, question, about_tail)
    if not pool.scale:  # whose tail is set by theory, and is not meant for the common events
        misfit.about_misfit(model.tails, about_tail)
    misfit.about_largest(model, bool(trend), about_tail)
    about_tail.adopt(model.notes)
    notes.adopt(about_tail, ~counted | bool(question.return_periods))
    for climate in climates:
        change.about_climate(pool, question, climate, level, notes)
    change.about_change(pool, level, trend, counts, notes)
    extremes = whole_year_extremes(fitted.scaled)
    if trend:
        extremes = trend.moved(extremes, trend.reference - trend.covariate.at(pool.block_year))
        for text in trend.warnings:
            notes.warn(True, text)
    doubts.about_runs(pool, extremes, notes)
    doubts.about_record(pool, notes)
