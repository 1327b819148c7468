"""The stand-in's promised properties, by plain counting."""

import numpy as np
import pytest

from tailcast.errors import TailcastError
from tailcast.paper.standin import simulate_run

RUNS = 100


def target_series(rain):
    sites = np.sort(rain.reshape(-1, 25), axis=1)
    first_row = np.sort(rain[:, 0], axis=1)[:, -3]
    return {
        "P1": sites.sum(axis=1),
        "P2": first_row,
        "P3": first_row,
        "C1": sites[:, 0].copy(),
        "C2": sites[:, -6].copy(),
        "C3": sites[:, -3].copy(),
    }


@pytest.fixture(scope="module")
def series():
    return [target_series(simulate_run(1, run)) for run in range(RUNS)]


@pytest.fixture(scope="module")
def rain():
    return simulate_run(2, 1)


def count(series, target, level):
    total = 0
    for run in series:
        above = np.r_[False, run[target] > level]
        is_spell = target in ("P3", "C3")
        total += (~above[:-2] & above[1:-1] & above[2:]).sum() if is_spell else above.sum()
    return total


def assert_rate_within(events, low, high):
    """The count is no more than two Poisson standard deviations outside the range of rates."""
    assert low * RUNS - 2 * np.sqrt(low * RUNS) < events < high * RUNS + 2 * np.sqrt(high * RUNS)


@pytest.mark.parametrize(
    ("target", "level"), [("P1", 85), ("P2", 4.3), ("P3", 2.5), ("C1", 1.7), ("C2", 5.7), ("C3", 5)]
)
def test_levels_are_extrapolations(series, target, level):
    assert_rate_within(count(series, target, level), 0.1, 0.6)


@pytest.mark.parametrize(
    ("target", "threshold"), [("P1", 43), ("P2", 2.1), ("P3", 1.2), ("C1", 0.9), ("C2", 3)]
)
def test_thresholds_leave_tens_of_events(series, target, threshold):
    assert 20 < count(series, target, threshold) / RUNS < 100


@pytest.mark.parametrize(("target", "upper_end"), [("C1", 1.3), ("C2", 4)])
def test_regions_end_with_enough_events_in_four_runs(series, target, upper_end):
    assert_rate_within(count(series, target, upper_end), 15 / 4, 10)


def test_tail_is_heavy(series):
    # The mean excess is flat for an exponential tail, and rises for a heavier one.
    totals = np.concatenate([run["P1"] for run in series])
    low, high = (totals[totals > level] - level for level in (30, 55))
    assert high.mean() - low.mean() > 3 * high.std() / np.sqrt(high.size)


def test_shape_type_and_dry_days(rain):
    assert rain.shape == (60225, 5, 5)
    assert rain.dtype == np.float32
    assert np.isfinite(rain).all()
    assert rain.min() == 0
    assert 0.3 < (rain.max(axis=(1, 2)) == 0).mean() < 0.6


def test_winter_is_wetter_than_summer(rain):
    by_day = rain.reshape(165, 365, 25).mean(axis=(0, 2))
    assert by_day[:31].mean() > 1.3 * by_day[181:212].mean()


def test_dependence_fades_with_distance_and_time(rain):
    near, far = (np.corrcoef(rain[:, 2, 0], rain[:, 2, column])[0, 1] for column in (1, 4))
    assert near > 0.5 > far > 0
    total = rain.sum(axis=(1, 2))
    next_day, later = (np.corrcoef(total[:-lag], total[lag:])[0, 1] for lag in (1, 10))
    assert next_day > 0.3
    assert abs(later) < 0.1


def test_years_have_no_trend(rain):
    annual = rain.reshape(165, -1).sum(axis=1)
    assert abs(np.corrcoef(annual, np.arange(165))[0, 1]) < 3 / np.sqrt(165)


def test_a_run_depends_on_its_seed_and_number_alone():
    first = simulate_run(3, 4, years=2)
    for other in (simulate_run(3, 5, 2), simulate_run(4, 4, 2), simulate_run(4, 3, 2)):
        assert not np.array_equal(first, other)
    np.testing.assert_array_equal(simulate_run(3, 4, years=2), first)


@pytest.mark.parametrize("arguments", [(-1, 1, 1), (1, -1, 1), (1, 1, 0)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(TailcastError, match="at least one year"):
        simulate_run(*arguments)
