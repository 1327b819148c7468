"""The whole chain from series to answer, for a batch of sites or for one."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.batch import Notes
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs, pool_sites
from tailcast.events.scope import find_scope, sites_alike
from tailcast.events.series import Series
from tailcast.events.tally import MOST_MARKS
from tailcast.inference.answer import Answer
from tailcast.inference.answering import Fitted, answer_sites
from tailcast.inference.checks.change import EVENTS_A_YEAR
from tailcast.inference.checks.panels import analyse
from tailcast.inference.climate.slope import fit_trend, fit_trends
from tailcast.inference.climate.trend import Trend
from tailcast.inference.model import fit_grids
from tailcast.inference.priors.kinds import kind_prior, known_kind
from tailcast.inference.question import Question, as_region
from tailcast.inference.result import TargetResult
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.inference.thresholds.ladder import storms_needed
from tailcast.inference.transform import as_fitted
from tailcast.record.covariate import Covariate
from tailcast.tail.fitting import ESTIMATORS

_STORMS_A_YEAR_UNDER_A_TREND = 40


@np.errstate(all="ignore")
def _answer_alike(
    runs: Sequence[Series],
    counting: Counting,
    question: Question,
    covariate: Covariate | None,
    brief: bool,
) -> list[Answer | TailcastError]:
    notes, trend = Notes(len(runs[0].rows)), None
    scope = find_scope(runs, counting, whole_seasons=bool(question.trend))
    if question.trend and covariate:
        trend = fit_trends(scope, covariate, question.trend, question.slope, notes)
    pool = pool_sites(scope, notes, trend.to_reference if trend else None, _depth(runs, question))
    if all(notes.refusals):
        return [TailcastError(reason) for reason in notes.refusals]
    scaled = as_fitted(pool, question.prior, question.is_signed)
    estimators = list(dict.fromkeys([question.estimator, "mle"]))
    grid = fit_grids(scaled, question.threshold, question.prior, estimators, notes)
    fitted = Fitted(pool, scaled, grid, trend, lambda: scope)
    return answer_sites(fitted, question, notes, brief).answers


def answer_each(
    runs: Sequence[Series],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
    brief: bool = False,
) -> list[Answer | TailcastError]:
    """For each site of the runs, the answer or the refusal."""
    assert covariate or not question.trend
    groups, answers = sites_alike(runs, counting), dict[int, Answer | TailcastError]()
    for sites in groups:
        own = runs if len(groups) == 1 else [run.at_sites(sites) for run in runs]
        try:
            found = _answer_alike(own, counting, question, covariate, brief)
        except TailcastError as error:
            found = [error] * len(sites)
        answers.update(zip(sites.tolist(), found, strict=True))
    return [answers[site] for site in sorted(answers)]


def answer_runs(
    runs: Sequence[Series],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
) -> Answer:
    """One event's answer alone."""
    (found,) = _answer_alike(runs, counting, question, covariate, brief=False)
    if isinstance(found, TailcastError):
        raise found
    return found


def _depth(runs: Sequence[Series], question: Question) -> int:
    """The storms that an answer can need. Sorting no more than these saves much of its time."""
    first, prior = runs[0], kind_prior(runs[0], question.prior)
    may_run_dry = first.tail == "lower" and known_kind(first, question.prior) != "temperature"
    moves_a_level = question.trend and question.level is not None
    if not prior or as_region(question.threshold) or may_run_dry or moves_a_level:
        return MOST_MARKS
    years = sum(run.rows.shape[1] for run in runs) * first.step_days / 360 + len(runs)
    shortest = min(*question.return_periods, question.level_by("return_period") or 1, 1)
    yearly = (_STORMS_A_YEAR_UNDER_A_TREND if question.trend else 2 * EVENTS_A_YEAR) / shortest
    return min(max(storms_needed(runs, prior), int(yearly * years)), MOST_MARKS)


# The same chain for one site, in the steps between which the workflow stores its files.


@np.errstate(all="ignore")
def fit_grid(
    pool: Pool,
    threshold: Any,
    estimators: Sequence[str] = ESTIMATORS,
    overview: bool = True,
    prior: Any = "none",
    signed: bool = False,
) -> ThresholdGrid:
    notes, scaled = Notes(1), as_fitted(pool.as_batch(), prior, signed)
    grid = fit_grids(scaled, threshold, prior, estimators, notes, overview)
    notes.raise_refusal()
    return grid.site(0)


@np.errstate(all="ignore")
def resumed(
    pool: Pool,
    grid: ThresholdGrid,
    question: Question,
    trend: Trend | None = None,
    runs: Sequence[Series] = (),
    counting: Counting | None = None,
) -> Fitted:
    """One site's stored steps as a batch. Without its runs, the pool must be whole and unmoved."""
    batch, scope = pool.as_batch(), None
    if counting:
        scope = cache(partial(find_scope, runs, counting, bool(trend)))
    scaled = as_fitted(batch, question.prior, question.is_signed)
    return Fitted(batch, scaled, grid.as_batch(), trend and trend.as_batch(), scope)


def analyse_runs(
    name: str,
    runs: Sequence[Series],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
) -> TargetResult:
    """One event's answer, with the numbers behind its panels."""
    trend = None
    if question.trend and covariate:
        trend = fit_trend(runs, counting, covariate, question.trend, question.slope)
    pool = pool_runs(runs, counting, trend.to_reference if trend else None)
    grid = fit_grid(pool, question.threshold, prior=question.prior, signed=question.is_signed)
    return analyse(name, resumed(pool, grid, question, trend, runs, counting), question)
