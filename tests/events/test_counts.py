"""Events and observed time, against plain loops over the steps."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tailcast import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.runs.memory import record_from_values


def pooled(values, projection=None, **counting):
    series = project(record_from_values(values), projection or Projection())
    return pool_runs(series, Counting(**counting))


def weather(seed, shape, gaps=0.03):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 9, shape).astype(float)
    values[rng.random(shape) < gaps] = np.nan
    return values


def statistic_by_loop(run, at_least=1, aggregate=None, accumulate=1):
    series = []
    for t in range(len(run)):
        totals = [sum(site[t - accumulate + 1 : t + 1]) for site in run.T]
        if t < accumulate - 1 or any(map(math.isnan, totals)):
            series.append(math.nan)
        elif aggregate:
            series.append(sum(totals) / (len(totals) if aggregate == "mean" else 1))
        else:
            series.append(min(totals) if at_least == "all" else sorted(totals)[-at_least])
    return series


def events_by_loop(series, level, duration=1, separation=0):
    if duration == 1 and separation == 0:
        return sum(value > level for value in series)
    events, length, last_end = 0, 0, None
    for t, value in enumerate(series):
        length = length + 1 if value > level else 0
        if length == duration:
            between = [] if last_end is None else series[last_end + 1 : t - duration + 1]
            is_gap = len(between) and is_one_short_gap(between, duration, separation)
            if last_end is None or not (len(between) < separation or is_gap):
                events += 1
        if length >= duration:
            last_end = t
    return events


def is_one_short_gap(between, duration, separation):
    """Nothing was seen between two spells: a spell of whole steps cannot have ended there."""
    missing = [t for t, value in enumerate(between) if math.isnan(value)]
    return (
        0 < len(between) <= separation + 2
        and separation
        and missing[:1] + missing[-1:] == [0, len(between) - 1]
        and all(later - earlier <= duration for earlier, later in pairwise(missing))
    )


@pytest.mark.parametrize("duration", [1, 2, 3, 5])
@pytest.mark.parametrize("separation", [0, 1, 2, 6])
def test_spells_and_separations_at_every_level(duration, separation):
    values = weather(10 * duration + separation, (3, 400, 1))
    pool = pooled(values, duration=duration, separation=separation)
    levels = np.arange(-0.5, 9, 0.5)
    expected = [
        sum(events_by_loop(run[:, 0], level, duration, separation) for run in values)
        for level in levels
    ]
    assert [pool.observed(level) for level in levels] == expected
    envelope = [max(expected[index:]) for index in range(len(levels))]
    assert pool.exceedances(levels).tolist() == envelope


@pytest.mark.parametrize("accumulate", [1, 2, 5])
@pytest.mark.parametrize(
    "event",
    [{}, {"at_least": 3}, {"at_least": "all"}, {"aggregate": "sum"}, {"aggregate": "mean"}],
)
def test_projections_and_totals(event, accumulate):
    values = weather(accumulate, (2, 400, 4), gaps=0.005)
    series = project(record_from_values(values), Projection(**event, accumulate=accumulate))
    for run, projected in zip(values, series, strict=True):
        expected = statistic_by_loop(run, **event, accumulate=accumulate)
        np.testing.assert_allclose(projected.values, expected)


def test_a_spell_may_start_at_the_first_step_and_never_joins_two_runs():
    values = np.zeros((2, 365, 1))
    values[0, :2] = values[0, -1] = values[1, 0] = 5
    assert pooled(values, duration=2).observed(1) == 1


@pytest.mark.parametrize(
    ("months", "years"), [((6, 7, 8), ()), ((12, 1, 2), (1992, 1996)), ((), (1995, 1995))]
)
@pytest.mark.parametrize("duration", [1, 3])
def test_months_and_years(months, years, duration):
    dates = pd.date_range("1990-01-01", "1999-12-31")
    values = weather(3, len(dates), gaps=0)
    first, last = years or (1990, 1999)
    kept = [
        value if (not months or date.month in months) and first <= date.year <= last else math.nan
        for date, value in zip(dates, values, strict=True)
    ]
    pool = pooled(pd.Series(values, dates), duration=duration, months=months, years=years)
    assert pool.observed(4) == events_by_loop(kept, 4, duration)
    assert pool.years == pytest.approx(last - first + 1, rel=0.01)
    assert pool.per == ("season" if months else "year")
    assert pool.exposure == pytest.approx(1)


@pytest.mark.parametrize("duration", [1, 3])
def test_scattered_gaps_do_not_bias_the_rate(duration):
    rng = np.random.default_rng(4)
    values = rng.random((1, 365 * 600, 1))
    chance = 0.02 ** (1 / duration) / duration
    truth = values.size * chance**duration * (1 - chance if duration > 1 else 1)
    values[rng.random(values.shape) < 0.15] = np.nan
    pool = pooled(values, duration=duration)
    assert pool.steps_used == pytest.approx(0.85, abs=0.005)
    rate = pool.observed(1 - chance) / pool.exposure
    assert rate == pytest.approx(truth, abs=3 * np.sqrt(truth / pool.exposure))


def test_gaps_in_the_wet_season_do_not_bias_the_rate():
    rng = np.random.default_rng(5)
    wet = np.tile(np.arange(365) < 90, 200)
    values = rng.exponential(np.where(wet, 3, 1))
    truth = wet.sum() * np.exp(-12 / 3)
    values[wet & (np.arange(wet.size) // 365 % 2 == 0)] = np.nan
    pool = pooled(values)
    assert pool.observed(12) / pool.exposure == pytest.approx(truth, rel=0.2)
    assert any("Gaps favour some months" in warning for warning in pool.warnings)


def test_a_record_of_one_season_gives_rates_per_season():
    dates = pd.date_range("1990-01-01", "2009-12-31")
    dates = dates[(dates.month >= 4) & (dates.month <= 10)]
    pool = pooled(pd.Series(weather(6, len(dates), gaps=0), dates))
    assert (pool.per, pool.years, pool.exposure) == ("season", pytest.approx(20), pytest.approx(1))
    assert any("per season" in warning for warning in pool.warnings)


def test_a_low_share_of_steps_names_the_worst_site():
    frame = pd.DataFrame(weather(7, (3650, 3), gaps=0), columns=["Aue", "Bonn", "Celle"])
    frame.loc[:1824, "Bonn"] = np.nan
    assert any("50% of the steps" in text and "Bonn" in text for text in pooled(frame).warnings)
    tolerant = pooled(frame, Projection(missing="tolerant", max_missing=0.34))
    assert tolerant.observed(7) == (frame.max(axis=1) > 7).sum()
    assert any("may be too low" in text for text in tolerant.warnings)


def test_rounding_error_is_not_an_exceedance():
    values = np.zeros((365, 2))
    values[5] = 0.1, 0.2
    assert values[5].sum() > 0.3
    assert pooled(values, Projection(aggregate="sum")).observed(0.3) == 0


def test_a_run_given_twice_is_refused():
    run = np.random.default_rng(8).random((400, 1))
    with pytest.raises(TailcastError, match="same values"):
        pooled(np.array([run, run]))
