"""From a batch's columns of numbers to an `Answer` for each site."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked
from tailcast.events.site_scale import SiteScale
from tailcast.inference.answer import Answer, ReturnLevel, SiteLevel
from tailcast.inference.checks.textbook import textbook_levels
from tailcast.inference.model import Model
from tailcast.record.arrays import Flags, Floats
from tailcast.record.quantities import extremes_name
from tailcast.tail import gpd

_OF_ALL_POOLS = "units", "runs", "years", "per", "tail", "annual", "year_starts"
_OF_EACH_POOL = "observed_years", "separation", "extremal_index"

Columns = dict[str, Any]  # by the answer's fields: a list or an array, with a value for each site


def assemble(
    model: Model, level: Floats, counted: Flags, columns: Columns, notes: Notes, brief: bool
) -> list[Answer | TailcastError]:
    pool, question, trend = model.scaled, model.question, model.trend
    shared: dict[str, Any] = {name: getattr(pool, name) for name in _OF_ALL_POOLS} | {
        "confidence": question.confidence,
        "level_year": question.level_by("year"),
        "level_period": question.level_by("return_period") or math.nan,
    }
    columns = columns | _of_tail(model, level, counted)
    columns |= {name: getattr(pool, name) for name in _OF_EACH_POOL}
    columns |= {"level": pool.sign * level + 0.0, "warnings": list(map(tuple, notes.warnings))}
    if trend:
        shared |= {"trend_model": trend.model, "covariate": trend.covariate.name}
        shared |= {f"slope_{key}": value for key, value in (question.slope or {}).items()}
        slopes = *trend.slopes(question.confidence).T, trend.share
        columns |= zip(("trend", "trend_lower", "trend_upper", "slope_share"), slopes, strict=True)
    if not brief:
        name, levels = extremes_name(pool.kind, pool.tail), columns["level"].flat
        columns["event"] = [pool.describe(own, site, name) for site, own in enumerate(levels)]
    if question.return_periods and not brief and not pool.scale:
        columns["textbook_levels"] = textbook_levels(pool, question.return_periods)
    answers: list[Answer | TailcastError] = []
    for refusal, *row in zip(notes.refusals, *map(_listed, columns.values()), strict=True):
        if refusal:
            answers.append(TailcastError(refusal))
        else:
            answer = Answer(**shared, **dict(zip(columns, row, strict=True)))
            answers.append(_by_site(answer, pool.scale) if pool.scale else answer)
    return answers


def _of_tail(model: Model, level: Floats, counted: Flags) -> Columns:
    tails, pool = model.tails, model.scaled
    at = tails.most_typical(pool.fitted_level(level))
    threshold, shape = picked(tails.thresholds, at), picked(tails.shape, at)
    scale, rate = picked(tails.scale, at), picked(tails.rate, at)
    ends = pool.user_level(tails.thresholds)
    # The paper's parameters extend the tail down to where its probability per step is 1.
    chance = rate / pool.steps
    numbers = {
        "threshold_low": ends.min(axis=1, keepdims=True),
        "threshold_high": ends.max(axis=1, keepdims=True),
        "threshold": pool.user_level(threshold),
        "location": pool.user_level(threshold + gpd.quantile(1 / chance, shape, scale)),
        "shape": shape,
        "scale": scale * chance**shape,
        "threshold_scale": scale,
        "exceedances": pool.values_above(threshold).astype(object),
        "fitted": pool.own_events(rate) * pool.exposure,
    }
    columns: Columns = {name: np.where(counted, np.nan, own) for name, own in numbers.items()}
    columns["estimator"] = np.where(counted, "count", model.question.estimator)
    columns["interval"] = np.where(counted, "poisson", model.question.interval)
    columns["logs"] = pool.logs & model.has_tail
    if pool.prior and model.informed:
        columns["prior"] = np.where(model.has_tail, pool.prior.name, "none")
        columns["prior_share"] = np.where(model.has_tail, model.informed.share, 0.0)
        columns["prior_mean"] = np.where(model.has_tail, pool.prior.mean, np.nan)
        columns["prior_sd"] = np.where(model.has_tail, pool.prior.sd, np.nan)
    return columns


def _by_site(answer: Answer, scale: SiteScale) -> Answer:
    """Where each site has its own level, a return level is every site's value at that rarity."""
    live = np.flatnonzero(np.isfinite(scale.levels)).tolist()
    sites = {at: SiteLevel(*scale.site_level(at)) for at in live}

    def at_site(found: ReturnLevel, at: int) -> ReturnLevel:
        rarities = np.array([found.level, found.lower, found.upper])
        level, *ends = scale.values_at(rarities, at).tolist()
        (lower, upper), site, units = ends[:: scale.signs[at]], sites[at].site, sites[at].units
        return replace(found, level=level, lower=lower, upper=upper, site=site, units=units)

    def turned(one: Any) -> Any:
        levels = (at_site(found, at) for found in one.return_levels for at in sites)
        return replace(one, return_levels=tuple(levels))

    climates = tuple(map(turned, answer.each_climate))
    return replace(turned(answer), site_levels=tuple(sites.values()), each_climate=climates)


def _listed(column: list[Any] | np.ndarray) -> list[Any]:
    """With the one object for NaN, so that equal answers compare equal."""
    if isinstance(column, list):
        return column
    values = column.ravel().tolist()
    return [math.nan if x != x else x for x in values] if (column != column).any() else values
