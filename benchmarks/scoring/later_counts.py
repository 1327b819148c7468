"""Trained on a station's early years, does a trend predict its later count of extremes better?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from tailcast.config.question_keys import question_from
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project_members
from tailcast.events.series import Series
from tailcast.inference.chain import Chain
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
    assumed: Floats  # under a prior for the slope

    def deviances(self, expected: Floats) -> Floats:
        """Poisson's, of each station; lower is better."""
        return 2 * (xlogy(self.observed, self.observed / expected) - self.observed + expected)


def read_stations(path: str, tail: str) -> list[Series]:
    """Each site of a file that has values, as a series of its own."""
    record = read_run([path], {})
    each = {name: Projection(sites=[name], tail=tail) for name in record.sites.names}
    return [one for one in next(project_members(record, each)).values() if isinstance(one, Series)]


def later_counts(
    stations: Sequence[Series],
    covariate: Covariate,
    model: str,
    years: tuple[int, int],
    period: float,
    slope: Mapping[str, float],
) -> LaterCounts:
    """At the level that each station passed once in `period` of the training `years`."""
    rows = []
    for station in stations:
        try:
            rows += _predict(station, covariate, model, years, period, slope)
        except TailcastError:
            continue  # it has no values in one of the two parts
    return LaterCounts(*np.reshape(rows, (-1, 4)).T)


def _predict(
    station: Series,
    covariate: Covariate,
    model: str,
    training: tuple[int, int],
    period: float,
    slope: Mapping[str, float],
) -> list[tuple[float, ...]]:
    early, last_year = Counting(separation=_SEPARATION, years=training), training[1]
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
    keys = {"level": plain.level, "tail": plain.tail, "trend": model, "climates": years}
    expected = [Chain([station], early, plain).answer().per_year * seen[whole].sum()]
    for question in (question_from(**keys), question_from(**keys, slope=slope)):
        climates = Chain([station], early, question, covariate).answer().each_climate
        expected.append(seen[whole] @ [climate.per_year for climate in climates])
    return [(after.block_counts(level)[whole].sum(), *expected)]
