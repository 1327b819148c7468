"""The prior: which is chosen, what it does to the answer, and how the data overrule it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, stats

import tailcast
from tailcast import TailcastError
from tailcast.record.quantities import kind_of
from tailcast.tail.given_shape import fit_scale
from tailcast.tail.samples import Samples


def pareto(seed, shape=0.1, years=30):
    return stats.genpareto.rvs(shape, 0, 5, years * 365, random_state=seed)


def century(shape):
    return stats.genpareto.isf(1 / 36500, shape, 0, 5)


def described(values, **attrs):
    return xr.DataArray(
        values, {"time": pd.date_range("1950-01-01", periods=len(values))}, attrs=attrs
    )


def warned(answer, words):
    return any(words in warning for warning in answer.warnings)


@pytest.mark.parametrize(
    ("standard_name", "units", "kind"),
    [
        ("precipitation_flux", "kg m-2 s-1", "rain"),
        ("lwe_thickness_of_precipitation_amount", "mm", "rain"),
        ("water_volume_transport_in_river_channel", "m3 s-1", "flow"),
        ("air_temperature", "K", "temperature"),
        ("wind_speed_of_gust", "m s-1", "wind"),
        ("", "m^3/s", "flow"),
        ("", "ft3 s-1", "flow"),
        ("", "°C", "temperature"),
        ("", "degF", "temperature"),
        ("", "mm/day", "weak"),
        ("", "m s-1", "weak"),
        ("", "degrees", "weak"),
        ("snowfall_flux", "kg m-2 s-1", "weak"),
        ("sea_surface_temperature", "K", "weak"),
    ],
)
def test_a_kind_is_told_only_beyond_doubt(standard_name, units, kind):
    assert kind_of(standard_name, units) == kind


@pytest.mark.parametrize(
    ("asked", "prior"),
    [
        ({}, "rain"),
        ({"threshold": 20}, "none"),
        ({"interval": "residual"}, "none"),
        ({"interval": "bootstrap", "resamples": 100, "prior": "auto"}, "none"),
        ({"threshold": 20, "prior": "auto"}, "rain"),
        ({"prior": "wind"}, "wind"),
        ({"prior": {"mean": 0.2, "sd": 0.1}}, "custom"),
    ],
)
def test_which_prior_is_used(asked, prior):
    rain = described(pareto(1), standard_name="precipitation_amount", units="mm")
    answer = tailcast.estimate(rain, 100, **asked)
    assert answer.prior == prior
    assert (answer.prior_share > 0) == (prior != "none")


def test_a_variables_name_is_not_enough():
    assert tailcast.estimate(described(pareto(1), units="mm").rename("pr"), 100).prior == "weak"


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"prior": "snow"}, "Use one of"),
        ({"prior": {"mean": 0.1}}, "mean and sd"),
        ({"prior": {"mean": 0.1, "sd": 0}}, "above 0"),
        ({"prior": "rain", "interval": "bootstrap"}, "Remove `interval`"),
    ],
)
def test_a_prior_that_cannot_be_used_is_refused(asked, words):
    with pytest.raises(TailcastError, match=words):
        tailcast.estimate(pareto(1), 100, **asked)


def test_a_tight_prior_sets_the_shape_and_a_loose_one_leaves_it():
    values, asked = pareto(2), {"level": 100, "threshold": 15, "estimator": "mde2"}
    free = tailcast.estimate(values, **asked)
    tight = tailcast.estimate(values, **asked, prior={"mean": 0.12, "sd": 1e-4})
    loose = tailcast.estimate(values, **asked, prior={"mean": 0.5, "sd": 10})
    assert tight.shape == pytest.approx(0.12, abs=1e-3)
    assert tight.prior_share > 0.99 and loose.prior_share < 0.01
    assert loose.shape == pytest.approx(free.shape, abs=0.01)


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.15, 0.6])
def test_the_scale_at_a_given_shape_is_the_best_one(shape):
    excesses = np.sort(stats.genpareto.rvs(0.1, 0, 3, 80, random_state=3))
    x = np.append(np.linspace(0, 60, 60_001), np.geomspace(60.001, 1e6, 4000))
    counted = 1 - np.searchsorted(excesses, x, side="right") / 80
    criteria = {
        "mde2": lambda s: np.trapezoid((counted - stats.genpareto.sf(x, shape, 0, s)) ** 2, x),
        "mle": lambda s: -stats.genpareto.logpdf(excesses, shape, 0, s).sum(),
    }
    for estimator, criterion in criteria.items():
        least = 1.0 if estimator == "mde2" else max(1.0, -shape * excesses[-1] + 1e-6)
        best = optimize.minimize_scalar(criterion, bounds=(least, 20)).x
        found = fit_scale(Samples.from_sorted([excesses]), np.array([shape]), np.ones(1), estimator)
        assert found == pytest.approx([best], rel=3e-3)


def test_the_right_prior_narrows_the_interval_and_keeps_the_truth():
    widths, covered = {"rain": [], "none": []}, 0
    for seed in range(30):
        for prior, found in widths.items():
            answer = tailcast.estimate(pareto(seed), 150, prior=prior, return_periods=100)
            (one,) = answer.return_levels
            found.append(one.upper - one.lower)
            covered += prior == "rain" and one.lower < century(0.1) < one.upper
    assert np.median(widths["rain"]) < np.median(widths["none"]) / 3
    assert covered >= 27


def under_the_rain_prior(shape, years):
    """The answers of forty records, and whether each holds the 100-year level."""
    answers = [
        tailcast.estimate(pareto(seed, shape, years), prior="rain", return_periods=100)
        for seed in range(40)
    ]
    levels = [answer.return_levels[0] for answer in answers]
    return answers, np.array([one.lower < century(shape) < one.upper for one in levels])


@pytest.mark.parametrize("shape", [-0.2, 0.4])
def test_a_long_record_overrules_a_wrong_prior(shape):
    answers, holds = under_the_rain_prior(shape, 150)
    assert holds.mean() >= 0.9
    assert np.mean([warned(answer, "Prior in conflict") for answer in answers]) >= 0.9


def test_a_tail_that_is_heavier_than_most_is_covered_by_a_short_record():
    assert under_the_rain_prior(0.25, 30)[1].mean() >= 0.75


def test_the_right_prior_is_seldom_said_to_conflict():
    answers = [tailcast.estimate(pareto(seed), 150, prior="rain") for seed in range(60)]
    assert sum(warned(answer, "Prior in conflict") for answer in answers) <= 3


@pytest.mark.parametrize(
    "event", [{"at_least": 3}, {"aggregate": "mean"}, {"duration": 2}, {"accumulate": 4}]
)
def test_a_joint_event_has_a_lighter_and_wider_prior_than_one_gauge(event):
    values = pareto(4, years=120).reshape(-1, 6)
    one, joint = (tailcast.estimate(values, 500, prior="rain", **keys) for keys in ({}, event))
    assert joint.prior_mean < one.prior_mean and joint.prior_sd > one.prior_sd


def test_a_kind_that_was_not_measured_for_these_steps_gives_way_to_weak():
    months = pd.Series(pareto(5, years=2), pd.date_range("1950", periods=730, freq="MS"))
    answer = tailcast.estimate(months, 100, prior="rain")
    assert answer.prior == "weak" and warned(answer, "Prior not used")


def test_return_levels_do_not_depend_on_the_level_and_invert_the_rate():
    values = pareto(6)
    rare, common = (
        tailcast.estimate(values, level, prior="rain", return_periods=[5, 100, 1000])
        for level in (300, 2)
    )
    assert rare.return_levels == common.return_levels
    for one in rare.return_levels:
        at = [tailcast.estimate(values, q, prior="rain") for q in (one.level, one.lower, one.upper)]
        events = [at[0].estimate, at[1].lower, at[2].upper]
        assert events == pytest.approx([30 / one.period] * 3, rel=1e-4)


def test_a_tail_that_takes_over_moves_the_region_up():
    rng = np.random.default_rng(9)
    values = rng.uniform(0, 20, 60 * 365)
    values[rng.choice(len(values), 150, replace=False)] = 20 + pareto(9)[:150]
    answer = tailcast.estimate(values, 60)
    assert 19.9 < answer.threshold_low < answer.threshold_high
    assert "miss the largest events" in answer.reason


@pytest.mark.parametrize("years", [20, 25, 60])
def test_annual_maxima_get_an_answer_that_holds_the_truth(years):
    law, covered = stats.genextreme(-0.1, 40, 12), np.zeros(2)
    for seed in range(50):
        maxima = pd.Series(law.rvs(years, random_state=seed), np.arange(1950, 1950 + years))
        answer = tailcast.estimate(maxima, 90, prior="rain", return_periods=[2, 100])
        covered += [one.lower < law.isf(1 / one.period) < one.upper for one in answer.return_levels]
    assert answer.years == pytest.approx(years)
    assert answer.probability == pytest.approx(answer.per_year)
    assert covered.min() >= 44


def test_the_chance_in_a_year_is_that_of_a_poisson_count():
    answer = tailcast.estimate(pareto(7), 45)
    assert answer.probability == pytest.approx(stats.poisson.sf(0, answer.per_year))


@pytest.mark.parametrize("prior", ["weak", "none"])
def test_a_period_too_short_has_no_level_and_a_reason(prior):
    values = pareto(8) * (np.random.default_rng(8).random(30 * 365) < 0.35)
    answer = tailcast.estimate(values, 9, duration=5, prior=prior, return_periods=[0.25, 10])
    short, long = answer.return_levels
    assert np.isnan([short.level, short.lower, short.upper]).all() and "too short" in short.reason
    assert long.lower < long.level < long.upper
    assert warned(answer, "No return level for a period of 0.25")


def test_a_bound_that_the_data_cannot_set_is_unbounded():
    asked = {"level": 200, "return_periods": [10, 10**6]}
    answer = tailcast.estimate(pareto(9, years=12), **asked)
    near, far = answer.return_levels
    assert not near.unbounded and far.unbounded and far.upper == np.inf
    assert warned(answer, "Unbounded return level")
    kept = tailcast.estimate(pareto(9, years=12), **asked, prior="none").return_levels[1]
    assert kept.unbounded and np.isfinite(kept.upper)


def test_an_estimate_that_drifts_across_the_region_is_doubted():
    values = stats.lognorm.rvs(0.25, size=300 * 365, random_state=2) ** 2
    values[::400] *= stats.lognorm.rvs(0.8, size=len(values[::400]), random_state=3)
    each = [tailcast.estimate(values, 16, threshold=u).estimate for u in (2.2, 5.5)]
    assert each[1] > 3 * each[0]
    assert warned(tailcast.estimate(values, 16, threshold=[2.2, 5.5]), "Drifting estimate")


@pytest.mark.filterwarnings("error")
def test_a_level_far_beyond_reach_overflows_nothing():
    answer = tailcast.estimate(pareto(100, shape=-0.2), 1e4, prior="rain")
    assert answer.estimate < 1e-20 and not warned(answer, "Drifting estimate")
