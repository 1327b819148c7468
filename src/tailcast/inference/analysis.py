"""A target's whole result: the answer, and the numbers behind its diagnostic panels."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.answering import Model, answer, build_model
from tailcast.inference.grid import ThresholdGrid
from tailcast.inference.question import Question
from tailcast.inference.residual import residual_factor
from tailcast.inference.results import (
    Alternative,
    Diagnostics,
    FitCurve,
    Quantiles,
    Residuals,
    ReturnCurve,
    TargetResult,
    ThresholdScan,
)
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import BOUNDS, Tails
from tailcast.record.arrays import Ints
from tailcast.tail import gpd

_POINTS_ON_A_CURVE = 40
_POINTS_OF_DATA = 400
_PERIODS = 16


def analyse(name: str, pool: Pool, grid: ThresholdGrid, question: Question) -> TargetResult:
    """Answer the question from a grid that holds every estimator."""
    result, model = answer(pool, grid, question)
    diagnostics = None
    if model:
        counted = result.estimator == "count"
        level = question.level
        at = len(model.tails.weights) // 2 if counted else model.tails.most_typical(level)
        diagnostics = Diagnostics(
            fit=_fit_curve(pool, model, level),
            residuals=_residuals(pool, model.tails, at),
            quantiles=_quantiles(pool, model.tails, at),
            scan=_scan(pool, grid, model, level, counted),
            return_curve=_return_curve(pool, model, question, result.return_period_years),
            alternatives=() if counted else _alternatives(pool, grid, question, model),
        )
    event = pool.describe(question.level)
    return TargetResult(name, event, pool.synthetic, pool.steps_used, result, diagnostics)


def _fit_curve(pool: Pool, model: Model, level: float) -> FitCurve:
    tails = model.tails
    start = min(tails.thresholds[0], level)
    end = max(level, pool.curve[0])
    levels = np.linspace(tails.thresholds[-1], end + (end - start) / 12, _POINTS_ON_A_CURVE)
    fitted = tails.events(levels)
    lower, upper = np.transpose([model.band(one) for one in levels])
    lower, upper = np.minimum(lower, fitted), np.maximum(upper, fitted)
    steps = np.unique(np.append(pool.curve[_thinned(int(pool.exceedances(start))) - 1], start))
    counted = pool.exceedances(steps) / pool.exposure
    return FitCurve(steps, counted, levels, fitted, lower, upper)


def _residuals(pool: Pool, tails: Tails, at: int) -> Residuals:
    threshold, shape, scale = tails.thresholds[at], tails.shape[at], tails.scale[at]
    excesses = pool.excesses(threshold)
    rho = tails.rate[at] * pool.exposure / len(excesses)
    x = np.linspace(0, 1.1 * excesses[-1], _POINTS_OF_DATA)
    fitted = rho * gpd.survival(x, shape, scale)
    gap = np.abs(pool.exceedances(threshold + x) / len(excesses) - fitted)
    size = residual_factor(excesses, shape, scale, rho) * np.sqrt(fitted)
    return Residuals(float(threshold), threshold + x, gap, size)


def _quantiles(pool: Pool, tails: Tails, at: int) -> Quantiles:
    count, threshold = int(tails.exceedances[at]), float(tails.thresholds[at])
    ranks = _thinned(count)[::-1]
    # The probability above the r-th largest of k independent values follows a beta law.
    chances = [betaincinv(ranks, count + 1 - ranks, p) for p in (0.5, *BOUNDS[::-1])]
    rho = tails.rate[at] * pool.exposure / count
    excess = gpd.quantile(np.array(chances) / rho, tails.shape[at], tails.scale[at])
    fitted, lower, upper = threshold + excess
    return Quantiles(threshold, fitted, pool.curve[ranks - 1], lower, upper)


def _scan(
    pool: Pool, grid: ThresholdGrid, model: Model, level: float, counted: bool
) -> ThresholdScan:
    below = grid.thresholds < level
    shown = below | counted
    rates = grid.rho * grid.exceedances / pool.exposure
    estimates = rates * gpd.survival(level - grid.thresholds, grid.shape, grid.scale)
    return ThresholdScan(
        estimators=grid.estimators,
        thresholds=grid.thresholds[shown],
        exceedances=grid.exceedances[shown],
        estimates=np.where(below, estimates, np.nan)[:, shown],
        shapes=grid.shape[:, shown],
        usable=grid.usable[:, shown],
        weights=model.weights[shown],
    )


def _return_curve(pool: Pool, model: Model, question: Question, period: float) -> ReturnCurve:
    observed_time = pool.years * pool.exposure
    ranks = _thinned(int(model.tails.exceedances[0]))[::-1]
    longest = max(
        10 * observed_time, min(2 * period, 1000 * observed_time), *question.return_periods
    )
    periods = np.geomspace(observed_time / ranks[0], longest, _PERIODS)
    curve = return_levels(pool, model.tails, model.band, periods.tolist())
    levels, lower, upper = np.transpose([(one.level, one.lower, one.upper) for one in curve])
    return ReturnCurve(periods, levels, lower, upper, observed_time / ranks, pool.curve[ranks - 1])


def _alternatives(
    pool: Pool, grid: ThresholdGrid, question: Question, model: Model
) -> tuple[Alternative, ...]:
    own = (question.estimator, question.interval)
    pairs = [*((name, "calibrated") for name in grid.estimators), (own[0], "residual"), own]
    alternatives = []
    for estimator, interval in dict.fromkeys(pairs):
        variant = replace(question, estimator=estimator, interval=interval)
        try:
            other = (
                model if variant == question else build_model(pool, grid, variant, variant.level)
            )
        except TailcastError:
            alternatives.append(Alternative(estimator, interval, *[np.nan] * 4))
            continue
        estimate = float(other.tails.events(variant.level))
        lower, upper = other.band(variant.level)
        shape = float(other.tails.shape[other.tails.most_typical(variant.level)])
        bounds = min(lower, estimate), max(upper, estimate)
        alternatives.append(Alternative(estimator, interval, estimate, *bounds, shape))
    return tuple(alternatives)


def _thinned(count: int) -> Ints:
    """Ranks from 1 to `count`: all of the first, and ever fewer of the rest."""
    if count <= _POINTS_OF_DATA:
        return np.arange(1, count + 1)
    return np.unique(np.round(np.geomspace(1, count, _POINTS_OF_DATA)).astype(int))
