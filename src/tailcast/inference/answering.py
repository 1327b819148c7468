"""The answer to a question: the rate and its interval, return levels, climates and warnings."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference import doubts, trend_doubts
from tailcast.inference.climates import answer_climates, record_outlook
from tailcast.inference.counting import counted_band
from tailcast.inference.grid import FEWEST_EXCEEDANCES, ThresholdGrid
from tailcast.inference.model import Model, build_model
from tailcast.inference.question import Question, as_region
from tailcast.inference.results import Answer
from tailcast.inference.return_levels import return_levels
from tailcast.inference.trend import Trend
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

# With this many events a count is good to about 30 %, and needs no model.
COMMON = 50


def level_in(pool: Pool, question: Question) -> float:
    """The question's level with the pool's sign; infinite if it has none."""
    return math.inf if question.level is None else pool.sign * question.level


def needs_recount(pool: Pool, question: Question) -> bool:
    """Whether the pool cannot tell what was observed: it was moved, or cut above the level."""
    level = level_in(pool, question)
    return level < pool.floor or (bool(question.trend) and level < math.inf)


def answer(
    pool: Pool,
    grid: ThresholdGrid,
    question: Question,
    trend: Trend | None = None,
    counts: Floats | None = None,
) -> tuple[Answer, Model | None]:
    """The answer, and the model of the tail; a counted answer may have none.

    `counts` are the events observed in each block, wherever `needs_recount`.
    """
    assert counts is not None or not needs_recount(pool, question)
    level = level_in(pool, question)
    observed = pool.observed(level) if counts is None else round(counts.sum())
    is_counted = _is_counted(pool, grid, question)
    try:
        model = build_model(pool, grid, question, below=math.inf if is_counted else level)
    except TailcastError:
        if not is_counted:
            raise
        model = None
    outlook = record_outlook(model, trend) if model else None
    levels = return_levels(pool, question, question.return_periods, model, outlook)
    fields = _about_model(model, trend)
    warnings: tuple[str, ...] = ()
    estimate = lower = upper = math.nan
    if is_counted:
        estimate = observed / pool.exposure
        lower, upper = counted_band(pool, pool.block_counts(level) if counts is None else counts)
        reason = f"Counted, not fitted: the level is common in the data ({observed:,} events)."
        fields |= {"estimator": "count", "interval": "poisson", "reason": reason}
        warnings = (reason,)
    else:
        assert model
        if question.level is not None:
            estimate = float((outlook or model.tails).events(level))
            lower, upper = (outlook or model).band(level)
            warnings = doubts.about_rate(model, level, estimate, observed)
        fields |= {"estimator": question.estimator, "interval": question.interval}
        fields |= _parameters(model, level)
    if model and (levels or not is_counted):
        warnings += doubts.about_fit(model, question) + model.warnings
    if model and outlook and trend:
        fields["each_climate"] = answer_climates(pool, question, model, outlook)
        warnings += trend_doubts.about_outlooks(question, outlook)
    result = Answer(
        level=math.nan if question.level is None else question.level,
        units=pool.units,
        estimate=estimate,
        lower=min(lower, estimate),
        upper=max(upper, estimate),
        observed=observed,
        runs=pool.runs,
        years=pool.years,
        per=pool.per,
        warnings=warnings + trend_doubts.about_change(pool, level, trend, counts),
        return_levels=levels,
        tail=pool.tail,
        annual=pool.annual,
        separation=pool.separation,
        extremal_index=pool.extremal_index,
        **fields,
    )
    more = doubts.about_record(pool) + doubts.about_return_levels(pool, levels)
    return replace(result, warnings=result.warnings + more), model


def _is_counted(pool: Pool, grid: ThresholdGrid, question: Question) -> bool:
    """Only `auto` may count: when the level is common, or lies below every threshold."""
    if as_region(question.threshold) or question.trend:
        return False
    level = level_in(pool, question)
    count = pool.exceedances(level)
    room = grid.candidate & (grid.thresholds < level)
    return bool(count >= COMMON or (count >= FEWEST_EXCEEDANCES and not room.any()))


def _about_model(model: Model | None, trend: Trend | None) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if model and (informed := model.informed):
        prior = informed.prior
        fields |= {"prior": prior.name, "prior_mean": prior.mean, "prior_sd": prior.sd}
        fields["prior_share"] = informed.share
    if trend:
        fields |= {"trend_model": trend.model, "covariate": trend.covariate.name}
        names = "trend", "trend_lower", "trend_upper"
        fields |= zip(names, (trend.slope, *trend.interval), strict=True)
    return fields


def _parameters(model: Model, level: float) -> dict[str, Any]:
    tails, pool = model.tails, model.tails.pool
    at = tails.most_typical(level)
    threshold, shape, scale = (float(x[at]) for x in (tails.thresholds, tails.shape, tails.scale))
    # The paper's parameters extend the tail down to where its probability per step is 1.
    chance = tails.rate[at] / pool.steps
    low, high = np.sort(pool.sign * tails.thresholds[[0, -1]]).tolist()
    return {
        "reason": model.reason,
        "threshold_low": low,
        "threshold_high": high,
        "shape": shape,
        "location": pool.sign * (threshold + float(gpd.quantile(1 / chance, shape, scale))),
        "scale": float(scale * chance**shape),
        "threshold": pool.sign * threshold,
        "threshold_scale": scale,
        "exceedances": int(tails.exceedances[at]),
        "fitted": float(tails.rate[at] * pool.exposure),
    }
