"""The slope, for every kind of event and record, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

from tailcast import TailcastError, estimate
from tests.inference.warming_samples import (
    COVARIATE,
    DAYS,
    SLOPES,
    YEARS,
    daily_chance,
    following,
    record,
)

LEVELS = {"shift": 12.0, "scale": 55.0}
each_model = pytest.mark.parametrize("model", SLOPES)


def assert_near(answer, slope, within):
    assert abs(answer.trend - slope) < answer.trend_upper - answer.trend_lower < within


def test_the_slope_of_annual_maxima_is_that_of_least_squares():
    values = 30 + 2 * COVARIATE[YEARS] + np.random.default_rng(1).gumbel(size=60)
    values += np.resize([1, -1], 60)  # no run of warm years, which would widen the interval
    answer = estimate(values.rename_axis("year"), 38, **following("shift"))
    line = stats.linregress(COVARIATE[YEARS], values)
    interval = stats.t.interval(0.95, 58, line.slope, line.stderr)
    assert (answer.trend, answer.trend_lower, answer.trend_upper) == pytest.approx(
        (line.slope, *interval)
    )


def test_the_slope_of_days_is_that_of_each_years_largest():
    values = record("shift")
    means = values.groupby(DAYS.year).apply(lambda year: year.nlargest(9).mean())
    slope = np.polyfit(COVARIATE[YEARS], means, 1)[0]
    assert estimate(values, 12, **following("shift")).trend == pytest.approx(slope, abs=0.005)


def test_a_scaling_slope_is_that_of_a_gamma_regression():
    covariate = COVARIATE[YEARS]
    values = np.random.default_rng(2).gamma(8, 5 * np.exp(0.3 * covariate))

    def cost(line):
        return -stats.gamma.logpdf(values, 8, scale=np.exp(line[0] + line[1] * covariate)).sum()

    answer = estimate(pd.Series(values, pd.Index(YEARS, name="year")), 120, **following("scale"))
    assert answer.trend == pytest.approx(optimize.minimize(cost, [1.5, 0]).x[1], abs=1e-4)


@each_model
def test_an_added_trend_adds_to_the_slope_and_leaves_its_error(model):
    flat, steep = (
        estimate(record(model, slope=slope), LEVELS[model], **following(model))
        for slope in (0, SLOPES[model])
    )
    for name in ("trend", "trend_lower", "trend_upper"):
        assert getattr(steep, name) - getattr(flat, name) == pytest.approx(SLOPES[model], rel=0.02)


@each_model
@pytest.mark.parametrize(
    "settings",
    [{}, {"prior": "none"}, {"estimator": "mle"}, {"separation": "auto"}, {"threshold": "given"}],
    ids=str,
)
def test_the_estimate_is_for_the_years_of_the_record(model, settings):
    values, level = record(model), LEVELS[model]
    if "threshold" in settings:
        settings = {"threshold": 0.65 * level}
    answer = estimate(values, level, **following(model), **settings)
    truth = daily_chance(model, level, COVARIATE[DAYS.year]).sum()
    assert answer.lower < truth < answer.upper < 5 * truth
    assert answer.observed == (values > level).sum()
    assert answer.years == pytest.approx(60, abs=0.01)
    assert (answer.trend_model, answer.covariate) == (model, "warming")


@each_model
@pytest.mark.parametrize(
    ("event", "sites_chance", "share_of_level"),
    [
        ({"at_least": 1}, lambda p: 1 - (1 - p) ** 3, 1.1),
        ({"at_least": 2}, lambda p: 3 * p**2 - 2 * p**3, 0.65),
        ({"at_least": "all"}, lambda p: p**3, 0.42),
        ({"at_least": 2, "duration": 2}, lambda p: (q := 3 * p**2 - 2 * p**3) ** 2 * (1 - q), 0.33),
        ({"sites": [1], "months": [6, 7, 8]}, lambda p: p * 92 / 365.25, 0.9),
    ],
    ids=["any", "two", "all", "spell", "season"],
)
def test_every_kind_of_event_has_the_slope_and_the_rate_of_its_law(
    model, event, sites_chance, share_of_level
):
    level = share_of_level * LEVELS[model]
    answer = estimate(record(model, 1, sites=3), level, **event, **following(model))
    assert_near(answer, SLOPES[model], within=0.7 * SLOPES[model])
    now = answer.climates["2020"]
    truth = 365.25 * sites_chance(daily_chance(model, level, COVARIATE[2020]))
    assert now.lower < truth < now.upper


@pytest.mark.parametrize(
    ("event", "terms"),
    [({"aggregate": "mean"}, 1), ({"aggregate": "sum"}, 3), ({"sites": [1], "accumulate": 4}, 4)],
    ids=str,
)
def test_a_total_shifts_once_for_each_term_and_scales_as_they_do(event, terms):
    for model, slope in (("shift", 2.0 * terms), ("scale", 0.3)):
        answer = estimate(record(model, sites=3), 30 * terms, **event, **following(model))
        assert_near(answer, slope, within=0.6 * slope)


@each_model
def test_an_ensemble_narrows_the_interval(model):
    runs = np.stack([record(model, seed).to_numpy()[: 60 * 365, None] for seed in range(6)])
    settings = following(model, covariate=dict(enumerate(COVARIATE, 1)))
    one, six = (estimate(each, LEVELS[model], **settings) for each in (runs[:1], runs))
    assert_near(six, SLOPES[model], within=0.6 * (one.trend_upper - one.trend_lower))
    assert six.observed == (runs > LEVELS[model]).sum()
    assert six.lower < 365 * daily_chance(model, six.level, COVARIATE[YEARS]).sum() < six.upper


def test_what_all_runs_share_is_not_counted_once_for_each():
    rng = np.random.default_rng(3)
    shared = rng.normal(0, 2, 30)
    runs = rng.normal(0, 1, (12, 30 * 365, 1)) + shared.repeat(365)[:, None]
    answer = estimate(runs, 9, trend="shift", covariate="year")
    error = stats.linregress(np.arange(30), shared).stderr
    assert answer.trend_upper - answer.trend > 1.9 * error


def test_runs_of_warm_years_widen_the_interval():
    years = signal.lfilter([1], [1, -0.7], np.random.default_rng(4).normal(size=200))
    answer = estimate(
        pd.Series(years, pd.RangeIndex(1801, 2001, name="year")), 5, trend="shift", covariate="year"
    )
    error = stats.linregress(np.arange(200), years).stderr
    assert (answer.trend_upper - answer.trend) / (1.97 * error) == pytest.approx(
        np.sqrt(1.7 / 0.3), rel=0.2
    )


@pytest.mark.parametrize("gaps", ["scattered", "summers", "winters", "years"])
def test_gaps_in_the_early_years_make_no_trend(gaps):
    slopes = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        values = pd.Series(rng.gumbel(size=len(DAYS)) + 4 * DAYS.month.isin([6, 7, 8]), DAYS)
        lost = {
            "scattered": rng.random(len(DAYS)) < 0.25,
            "summers": DAYS.month.isin([7, 8]) & (DAYS.year % 2 == 0),
            "winters": DAYS.month.isin([1, 2, 3, 11, 12]),
            "years": DAYS.year % 3 == 0,
        }[gaps] & (DAYS.year < 1991)
        whole, holed = (
            estimate(each, 13, **following("shift")) for each in (values, values.mask(lost))
        )
        slopes.append(holed.trend - whole.trend)
    assert abs(np.mean(slopes)) < 0.1  # ignoring the scattered gaps would give 0.36


def test_a_year_without_values_needs_no_covariate():
    values = record("shift").mask(DAYS.year == 1970)
    with_it, without = (
        estimate(values, 12, **following("shift", covariate=each))
        for each in (COVARIATE, COVARIATE.drop(1970))
    )
    assert without == with_it


@each_model
def test_units_of_the_data_and_of_the_covariate_change_no_rate(model):
    values, level = record(model), LEVELS[model]
    plain = estimate(values, level, **following(model))
    other = estimate(10 * values, 10 * level, **following(model, covariate=300 - 4 * COVARIATE))
    assert other.trend == pytest.approx(plain.trend / -4 * (10 if model == "shift" else 1))
    assert other.climates["2020"].ratio == pytest.approx(plain.climates["2020"].ratio, rel=1e-4)
    assert (other.lower, other.upper) == pytest.approx((plain.lower, plain.upper), rel=1e-3)


def test_a_covariate_that_lacks_years_is_refused_until_they_are_left_out():
    settings = following("shift", covariate=COVARIATE.drop([1961, 1962, 1963, 2020]))
    with pytest.raises(TailcastError, match=r"lacks years.*1961 to 1963, 2020\..*`years`"):
        estimate(record("shift"), 12, **settings)
    answer = estimate(record("shift"), 12, years=[1964, 2019], **settings)
    assert list(answer.climates) == ["1964", "2019"]
    assert_near(answer, 2, within=1)


def test_undated_years_count_from_one():
    values = record("shift").to_numpy()[: 60 * 365]
    with pytest.raises(TailcastError, match="no dates, so their years count from 1"):
        estimate(values, 12, **following("shift"))
    counted = COVARIATE.set_axis(COVARIATE.index - 1960)
    assert_near(estimate(values, 12, **following("shift", covariate=counted)), 2, within=1)


@pytest.mark.parametrize("value", [0, 0.7])
def test_a_covariate_that_does_not_vary_over_the_record_is_refused(value):
    covariate = COVARIATE.mask(COVARIATE.index <= 2020, value)
    with pytest.raises(TailcastError, match=r"does not vary.*`covariate: year`"):
        estimate(record("shift"), 12, **following("shift", covariate=covariate))
    by_year = estimate(record("shift"), 12, **following("shift", covariate="year"))
    assert_near(by_year, 2 * 2.2 / 109, within=0.02)


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_scale_is_refused_on_values_that_can_be_negative(tail):
    values, level = record("shift"), 12 if tail == "upper" else -10
    with pytest.raises(TailcastError, match=f"go down to {values.min():.4g}. Use `trend: shift`"):
        estimate(values, level, tail=tail, **following("scale"))
    assert_near(estimate(values, level, tail=tail, **following("shift")), 2, within=1)


def test_scale_is_refused_in_celsius_even_above_zero():
    values = (record("shift") + 25).rename_axis("time").to_xarray().assign_attrs(units="degC")
    with pytest.raises(TailcastError, match="cannot be negative, and these are in"):
        estimate(values, 37, **following("scale"))


def test_scale_takes_the_slightly_negative_rain_of_a_reanalysis_and_dry_years():
    values = record("scale").mask(DAYS.day == 1, -1e-5).mask(DAYS.year == 1990, 0)
    assert_near(estimate(values, 60, **following("scale")), 0.3, within=0.4)


def test_scale_is_refused_where_a_river_has_dried_up():
    values = record("scale").mask(DAYS.year > 1990, 0)
    with pytest.raises(TailcastError, match=r"extremes are 0.*`trend: shift`"):
        estimate(values, 60, **following("scale"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"years": [1961, 1969]}, "needs 10 nearly whole years, and the record has 9"),
        ({"trend": None}, "`covariate` has no effect"),
        ({"covariate": None}, "`trend` needs a `covariate`"),
        ({"trend": "linear"}, "shift"),
        ({"interval": "bootstrap"}, "cannot carry the uncertainty of a trend"),
    ],
)
def test_other_refusals(settings, message):
    with pytest.raises(TailcastError, match=message):
        estimate(record("shift"), 12, **following("shift") | settings)
