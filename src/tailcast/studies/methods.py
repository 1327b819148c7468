"""The ways of estimating a rate that the studies compare, each as (estimate, lower, upper)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes
from tailcast.events.pool import Pool
from tailcast.inference.answering import answer_sites
from tailcast.inference.chain import fit_grid, resumed
from tailcast.inference.intervals.counted import poisson_interval
from tailcast.inference.question import Question
from tailcast.inference.thresholds.grid import ThresholdGrid

Prediction = tuple[float, float, float]

LABELS = {
    "mde3": "tailcast default (MDE, 3 parameters)",
    "mde2": "MDE, 2 parameters",
    "mle": "MLE",
    "no_prior": "no prior",
    "residual": "no prior, residual interval",
    "mle_99": "MLE at the 99th percentile",
    "mle_99.9": "MLE at the 99.9th percentile",
    "exponential": "exponential tail",
    "count": "counting",
}


def predict(method: str, pool: Pool, grid: ThresholdGrid, question: Question) -> Prediction:
    """Events a run at the question's level; NaN where the method refuses. `grid` is for `auto`."""
    try:
        return _METHODS[method](pool, grid, question)
    except TailcastError:
        return math.nan, math.nan, math.nan


def _tailcast(pool: Pool, grid: ThresholdGrid, question: Question, **settings: Any) -> Prediction:
    question = replace(question, **settings)
    (result,) = answer_sites(resumed(pool, grid, question), Notes(1)).answers
    if isinstance(result, TailcastError):
        raise result
    return result.estimate, result.lower, result.upper


def _without_prior(
    pool: Pool, grid: ThresholdGrid, question: Question, **settings: Any
) -> Prediction:
    own = fit_grid(pool, "auto", ("mde3", "mle"), overview=False)
    return _tailcast(pool, own, question, prior="none", **settings)


def _count(pool: Pool, grid: ThresholdGrid, question: Question) -> Prediction:
    observed = pool.observed(pool.sign * question.level)
    lower, upper = map(float, poisson_interval(observed))
    return observed / pool.exposure, lower / pool.exposure, upper / pool.exposure


def _mle_at(share: float, pool: Pool, grid: ThresholdGrid, question: Question) -> Prediction:
    """One threshold at a percentile, and the delta method: the habit with other tools."""
    threshold = pool.sign * _percentile(pool, share)
    single = fit_grid(pool, threshold, ("mle",), overview=False)
    return _tailcast(
        pool,
        single,
        question,
        threshold=threshold,
        estimator="mle",
        interval="plugin",
        prior="none",
    )


def _exponential(pool: Pool, grid: ThresholdGrid, question: Question) -> Prediction:
    """Shape 0 above the 99th percentile, with the delta method on the log of the rate."""
    threshold = _percentile(pool, 0.01)
    excesses, level = pool.excesses(threshold), pool.sign * question.level
    if not len(excesses) or level <= threshold:
        return _count(pool, grid, question)
    reach = (level - threshold) / excesses.mean()
    estimate = len(excesses) / pool.exposure * np.exp(-reach)
    error = NormalDist().inv_cdf((1 + question.confidence) / 2) * np.sqrt(
        (1 + reach**2) / len(excesses)
    )
    return float(estimate), float(estimate * np.exp(-error)), float(estimate * np.exp(error))


def _percentile(pool: Pool, share: float) -> float:
    """The level with as many events above it as this share of the steps."""
    return float(pool.curve[min(round(share * pool.steps * pool.exposure), len(pool.curve) - 1)])


_METHODS: dict[str, Callable[[Pool, ThresholdGrid, Question], Prediction]] = {
    "mde3": _tailcast,
    "mde2": partial(_tailcast, estimator="mde2"),
    "mle": partial(_tailcast, estimator="mle"),
    "no_prior": _without_prior,
    "residual": partial(_without_prior, interval="residual"),
    "mle_99": partial(_mle_at, 0.01),
    "mle_99.9": partial(_mle_at, 0.001),
    "exponential": _exponential,
    "count": _count,
}
