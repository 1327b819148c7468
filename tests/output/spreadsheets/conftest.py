from dataclasses import replace

import pytest

from tailcast.inference.results import Alternative, Answer, Diagnostics, ReturnLevel, TargetResult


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
