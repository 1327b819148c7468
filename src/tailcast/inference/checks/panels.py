"""A target's whole result: the answer, and the numbers behind its diagnostic panels."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import betaincinv

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.answer import (
    Alternative,
    Diagnostics,
    FitCurve,
    Quantiles,
    Residuals,
    ReturnCurve,
    TargetResult,
    ThresholdScan,
    TrendFit,
)
from tailcast.inference.answering import answer, level_in
from tailcast.inference.climate.climates import named_outlooks, record_outlook
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.slope import Trend
from tailcast.inference.intervals.residual import residual_factor
from tailcast.inference.model import Model, build_model
from tailcast.inference.question import Question
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import BOUNDS, Tails
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.record.arrays import Floats, Ints
from tailcast.tail import gpd

_POINTS_ON_A_CURVE = 40
_POINTS_OF_DATA = 400
_PERIODS = 16


def analyse(
    name: str,
    pool: Pool,
    grid: ThresholdGrid,
    question: Question,
    trend: Trend | None = None,
    counts: Floats | None = None,
) -> TargetResult:
    """Answer the question from a grid that holds every estimator."""
    result, model = answer(pool, grid, question, trend, counts)
    diagnostics = None
    if model:
        counted = result.estimator == "count"
        level = max(level_in(pool, question), pool.floor)
        at = len(model.tails.weights) // 2 if counted else model.tails.most_typical(level)
        periods = [
            result.return_period_years,
            *(c.return_period_years for c in result.each_climate),
        ]
        period = max((each for each in periods if each < np.inf), default=np.inf)
        curve = partial(_return_curve, pool, model, question, period)
        record = record_outlook(model, trend)
        climates = named_outlooks(pool, question, record) if record and trend else []
        diagnostics = Diagnostics(
            fit=_fit_curve(pool, model, level),
            residuals=_residuals(pool, model.tails, at),
            quantiles=_quantiles(pool, model.tails, at),
            scan=_scan(pool, grid, model, level, counted or bool(model.draws)),
            return_curve=curve(record_outlook(model, None)),
            alternatives=() if counted else _alternatives(pool, grid, question, model, trend),
            trend=_trend_fit(trend) if trend else None,
            climate_curves=tuple(curve(outlook) for *_, outlook in climates),
        )
    event = pool.describe(result.level)
    return TargetResult(name, event, pool.synthetic, pool.steps_used, result, diagnostics)


def _fit_curve(pool: Pool, model: Model, level: float) -> FitCurve:
    tails = model.tails
    start = min(tails.thresholds[0], level)
    end = max(level, pool.curve[0])
    first = start if model.draws else tails.thresholds[-1]
    levels = np.linspace(first, end + (end - start) / 12, _POINTS_ON_A_CURVE)
    fitted = tails.events(levels)
    lower, upper = np.transpose([model.band(one) for one in levels])
    lower, upper = np.minimum(lower, fitted), np.maximum(upper, fitted)
    steps = np.unique(np.append(pool.curve[_thinned(int(pool.exceedances(start))) - 1], start))
    counted = pool.exceedances(steps) / pool.exposure
    return FitCurve(pool.sign * steps, counted, pool.sign * levels, fitted, lower, upper)


def _residuals(pool: Pool, tails: Tails, at: int) -> Residuals:
    threshold, shape, scale = tails.thresholds[at], tails.shape[at], tails.scale[at]
    excesses = pool.excesses(threshold)
    rho = tails.rate[at] * pool.exposure / len(excesses)
    x = np.linspace(0, 1.1 * excesses[-1], _POINTS_OF_DATA)
    fitted = rho * gpd.survival(x, shape, scale)
    gap = np.abs(pool.exceedances(threshold + x) / len(excesses) - fitted)
    size = residual_factor(excesses, shape, scale, rho) * np.sqrt(fitted)
    return Residuals(float(pool.sign * threshold), pool.sign * (threshold + x), gap, size)


def _quantiles(pool: Pool, tails: Tails, at: int) -> Quantiles:
    count, threshold = int(tails.exceedances[at]), float(tails.thresholds[at])
    ranks = _thinned(count)[::-1]
    # The probability above the r-th largest of k independent values follows a beta law.
    chances = [betaincinv(ranks, count + 1 - ranks, p) for p in (0.5, *BOUNDS[::-1])]
    rho = tails.rate[at] * pool.exposure / count
    excess = gpd.quantile(np.array(chances) / rho, tails.shape[at], tails.scale[at])
    fitted, *ends = pool.sign * (threshold + excess)
    observed = pool.sign * pool.curve[ranks - 1]
    return Quantiles(pool.sign * threshold, fitted, observed, *ends[:: pool.sign])


def _scan(
    pool: Pool, grid: ThresholdGrid, model: Model, level: float, whole: bool
) -> ThresholdScan:
    """In the region of a prior, the fits of the chosen estimator are those that it informed."""
    shapes, usable = grid.shape.copy(), grid.usable.copy()
    rates = grid.rho * grid.exceedances / pool.exposure
    estimates = rates * gpd.survival(level - grid.thresholds, grid.shape, grid.scale)
    below = grid.thresholds < level
    estimates = np.where(below, estimates, np.nan)
    if model.informed:
        place = grid.estimators.index(model.tails.estimator), model.weights > 0
        shapes[place], estimates[place] = model.tails.shape, model.tails.each(level)
        usable[place] = True
    shown = below | whole
    return ThresholdScan(
        estimators=grid.estimators,
        thresholds=pool.sign * grid.thresholds[shown],
        exceedances=grid.exceedances[shown],
        estimates=estimates[:, shown],
        shapes=shapes[:, shown],
        usable=usable[:, shown],
        weights=model.weights[shown],
    )


def _return_curve(
    pool: Pool, model: Model, question: Question, period: float, outlook: Outlook | None
) -> ReturnCurve:
    observed_time = pool.observed_years
    ranks = _thinned(int(model.tails.exceedances[0]))[::-1]
    longest = max(
        10 * observed_time, min(2 * period, 1000 * observed_time), *question.return_periods
    )
    periods = np.geomspace(observed_time / ranks[0], longest, _PERIODS)
    curve = return_levels(pool, question, periods.tolist(), model, outlook)
    levels, lower, upper = np.transpose([(one.level, one.lower, one.upper) for one in curve])
    observed = pool.curve[ranks - 1]
    if outlook and outlook.trend:
        observed = outlook.trend.moved(observed, outlook.changes.mean())
    return ReturnCurve(periods, levels, lower, upper, observed_time / ranks, pool.sign * observed)


def _alternatives(
    pool: Pool, grid: ThresholdGrid, question: Question, model: Model, trend: Trend | None
) -> tuple[Alternative, ...]:
    """The paper's residual interval goes with no prior, and cannot carry a trend."""
    own, level = (question.estimator, question.interval), level_in(pool, question)
    pairs = [(name, "calibrated") for name in grid.estimators]
    pairs += [own] if trend else [(own[0], "residual"), own]
    alternatives = []
    for estimator, interval in dict.fromkeys(pairs):
        prior = question.prior if interval == "calibrated" else "none"
        variant = replace(question, estimator=estimator, interval=interval, prior=prior)
        try:
            other = model if variant == question else build_model(pool, grid, variant, level)
        except TailcastError:
            alternatives.append(Alternative(estimator, interval, *[np.nan] * 4))
            continue
        outlook = record_outlook(other, trend)
        estimate = float((outlook or other.tails).events(level))
        lower, upper = map(float, (outlook or other).band(level))
        shape = float(other.tails.shape[other.tails.most_typical(level)])
        bounds = min(lower, estimate), max(upper, estimate)
        alternatives.append(Alternative(estimator, interval, estimate, *bounds, shape))
    return tuple(alternatives)


def _trend_fit(trend: Trend) -> TrendFit:
    at = np.linspace(trend.year_covariates.min(), trend.year_covariates.max(), _POINTS_ON_A_CURVE)
    change = at - trend.reference
    reach = np.hypot(trend.centre_error, trend.error * change) * trend.errors_in_interval
    steps = trend.slope * change + np.array([0, -1, 1])[:, None] * reach
    lines = trend.centre + steps if trend.model == "shift" else trend.centre * np.exp(steps)
    every = max(len(trend.year_extremes) // (5 * _POINTS_OF_DATA), 1)
    points = trend.year_covariates[::every], trend.year_extremes[::every]
    return TrendFit(trend.statistic, *points, at, *lines)


def _thinned(count: int) -> Ints:
    """Ranks from 1 to `count`: all of the first, and ever fewer of the rest."""
    if count <= _POINTS_OF_DATA:
        return np.arange(1, count + 1)
    return np.unique(np.round(np.geomspace(1, count, _POINTS_OF_DATA)).astype(int))
