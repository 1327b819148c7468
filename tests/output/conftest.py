from dataclasses import replace

import numpy as np
import pytest

from tailcast.inference.answer import Answer, Climate, ReturnLevel
from tailcast.inference.result import Alternative, Diagnostics, ReturnCurve, TargetResult, TrendFit

PAST = Climate(
    *("past", "covariate -0.2", -0.2, 1, 1 / 400, 1 / 3000, 1 / 110, 0.0025, 0.00033, 0.009),
    *(1.0, 1.0, 1.0, 0.0, 0.0, 0.0, (ReturnLevel(100.0, 55.0, 48.0, 66.0),)),
)
NOW = Climate(
    *("now", "2023", 1.0, 1, 1 / 74, 1 / 250, 1 / 30, 0.0134, 0.004, 0.033),
    *(5.6, 2.0, 30.0, 0.28, 0.1, 0.5, (ReturnLevel(100.0, 72.0, 61.0, 88.0),)),
)


@pytest.fixture(scope="session")
def with_trend():
    """Gives a result a made-up trend, and the climates `past` and `now`."""

    def add(result, **changes_to_now):
        answer = replace(
            result.answer,
            **{"trend_model": "scale", "covariate": "gmst"},
            **{"trend": 0.204, "trend_lower": 0.08, "trend_upper": 0.34},
            each_climate=(PAST, replace(NOW, **changes_to_now)),
        )
        x, periods = np.linspace(-0.2, 1, 5), np.geomspace(1, 1000, 4)
        line = 30 + 6 * x
        fit = TrendFit(
            "year's largest value", x, line + [1, -1, 2, 0, -2], x, line, line - 1, line + 1
        )
        curves = tuple(
            ReturnCurve(periods, y, y - 5, y + [2, 5, 20, np.inf], periods[:2], y[:2] + 1)
            for y in (np.array([25.0, 40, 55, 80]), np.array([32.0, 51, 72, 102]))
        )
        diagnostics = replace(result.diagnostics, trend=fit, climate_curves=curves)
        return replace(result, answer=answer, diagnostics=diagnostics)

    return add


@pytest.fixture
def made_up():
    """Makes a result whose numbers all differ, so that a swapped column shows."""

    def make(name="wet", synthetic=False, **changes):
        answer = Answer(
            level=70.123456789,
            units="mm/day",
            estimate=0.25,
            lower=0.05,
            upper=0.8,
            observed=3,
            runs=4,
            years=160.0,
            per="year",
            estimator="mde3",
            interval="calibrated",
            warnings=("First, this.", "Then that."),
            reason="Region as given.",
            threshold_low=15.000000125,
            threshold_high=25.0,
            shape=0.168,
            location=-0.0755,
            scale=0.00123,
            threshold=18.0,
            threshold_scale=4.25,
            exceedances=1234567.0,
            fitted=81.13,
            return_levels=(ReturnLevel(100.0, 61.23456789, 50.0, 90.0),),
        )
        alternatives = (
            Alternative("mde2", "calibrated", 0.2, 0.04, 0.7, 0.11),
            Alternative("mde3", "calibrated", 0.25, 0.05, 0.8, 0.168),
            Alternative("mde3", "residual", 0.25, -0.1, 0.6, 0.168),
            Alternative("mle", "calibrated", 0.1, 0.02, 0.5, 0.07),
        )
        diagnostics = Diagnostics(None, None, None, None, None, alternatives)
        return TargetResult(
            name, "an event", synthetic, 0.9, replace(answer, **changes), diagnostics
        )

    return make
