import math
import subprocess
import sys
from dataclasses import replace

import pytest

from tailcast.inference.answer import Answer
from tailcast.inference.result import TargetResult
from tailcast.output import wording

NAN, INF = math.nan, math.inf


def answer(estimate, lower, upper, **changes):
    """An answer for runs of 100 years, so that a period is 100 over a number of events."""
    plain = Answer(
        70, "mm", estimate, lower, upper, 0, 1, 100, "year", "mde3", "calibrated", (), ""
    )
    return replace(plain, **changes)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ((100 / 338, 100 / 2149, 100 / 123), "about once in 340 years; 95 % interval 120 to 2,100"),
        ((40, 25, 80), "about once in 2.5 years; 95 % interval 1.2 to 4.0"),
        ((340, 290, 400), "about 3.4 times a year; 95 % interval 2.9 to 4.0"),
        ((23500, 23100, 23900), "about 235 times a year; 95 % interval 231 to 239"),
        (
            (100, 50, 200),
            "about once a year; 95 % interval from 2.0 times a year to once in 2.0 years",
        ),
        (
            (80, 50, 130),
            "about once in 1.2 years; 95 % interval from 1.3 times a year to once in 2.0 years",
        ),
        (
            (0.5, 0, 2),
            "about once in 200 years; 95 % interval from once in 50 years to an unbounded wait",
        ),
        (
            (0.5, -0.3, 2),
            "about once in 200 years; 95 % interval from once in 50 years to an unbounded wait",
        ),
        (
            (0.5, 1e-30, 2),
            "about once in 200 years; 95 % interval from once in 50 years to an unbounded wait",
        ),
        ((4e-5, 1e-6, 0.1), "about once in 2.5 million years; 95 % interval 1,000 to 100 million"),
        (
            (1e-12, 0, 0.1),
            "less than once in a billion years; "
            "95 % interval from once in 1,000 years to an unbounded wait",
        ),
        (
            (0.5, 0.1, INF),
            "about once in 200 years; "
            "95 % interval from once in 1,000 years, unbounded in how often",
        ),
        ((0.5, NAN, NAN), "about once in 200 years; no interval"),
        ((NAN, NAN, NAN), "no estimate; no interval"),
    ],
)
def test_frequency(events, expected):
    assert wording.frequency(answer(*events)) == expected


def test_an_estimate_of_zero_is_not_called_impossible():
    assert wording.frequency(answer(0, 0, 0.5)) == (
        "estimated at 0, as the fitted tail ends below the level; "
        "95 % interval from once in 200 years to an unbounded wait"
    )
    assert wording.interval(answer(0, 0, 0)) == "no interval"


def test_counted_answers_and_seasons_say_so():
    counted = answer(520, 420, 640, estimator="count", per="season")
    assert wording.rate(counted) == "about 5.2 times a season (counted)"
    assert wording.rate(answer(2, 1, 4, per="season")) == "about once in 50 seasons"
    assert wording.rate(answer(0, 0, 3, estimator="count")) == "not seen in the data"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(2149, "2,100"), (99.6, "100"), (9.96, "10"), (0.996, "1.0"), (0.0342, "0.034")],
        *[(-0.163, "-0.16"), (2.54e-7, "2.5e-07"), (0, "0"), (INF, "∞"), (NAN, "–")],
    ],
)
def test_rounded(value, text):
    assert wording.rounded(value) == text


def test_evidence_gives_the_count_and_the_record():
    assert wording.evidence(answer(1, 0, 2)) == "never seen in 100 years"
    several = answer(1, 0, 2, observed=1200, runs=4, years=29.52, per="season")
    assert wording.evidence(several) == "seen 1,200 times in 4 runs of 29.5 seasons"


def test_a_region_keeps_given_ends_and_tells_close_ones_apart():
    def region(low, high):
        return wording.region(answer(1, 0, 2, threshold_low=low, threshold_high=high))

    assert region(43, 43) == "43"
    assert region(0.9, 1.3) == "0.9 to 1.3"
    assert region(301.123456, 301.456789) == "301.1 to 301.5"
    assert region(NAN, NAN) == "–"


def test_the_summary_names_the_stand_in():
    real = TargetResult("wet", "the value above 70 mm", False, 1.0, answer(2, 1, 4), None)
    line = "wet: the value above 70 mm: about once in 50 years; 95 % interval 25 to 100"
    assert wording.summary(real) == line
    assert wording.summary(replace(real, synthetic=True)) == line + " [synthetic stand-in]"


def test_wording_and_captions_import_nothing_heavy():
    code = (
        "import sys, tailcast.output.wording, tailcast.output.panel_captions; print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "tailcast.output.wording" in loaded.split()
    assert not {"numpy", "matplotlib"} & set(loaded.split())
