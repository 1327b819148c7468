"""Storms: the automatic separation, the warning without one, gaps inside them, large ensembles."""

import numpy as np
import pytest

import tailcast
from tailcast.events.batch import Notes
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import count_events, pool_runs
from tailcast.events.projection import project
from tailcast.events.scope import find_scope
from tailcast.inference.answering import answer_sites
from tailcast.inference.chain import fit_grid, resumed
from tailcast.inference.question import Question
from tailcast.runs.memory import record_from_values

DAYS = 60 * 365


def moving_maximum(seed, length):
    """Each large value lasts `length` days, so the extremal index is one over that."""
    fresh = np.random.default_rng(seed).exponential(size=DAYS + length - 1)
    jitter = np.random.default_rng(seed + 1).uniform(0, 0.01, DAYS)
    return np.lib.stride_tricks.sliding_window_view(fresh, length).max(axis=1) + jitter


def warned(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize("length", [1, 2, 5])
def test_auto_finds_the_extremal_index_and_counts_storms(length):
    found = tailcast.estimate(moving_maximum(length, length), 9, separation="auto")
    assert found.extremal_index == pytest.approx(1 / length, rel=0.1)
    assert (found.separation > 0) == (length > 1)
    assert found.lower < DAYS * np.exp(-9) < found.upper < 3 * DAYS * np.exp(-9)


def test_auto_joins_the_peaks_of_a_storm_with_lulls():
    values = np.random.default_rng(1).exponential(size=DAYS)
    values[4:] = np.maximum(values[4:], values[:-4] - 0.01)
    assert tailcast.estimate(values, 12, separation="auto").separation in (4, 5)


def test_a_wet_season_is_not_one_long_storm():
    season = np.tile(np.where(np.arange(365) < 59, 4, 1), 60)
    values = np.random.default_rng(2).exponential(season)
    assert tailcast.estimate(values, 50, separation="auto").separation == 0


def test_clustered_days_are_said_to_count_as_days():
    values = moving_maximum(3, 3)
    assert warned(tailcast.estimate(values, 11), "counts days, not storms. Set `separation: auto`")
    assert not warned(tailcast.estimate(values, 11, separation="auto"), "Clustered")
    assert not warned(tailcast.estimate(moving_maximum(3, 1), 11), "Clustered")


@pytest.mark.parametrize(
    ("storm", "event", "count"),
    [
        ([5, np.nan, 5], {"separation": 1}, 1),
        ([5, np.nan, 0, 5], {"separation": 3}, 1),
        ([5, np.nan, 0, 0, 5], {"separation": 3}, 2),
        ([5, *[np.nan] * 20, 5], {"separation": 3}, 2),
        ([5, 5, np.nan, 5, 5], {"separation": 1, "duration": 2}, 1),
        ([5, 5, np.nan, 5, 5], {"duration": 2}, 2),
        ([5] * 6 + [np.nan] + [5] * 6, {"separation": 1, "accumulate": 5}, 1),
    ],
)
def test_a_gap_inside_a_storm_starts_no_new_one(storm, event, count):
    values = np.zeros(730)
    values[100 : 100 + len(storm)] = storm
    runs = project(record_from_values(values), Projection(accumulate=event.pop("accumulate", 1)))
    assert pool_runs(runs, Counting(**event)).observed(4) == count


@pytest.mark.parametrize("level", [0.5, 14])
@pytest.mark.parametrize("prior", ["weak", "none"])
def test_a_pool_of_only_the_largest_marks_gives_the_same_answer(level, prior):
    rng = np.random.default_rng(4)
    values = rng.exponential(size=(6, 3650, 1)) * (rng.random((6, 3650, 1)) < 0.5)
    runs, counting = project(record_from_values(values), Projection()), Counting()
    question, answers = Question(level, return_periods=[50], prior=prior), []
    for most in (10**6, 3500):
        pool = pool_runs(runs, counting, most=most)
        grid = fit_grid(pool, "auto", overview=False, prior=prior)
        fitted = resumed(pool, grid, question, None, runs, counting)
        answers += answer_sites(fitted, Notes(1)).answers
    assert len(pool.marks) <= 3500
    assert answers[0].observed == (values > level).sum()
    assert repr(answers[1]) == repr(answers[0])


def test_events_are_counted_by_year_below_the_floor():
    values = np.random.default_rng(5).random((2, 3 * 365, 1))
    runs = project(record_from_values(values), Projection())
    pool = pool_runs(runs, Counting(), most=100)
    expected = (values.reshape(6, 365) > 0.3).sum(axis=1)
    counted = count_events(find_scope(runs, Counting()), pool.as_batch(), np.array([[0.3]]))
    assert counted.events[0].tolist() == expected.tolist()
    assert counted.time_share.item() == (values > 0.3).mean()
