"""`tailcast.estimate`: the workflow's steps for one event, on values in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tailcast.events.definition import Counting, Projection
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.analysis import analyse
from tailcast.inference.answering import answer
from tailcast.inference.grid import fit_grid
from tailcast.inference.question import Question
from tailcast.inference.results import Answer
from tailcast.runs.memory import record_from_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Estimate(Answer):
    """What `estimate` returns: the columns of estimates.csv, `return_levels` and `plot()`."""

    _pool: Pool = field(repr=False, compare=False)
    _question: Question = field(repr=False, compare=False)

    def plot(self) -> "Figure":
        """The diagnostic panels in one matplotlib figure."""
        from tailcast.output.plots.target import overview

        grid = fit_grid(self._pool, self._question.threshold)
        return overview(analyse("", self._pool, grid, self._question))


def estimate(
    values: Any,
    level: float,
    at_least: int | str = 1,
    aggregate: str | None = None,
    duration: int = 1,
    threshold: Any = "auto",
    estimator: str = "mde3",
    interval: str = "calibrated",
    *,
    sites: Any = None,
    accumulate: int = 1,
    separation: int = 0,
    months: Sequence[int] | None = None,
    years: Sequence[int] | None = None,
    return_periods: Sequence[float] | None = None,
    missing: str = "strict",
    max_missing: float = 0.2,
    resamples: int = 1000,
    seed: int = 0,
) -> Estimate:
    """The expected number of events above `level` in one run's length, with a 95 % interval.

    `values` is an `xarray.DataArray`, or an array (run, time, site) of days in 365-day years;
    NaN marks a gap. The other arguments are the keys of a target in the config.
    Bad input raises `TailcastError`.
    """
    projection = Projection(at_least, aggregate, sites, accumulate, missing, max_missing)
    counting = Counting(duration, separation, months, years)
    question = Question(level, threshold, estimator, interval, return_periods, resamples, seed)
    record = record_from_values(values)
    pool = pool_runs(project(record, projection), counting)
    result, _ = answer(pool, fit_grid(pool, threshold, overview=False), question)
    return Estimate(**vars(result), _pool=pool, _question=question)
