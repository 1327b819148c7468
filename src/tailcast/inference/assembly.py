"""From a batch's columns of numbers to an `Answer` for each site."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, PerSite, picked
from tailcast.events.pool import Pool
from tailcast.events.site_scale import SiteScale
from tailcast.inference.answer import Answer, ReturnLevel, SiteLevel
from tailcast.inference.climate.trend import Trend
from tailcast.inference.model import Model
from tailcast.inference.question import Question
from tailcast.record.arrays import Flags
from tailcast.tail import gpd


def model_columns(
    model: Model, question: Question, trend: Trend | None, level: PerSite, counted: Flags
) -> dict[str, Any]:
    tails, pool = model.tails, model.tails.pool
    at = tails.most_typical(pool.fitted_level(level))
    threshold, shape, scale, rate = (
        picked(each, at) for each in (tails.thresholds, tails.shape, tails.scale, tails.rate)
    )
    # The paper's parameters extend the tail down to where its probability per step is 1.
    chance = rate / pool.steps
    ends = [end(tails.thresholds, axis=1, keepdims=True) for end in (np.min, np.max)][:: pool.sign]
    levels = {
        "threshold_low": ends[0],
        "threshold_high": ends[1],
        "threshold": threshold,
        "location": threshold + gpd.quantile(1 / chance, shape, scale),
    }
    numbers = {name: pool.sign * pool.own_level(own) for name, own in levels.items()} | {
        "shape": shape,
        "scale": scale * chance**shape,
        "threshold_scale": scale,
        "exceedances": pool.values_above(threshold).astype(object),
        "fitted": pool.own_events(rate) * pool.exposure,
    }
    columns: dict[str, Any] = {k: np.where(counted, np.nan, v) for k, v in numbers.items()}
    columns["estimator"] = np.where(counted, "count", question.estimator)
    columns["interval"] = np.where(counted, "poisson", question.interval)
    columns["logs"] = pool.logs & model.has_tail
    if informed := model.informed:
        prior = informed.prior
        columns["prior"] = np.where(model.has_tail, prior.name, "none")
        columns["prior_share"] = np.where(model.has_tail, informed.share, 0.0)
        columns["prior_mean"] = np.where(model.has_tail, prior.mean, np.nan)
        columns["prior_sd"] = np.where(model.has_tail, prior.sd, np.nan)
    if trend:
        names = "trend", "trend_lower", "trend_upper"
        columns |= zip(names, trend.slopes(question.confidence).T, strict=True)
        columns["slope_share"] = trend.share
    return columns


def assemble(
    pool: Pool, question: Question, trend: Trend | None, columns: dict[str, Any], notes: Notes
) -> list[Answer | TailcastError]:
    names = "units", "runs", "years", "per", "tail", "annual", "year_starts"
    shared: dict[str, Any] = {name: getattr(pool, name) for name in names} | {
        "confidence": question.confidence,
        "level_year": question.level_by("year"),
        "level_period": question.level_by("return_period") or math.nan,
    }
    if trend:
        shared |= {"trend_model": trend.model, "covariate": trend.covariate.name}
        shared |= {f"slope_{key}": value for key, value in (question.slope or {}).items()}
    plain = (own if isinstance(own, list) else _listed(own) for own in columns.values())
    answers: list[Answer | TailcastError] = []
    for refusal, row in zip(notes.refusals, zip(*plain, strict=True), strict=True):
        if refusal:
            answers.append(TailcastError(refusal))
            continue
        answer = Answer(**shared, **dict(zip(columns, row, strict=True)))
        answers.append(_by_site(answer, pool.scale) if pool.scale else answer)
    return answers


def _by_site(answer: Answer, scale: SiteScale) -> Answer:
    """With each return level as every site's own value at that rarity."""
    live, signs = np.flatnonzero(np.isfinite(scale.levels)).tolist(), scale.signs.tolist()

    def at_site(found: ReturnLevel, at: int) -> ReturnLevel:
        rarities = np.array([found.level, found.lower, found.upper])
        level, *ends = scale.values_at(rarities, at).tolist()
        lower, upper = ends[:: signs[at]]
        own = replace(found, level=level, lower=lower, upper=upper)
        return replace(own, site=scale.names[at], units=scale.units[at])

    def by_site(levels: tuple[ReturnLevel, ...]) -> tuple[ReturnLevel, ...]:
        return tuple(at_site(found, at) for found in levels for at in live)

    levels, tails = (scale.signs * scale.levels).tolist(), {1: "upper", -1: "lower"}
    sites = (
        SiteLevel(scale.names[at], levels[at], scale.units[at], tails[signs[at]]) for at in live
    )
    climates = (
        replace(one, return_levels=by_site(one.return_levels)) for one in answer.each_climate
    )
    answer = replace(answer, site_levels=tuple(sites), each_climate=tuple(climates))
    return replace(answer, return_levels=by_site(answer.return_levels))


def _listed(column: np.ndarray) -> list[Any]:
    """With the one object for NaN, so that equal answers compare equal."""
    values = column.ravel().tolist()
    return [math.nan if x != x else x for x in values] if (column != column).any() else values
