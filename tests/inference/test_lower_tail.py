"""A lower tail is the upper tail of the negated values, in the user's signs and words."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailcast import TailcastError, estimate
from tests.inference.warming_samples import CLIMATES, COVARIATE, DAYS, following, record, warned

PRIOR = {"mean": -0.15, "sd": 0.08}
RATES = "per_year lower upper probability"
COLD = record("shift") - 50  # every value is negative, so a lost sign shows


def numbers(found, names):
    return [getattr(found, name) for name in names.split()]


def assert_mirrored_levels(low, high):
    for ours, theirs in zip(low.return_levels, high.return_levels, strict=True):
        mirrored = [-each for each in numbers(theirs, "level upper lower")]
        assert numbers(ours, "level lower upper") == pytest.approx(mirrored)


@pytest.mark.parametrize(
    "trend", [{}, following("shift", climates=CLIMATES)], ids=["plain", "trend"]
)
@pytest.mark.parametrize(
    ("level", "event"),
    [
        (-12, {"prior": PRIOR}),
        (-12, {"prior": "none"}),
        (-12, {"prior": "weak", "separation": "auto", "months": [12, 1, 2]}),
        (-3.5, {"prior": PRIOR, "at_least": 2, "duration": 2}),
        (-9, {"prior": "weak", "aggregate": "mean", "accumulate": 3}),
        (-5, {"prior": "weak"}),
    ],
    ids=str,
)
def test_lower_on_x_is_upper_on_minus_x(trend, level, event):
    values = record("shift", sites=3).mask(np.random.default_rng(1).random((len(DAYS), 3)) < 0.01)
    settings = {"return_periods": [5, 100], **event, **trend}
    low, high = (
        estimate(values, level, tail="lower", **settings),
        estimate(-values, -level, **settings),
    )
    same = f"{RATES} estimate observed shape scale exceedances"
    assert numbers(low, same) == pytest.approx(numbers(high, same), nan_ok=True)
    turned = numbers(high, "level threshold location threshold_high trend trend_upper trend_lower")
    assert numbers(
        low, "level threshold location threshold_low trend trend_lower trend_upper"
    ) == pytest.approx(np.negative(turned), nan_ok=True)
    assert_mirrored_levels(low, high)
    for ours, theirs in zip(low.each_climate, high.each_climate, strict=True):
        same = f"{RATES} ratio ratio_lower ratio_upper"
        assert numbers(ours, same) == pytest.approx(numbers(theirs, same), nan_ok=True)
        assert ours.intensity_change_lower == pytest.approx(-theirs.intensity_change_upper)
        assert_mirrored_levels(ours, theirs)


def test_a_given_threshold_has_the_users_sign():
    low = estimate(COLD, -60, threshold=[-57, -56], tail="lower", **following("shift"))
    high = estimate(-COLD, 60, threshold=[56, 57], **following("shift"))
    assert numbers(low, RATES) == pytest.approx(numbers(high, RATES))
    assert (low.threshold_low, low.threshold_high) == (-57, -56)


def test_warming_makes_cold_rarer_and_milder():
    answer = estimate(COLD, -59, tail="lower", **following("shift", climates=CLIMATES))
    assert answer.observed == (COLD < -59).sum()
    assert answer.trend_lower < 2 < answer.trend_upper
    now = answer.climates["now"]
    assert now.lower < 365.25 * stats.norm.cdf(-9, 2 * COVARIATE[2020], 3) < now.upper
    assert now.ratio_upper < 1 < now.intensity_change_lower


def test_low_flows_scale_and_stay_above_zero():
    flow = np.random.default_rng(2).gamma(4, np.exp(-0.4 * COVARIATE[DAYS.year]))
    settings = following("scale", climates=CLIMATES, return_periods=[10, 5000])
    answer = estimate(pd.Series(flow, DAYS), 0.15, tail="lower", **settings)
    assert answer.trend_lower < -0.4 < answer.trend_upper < 0
    now = answer.climates["now"]
    truth = 365.25 * stats.gamma.cdf(0.15, 4, scale=np.exp(-0.4 * COVARIATE[2020]))
    assert now.lower < truth < now.upper
    assert now.ratio_lower > 1
    assert now.intensity_change_upper < 0
    common, rare = now.return_levels
    assert 0 <= rare.lower <= rare.level < common.level < common.upper


def test_the_warning_of_a_trend_has_the_users_sign_and_direction():
    (warning,) = warned(estimate(COLD, -60, tail="lower"), "Trend in the event rate")
    assert re.search(r"events below -5\d[.\d]* become less frequent", warning)


@pytest.mark.parametrize("trend", [{}, following("shift")], ids=["plain", "trend"])
@pytest.mark.parametrize(
    ("values", "level", "settings"),
    [
        (COLD, -75, {"return_periods": [0.001, 1e5]}),
        (COLD, -61.9, {"prior": {"mean": -0.1, "sd": 0.001}, "years": [2010, 2020]}),
        (COLD, -62, {"threshold": -58.5}),
        (COLD, -62, {"threshold": [-61, -52]}),
        (COLD, -70, {"threshold": -65}),
        (COLD, -55, {"threshold": -57}),
        (COLD.mask(DAYS.day_of_year == 9, COLD - 15), -75, {}),
        (COLD.mask(DAYS.day_of_year == 9, COLD - 15), -75, {"prior": "none"}),
        (COLD.clip(lower=-50).round(-1), -60, {}),
    ],
)
def test_no_message_speaks_of_an_upper_tail(trend, values, level, settings):
    try:
        answer = estimate(values, level, tail="lower", **settings, **trend)
        text = " ".join([*answer.warnings, answer.reason])
    except TailcastError as error:
        text = str(error)
    assert not re.search(r"largest|high values|(events?|lie) above|higher threshold\b", text)
    assert not re.search(r"(?<![-\d.,])[5-7]\d\.\d", text)
