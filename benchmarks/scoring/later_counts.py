"""Trained on a station's early years, does a trend predict its later count of extremes better?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project_members
from tailcast.events.series import Series
from tailcast.inference.chain import answer_each
from tailcast.inference.question import Question
from tailcast.record.arrays import Floats
from tailcast.record.covariate import Covariate
from tailcast.runs.reading import read_run

_SEPARATION = 3
_WHOLE_YEAR, _FEWEST_EARLY, _FEWEST_LATER = 0.95, 35, 15


@dataclass(frozen=True)
class LaterCounts:
    """One entry for each station: the events counted, and those that each model expected."""

    observed: Floats
    constant: Floats
    trend: Floats

    def deviances(self, expected: Floats) -> Floats:
        """Poisson's, of each station; lower is better."""
        return 2 * (xlogy(self.observed, self.observed / expected) - self.observed + expected)


def read_stations(path: str, tail: str) -> list[Series]:
    """Each site of a file that has values, as a series of its own."""
    record = read_run([path], {})
    each = {name: Projection(sites=[name], tail=tail) for name in record.sites.names}
    return [one for one in next(project_members(record, each)).values() if isinstance(one, Series)]


def regional_means(stations: Sequence[Series], smooth: int) -> list[Covariate]:
    """For each station, the yearly mean anomaly of all the others, as a trailing mean."""
    year = stations[0].year - stations[0].year[0]
    anomalies = np.full((len(stations), year[-1] + 1), np.nan)
    for row, station in zip(anomalies, stations, strict=True):
        known = np.isfinite(station.values)
        days, sums = np.bincount(year, known), np.bincount(year, np.nan_to_num(station.values))
        if (whole := days * station.step_days >= _WHOLE_YEAR * 365).any():
            means = sums[whole] / days[whole] * (-1 if station.tail == "lower" else 1)
            row[whole] = means - means.mean()
    covariates = []
    for at in range(len(stations)):
        others = np.ma.masked_invalid(np.delete(anomalies, at, axis=0)).mean(axis=0).filled(0)
        smoothed = np.convolve(others, np.ones(smooth) / smooth)[: len(others)]
        covariates.append(Covariate("regional mean", int(stations[0].year[0]), smoothed))
    return covariates


def later_counts(
    stations: Sequence[Series],
    covariates: Sequence[Covariate],
    model: str,
    last_year: int,
    period: float,
) -> LaterCounts:
    """At the level that each station passed once in `period` years up to `last_year`."""
    rows = []
    for station, covariate in zip(stations, covariates, strict=True):
        try:
            rows += _predict(station, covariate, model, last_year, period)
        except TailcastError:
            continue  # it has no values in one of the two parts
    return LaterCounts(*np.reshape(rows, (-1, 3)).T)


def _predict(
    station: Series, covariate: Covariate, model: str, last_year: int, period: float
) -> list[tuple[float, float, float]]:
    early = Counting(separation=_SEPARATION, years=(int(station.year[0]), last_year))
    before = pool_runs([station], early)
    after = pool_runs([station], replace(early, years=(last_year + 1, int(station.year[-1]))))
    seen = after.block_exposure * after.years
    whole = seen >= _WHOLE_YEAR
    if before.observed_years < _FEWEST_EARLY or np.count_nonzero(whole) < _FEWEST_LATER:
        return []
    # Half-way to the next value, so that the rounding of the record cannot matter.
    level = before.curve[int(before.observed_years / period)]
    level = (level + before.curve[max(int(before.exceedances(level)) - 1, 0)]) / 2
    plain = Question(before.sign * level, tail=station.tail)
    years = {str(year): {"year": year} for year in after.block_year[whole].tolist()}
    answers = []
    for question in (plain, replace(plain, trend=model, climates=years)):
        (found,) = answer_each([[station]], early, question, covariate)
        if isinstance(found, TailcastError):
            return []
        answers.append(found.answer)
    rates = [climate.per_year for climate in answers[1].each_climate]
    observed = after.block_counts(level)[whole].sum()
    return [(observed, answers[0].per_year * seen[whole].sum(), float(seen[whole] @ rates))]
