import math
from dataclasses import replace

import numpy as np
import pytest

from tailcast.output import attribution

INF, NAN = math.inf, math.nan


@pytest.fixture
def answer(made_up, with_trend):
    return with_trend(made_up()).answer


def with_ratio(answer, ratios):
    names = ("ratio", "ratio_lower", "ratio_upper")
    return replace(answer.climates["now"], **dict(zip(names, ratios, strict=True)))


@pytest.mark.parametrize(
    ("ratios", "text"),
    [
        ((5.6, 2, 30), "5.6 times as likely (2.0 to 30)"),
        ((5.6, 2, INF), "5.6 times as likely (2.0 to unbounded)"),
        ((0.5, 0.2, 1.3), "0.50 times as likely (0.20 to 1.3)"),
        ((0.2, 0.05, 0.5), "5.0 times less likely (2.0 to 20)"),
        ((0.2, 0, 0.5), "5.0 times less likely (2.0 to unbounded)"),
        ((INF, 12, INF), "at least 12 times as likely"),
        ((3e14, 12, INF), "at least 12 times as likely"),
        ((0, 0, 0.125), "at least 8.0 times less likely"),
        ((0, 0, 3), "at most 3.0 times as likely"),
        ((INF, INF, INF), "at least a billion times as likely"),
        ((NAN, NAN, NAN), "too rare for the data to bound the ratio"),
        ((INF, 0, INF), "too rare for the data to bound the ratio"),
    ],
)
def test_ratios(answer, ratios, text):
    assert attribution.ratio(with_ratio(answer, ratios)) == text


def test_no_ratio_reads_as_infinity_or_as_a_power_of_ten(answer):
    rng = np.random.default_rng(0)
    for _ in range(300):
        lower, value, upper = np.sort(rng.choice([0, 1e-30, 0.01, 1, 40, 1e30, INF], 3)).tolist()
        text = attribution.ratio(with_ratio(answer, (value, lower, upper)))
        assert not any(mark in text for mark in ("∞", "inf", "e+", "e-", "nan"))


@pytest.mark.parametrize(
    ("model", "tail", "change", "text"),
    [
        ("scale", "upper", (0.28, 0.1, 0.5), "28 % more intense (10 to 50)"),
        ("shift", "upper", (-1.5, -2, -1), "1.5 °C less intense (1.0 to 2.0)"),
        ("shift", "upper", (1, -0.3, 2), "1.0 °C more intense (from 0.30 °C less to 2.0 °C more)"),
        ("shift", "lower", (2.7, 1.2, 4), "2.7 °C higher (1.2 to 4.0), so less intense"),
        ("scale", "lower", (-0.2, -0.3, -0.1), "20 % lower (10 to 30), so more intense"),
    ],
)
def test_intensities(answer, model, tail, change, text):
    names = ("intensity_change", "intensity_change_lower", "intensity_change_upper")
    climate = replace(answer.climates["now"], **dict(zip(names, change, strict=True)))
    answer = replace(answer, trend_model=model, tail=tail, units="°C")
    assert attribution.intensity(answer, climate) == text


def test_the_slope_is_given_in_the_datas_terms(answer):
    assert attribution.trend(answer) == (
        "Trend: the extremes scale by +23 % for each unit of gmst; 95 % interval +8.3 to +40 %."
    )
    yearly = replace(answer, trend_model="shift", covariate="year", trend_lower=-0.01)
    assert attribution.trend(yearly) == (
        "Trend: the extremes shift by +2.0 mm/day a decade; 95 % interval -0.10 to +3.4 mm/day. "
        "The data do not rule out that there is none."
    )


def test_a_span_gives_the_chance_in_all_its_years(answer):
    span = replace(answer.climates["now"], years=50, probability=0.49, probability_upper=0.999)
    assert attribution.consequences(answer, span).endswith(
        "The chance of at least one in these 50 years is 49 % (0.40 % to over 99 %)."
    )
