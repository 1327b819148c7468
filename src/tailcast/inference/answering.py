"""The answer to a question: the rate and its interval, return levels, climates and warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.answer import Answer
from tailcast.inference.batches import attempt, in_batches, stacked
from tailcast.inference.checks import change as trend_doubts
from tailcast.inference.checks import doubts
from tailcast.inference.climate.climates import answer_climates, record_outlook
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.slope import Trend
from tailcast.inference.intervals.counted import counted_band
from tailcast.inference.model import Model, build_models
from tailcast.inference.question import Question, as_region
from tailcast.inference.return_levels import return_levels
from tailcast.inference.thresholds.grid import FEWEST_EXCEEDANCES, ThresholdGrid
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


@dataclass(frozen=True)
class Site:
    """`counts` are the events observed in each block, wherever `needs_recount`."""

    pool: Pool
    grid: ThresholdGrid
    trend: Trend | None = None
    counts: Floats | None = None


def answer(
    pool: Pool,
    grid: ThresholdGrid,
    question: Question,
    trend: Trend | None = None,
    counts: Floats | None = None,
) -> tuple[Answer, Model | None]:
    """The answer, and the model of the tail; a counted answer may have none."""
    (found,) = answer_sites([Site(pool, grid, trend, counts)], question)
    if isinstance(found, TailcastError):
        raise found
    return found


def answer_sites(
    sites: Sequence[Site], question: Question
) -> list[tuple[Answer, Model | None] | TailcastError]:
    """The same for each site, or its refusal. The costly steps take the sites in batches."""
    pools, grids = [site.pool for site in sites], [site.grid for site in sites]
    assert all(site.counts is not None or not needs_recount(site.pool, question) for site in sites)
    levels = [level_in(pool, question) for pool in pools]
    counted = [_is_counted(site.pool, site.grid, question) for site in sites]
    built = build_models(pools, grids, question, np.where(counted, np.inf, levels).tolist())
    models = [None if isinstance(model, TailcastError) else model for model in built]
    sizes = [model and len(model.tails.weights) for model in models]
    outlooks = [
        model and record_outlook(model, site.trend)
        for model, site in zip(models, sites, strict=True)
    ]
    steady = (
        None if question.trend else outlook and size
        for outlook, size in zip(outlooks, sizes, strict=True)
    )
    solved = in_batches(partial(_solve_together, question), steady, outlooks)
    misfits = in_batches(doubts.about_misfit, sizes, [model and model.tails for model in models])
    trends, counts = [site.trend for site in sites], [site.counts for site in sites]
    changes = trend_doubts.about_change(pools, levels, trends, counts)
    steps = map(_Steps, counted, models, outlooks, solved, misfits, changes)
    return [
        error
        if isinstance(error, TailcastError) and not own.is_counted
        else attempt(_assemble, site, question, own)
        for site, own, error in zip(sites, steps, built, strict=True)
    ]


class _Steps(NamedTuple):
    """What the batches found for one site."""

    is_counted: bool
    model: Model | None
    outlook: Outlook | None
    solved: tuple[Any, Floats] | None
    misfit: tuple[str, ...] | None
    change: tuple[str, ...] | None


def _solve_together(question: Question, sites: list[Outlook]) -> Iterator[tuple[Floats, Floats]]:
    """Each site's rate and return levels, with their bounds."""
    outlook, pools = Outlook.of_sites(sites), [site.tails.pool for site in sites]
    rates: Floats = np.full((len(sites), 3), np.nan)
    levels: Floats = np.empty((0, len(sites), 3))
    if question.level is not None:
        level = level_in(pools[0], question)
        rates = np.column_stack([outlook.events(level), *outlook.band(level)])
    if question.return_periods:
        levels = outlook.levels((stacked(pools, "years") / question.return_periods).T)
    return zip(rates, levels.swapaxes(0, 1), strict=True)


def _assemble(site: Site, question: Question, steps: _Steps) -> tuple[Answer, Model | None]:
    pool, trend, model, outlook = site.pool, site.trend, steps.model, steps.outlook
    level, (rates, solved) = level_in(pool, question), steps.solved or (None, None)
    observed = pool.observed(level) if site.counts is None else round(site.counts.sum())
    levels = return_levels(pool, question, question.return_periods, model, outlook, solved)
    fields = _about_model(model, trend)
    warnings: tuple[str, ...] = ()
    estimate = lower = upper = math.nan
    if steps.is_counted:
        counts = pool.block_counts(level) if site.counts is None else site.counts
        estimate, (lower, upper) = observed / pool.exposure, counted_band(pool, counts)
        reason = f"Counted, not fitted: the level is common in the data ({observed:,} events)."
        fields |= {"estimator": "count", "interval": "poisson", "reason": reason}
        warnings = (reason,)
    else:
        assert model
        if question.level is not None:
            if rates is None:
                rates = [(outlook or model.tails).events(level), *(outlook or model).band(level)]
            estimate, lower, upper = map(float, rates)
            warnings = doubts.about_rate(model, level, estimate, observed)
        fields |= {"estimator": question.estimator, "interval": question.interval}
        fields |= _parameters(model, level)
    if model and (levels or not steps.is_counted):
        warnings += doubts.about_fit(model, question) + (steps.misfit or ()) + model.warnings
    if model and outlook and trend:
        fields["each_climate"] = answer_climates(pool, question, model, outlook)
        warnings += trend_doubts.about_outlooks(question, outlook)
    warnings += (steps.change or ()) + doubts.about_record(pool)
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
        warnings=warnings + doubts.about_return_levels(pool, levels),
        return_levels=levels,
        tail=pool.tail,
        annual=pool.annual,
        separation=pool.separation,
        extremal_index=pool.extremal_index,
        **fields,
    )
    return result, model


def _is_counted(pool: Pool, grid: ThresholdGrid, question: Question) -> bool:
    """Only `auto` may count: when the level is common, or lies below every threshold."""
    if as_region(question.threshold) or question.trend or question.level is None:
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
    low, high = sorted(pool.sign * float(tails.thresholds[end]) for end in (0, -1))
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
