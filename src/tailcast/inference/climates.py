"""The answer in each climate that is asked for, and against the first of them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.model import Model
from tailcast.inference.outlook import Outlook
from tailcast.inference.question import Question
from tailcast.inference.results import Climate
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import BOUNDS
from tailcast.inference.trend import Trend
from tailcast.record.arrays import Floats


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
        weights = np.full(len(values), 1 / len(values))
        outlook = replace(record, changes=values - record.trend.reference, weights=weights)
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


def answer_climates(
    pool: Pool, question: Question, model: Model, record: Outlook
) -> tuple[Climate, ...]:
    trend = record.trend
    assert trend
    climates: list[Climate] = []
    for name, description, outlook in named_outlooks(pool, question, record):
        rates, drawn = np.full(3, np.nan), np.full(1, np.nan)
        if question.level is not None:
            level = pool.sign * question.level
            drawn = outlook.drawn_events(level)
            rates = _held(float(outlook.events(level)), *outlook.band(level, drawn)) / pool.years
        covariate, years = trend.reference + float(outlook.changes.mean()), len(outlook.changes)
        if not climates:
            base_rate, base_drawn, base_covariate = rates[0], drawn, covariate
        chances = (
            1 - (1 - np.minimum(rates, 1)) ** years if pool.annual else -np.expm1(-rates * years)
        )
        ratios = _ratios(rates[0], base_rate, drawn, base_drawn) if climates else np.ones(3)
        steps = np.array([trend.slope, *trend.interval]) * (covariate - base_covariate) + 0.0
        changes = _held(*(steps if trend.model == "shift" else np.expm1(steps)))
        numbers = np.concatenate([rates, chances, ratios, changes]).tolist()
        levels = return_levels(pool, question, question.return_periods, model, outlook)
        climate = Climate(name, description, covariate, years, *numbers)
        climates.append(replace(climate, return_levels=levels))
    return tuple(climates)


def _ratios(rate: float, base: float, drawn: Floats, base_drawn: Floats) -> Floats:
    """A draw with no event in either climate says nothing of their ratio."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio, each = np.float64(rate) / base, np.sort(drawn / base_drawn, axis=None)
    each = each[~np.isnan(each)]
    if len(each) < 2 / BOUNDS[0]:
        return np.array([ratio, math.nan, math.nan] if math.isnan(rate) else [ratio, 0, math.inf])
    return _held(ratio, *each[(np.array(BOUNDS) * len(each)).astype(int)])


def _held(value: float, *bounds: float) -> Floats:
    """A value and its two bounds, stretched if need be to hold it."""
    return np.array([value, np.fmin(min(bounds), value), np.fmax(max(bounds), value)])
