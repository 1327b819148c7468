"""Warnings about change, and that their remedies work."""

import re

import numpy as np
import pytest
import yaml

from tailcast import estimate
from tests.inference.warming_samples import CLIMATES, COVARIATE, DAYS, following, record, warned


def described(values, **attributes):
    return values.rename_axis("time").to_xarray().assign_attrs(attributes)


@pytest.mark.parametrize(
    ("values", "level", "models"),
    [
        (described(record("shift") + 25, units="degC"), 38, ["shift"]),
        (described(record("scale"), units="m3/s"), 70, ["scale"]),
        (record("shift") - 50, -37, ["shift"]),
        (record("scale"), 70, ["shift", "scale"]),
    ],
    ids=["temperature", "flow", "signed", "unknown"],
)
def test_the_warning_of_a_trend_names_the_lines_that_end_it(values, level, models):
    (warning,) = warned(estimate(values, level), "Trend in the event rate")
    assert "more frequent" in warning
    covariate, *trends = map(yaml.safe_load, re.findall("`(.*?)`", warning))
    assert [line["trend"] for line in trends] == models
    assert not warned(estimate(values, level, **covariate, **trends[-1]), "Trend")


def test_steady_records_get_no_warning():
    answers = [estimate(record("scale", seed, slope=0), 55) for seed in range(20)]
    assert sum(bool(warned(answer, "Trend")) for answer in answers) <= 1


def test_a_covariate_that_misses_the_change_leaves_a_trend():
    values, unrelated = record("shift"), np.cos(2.0 * COVARIATE.index.to_series())
    (warning,) = warned(estimate(values, 13, **following("shift", covariate=unrelated)), "Trend")
    assert warning.startswith("Trend left over")
    assert "another covariate" in warning
    assert "trend: scale" not in warning  # which these values would be refused for
    assert not warned(estimate(values, 13, **following("shift")), "Trend")


def test_a_straight_line_through_a_curved_change_leaves_a_trend():
    curved = (COVARIATE - 0.6) ** 2 * 3
    values = record("shift", slope=0) + 2 * curved[DAYS.year].to_numpy()
    assert warned(estimate(values, 13, trend="shift", covariate="year"), "Trend left over")
    assert not warned(estimate(values, 13, trend="shift", covariate=curved), "Trend")


def test_a_climate_far_outside_the_record_is_named():
    far = {"ice age": {"value": -4}, "century": {"years": [2021, 2070]}}
    answer = estimate(record("shift"), 13, **following("shift", climates=CLIMATES | far))
    cold, span = warned(answer, "Climate far outside")
    assert "'ice age' has a covariate of -4, and the record only 0 to 1.191" in cold
    assert "'century' reaches a covariate of 2.2" in span


def test_a_climate_in_which_spells_merge_is_named():
    settings = following("shift", climates={"now": {"year": 2020}, "hot": {"value": 6}})
    (warning,) = warned(estimate(record("shift"), 8, duration=2, **settings), "Level too common")
    assert "'hot'" in warning
    assert not warned(estimate(record("shift"), 8, **settings), "Level too common")
    assert not warned(estimate(record("shift"), 18, duration=2, **settings), "Level too common")
