"""The whole chain from series to answer, for any number of sites at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.pooling import count_events, pool_runs
from tailcast.events.series import Series
from tailcast.inference.answering import answer, level_in, needs_recount
from tailcast.inference.grid import candidate_thresholds, fit_grids
from tailcast.inference.question import Question
from tailcast.inference.results import Answer
from tailcast.inference.trend import Trend, fit_trend
from tailcast.record.arrays import Floats
from tailcast.record.covariate import Covariate


@dataclass(frozen=True)
class Outcome:
    """An answer, and what its diagnostics can be made from."""

    answer: Answer
    pool: Pool
    trend: Trend | None
    counts: Floats | None


def answer_each(
    sites: Sequence[Sequence[Series]],
    counting: Counting,
    question: Question,
    covariate: Covariate | None = None,
) -> list[Outcome | TailcastError]:
    """For each site's runs, the outcome or the refusal. The fits of all sites run as one batch."""
    assert covariate or not question.trend
    outcomes: dict[int, Outcome | TailcastError] = {}
    ready, pools, trends, thresholds = [], [], [], []
    for index, runs in enumerate(sites):
        try:
            trend = None
            if question.trend and covariate:
                trend = fit_trend(runs, counting, covariate, question.trend)
            pool = pool_runs(runs, counting, trend.to_reference if trend else None)
            thresholds.append(candidate_thresholds(pool, question.threshold, question.prior))
        except TailcastError as error:
            outcomes[index] = error
        else:
            ready.append(index)
            pools.append(pool)
            trends.append(trend)
    grids = fit_grids(pools, thresholds, list(dict.fromkeys([question.estimator, "mle"])))
    for index, pool, trend, grid in zip(ready, pools, trends, grids, strict=True):
        try:
            counts = observed_counts(sites[index], counting, pool, question)
            found, _ = answer(pool, grid, question, trend, counts)
            outcomes[index] = Outcome(found, pool, trend, counts)
        except TailcastError as error:
            outcomes[index] = error
    return [outcomes[index] for index in range(len(sites))]


def observed_counts(
    runs: Sequence[Series], counting: Counting, pool: Pool, question: Question
) -> Floats | None:
    """The events observed in each block, where the pool cannot tell them."""
    if not needs_recount(pool, question):
        return None
    return count_events(runs, counting, pool, level_in(pool, question))
