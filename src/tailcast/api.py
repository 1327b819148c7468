"""`tailcast.estimate`: the workflow's steps for one event, on values in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

from tailcast.config.target import target_from
from tailcast.errors import TailcastError
from tailcast.estimates import Estimate
from tailcast.events.projection import project
from tailcast.inference.chain import Chain
from tailcast.maps.own_levels import project_own_levels
from tailcast.runs.covariate import covariate_for
from tailcast.runs.memory import record_from_values


def estimate(
    values: Any,
    level: float | Mapping[str, float] | None = None,
    at_least: int | str = 1,
    aggregate: str | None = None,
    duration: int | str = 1,
    threshold: Any = "auto",
    estimator: str = "mde3",
    interval: str = "calibrated",
    *,
    sites: Any = None,
    accumulate: int | str = 1,
    average: int | str | None = None,
    separation: int | str = 0,
    within: int | str | None = None,
    site_levels: Any = None,
    site_return_period: float | None = None,
    annual: bool = False,
    year_starts: int | None = None,
    months: Sequence[int] | None = None,
    years: Sequence[int] | None = None,
    return_periods: Sequence[float] | None = None,
    confidence: float = 0.95,
    missing: str = "strict",
    max_missing: float = 0.2,
    resamples: int = 1000,
    seed: int = 0,
    weights: str | None = None,
    prior: str | Mapping[str, float] | None = None,
    tail: str = "upper",
    covariate: Any = None,
    trend: str | None = None,
    slope: float | Mapping[str, float] | None = None,
    climates: Mapping[str, Mapping[str, Any]] | None = None,
) -> Estimate:
    """How often `level` is passed, and the levels of some return periods, with intervals.

    A length is a number of steps, or a span such as "48h". Bad input raises `TailcastError`.

    Parameters
    ----------
    values
        A pandas Series or DataFrame, or an xarray object, with dates; or an array
        (run, time, site) of days in 365-day years. NaN marks a gap.
    level
        An event is a value strictly beyond it. Or `{"year": 2011}` for that year's most extreme
        value, or `{"return_period": 50}`. It may be left out beside `return_periods`.
    at_least
        How many sites must pass the level at once, or "all".
    aggregate
        "sum" or "mean", to compare that of the sites instead.
    duration
        The length of the shortest spell that is an event.
    threshold
        Where the fitted tail begins: "auto", a number, or a region (low, high).
    estimator
        "mde3", "mde2" or "mle".
    interval
        "calibrated", "bootstrap", or the paper's "plugin" and "residual".
    sites
        Names, or a mapping with `row`, `column`, `lat`, `lon`, `polygon` or `names`.
    accumulate, average
        The length of each site's running total, or of its running mean.
    separation
        The quiet length that keeps two events apart, or "auto".
    within
        A site counts if it passed its level in this last length of time.
    site_levels
        Each site's own level, as in `{"rain": 40, "soil": {"below": 0.1}}`, or a CSV file.
    site_return_period
        Or the return period that sets each site's own level.
    annual
        Whether an event is a year in which the level is passed.
    year_starts
        The first month of a year, which is named for the calendar year in which it ends.
    months, years
        The months to use, and the first and the last year.
    return_periods
        In years.
    confidence
        The chance that an interval holds the truth.
    missing, max_missing
        With "tolerant", a step counts while no more than this share of the sites is missing.
    resamples, seed
        Of the bootstrap.
    weights
        "area", for a mean over cells.
    prior
        "auto", "none", "weak", "rain", "flow", "temperature", "wind" or "sea_level"; or the
        `mean` and `sd` of the tail's shape.
    tail
        "lower" asks about values below the level.
    covariate
        What a trend follows: a series by year, the path of a table, or "year".
    trend
        "shift" for temperature, "scale" for rain and flow.
    slope
        The trend's fixed slope, or the `mean` and `sd` of a prior for it.
    climates
        By name, each `{"value": 2.0}`, `{"year": 2011}` or `{"years": [2025, 2074]}`. Years may
        have an `offset`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, tailcast
    >>> days = pd.date_range("1971", "2020-12-31")
    >>> rain = pd.Series(np.random.default_rng(1).exponential(8, len(days)), days)
    >>> answer = tailcast.estimate(rain, 80, return_periods=[100], prior="rain")
    >>> (century,) = answer.return_levels
    >>> bool(century.lower < 8 * np.log(36525) < century.upper)
    True
    """
    keys = dict(locals())
    target = target_from(keys)
    if target.durations:
        raise TailcastError("A list of lengths gives a table. Pass it to `estimate_sites`.")
    projection, counting, question = target.projection, target.counting, target.question
    every = getattr(values, "data_vars", ()) if site_return_period else ()
    record = record_from_values(values, target.site_names or list(every))
    if projection.has_own_levels:
        runs = tuple(project_own_levels({"run": record}, projection, counting, question.prior))
    else:
        runs = project(record, projection)
    chain = Chain(runs, counting, question, covariate_for(question.trend, covariate))
    return Estimate(**vars(chain.answer()), _analyse=chain.result)
