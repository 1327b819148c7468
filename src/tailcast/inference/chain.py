"""The whole chain from series to answer, for any number of sites at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.pooling import MOST_MARKS, count_events, pool_runs
from tailcast.events.series import Series
from tailcast.inference.answer import Answer, TargetResult
from tailcast.inference.answering import Site, answer_sites, level_in, needs_recount
from tailcast.inference.batches import attempt
from tailcast.inference.checks.panels import analyse
from tailcast.inference.climate.slope import Trend, fit_trend
from tailcast.inference.question import Question, as_region
from tailcast.inference.thresholds.grid import (
    candidate_thresholds,
    fit_grid,
    fit_grids,
    marks_needed,
)
from tailcast.record.arrays import Floats
from tailcast.record.covariate import Covariate


@dataclass(frozen=True)
class Outcome:
    """An answer, and what its diagnostics can be made from."""

    answer: Answer
    pool: Pool  # may hold only the largest marks
    trend: Trend | None


def answer_each(
    sites: Sequence[Sequence[Series]],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
) -> list[Outcome | TailcastError]:
    """For each site's runs, the outcome or the refusal."""
    assert covariate or not question.trend
    prepared = [attempt(_prepare, runs, counting, question, covariate) for runs in sites]
    ready = [each for each in prepared if not isinstance(each, TailcastError)]
    pools, thresholds = [each.pool for each in ready], [each.thresholds for each in ready]
    estimators = list(dict.fromkeys([question.estimator, "mle"]))
    grids = fit_grids(pools, thresholds, estimators, question.prior)
    fitted = [
        Site(each.pool, grid, each.trend, each.counts)
        for each, grid in zip(ready, grids, strict=True)
    ]
    outcomes = (
        found if isinstance(found, TailcastError) else Outcome(found[0], site.pool, site.trend)
        for site, found in zip(fitted, answer_sites(fitted, question), strict=True)
    )
    return [each if isinstance(each, TailcastError) else next(outcomes) for each in prepared]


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
        trend = fit_trend(runs, counting, covariate, question.trend)
    pool = pool_runs(runs, counting, trend.to_reference if trend else None)
    grid = fit_grid(pool, question.threshold, prior=question.prior)
    counts = observed_counts(runs, counting, pool, question)
    return analyse(name, pool, grid, question, trend, counts)


def answer_runs(
    runs: Sequence[Series],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
) -> Answer:
    """One event's answer alone."""
    (found,) = answer_each([runs], counting, question, covariate)
    if isinstance(found, TailcastError):
        raise found
    return found.answer


class _Prepared(NamedTuple):
    pool: Pool
    thresholds: Floats
    trend: Trend | None
    counts: Floats | None


def _prepare(
    runs: Sequence[Series], counting: Counting, question: Question, covariate: Covariate | None
) -> _Prepared:
    trend = None
    if question.trend and covariate:
        trend = fit_trend(runs, counting, covariate, question.trend)
    pool = pool_runs(runs, counting, trend.to_reference if trend else None, _depth(runs, question))
    thresholds = candidate_thresholds(pool, question.threshold, question.prior)
    return _Prepared(pool, thresholds, trend, observed_counts(runs, counting, pool, question))


def _depth(runs: Sequence[Series], question: Question) -> int:
    """The marks that an answer can need. Sorting no more than these saves a third of its time."""
    steps = sum(len(run.values) for run in runs)
    if question.prior == "none" or as_region(question.threshold) or question.trend:
        return MOST_MARKS
    years = steps * runs[0].step_days / 360
    counted = int(4 * years / min((*question.return_periods, 1)))
    return min(max(marks_needed(steps), counted), MOST_MARKS)


def observed_counts(
    runs: Sequence[Series], counting: Counting, pool: Pool, question: Question
) -> Floats | None:
    """The events observed in each block, where the pool cannot tell them."""
    if not needs_recount(pool, question):
        return None
    return count_events(runs, counting, pool, level_in(pool, question))
