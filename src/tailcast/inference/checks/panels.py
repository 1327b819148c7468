"""A target's whole result: the answer, and the numbers behind its diagnostic panels."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import betaincinv

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked
from tailcast.events.pool import Pool
from tailcast.inference.answering import Fitted, answer_sites
from tailcast.inference.checks.history import history_of
from tailcast.inference.climate.climates import held, named_outlooks, record_outlook
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.intervals.residual import residual_factor
from tailcast.inference.model import Model, build_model
from tailcast.inference.question import Question, tail_shares
from tailcast.inference.result import (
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
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import Tails
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.record.arrays import Ints
from tailcast.tail import gpd

_POINTS_ON_A_CURVE = 40
_POINTS_OF_DATA = 400
_PERIODS = 16


@np.errstate(all="ignore")
def analyse(name: str, fitted: Fitted, question: Question) -> TargetResult:
    """Answer the question for a batch of one, whose grid holds every estimator."""
    found, pool, trend = answer_sites(fitted, question, Notes(1)), fitted.pool.site(0), fitted.trend
    result, model, diagnostics = found.answers[0], found.model, None
    if isinstance(result, TailcastError):
        raise result
    if model.has_tail.all():
        counted, tails = result.estimator == "count", model.tails.site(0)
        level = np.maximum(found.level, pool.floor)
        typical = model.tails.most_typical(fitted.scaled.fitted_level(np.nan if counted else level))
        at = int(np.count_nonzero(model.tails.weights[0, : typical.item()]))
        periods = [each.return_period_years for each in (result, *result.each_climate)]  # type: ignore[attr-defined]
        period = max((each for each in periods if each < np.inf), default=0)
        curve = partial(_return_curve, fitted.pool, model, question, period)
        climates = named_outlooks(question, record_outlook(model, trend), Notes(1))
        # With no level, the curves reach as far as that of the longest period.
        levels = (pool.sign * one.level for one in result.return_levels[::-1])
        compared = next(filter(np.isfinite, [level.item(), *levels, pool.curve[0]]))
        has_rate = not counted and question.level is not None
        diagnostics = Diagnostics(
            fit=_fit_curve(pool, model, compared),
            residuals=_residuals(tails, at),
            quantiles=_quantiles(tails, at, question.confidence),
            scan=_scan(fitted.grid.site(0), model, compared, not has_rate),
            return_curve=curve(record_outlook(model, None)),
            alternatives=_alternatives(fitted, question, model, compared) if has_rate else (),
            trend=_trend_fit(trend.site(0), question.confidence) if trend else None,
            climate_curves=tuple(curve(climate.outlook) for climate in climates),
        )
    lowest = result.threshold_low if pool.sign > 0 else -result.threshold_high
    lowest = found.level.item() if result.estimator == "count" else lowest
    history = (
        history_of(fitted.scope(), pool, lowest, trend and trend.site(0)) if fitted.scope else None
    )
    about = name, result.event, pool.synthetic, pool.steps_used
    return TargetResult(*about, result, diagnostics, history)


def _fit_curve(pool: Pool, model: Model, level: float) -> FitCurve:
    tails, outlook = model.tails.site(0), record_outlook(model, None)
    thresholds = tails.pool.own_level(tails.thresholds)
    start, end = min(thresholds[0], level), max(level, pool.curve[0])
    first = thresholds[-1] if isinstance(outlook, Banded) else start
    last = min(end + (end - start) / 12, 0 if tails.pool.logs else np.inf)
    levels = np.linspace(first, last, _POINTS_ON_A_CURVE)
    fitted, lower, upper = np.concatenate([outlook.rates(np.full((1, 1), one)) for one in levels]).T
    lower, upper = np.minimum(lower, fitted), np.maximum(upper, fitted)
    steps = np.unique(np.append(pool.curve[_thinned(int(pool.exceedances(start))) - 1], start))
    counted = pool.exceedances(steps) / pool.exposure
    return FitCurve(pool.sign * steps, counted, pool.sign * levels, fitted, lower, upper)


def _residuals(tails: Tails, at: int) -> Residuals:
    pool, threshold, shape, scale = (
        tails.pool,
        tails.thresholds[at],
        tails.shape[at],
        tails.scale[at],
    )
    excesses = pool.excesses(threshold)
    rho = tails.rate[at] * pool.exposure / len(excesses)
    x = np.linspace(0, 1.1 * excesses[-1], _POINTS_OF_DATA)
    fitted = rho * gpd.survival(x, shape, scale)
    gap = np.abs(pool.exceedances(threshold + x) / len(excesses) - fitted)
    size = residual_factor(excesses, shape, scale, rho) * np.sqrt(fitted)
    levels = pool.sign * pool.own_level(threshold + x)
    return Residuals(float(levels[0]), levels, gap, size)


def _quantiles(tails: Tails, at: int, confidence: float) -> Quantiles:
    pool, count, threshold = tails.pool, int(tails.exceedances[at]), tails.thresholds[at]
    ranks = _thinned(count)[::-1]
    # The probability above the r-th largest of k independent values follows a beta law.
    chances = [
        betaincinv(ranks, count + 1 - ranks, p) for p in (0.5, *tail_shares(confidence)[::-1])
    ]
    rho = tails.rate[at] * pool.exposure / count
    excess = gpd.quantile(np.array(chances) / rho, tails.shape[at], tails.scale[at])
    fitted, *ends = pool.sign * pool.own_level(threshold + excess)
    start, observed = (pool.sign * pool.own_level(x) for x in (threshold, pool.curve[ranks - 1]))
    return Quantiles(float(start), fitted, observed, *ends[:: pool.sign])


def _scan(grid: ThresholdGrid, model: Model, level: float, whole: bool) -> ThresholdScan:
    """In the region of a prior, the fits of the chosen estimator are those that it informed."""
    tails, weights = model.tails.site(0), model.tails.weights[0]
    pool, shapes, usable = tails.pool, grid.shape.copy(), grid.usable.copy()
    rates, excess = (
        grid.rho * grid.exceedances / pool.exposure,
        pool.fitted_level(level) - grid.thresholds,
    )
    estimates = np.where(excess > 0, rates * gpd.survival(excess, grid.shape, grid.scale), np.nan)
    if model.informed:
        place = grid.estimators.index(tails.estimator), weights > 0
        shapes[place], estimates[place] = tails.shape, tails.at(pool.fitted_level(level))
        usable[place] = True
    shown = (excess > 0) | whole | (not isinstance(model.bounds, Banded)) | (weights > 0)
    return ThresholdScan(
        estimators=grid.estimators,
        thresholds=pool.sign * pool.own_level(grid.thresholds[shown]),
        exceedances=pool.values_above(grid.thresholds[shown]),
        estimates=pool.own_events(estimates[:, shown] + pool.dry / pool.exposure),
        shapes=shapes[:, shown],
        usable=usable[:, shown],
        weights=weights[shown],
    )


def _return_curve(
    batch: Pool, model: Model, question: Question, period: float, outlook: Outlook | Banded
) -> ReturnCurve:
    pool, tails = batch.site(0), model.tails.site(0)
    observed_time = pool.observed_years
    ranks = _thinned(int(pool.exceedances(tails.pool.own_level(tails.thresholds[0]))))[::-1]
    longest = max(
        10 * observed_time, min(2 * period, 1000 * observed_time), *question.return_periods
    )
    periods = np.geomspace(observed_time / ranks[0], longest, _PERIODS)
    (curve,) = return_levels(batch, question, periods.tolist(), model, outlook)
    levels, lower, upper = np.transpose([(one.level, one.lower, one.upper) for one in curve])
    observed = pool.curve[ranks - 1]
    if isinstance(outlook, Outlook) and outlook.trend:
        observed = outlook.trend.moved(observed, outlook.changes.mean())[0]
    return ReturnCurve(periods, levels, lower, upper, observed_time / ranks, pool.sign * observed)


def _alternatives(
    fitted: Fitted, question: Question, model: Model, level: float
) -> tuple[Alternative, ...]:
    """The paper's residual interval goes with no prior, and cannot carry a trend."""
    own, column = (question.estimator, question.interval), np.full((1, 1), level)
    is_plain = not (fitted.trend or fitted.scaled.as_rates or fitted.scaled.logs.any())
    pairs = [(name, "calibrated") for name in fitted.grid.estimators]
    pairs += [(own[0], "residual"), own] if is_plain else [own]
    alternatives = []
    for estimator, interval in dict.fromkeys(pairs):
        prior = question.prior if interval == "calibrated" else "none"
        variant, other = (
            replace(question, estimator=estimator, interval=interval, prior=prior),
            model,
        )
        if variant != question:
            below = level if isinstance(question.level, float) else np.inf
            other = build_model(fitted.scaled, fitted.grid, variant, below)
        rates = held(record_outlook(other, fitted.trend).rates(column))
        shape = picked(
            other.tails.shape, other.tails.most_typical(fitted.scaled.fitted_level(column))
        )
        numbers = np.where(other.has_tail, np.hstack([rates, shape]), np.nan)[0].tolist()
        found = Alternative(estimator, interval, *numbers)
        alternatives.append(replace(found, drops_prior=prior != question.prior))
    return tuple(alternatives)


def _trend_fit(trend: Trend, confidence: float) -> TrendFit:
    covariates, whole = trend.year_covariates, np.flatnonzero(np.isfinite(trend.year_extremes))
    at = np.linspace(covariates.min(), covariates.max(), _POINTS_ON_A_CURVE)
    change = at - trend.reference
    reach = np.hypot(trend.centre_error, trend.error * change) * trend.errors_in_interval(
        confidence
    )
    steps = trend.slope * change + np.array([0, -1, 1])[:, None] * reach
    lines = trend.centre + steps if trend.model == "shift" else trend.centre * np.exp(steps)
    shown = whole[:: max(len(whole) // (5 * _POINTS_OF_DATA), 1)]
    return TrendFit(trend.statistic, covariates[shown], trend.year_extremes[shown], at, *lines)


def _thinned(count: int) -> Ints:
    """Ranks from 1 to `count`: all of the first, and ever fewer of the rest."""
    if count <= _POINTS_OF_DATA:
        return np.arange(1, count + 1)
    return np.unique(np.round(np.geomspace(1, count, _POINTS_OF_DATA)).astype(int))
