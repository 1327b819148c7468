"""The answer in each climate that is asked for, and against the first of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked, row_sums
from tailcast.inference.answer import Climate
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.trend import Trend
from tailcast.inference.levels import return_levels
from tailcast.inference.model import Model
from tailcast.inference.question import tail_shares
from tailcast.record.arrays import Floats

_LARGEST_LOG_FACTOR = 30

Climates = dict[tuple[str, str], Outlook]  # by name and description


def asked_climates(model: Model, notes: Notes) -> Climates:
    """By default, those of the record's first and last year."""
    if not (trend := model.trend) or not isinstance(record := model.outlook, Outlook):
        return {}
    asked = [(name, *_covariates(trend, name, *given)) for name, *given in model.question.climates]
    years = np.where(model.pool.block_exposure > 0, model.pool.block_year, np.nan)
    for end in () if asked else (np.fmin, np.fmax):
        own = end.reduce(years, axis=1, keepdims=True)
        name = f"{end.reduce(own, None):.0f}"
        asked.append((name, name, trend.covariate.at(np.nan_to_num(own))[None]))
    climates = {}
    for name, description, values in asked:
        changes = values - trend.reference
        weights = np.full_like(changes, 1 / len(changes))
        climates[name, description] = replace(record, changes=changes, weights=weights)
        # Under `scale`, a year given as a value would overflow.
        steps = (np.abs(trend.slope) + 2 * trend.error) * np.abs(changes).max(axis=0)
        for site in notes.sites((trend.model == "scale") & (steps > _LARGEST_LOG_FACTOR)):
            mean = trend.reference.item(site)
            notes.refusals[site] = (
                f"The climate '{name}' is out of reach: its covariate is "
                f"{mean + changes[:, site].mean():.4g}, and the record's {mean:.4g}. Check it: "
                "`value` is a value of the covariate, and a year goes under `year`."
            )
    return climates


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
    span = str(first) if first == last else f"{first} to {last}"
    moved = f", {trend.covariate.name} {abs(offset):g} {'higher' if offset > 0 else 'lower'}"
    return span + moved if offset else span, trend.covariate.at(years)[:, None, None] + offset


def answer_climates(model: Model, climates: Climates, level: Floats) -> list[tuple[Climate, ...]]:
    """For each site."""
    pool, question, answers = model.pool, model.question, list[list[Climate]]()
    for names, outlook in climates.items():
        assert (trend := outlook.trend)
        rates = chances = ratios = drawn = np.full((len(level), 3), np.nan)
        if question.level is not None:
            yearly, drawn = outlook.in_each(level) / pool.years, outlook.drawn_events(level)
            rates = held(outlook.rates(level, drawn) / pool.years)
            rates = np.minimum(rates, 1) if pool.annual else rates
            chances, ratios = _chances(rates, yearly, pool.annual), np.ones_like(rates)
        covariate = trend.reference + outlook.changes.mean(axis=0)
        if not answers:
            base_rates, base_drawn, base_covariate = rates, drawn, covariate
        elif question.level is not None:
            ratios = _ratios(rates / base_rates, drawn / base_drawn, question.confidence)
        steps = trend.slopes(question.confidence) * (covariate - base_covariate) + 0.0
        changes = held(steps if trend.model == "shift" else np.expm1(steps))
        rows = np.hstack([covariate, rates, chances, ratios, changes]).tolist()
        levels, years = return_levels(model, question.return_periods, outlook), len(outlook.changes)
        sites = zip(rows, levels, strict=True)
        answers.append([Climate(*names, own, years, *row, found) for (own, *row), found in sites])  # type: ignore[call-arg]
    return list(zip(*answers, strict=True)) or [()] * len(level)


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
