"""`tailcast.estimate_sites`: `estimate` at every site, on values in memory or in dask."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from tailcast.config.target import target_from
from tailcast.maps.dataset import dataset_of
from tailcast.maps.fitting import fit_in_memory
from tailcast.maps.flags import Status
from tailcast.maps.frame import NO_SITES, Frame, frame_of_sites
from tailcast.maps.labelled import Labelled
from tailcast.maps.request import Request
from tailcast.maps.tally import require_an_answer
from tailcast.record.record import Record
from tailcast.runs.covariate import covariate_for
from tailcast.runs.memory import record_from_values


def estimate_sites(
    values: Any,
    level: float | Mapping[str, float] | None = None,
    return_periods: Sequence[float] | None = (),
    accumulate: int | str | Sequence[int | str] = 1,
    *,
    average: int | str | Sequence[int | str] | None = None,
    annual: bool = False,
    year_starts: int | None = None,
    confidence: float = 0.95,
    duration: int | str = 1,
    threshold: Any = "auto",
    estimator: str = "mde3",
    interval: str = "calibrated",
    sites: Any = None,
    separation: int | str = 0,
    months: Sequence[int] | None = None,
    years: Sequence[int] | None = None,
    resamples: int = 1000,
    seed: int = 0,
    prior: str | Mapping[str, float] | None = None,
    tail: str = "upper",
    covariate: Any = None,
    trend: str | None = None,
    slope: float | Mapping[str, float] | None = None,
    climates: Mapping[str, Mapping[str, Any]] | None = None,
) -> xr.Dataset:
    """Return levels, and the rate of events beyond `level`, at each site with intervals.

    Parameters
    ----------
    values
        As for `estimate`. Values in dask give a lazy result.
    level, return_periods
        Give one of them, or both.
    accumulate, average
        The length of a running total or mean. A list gives a design table.
    annual, year_starts, months, years, duration, separation, sites, tail
        What counts as an event, as for `estimate`.
    threshold, estimator, prior, interval, confidence, resamples, seed
        How the tail is fitted, likewise.
    covariate, trend, slope, climates
        A changing climate, likewise.

    Returns
    -------
    xarray.Dataset
        On the site dimensions and coordinates of `values`. A site that cannot be answered is NaN,
        with the reason in `status`.

    Examples
    --------
    >>> import numpy as np, tailcast
    >>> gauges = np.random.default_rng(0).exponential(8, (30 * 365, 5))
    >>> table = tailcast.estimate_sites(gauges, return_periods=[10, 100], accumulate=[1, 2, 3])
    >>> dict(table.return_level.sizes)
    {'return_period': 2, 'accumulate': 3, 'site': 5}
    """
    request = Request(**vars(target_from(dict(locals(), each_site=True))))
    followed = covariate_for(request.question.trend, covariate)
    labelled = Labelled.of(values)
    if labelled and labelled.is_lazy:
        return labelled.in_own_order(labelled.answer_lazily(request, followed))
    record = record_from_values(labelled.given if labelled else values)
    request = request.in_steps(record.time.step_days)
    answers = fit_in_memory(record, record.sites.select(sites), request, followed)
    excused = [Status.no_data, Status.too_short]
    excused += [Status.too_few_extremes] * (request.question.region is None)
    require_an_answer(answers, record.sites.names, excused)
    if labelled and (labelled.frame.shape or (1,)) == record.sites.shape:
        return labelled.in_own_order(
            dataset_of(answers, request, labelled.frame, record.sites.names)
        )
    return dataset_of(answers, request, _plain_frame(values, record), record.sites.names)


def _plain_frame(values: Any, record: Record) -> Frame:
    if len(record.sites) == 1 and not hasattr(values, "data_vars") and np.ndim(values) == 1:
        return NO_SITES
    return frame_of_sites(record.sites)
