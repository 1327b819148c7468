"""A target's whole result: the answer, and the numbers behind its diagnostic panels."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes, picked
from tailcast.events.history import history_of
from tailcast.inference import result
from tailcast.inference.answer import Answer
from tailcast.inference.answering import answer_sites
from tailcast.inference.climate.climates import asked_climates, held
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.trend import Trend
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.levels import return_levels
from tailcast.inference.model import Fitted, Model, build_model
from tailcast.inference.question import tail_shares
from tailcast.inference.tails import Tails
from tailcast.record.arrays import Ints
from tailcast.tail import gpd
from tailcast.tail.residual import residual_factor

_POINTS_ON_A_CURVE, _POINTS_OF_DATA, _PERIODS = 40, 400, 16


@np.errstate(all="ignore")
def analyse(name: str, fitted: Fitted) -> result.TargetResult:
    """Answer the question for a batch of one, whose grid holds every estimator."""
    (answer,), model, level = answer_sites(fitted, Notes(1))
    if isinstance(answer, TailcastError):
        raise answer
    pool, move = fitted.pool.site(0), fitted.trend.site(0).to_reference if fitted.trend else None
    lowest = answer.threshold_low if pool.sign > 0 else -answer.threshold_high
    lowest = level.item() if answer.estimator == "count" else lowest
    history = history_of(fitted.scope(), pool, lowest, move) if fitted.scope else None
    diagnostics = _diagnostics(model, answer, level.item()) if model.has_tail.all() else None
    about = name, answer.event, pool.synthetic, pool.steps_used
    return result.TargetResult(*about, answer, diagnostics, history)


def _diagnostics(model: Model, answer: Answer, level: float) -> result.Diagnostics:
    pool, tails, level = model.pool, model.tails.site(0), np.maximum(level, model.pool.floor.item())
    has_rate = answer.estimator != "count" and model.question.level is not None
    typical = model.tails.most_typical(model.scaled.fitted_level(level if has_rate else np.nan))
    at = int(np.count_nonzero(model.tails.used[0, : typical.item()]))
    periods = [answer.return_period_years, *(c.return_period_years for c in answer.each_climate)]
    period = max(filter(np.isfinite, periods), default=0)
    outlooks = model.mean_climate, *asked_climates(model, Notes(1)).values()
    mean_curve, *climate_curves = (_return_curve(model, period, each) for each in outlooks)
    # With no level, the curves reach as far as that of the longest period.
    levels = (pool.sign * one.level for one in answer.return_levels[::-1])
    level = next(filter(np.isfinite, [level, *levels, pool.curve[0, 0]]))
    return result.Diagnostics(
        fit=_fit_curve(model, level),
        residuals=_residuals(tails, at),
        quantiles=_quantiles(tails, at, answer.confidence),
        scan=_scan(model, level, whole=not has_rate),
        return_curve=mean_curve,
        alternatives=_alternatives(model, level) if has_rate else (),
        trend=_trend_fit(model.trend.site(0), answer.confidence) if model.trend else None,
        climate_curves=tuple(climate_curves),
    )


def _fit_curve(model: Model, level: float) -> result.FitCurve:
    pool, tails, outlook = model.pool.site(0), model.tails.site(0), model.mean_climate
    thresholds = tails.pool.own_level(tails.thresholds)
    start, end = min(thresholds[0], level), max(level, pool.curve[0])
    first = thresholds[-1] if isinstance(outlook, Banded) else start
    last = min(end + (end - start) / 12, 0 if tails.pool.logs else np.inf)
    levels = np.linspace(first, last, _POINTS_ON_A_CURVE)
    rates = held(np.concatenate([outlook.rates(np.full((1, 1), one)) for one in levels]))
    steps = np.unique(np.append(pool.curve[_thinned(int(pool.exceedances(start))) - 1], start))
    counted = pool.exceedances(steps) / pool.exposure
    return result.FitCurve(pool.sign * steps, counted, pool.sign * levels, *rates.T)


def _residuals(tails: Tails, at: int) -> result.Residuals:
    pool, threshold, fit = tails.pool, tails.thresholds[at], (tails.shape[at], tails.scale[at])
    excesses = pool.excesses(threshold)
    x = np.linspace(0, 1.1 * excesses[-1], _POINTS_OF_DATA)
    fitted, levels = tails.rho[at] * gpd.survival(x, *fit), pool.user_level(threshold + x)
    gap = np.abs(pool.exceedances(threshold + x) / len(excesses) - fitted)
    size = residual_factor(excesses, *fit, tails.rho[at]) * np.sqrt(fitted)
    return result.Residuals(float(levels[0]), levels, gap, size)


def _quantiles(tails: Tails, at: int, confidence: float) -> result.Quantiles:
    pool, count, threshold = tails.pool, int(tails.exceedances[at]), tails.thresholds[at]
    ranks, shares = _thinned(count)[::-1], np.append(0.5, tail_shares(confidence)[::-1])
    # The probability above the r-th largest of k independent values follows a beta law.
    chances = betaincinv(ranks, count + 1 - ranks, shares[:, None])
    excess = gpd.quantile(chances / tails.rho[at], tails.shape[at], tails.scale[at])
    fitted, *ends = pool.user_level(threshold + excess)
    start, observed = float(pool.user_level(threshold)), pool.user_level(pool.curve[ranks - 1])
    return result.Quantiles(start, fitted, observed, *ends[:: pool.sign])


def _scan(model: Model, level: float, whole: bool) -> result.ThresholdScan:
    """In the region of a prior, the fits of the chosen estimator are those that it informed."""
    grid, tails, weights = model.grid.site(0), model.tails.site(0), model.tails.weights[0]
    pool, shapes, usable = tails.pool, grid.shape.copy(), grid.usable.copy()
    excess = pool.fitted_level(level) - grid.thresholds
    rates = grid.rho * grid.exceedances / pool.exposure
    estimates = np.where(excess > 0, rates * gpd.survival(excess, grid.shape, grid.scale), np.nan)
    if model.informed:
        place = grid.estimators.index(tails.estimator), weights > 0
        shapes[place], estimates[place] = tails.shape, tails.at(pool.fitted_level(level))
        usable[place] = True
    shown = (excess > 0) | whole | isinstance(model.outlook, Outlook) | (weights > 0)
    return result.ThresholdScan(
        estimators=grid.estimators,
        thresholds=pool.user_level(grid.thresholds[shown]),
        exceedances=pool.values_above(grid.thresholds[shown]),
        estimates=pool.own_events(estimates[:, shown] + pool.dry / pool.exposure),
        shapes=shapes[:, shown],
        usable=usable[:, shown],
        weights=weights[shown],
    )


def _return_curve(model: Model, period: float, outlook: Outlook | Banded) -> result.ReturnCurve:
    pool, tails, years = model.pool.site(0), model.tails.site(0), model.pool.observed_years.item()
    ranks = _thinned(int(pool.exceedances(tails.pool.own_level(tails.thresholds[0]))))[::-1]
    longest = max(10 * years, min(2 * period, 1000 * years), *model.question.return_periods)
    periods = np.geomspace(years / ranks[0], longest, _PERIODS)
    (curve,) = return_levels(model, periods.tolist(), outlook)
    levels, lower, upper = np.transpose([(one.level, one.lower, one.upper) for one in curve])
    observed = pool.curve[ranks - 1]
    if isinstance(outlook, Outlook) and outlook.trend:
        observed = outlook.trend.moved(observed, outlook.changes.mean())[0]
    return result.ReturnCurve(periods, levels, lower, upper, years / ranks, pool.sign * observed)


def _alternatives(model: Model, level: float) -> tuple[result.Alternative, ...]:
    """The paper's residual interval goes with no prior, and cannot carry a trend."""
    question, pool, column = model.question, model.scaled, np.full((1, 1), level)
    pairs = [(name, "calibrated") for name in model.grid.estimators]
    if not (model.trend or pool.as_rates or pool.logs.any()):
        pairs.append((question.estimator, "residual"))
    alternatives, below = [], np.inf if np.isnan(question.given_level) else level
    without_prior = replace(pool, prior=None)
    for estimator, interval in dict.fromkeys([*pairs, (question.estimator, question.interval)]):
        drops_prior = interval != "calibrated" and question.prior != "none"
        prior = "none" if drops_prior else question.prior
        variant = replace(question, estimator=estimator, interval=interval, prior=prior)
        other = replace(model, question=variant, scaled=without_prior if drops_prior else pool)
        other = model if variant == question else build_model(other, below)
        shape = picked(other.tails.shape, other.tails.most_typical(pool.fitted_level(column)))
        rates = held(other.outlook.rates(column))
        numbers = np.where(other.has_tail, np.hstack([rates, shape]), np.nan)[0].tolist()
        found = result.Alternative(estimator, interval, *numbers)
        alternatives.append(replace(found, drops_prior=drops_prior))
    return tuple(alternatives)


def _trend_fit(trend: Trend, confidence: float) -> result.TrendFit:
    covariates, extremes = trend.year_covariates, trend.year_extremes
    at = np.linspace(covariates.min(), covariates.max(), _POINTS_ON_A_CURVE)
    change, whole = at - trend.reference, np.flatnonzero(np.isfinite(extremes))
    error = np.hypot(trend.centre_error, trend.error * change)
    steps = trend.slope * change + trend.interval_scores(confidence)[:, None] * error
    lines = trend.centre + steps if trend.model == "shift" else trend.centre * np.exp(steps)
    shown = whole[:: max(len(whole) // (5 * _POINTS_OF_DATA), 1)]
    return result.TrendFit(trend.statistic, covariates[shown], extremes[shown], at, *lines)


def _thinned(count: int) -> Ints:
    """Ranks from 1 to `count`: all of the first, and ever fewer of the rest."""
    if count <= _POINTS_OF_DATA:
        return np.arange(1, count + 1)
    return np.unique(np.round(np.geomspace(1, count, _POINTS_OF_DATA)).astype(int))
