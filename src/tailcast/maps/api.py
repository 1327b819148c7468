"""`tailcast.estimate_sites`: `estimate` at every site, on values in memory or in dask."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection, checked_durations
from tailcast.inference.question import Question, as_region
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
    level: float | None = None,
    return_periods: Sequence[float] | None = (),
    accumulate: int | Sequence[int] = 1,
    *,
    duration: int = 1,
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
    climates: Mapping[str, Mapping[str, Any]] | None = None,
) -> xr.Dataset:
    """Return levels, and the rate of events beyond `level`, at each site with 95 % intervals.

    The Dataset lies on the site dimensions and coordinates of `values`, and is lazy if they are.
    A list under `accumulate` gives a table of depth by duration. A site that cannot be answered
    is NaN, with the reason in `status`. The other arguments are those of `estimate`.
    """
    durations = checked_durations(accumulate)
    steps: Any = durations[0] if durations else accumulate
    asked = threshold, estimator, interval, return_periods, resamples, seed
    question = Question(level, *asked, prior, tail, trend, climates)
    if not question.return_periods and (durations or level is None):
        lack = "A list under `accumulate` needs" if durations else "Give `level`, or"
        raise TailcastError(f"{lack} `return_periods`, as in [10, 100].")
    request = Request(
        Projection(sites=sites, accumulate=steps, tail=tail),
        Counting(duration, separation, months, years),
        question,
        durations=durations,
    )
    followed = covariate_for(question.trend, covariate)
    labelled = Labelled.of(values)
    if labelled and labelled.is_lazy:
        return labelled.in_own_order(labelled.answer_lazily(request, followed))
    record = record_from_values(labelled.given if labelled else values)
    answers = fit_in_memory(record, record.sites.select(sites), request, followed)
    excused = [Status.no_data, Status.too_short]
    excused += [Status.too_few_extremes] * (as_region(threshold) is None)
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
