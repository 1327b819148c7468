"""The answer in each climate that is asked for, and against the first of them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked, row_sums
from tailcast.events.pool import Pool
from tailcast.inference.answer import Climate
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.model import Model
from tailcast.inference.question import Question, tail_shares
from tailcast.inference.return_levels import return_levels
from tailcast.record.arrays import Floats

_LARGEST_LOG_FACTOR = 30


class Named(NamedTuple):
    name: str
    description: str
    outlook: Outlook


def record_outlook(model: Model, trend: Trend | None) -> Outlook | Banded:
    """Over the record's own years, each weighing as much as it was observed."""
    if isinstance(model.bounds, Banded):
        return model.bounds
    if not trend:
        return Outlook(model.tails, model.bounds)
    pool = model.tails.pool
    years, index = np.unique(pool.block_year, return_inverse=True)
    weights = np.zeros((len(years), *pool.exposure.shape))
    np.add.at(weights, index, pool.block_exposure.T[..., None] / pool.exposure)
    changes = np.where(weights > 0, trend.covariate.at(years)[:, None, None] - trend.reference, 0)
    return Outlook(model.tails, model.bounds, trend, changes, weights)


def named_outlooks(question: Question, record: Outlook | Banded, notes: Notes) -> list[Named]:
    """By default, those of the record's first and last year."""
    if isinstance(record, Banded) or not (trend := record.trend):
        return []
    asked = [(name, *_covariates(trend, name, *given)) for name, *given in question.climates]
    pool = record.tails.pool
    years = np.where(pool.block_exposure > 0, pool.block_year, np.nan)
    for end in () if asked else (np.fmin, np.fmax):
        own = end.reduce(years, axis=1, keepdims=True)
        name = f"{end.reduce(own, None):.0f}"
        asked.append((name, name, trend.covariate.at(np.nan_to_num(own))[None]))
    named = []
    for name, description, values in asked:
        changes = values - trend.reference
        _require_reach(trend, name, changes, notes)
        weights = np.full_like(changes, 1 / len(changes))
        named.append(Named(name, description, replace(record, changes=changes, weights=weights)))
    return named


def _covariates(trend: Trend, name: str, kind: str, value: Any) -> tuple[str, Floats]:
    if kind == "value":
        return f"covariate {value:g}", np.full((1, 1, 1), value)
    first, last, offset = value
    years = np.arange(first, last + 1)
    if lacking := trend.covariate.lacking(years):
        raise TailcastError(
            f"The covariate has no value for {lacking}, which the climate '{name}' needs. Add "
            "those years to its table, from a projection if they lie ahead, or give the climate "
            "as a `value`."
        )
    description = str(first) if first == last else f"{first} to {last}"
    if offset:
        description += (
            f", {trend.covariate.name} {abs(offset):g} {'higher' if offset > 0 else 'lower'}"
        )
    return description, trend.covariate.at(years)[:, None, None] + offset


def _require_reach(trend: Trend, name: str, changes: Floats, notes: Notes) -> None:
    """Under `scale`, a year given as a value would overflow."""
    steps = (np.abs(trend.slope) + 2 * trend.error) * np.abs(changes).max(axis=0)
    notes.refuse(
        (trend.model == "scale") & (steps > _LARGEST_LOG_FACTOR),
        lambda site: (
            f"The climate '{name}' is out of reach: its covariate is "
            f"{trend.reference.item(site) + changes[:, site].mean():.4g}, and the record's "
            f"{trend.reference.item(site):.4g}. Check it: `value` is a value of the covariate, and "
            "a year goes under `year`."
        ),
    )


def answer_climates(
    pool: Pool, question: Question, model: Model, named: list[Named], level: Floats
) -> list[tuple[Climate, ...]]:
    """For each site."""
    climates: list[list[Climate]] = []
    for name, description, outlook in named:
        assert (trend := outlook.trend)
        rates = chances = ratios = drawn = np.full((len(level), 3), np.nan)
        if question.level is not None:
            yearly, drawn = outlook.in_each(level) / pool.years, outlook.drawn_events(level)
            rates = held(outlook.rates(level, drawn) / pool.years)
            rates = np.minimum(rates, 1) if pool.annual else rates
            chances = _chances(rates, yearly, pool.annual)
        covariate = trend.reference + outlook.changes.mean(axis=0)
        if not climates:
            base_rates, base_drawn, base_covariate = rates, drawn, covariate
        if question.level is not None:
            ratios = _ratios(rates / base_rates, drawn / base_drawn, question.confidence)
            ratios = ratios if climates else np.ones_like(rates)
        steps = trend.slopes(question.confidence) * (covariate - base_covariate) + 0.0
        changes = held(steps if trend.model == "shift" else np.expm1(steps))
        rows = np.hstack([covariate, rates, chances, ratios, changes]).tolist()
        levels = return_levels(pool, question, question.return_periods, model, outlook)
        climates.append(
            [
                Climate(name, description, own, len(outlook.changes), *numbers, return_levels=found)  # type: ignore[misc]
                for (own, *numbers), found in zip(rows, levels, strict=True)
            ]
        )
    return list(zip(*climates, strict=True)) or [()] * len(level)


def _chances(rates: Floats, yearly: Floats, annual: bool) -> Floats:
    """Of at least one event in all the years. With one value a year, a rate is itself a chance."""
    if not annual:
        return -np.expm1(-rates * len(yearly))
    none = np.log1p(-np.minimum(yearly, 1)).sum(axis=0), np.log1p(-rates[:, 1:]) * len(yearly)
    return held(-np.expm1(np.hstack(none)))


def _ratios(ratios: Floats, drawn: Floats, confidence: float) -> Floats:
    """A draw with no event in either climate says nothing of their ratio.

    No record proves that a tail ends, which the upper bounds of the rates allow for. The interval
    holds their ratio too, so that it is never 0 or infinite at both ends.
    """
    known, shares = row_sums(~np.isnan(drawn)), tail_shares(confidence)
    bounds = picked(np.sort(drawn), (shares * known).astype(int))
    bounds = np.where(known < 2 / shares[0], [0, np.inf], bounds)
    return held(np.hstack([ratios[:, ::2], bounds]))


def held(numbers: Floats) -> Floats:
    """Each row's first number, and the narrowest interval that holds all of the row."""
    return np.column_stack([numbers[:, 0], *(end.reduce(numbers, 1) for end in (np.fmin, np.fmax))])
