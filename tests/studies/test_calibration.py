"""The scenarios' true values, the study's arithmetic, and a small seeded version of the study."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy import stats

from tailcast.output.plots.studies import calibration_figure
from tailcast.studies.calibration import Case, Trials, calibration_rows, run_scenario, summary_rows
from tailcast.studies.catalogue import SCENARIOS, STANDIN_TARGETS
from tailcast.studies.scenarios import Scenario


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_stated_truth_is_what_counting_gives(name):
    """At a level passed 25 times a run, since counting cannot check the study's own."""
    scenario = replace(Scenario(**SCENARIOS[name]), truth=25, runs=40, years=100)
    above = scenario.simulate(np.random.default_rng(5))[..., 0] > scenario.level
    if scenario.duration == 2:
        above = ~above[:, :-2] & above[:, 1:-1] & above[:, 2:]
    counts = above.sum(axis=1)
    assert counts.mean() == pytest.approx(scenario.expected_events, abs=3.5 * stats.sem(counts))


def test_the_stand_ins_targets_are_those_of_the_default_config(request):
    targets = yaml.safe_load((request.config.rootpath / "config/config.yaml").read_text())[
        "targets"
    ]
    for name, (projection, duration, level) in STANDIN_TARGETS.items():
        asked = {"duration": 1} | targets.pop(name)
        del asked["threshold"]
        assert asked.pop("prior") == "none"
        assert asked == projection | {"duration": duration, "level": level}
    assert not targets


def test_the_scores_of_four_predictions_worked_by_hand():
    ours = [(1.5, 0.5, 2), (0.5, 0.25, 0.75), (1.5, 0.5, 2.5), (np.nan,) * 3]
    predictions = np.stack([ours, [(2, 0, 4)] * 4], axis=1)
    trials = [Trials((Case("heavy", "", False, 1.0, ("mde3", "count"), predictions),))]
    row, summary = calibration_rows(trials)[0], summary_rows(trials)[0]
    assert (row["coverage"], row["refused"], row["rmse_ratio"]) == (0.5, 1, 0.5)
    assert row["interval_score"] == pytest.approx((1.5 + (0.5 + 40 * 0.25) + 2) / 3)
    assert summary["interval_score_ratio"] == pytest.approx(row["interval_score"] / 4)


def test_a_small_study_covers_and_beats_counting():
    trials = [run_scenario(name, 50, seed=1) for name in ("short", "short_clustered")]
    found = {row["method"]: row for row in summary_rows(trials) if row["scenarios"] == "all"}
    assert found["mde3"]["mean_coverage"] >= 0.9
    assert found["residual"]["mean_coverage"] < 0.85
    assert found["mde3"]["rmse_ratio"] < 0.85
    assert found["mde3"]["interval_score_ratio"] < 0.85
    assert len(calibration_figure(trials).axes) == 3


def test_a_repetition_does_not_depend_on_how_many_follow():
    few, more = (run_scenario("short", count, seed=2).cases[0].predictions for count in (2, 3))
    np.testing.assert_array_equal(few, more[:2])
