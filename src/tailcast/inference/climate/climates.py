"""The answer in each climate that is asked for, and against the first of them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.answer import Climate
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.slope import Trend
from tailcast.inference.model import Model
from tailcast.inference.question import Question
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import BOUNDS
from tailcast.record.arrays import Floats

_LARGEST_LOG_FACTOR = 30


def record_outlook(model: Model, trend: Trend | None) -> Outlook | None:
    """Over the record's own years, each weighing as much as it was observed."""
    if not model.draws:
        return None
    if not trend:
        return Outlook(model.tails, model.draws)
    pool = model.tails.pool
    years, index = np.unique(pool.block_year, return_inverse=True)
    weights = np.bincount(index, pool.block_exposure) / pool.exposure
    changes = trend.covariate.at(years) - trend.reference
    return Outlook(model.tails, model.draws, trend, changes, weights)


def named_outlooks(
    pool: Pool, question: Question, record: Outlook
) -> list[tuple[str, str, Outlook]]:
    """Each climate's name, description and outlook; by default the record's first and last year."""
    assert record.trend
    ends = int(pool.block_year.min()), int(pool.block_year.max())
    asked = question.climates or [(str(year), "years", (year, year)) for year in ends]
    named = []
    for name, kind, value in asked:
        description, values = _covariates(record.trend, name, kind, value)
        changes, weights = values - record.trend.reference, np.full(len(values), 1 / len(values))
        _require_reach(record.trend, name, changes)
        outlook = replace(record, changes=changes, weights=weights)
        named.append((name, description, outlook))
    return named


def _covariates(trend: Trend, name: str, kind: str, value: Any) -> tuple[str, Floats]:
    if kind == "value":
        return f"covariate {value:g}", np.array([value])
    first, last = value
    years = np.arange(first, last + 1)
    if lacking := trend.covariate.lacking(years):
        raise TailcastError(
            f"The covariate has no value for {lacking}, which the climate '{name}' needs. Add "
            "those years to its table, from a projection if they lie ahead, or give the climate "
            "as a `value`."
        )
    return str(first) if first == last else f"{first} to {last}", trend.covariate.at(years)


def _require_reach(trend: Trend, name: str, changes: Floats) -> None:
    """Under `scale`, a year given as a value would overflow."""
    steepest = max(map(abs, trend.interval))
    if trend.model == "scale" and steepest * np.abs(changes).max() > _LARGEST_LOG_FACTOR:
        raise TailcastError(
            f"The climate '{name}' is out of reach: its covariate is "
            f"{trend.reference + changes.mean():.4g}, and the record's {trend.reference:.4g}. "
            "Check it: `value` is a value of the covariate, and a year goes under `year`."
        )


def answer_climates(
    pool: Pool, question: Question, model: Model, record: Outlook
) -> tuple[Climate, ...]:
    trend = record.trend
    assert trend
    climates: list[Climate] = []
    for name, description, outlook in named_outlooks(pool, question, record):
        rates = chances = ratios = drawn = np.full(3, np.nan)
        if question.level is not None:
            level = pool.sign * question.level
            yearly, drawn = outlook.in_each(level) / pool.years, outlook.drawn_events(level)
            rates = _held(yearly.mean(), *np.divide(outlook.band(level, drawn), pool.years))
            rates = np.minimum(rates, 1) if pool.annual else rates
            chances = _chances(rates, yearly, pool.annual)
        covariate = trend.reference + float(outlook.changes.mean())
        if not climates:
            base_rates, base_drawn, base_covariate = rates, drawn, covariate
        if question.level is not None:
            ratios = _ratios(rates, base_rates, drawn, base_drawn) if climates else np.ones(3)
        steps = np.array([trend.slope, *trend.interval]) * (covariate - base_covariate) + 0.0
        changes = _held(*(steps if trend.model == "shift" else np.expm1(steps)))
        numbers = np.concatenate([rates, chances, ratios, changes]).tolist()
        levels = return_levels(pool, question, question.return_periods, model, outlook)
        climate = Climate(name, description, covariate, len(outlook.changes), *numbers)
        climates.append(replace(climate, return_levels=levels))
    return tuple(climates)


def _chances(rates: Floats, yearly: Floats, annual: bool) -> Floats:
    """Of at least one event in all the years. With one value a year, a rate is itself a chance."""
    if not annual:
        return -np.expm1(-rates * len(yearly))
    with np.errstate(divide="ignore"):
        none = np.log1p(-np.minimum(yearly, 1)).sum(), *np.log1p(-rates[1:]) * len(yearly)
    return _held(*-np.expm1(none))


def _ratios(rates: Floats, base_rates: Floats, drawn: Floats, base_drawn: Floats) -> Floats:
    """A draw with no event in either climate says nothing of their ratio.

    No record proves that a tail ends, which the upper bounds of the rates allow for. The interval
    holds their ratio too, so that it is never 0 or infinite at both ends.
    """
    with np.errstate(all="ignore"):
        ratio, _, heaviest = rates / base_rates
        each = np.sort(drawn / base_drawn, axis=None)
    each = each[~np.isnan(each)]
    if len(each) < 2 / BOUNDS[0]:
        return np.array([ratio, 0, math.inf])
    return _held(ratio, heaviest, *each[(np.array(BOUNDS) * len(each)).astype(int)])


def _held(value: float, *bounds: float) -> Floats:
    """A value, and the narrowest interval that holds it and the bounds."""
    return np.array([value, np.fmin.reduce([value, *bounds]), np.fmax.reduce([value, *bounds])])
