"""`tailcast.estimate` on seeded data whose law is known."""

import numpy as np
import pytest
from scipy import optimize, stats

import tailcast
from tailcast import TailcastError

DAYS = 60 * 365


def pareto(seed, shape=0.1, days=DAYS):
    return stats.genpareto.rvs(shape, 0, 5, days, random_state=seed)


def level_for(events, shape=0.1):
    return stats.genpareto.isf(events / DAYS, shape, 0, 5)


def numbers(answer):
    return [answer.estimate, answer.lower, answer.upper]


def warned(answer, words):
    return any(words in warning for warning in answer.warnings)


@pytest.mark.parametrize("interval", ["calibrated", "bootstrap", "residual"])
@pytest.mark.parametrize(("factor", "shift"), [(1 / 86400, 0), (25.4, 0), (1, -273.15)])
def test_units_change_nothing(interval, factor, shift):
    values, level = pareto(1), level_for(0.3)
    plain, other = (
        tailcast.estimate(values * f + s, level * f + s, interval=interval, resamples=100)
        for f, s in ((1, 0), (factor, shift))
    )
    assert numbers(other) == pytest.approx(numbers(plain), rel=1e-4)
    assert other.threshold_low == pytest.approx(plain.threshold_low * factor + shift)


def test_the_order_of_runs_and_the_seed_change_nothing():
    runs = pareto(2, days=3 * DAYS).reshape(3, DAYS, 1)
    one, other = tailcast.estimate(runs, 110), tailcast.estimate(runs[::-1], 110, seed=7)
    assert numbers(other) == pytest.approx(numbers(one), rel=1e-9)


def test_a_region_is_the_mean_of_its_thresholds():
    values, asked = pareto(3), {"level": 100, "interval": "residual"}
    each = [tailcast.estimate(values, threshold=u, **asked) for u in np.linspace(20, 30, 21)]
    region = tailcast.estimate(values, threshold=[20, 30], **asked)
    assert region.estimate == pytest.approx(np.mean([one.estimate for one in each]), rel=1e-6)
    assert region.upper == pytest.approx(np.mean([one.upper for one in each]), rel=1e-6)


def test_the_papers_parameters_give_back_the_estimate():
    answer = tailcast.estimate(pareto(4), 100, threshold=25)
    chance = stats.genpareto.sf(100, answer.shape, answer.location, answer.scale)
    assert DAYS * chance == pytest.approx(answer.estimate)
    assert answer.return_period_years == pytest.approx(60 / answer.estimate)


def test_the_plugin_interval_of_the_mle_is_the_delta_method():
    values = pareto(5)
    answer = tailcast.estimate(values, 50, threshold=20, estimator="mle", interval="plugin")
    excesses = values[values > 20] - 20
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    gradient = optimize.approx_fprime(
        [shape, scale], lambda p: stats.genpareto.sf(30, p[0], 0, p[1])
    )
    covariance = (1 + shape) * np.array([[1 + shape, -scale], [-scale, 2 * scale**2]])
    reach = 1.959964 * np.sqrt(len(excesses) * gradient @ covariance @ gradient)
    assert answer.upper - answer.estimate == pytest.approx(reach, rel=0.002)


def test_the_bootstrap_is_that_of_a_plain_loop_over_years():
    years = pareto(6, days=20 * 365).reshape(20, 365)
    rng, refits = np.random.default_rng(9), []
    for _ in range(100):
        values = years[rng.integers(20, size=20)].ravel()
        shape, _, scale = stats.genpareto.fit(values[values > 20] - 20, floc=0)
        refits.append((values > 20).sum() * stats.genpareto.sf(50, shape, 0, scale))
    answer = tailcast.estimate(
        years.ravel(),
        70,
        threshold=20,
        estimator="mle",
        interval="bootstrap",
        resamples=100,
        seed=9,
    )
    assert [answer.lower, answer.upper] == pytest.approx(
        np.quantile(refits, [0.025, 0.975]), rel=0.01
    )


def test_repeating_each_day_adds_no_certainty():
    values = pareto(7)
    once, fourfold = (tailcast.estimate(np.repeat(values, n), 100, threshold=25) for n in (1, 4))
    assert fourfold.estimate == pytest.approx(4 * once.estimate)
    assert fourfold.upper == pytest.approx(4 * once.upper, rel=0.25)
    assert fourfold.lower == pytest.approx(4 * once.lower, rel=0.4)


def test_an_exact_tail_uses_every_threshold_below_the_level():
    values = pareto(8)
    answer = tailcast.estimate(values, level_for(0.3), prior="none")
    assert (values > answer.threshold_low).sum() > 0.07 * DAYS
    assert (values > answer.threshold_high).sum() == 15
    assert answer.warnings == ()


def test_the_region_ends_where_another_tail_takes_over():
    rng = np.random.default_rng(9)
    values = rng.uniform(0, 20, DAYS)
    values[rng.choice(DAYS, 300, replace=False)] = 20 + pareto(9, days=300)
    answer = tailcast.estimate(values, 20 + stats.genpareto.isf(0.001, 0.1, 0, 5), prior="none")
    assert 200 < (values > answer.threshold_low).sum() < 400
    assert answer.lower < 0.3 < answer.upper


def test_the_region_stays_below_a_level_that_the_data_pass():
    values = pareto(10)
    level = np.sort(values)[-31]
    answer = tailcast.estimate(values, level, prior="none")
    assert (answer.observed, answer.estimator) == (30, "mde3")
    assert answer.threshold_high < level
    assert answer.lower < 30 < answer.upper


def test_a_common_level_is_counted_unless_a_threshold_is_given():
    values = pareto(11)
    count = (values > 20).sum()
    answer = tailcast.estimate(values, 20)
    assert (answer.estimator, answer.estimate) == ("count", pytest.approx(count))
    assert warned(answer, "Counted, not fitted")
    exact = stats.chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2]) / 2
    assert [answer.lower, answer.upper] == pytest.approx(exact, rel=0.02)
    assert tailcast.estimate(values, 20, threshold=15).estimator == "mde3"


def test_gaps_are_filled_at_the_observed_rate():
    values = pareto(12)
    gappy = np.append(values[: DAYS // 2], np.full(DAYS // 2, np.nan))
    gappy[-1] = 0
    half, filled = (tailcast.estimate(x, 90, threshold=25) for x in (values[: DAYS // 2], gappy))
    assert numbers(filled) == pytest.approx(2 * np.array(numbers(half)), rel=0.02)
    assert warned(filled, "Only 50% of the steps")


@pytest.mark.parametrize("duration", [1, 2])
def test_return_levels_invert_the_estimate_and_its_bounds(duration):
    values, asked = pareto(13), {"duration": duration, "threshold": [8, 10]}
    answer = tailcast.estimate(values, 200, return_periods=[50, 500], **asked)
    for found in answer.return_levels:
        at = [
            tailcast.estimate(values, q, **asked) for q in (found.level, found.lower, found.upper)
        ]
        events = [at[0].estimate, at[1].lower, at[2].upper]
        assert events == pytest.approx([60 / found.period] * 3, rel=1e-4)


def test_a_short_return_period_gets_the_level_that_was_passed_that_often():
    values = pareto(14)
    (found,) = tailcast.estimate(values, 100, return_periods=[0.5], prior="none").return_levels
    assert (values > found.level).sum() == 120
    assert found.lower < level_for(120) < found.upper


def with_outliers(values, *outliers):
    return np.append(outliers, values[len(outliers) :])


@pytest.mark.parametrize(
    ("words", "values", "asked"),
    [
        ("Few exceedances", pareto(15), {"level": 100, "threshold": level_for(18)}),
        ("far beyond the data", pareto(15), {"level": 400}),
        ("Trend in the event rate", pareto(15) * np.linspace(0.8, 1.2, DAYS), {"level": 100}),
        ("Short record", pareto(15, days=3 * 365), {"level": 70}),
        ("Poor fit", np.abs(pareto(15) - 6) ** 1.5, {"level": 900, "threshold": 1}),
        ("No stable region", np.abs(pareto(15) - 6) ** 1.5, {"level": 900, "threshold": [1, 200]}),
        ("at odds", with_outliers(pareto(15), 300, 310, 320), {"level": 250, "threshold": 10}),
        ("Return period far beyond", pareto(15), {"level": 100, "return_periods": [10**5]}),
    ],
)
def test_a_doubt_is_named(words, values, asked):
    assert warned(tailcast.estimate(values, **asked), words)


def test_sound_data_are_seldom_doubted():
    answers = [tailcast.estimate(pareto(seed), level_for(0.5)) for seed in range(100, 140)]
    assert sum(bool(answer.warnings) for answer in answers) <= 4


@pytest.mark.parametrize(
    ("values", "asked", "words"),
    [
        (pareto(16), {"level": 20, "threshold": 20}, "at or below the threshold"),
        (pareto(16), {"level": 900, "threshold": 800}, "Too few exceedances"),
        (pareto(16), {"level": 100, "at_least": 2}, "above the number of sites"),
        (pareto(16), {"level": 100, "interval": "plugin"}, "not for mde3"),
        (pareto(16), {"level": 100, "estimator": "mde"}, "estimator"),
        (pareto(16), {"level": np.nan}, "level"),
        (pareto(16, days=5 * 365), {"level": 100, "interval": "bootstrap"}, "needs 10"),
        (pareto(16, days=8), {"level": 100}, "Too few exceedances"),
        (np.full(DAYS, 3.0), {"level": 5}, "Too few exceedances"),
        (with_outliers(np.zeros(DAYS), 500), {"level": 100}, "Too few exceedances"),
        (np.full(DAYS, np.nan), {"level": 5}, "any value"),
    ],
)
def test_what_cannot_be_answered_is_refused(values, asked, words):
    with pytest.raises(TailcastError, match=words):
        tailcast.estimate(values, **asked)


def test_the_plot_has_seven_panels_and_the_input_is_untouched():
    values = pareto(17)
    assert len(tailcast.estimate(values, 100).plot().axes) == 7
    assert np.array_equal(values, pareto(17))


@pytest.mark.parametrize("seed", range(200, 205))
def test_upper_return_levels_grow_no_faster_than_under_shape_1(seed):
    answer = tailcast.estimate(pareto(seed, days=30 * 365), 150, return_periods=[100, 1000])
    century, millennium = answer.return_levels
    assert century.upper > level_for(60 / 100)
    assert millennium.upper < 10 * century.upper
