"""`tailcast.estimate`: the workflow's steps for one event, on values in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.events.series import Series
from tailcast.inference.answer import Answer, TargetResult
from tailcast.inference.chain import answer_each, observed_counts
from tailcast.inference.checks.panels import analyse
from tailcast.inference.climate.slope import Trend
from tailcast.inference.question import Question
from tailcast.inference.thresholds.grid import fit_grid
from tailcast.runs.covariate import covariate_for
from tailcast.runs.memory import record_from_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Estimate(Answer):
    """What `estimate` returns: the columns of estimates.csv, `return_levels` and `plot()`."""

    _analyse: Callable[[], TargetResult] = field(repr=False, compare=False)

    def plot(self) -> "Figure":
        """The diagnostic panels in one matplotlib figure."""
        from tailcast.output.plots.target import overview

        return overview(self._analyse())


def _analysed(
    runs: Sequence[Series], counting: Counting, question: Question, trend: Trend | None
) -> TargetResult:
    pool = pool_runs(runs, counting, trend.to_reference if trend else None)
    grid = fit_grid(pool, question.threshold, prior=question.prior)
    return analyse("", pool, grid, question, trend, observed_counts(runs, counting, pool, question))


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
    separation: int | str = 0,
    months: Sequence[int] | None = None,
    years: Sequence[int] | None = None,
    return_periods: Sequence[float] | None = None,
    missing: str = "strict",
    max_missing: float = 0.2,
    resamples: int = 1000,
    seed: int = 0,
    weights: str | None = None,
    prior: str | Mapping[str, float] | None = None,
    tail: str = "upper",
    covariate: Any = None,
    trend: str | None = None,
    climates: Mapping[str, Mapping[str, Any]] | None = None,
) -> Estimate:
    """The expected number of events beyond `level` in one run's length, with a 95 % interval.

    `values` is an `xarray.DataArray`, or an array (run, time, site) of days in 365-day years;
    NaN marks a gap. The other arguments are the keys of a target in the config.
    `covariate` is a series of values by year, the path of such a table, or "year".
    Bad input raises `TailcastError`.
    """
    projection = Projection(
        at_least, aggregate, sites, accumulate, missing, max_missing, tail, weights
    )
    counting = Counting(duration, separation, months, years)
    asked = threshold, estimator, interval, return_periods, resamples, seed
    question = Question(checks.number("level", level), *asked, prior, tail, trend, climates)
    runs = project(record_from_values(values), projection)
    (found,) = answer_each([runs], counting, question, covariate_for(question.trend, covariate))
    if isinstance(found, TailcastError):
        raise found
    diagnose = partial(_analysed, runs, counting, question, found.trend)
    return Estimate(**vars(found.answer), _analyse=diagnose)
