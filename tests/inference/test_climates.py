"""Rates, chances, levels and ratios in the climates that are asked for."""

import math

import numpy as np
import pandas as pd
import pytest

from tailcast import TailcastError, estimate
from tailcast.inference import chain
from tests.inference.warming_samples import (
    CLIMATES,
    COVARIATE,
    SLOPES,
    YEARS,
    daily_chance,
    following,
    record,
)

LEVELS = {"shift": 13.5, "scale": 70.0}
each_model = pytest.mark.parametrize("model", SLOPES)


def climates_of(model, climates=CLIMATES, level=None, **settings):
    level = LEVELS[model] if level is None else level
    return estimate(
        record(model), level, **following(model, climates=climates), **settings
    ).climates


def each_year(first, last):
    return {str(year): {"year": year} for year in range(first, last + 1)}


@each_model
def test_each_climate_holds_its_true_rate_ratio_and_change(model):
    past, now, life = climates_of(model).values()
    assert [each.name for each in (past, now, life)] == ["past", "now", "life"]
    assert (past.ratio, past.ratio_upper, past.intensity_change) == (1, 1, 0)
    base = 365.25 * daily_chance(model, LEVELS[model], 0)
    for climate, covariates in ((now, COVARIATE[[2020]]), (life, COVARIATE.loc[2021:2035])):
        rate = 365.25 * daily_chance(model, LEVELS[model], covariates).mean()
        step = SLOPES[model] * covariates.mean()
        assert climate.lower < rate < climate.upper
        assert 1 < climate.ratio_lower < rate / base < climate.ratio_upper
        assert climate.ratio == pytest.approx(climate.per_year / past.per_year)
        assert climate.return_period_years == pytest.approx(1 / climate.per_year)
        change = step if model == "shift" else math.expm1(step)
        assert climate.intensity_change_lower < change < climate.intensity_change_upper


@each_model
def test_a_year_a_span_of_one_and_its_value_are_one_climate(model):
    asked = {"a": {"year": 1999}, "b": {"years": [1999, 1999]}, "c": {"value": COVARIATE[1999]}}
    first, *others = climates_of(model, asked).values()
    for other in others:
        assert (other.per_year, other.lower, other.upper) == (
            first.per_year,
            first.lower,
            first.upper,
        )
        assert (other.ratio_lower, other.ratio, other.ratio_upper) == (1, 1, 1)


@each_model
def test_the_other_order_gives_the_inverse_ratio(model):
    now = climates_of(model)["now"]
    past = climates_of(model, {name: CLIMATES[name] for name in ("now", "past")})["past"]
    assert 1 / past.ratio == pytest.approx(now.ratio)
    assert 1 / past.ratio_upper == pytest.approx(now.ratio_lower, rel=0.02)
    assert past.intensity_change_upper < 0


@each_model
def test_a_span_is_the_sum_of_its_years(model):
    life, *years = climates_of(model, {"life": CLIMATES["life"]} | each_year(2021, 2035)).values()
    total = sum(year.per_year for year in years)
    assert (life.years, life.per_year) == (15, pytest.approx(total / 15))
    assert life.probability == pytest.approx(1 - math.prod(1 - year.probability for year in years))
    assert life.probability == pytest.approx(1 - math.exp(-total))
    assert life.probability_upper == pytest.approx(1 - math.exp(-15 * life.upper))
    assert life.lower == pytest.approx(np.mean([year.lower for year in years]), rel=0.1)


@each_model
def test_the_record_is_the_span_of_its_years(model):
    settings = following(model, climates={"all": {"years": [1961, 2020]}}, return_periods=[50])
    answer = estimate(record(model), LEVELS[model], **settings)
    whole = answer.climates["all"]
    assert whole.per_year == pytest.approx(answer.per_year, rel=1e-3)
    assert whole.return_levels[0].level == pytest.approx(answer.return_levels[0].level, rel=1e-3)


@each_model
@pytest.mark.parametrize("prior", ["weak", "none"])
def test_a_return_level_has_its_period_and_its_bounds_are_those_of_the_rate(model, prior):
    for name, climate in climates_of(model, return_periods=[20], prior=prior).items():
        (found,) = climate.return_levels
        at, low, high = (
            climates_of(model, level=level, prior=prior)[name]
            for level in (found.level, found.lower, found.upper)
        )
        assert at.per_year == pytest.approx(1 / 20, rel=1e-3)
        assert (low.lower, high.upper) == pytest.approx((1 / 20, 1 / 20), rel=0.05)


@each_model
def test_levels_of_one_rarity_differ_by_the_change_in_intensity(model):
    past, now, _ = climates_of(model, return_periods=[2, 100]).values()
    for then, today in zip(past.return_levels, now.return_levels, strict=True):
        change = today.level - then.level if model == "shift" else today.level / then.level - 1
        assert change == pytest.approx(now.intensity_change)


@each_model
def test_the_doubt_of_the_slope_widens_a_level_far_from_the_record(model):
    asked = {"middle": {"year": 1990}, "far": {"value": 6}}
    (near,), (far,) = (
        c.return_levels for c in climates_of(model, asked, return_periods=[2]).values()
    )
    answer = estimate(record(model), LEVELS[model], **following(model))
    by_slope = (answer.trend_upper - answer.trend_lower) * (6 - COVARIATE[YEARS].mean())
    widths = [
        one.upper - one.lower if model == "shift" else math.log(one.upper / one.lower)
        for one in (near, far)
    ]
    assert widths[1] == pytest.approx(math.hypot(widths[0], by_slope), rel=0.08)


def test_a_level_may_be_common_in_one_climate():
    past, hot = climates_of("shift", {"past": {"value": -1}, "hot": {"value": 2}}, level=9).values()
    for climate in (past, hot):
        assert climate.lower < 365.25 * daily_chance("shift", 9, climate.covariate) < climate.upper
    assert past.per_year < 0.1 < 12 < hot.per_year < hot.upper < 2 * hot.lower


def test_a_level_that_is_common_throughout_has_the_counted_rate():
    answer = estimate(record("shift"), 5, **following("shift"))
    count = (record("shift") > 5).sum()
    assert answer.estimate == pytest.approx(count, abs=2 * count**0.5)
    assert answer.lower < answer.estimate < answer.upper < 1.3 * answer.lower


@pytest.mark.parametrize("past", [0, -1, -4])
def test_a_bounded_tail_gives_an_infinite_ratio_with_a_finite_lower_bound(past):
    days = record("shift").index
    values = np.random.default_rng(5).beta(2, 3, len(days)) * 10 + 3 * COVARIATE[days.year].values
    asked = {"past": {"value": past}, "now": {"year": 2020}, "colder": {"value": past - 1}}
    settings = following("shift", climates=asked, prior={"mean": -0.33, "sd": 0.03})
    then, now, colder = estimate(pd.Series(values, days), 12.5, **settings).climates.values()
    assert (then.per_year, then.return_period_years) == (0, math.inf)
    assert now.ratio == now.ratio_upper == math.inf
    assert 10 < now.ratio_lower <= now.upper / then.upper < math.inf
    assert math.isnan(colder.ratio)
    assert (colder.ratio_lower, colder.ratio_upper) == (0, math.inf)


def test_the_rate_of_annual_maxima_is_a_chance():
    maxima = record("shift").groupby(lambda day: day.year).max().rename_axis("year")
    asked = {"span": {"years": [1991, 2020]}, "hot": {"value": 9}} | each_year(1991, 2020)
    span, hot, *years = estimate(
        maxima, 13.5, **following("shift", climates=asked)
    ).climates.values()
    assert years[-1].probability == pytest.approx(years[-1].per_year)
    truth = 1 - (1 - daily_chance("shift", 13.5, COVARIATE[2020])) ** 365
    assert years[-1].lower < truth < years[-1].upper
    assert span.probability == pytest.approx(1 - math.prod(1 - year.per_year for year in years))
    assert hot.per_year == hot.upper == hot.probability == 1


def test_a_large_ensemble_keeps_its_levels_and_refuses_what_it_cannot_count(monkeypatch):
    whole = climates_of("shift", return_periods=[2])["life"]
    monkeypatch.setattr(chain, "MOST_MARKS", 1500)
    cut = climates_of("shift", return_periods=[2])["life"]
    assert (cut.per_year, cut.return_levels) == (whole.per_year, whole.return_levels)
    with pytest.raises(TailcastError, match="too common"):
        climates_of("shift", {"hot": {"value": 6}})


@pytest.mark.parametrize(
    ("climates", "message"),
    [
        ({"life": {"years": [2050, 2099]}}, "no value for 2071 to 2099.*'life'.*`value`"),
        ({"now": {"value": 2020}}, "'now' is out of reach.*under `year`"),
        ({"now": {"year": 2020, "value": 1}}, "must be one of"),
        ({"now": {"years": [2020, 2010]}}, "the first and the last year"),
        ({"now": {"value": math.nan}}, "climates.now.value"),
    ],
)
def test_a_climate_that_cannot_be_answered_is_refused(climates, message):
    with pytest.raises(TailcastError, match=message):
        climates_of("scale", climates)


def test_climates_need_a_trend():
    with pytest.raises(TailcastError, match="`climates` needs a trend"):
        estimate(record("shift"), 12, climates=CLIMATES)


def test_climates_may_be_listed_as_name_key_and_value():
    listed = [("past", "value", 0), ("life", "years", (2021, 2035))]
    by_name = {"past": {"value": 0}, "life": {"years": [2021, 2035]}}
    assert climates_of("shift", listed) == climates_of("shift", by_name)
