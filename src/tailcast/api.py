"""`tailcast.estimate`: the workflow's steps for one event, on values in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from tailcast.events import checks
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import project
from tailcast.inference.answer import Answer, TargetResult
from tailcast.inference.chain import analyse_runs, answer_runs
from tailcast.inference.question import Question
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
    chain = runs, counting, question, covariate_for(question.trend, covariate)
    return Estimate(**vars(answer_runs(*chain)), _analyse=partial(analyse_runs, "", *chain))
