"""The whole chain from series to answer, for a batch of sites or for one."""

from collections.abc import Sequence
from dataclasses import dataclass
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
from tailcast.inference.answering import answer_sites
from tailcast.inference.checks.change import EVENTS_A_YEAR
from tailcast.inference.checks.panels import analyse
from tailcast.inference.climate.slope import fit_trend, fit_trends
from tailcast.inference.climate.trend import Trend
from tailcast.inference.model import Fitted
from tailcast.inference.priors.kinds import kind_prior, known_kind
from tailcast.inference.question import Question, as_region
from tailcast.inference.result import TargetResult
from tailcast.inference.thresholds.grid import ThresholdGrid, fit_grids
from tailcast.inference.thresholds.ladder import storms_needed
from tailcast.inference.transform import as_fitted
from tailcast.record.covariate import Covariate
from tailcast.tail.fitting import ESTIMATORS

_STORMS_A_YEAR_UNDER_A_TREND = 40


@dataclass(frozen=True)
class Chain:
    """Runs, how their events are counted, and what is asked of them."""

    runs: Sequence[Series]
    counting: Counting
    question: Question
    covariate: Covariate | None = None

    @np.errstate(all="ignore")
    def _answer_alike(self, runs: Sequence[Series], brief: bool) -> list[Answer | TailcastError]:
        question, notes, trend = self.question, Notes(len(runs[0].rows)), None
        scope = find_scope(runs, self.counting, whole_seasons=bool(question.trend))
        if question.trend:
            assert self.covariate
            trend = fit_trends(scope, self.covariate, question.trend, question.slope, notes)
        move = trend.to_reference if trend else None
        pool = pool_sites(scope, notes, move, _depth(runs, question))
        if all(notes.refusals):
            return [TailcastError(reason) for reason in notes.refusals]
        scaled = as_fitted(pool, question.prior, question.is_signed)
        grid = fit_grids(scaled, question.region, (question.estimator, "mle"), notes)
        fitted = Fitted(question, pool, scaled, grid, trend, lambda: scope)
        return answer_sites(fitted, notes, brief).answers

    def answers(self, brief: bool = False) -> list[Answer | TailcastError]:
        """For each site of the runs, the answer or the refusal."""
        groups, answers = sites_alike(self.runs, self.counting), dict[int, Answer | TailcastError]()
        for sites in groups:
            runs = self.runs if len(groups) == 1 else [run.at_sites(sites) for run in self.runs]
            try:
                found = self._answer_alike(runs, brief)
            except TailcastError as error:
                found = [error] * len(sites)
            answers.update(zip(sites.tolist(), found, strict=True))
        return [answers[site] for site in sorted(answers)]

    def answer(self) -> Answer:
        """One event's answer alone."""
        (found,) = self._answer_alike(self.runs, brief=False)
        if isinstance(found, TailcastError):
            raise found
        return found

    def result(self, name: str = "") -> TargetResult:
        """One event's answer with the numbers behind its panels, by the workflow's own steps."""
        runs, counting, question, trend = self.runs, self.counting, self.question, None
        if question.trend and self.covariate:
            trend = fit_trend(runs, counting, self.covariate, question.trend, question.slope)
        pool = pool_runs(runs, counting, trend.to_reference if trend else None)
        grid = fit_grid(pool, question.threshold, prior=question.prior, signed=question.is_signed)
        return analyse(name, resumed(pool, grid, question, trend, runs, counting))


def _depth(runs: Sequence[Series], question: Question) -> int:
    """The storms that an answer can need. Sorting no more than these saves much of its time."""
    first, prior = runs[0], kind_prior(runs[0], question.prior)
    may_run_dry = first.tail == "lower" and known_kind(first, question.prior) != "temperature"
    moves_a_level = question.trend and question.level is not None
    if not prior or question.region or may_run_dry or moves_a_level:
        return MOST_MARKS
    # With `months` they may be seasons, but there are no more of those than years begun.
    years = sum(run.rows.shape[1] for run in runs) * first.step_days / 360 + len(runs)
    shortest = min(*question.return_periods, question.level_by("return_period") or 1, 1)
    yearly = (_STORMS_A_YEAR_UNDER_A_TREND if question.trend else 2 * EVENTS_A_YEAR) / shortest
    return min(max(storms_needed(prior, years), int(yearly * years)), MOST_MARKS)


@np.errstate(all="ignore")
def fit_grid(
    pool: Pool,
    threshold: Any,
    estimators: Sequence[str] = ESTIMATORS,
    overview: bool = True,
    prior: Any = "none",
    signed: bool = False,
) -> ThresholdGrid:
    """At one site, as the workflow stores it."""
    notes, scaled = Notes(1), as_fitted(pool.as_batch(), prior, signed)
    grid = fit_grids(scaled, as_region(threshold), estimators, notes, overview)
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
    scope = cache(partial(find_scope, runs, counting, bool(trend))) if counting else None
    scaled = as_fitted(batch := pool.as_batch(), question.prior, question.is_signed)
    return Fitted(question, batch, scaled, grid.as_batch(), trend and trend.as_batch(), scope)
