import numpy as np
import pytest

from tailcast import estimate
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import project
from tailcast.output.plots.studies import validation_figure
from tailcast.runs.memory import record_from_values
from tailcast.studies.backtest import backtest, backtest_rows


def backtest_of(values):
    return backtest("wet", project(record_from_values(values), Projection()), Counting(), seed=0)


def rain(runs, years):
    return np.random.default_rng(1).exponential(5, (runs, years * 365, 1))


def test_each_run_predicts_the_other_three_as_it_would_alone():
    values = rain(4, 20)
    test = backtest_of(values)
    assert [(values > level).sum() for level in test.levels] == [16, 8, 4]
    for run, predictions, held_out in zip(values, test.predictions, test.held_out, strict=True):
        for level, by_method, truth in zip(test.levels, predictions, held_out, strict=True):
            found, seen = dict(zip(test.methods, by_method, strict=True)), (run > level).sum()
            assert truth == pytest.approx(((values > level).sum() - seen) / 3)
            alone = estimate(run, level)
            assert found["mde3"] == pytest.approx([alone.estimate, alone.lower, alone.upper])
            assert found["count"][0] == pytest.approx(seen)
            threshold = np.sort(run, axis=None)[-74]
            scale = (run[run > threshold] - threshold).mean()
            assert found["exponential"][0] == pytest.approx(
                73 * np.exp((threshold - level) / scale)
            )


def test_a_single_record_is_split_by_years():
    test = backtest_of(rain(1, 24))
    count = test.predictions[:, :, test.methods.index("count"), 0]
    assert test.split == "a quarter of the years"
    assert count / 4 + 3 * test.held_out / 4 == pytest.approx(np.tile([16, 8, 4], (20, 1)))
    rows = {row["method"]: row for row in backtest_rows([test])}
    assert rows["count"]["squared_error"] == pytest.approx(np.mean((count - test.held_out) ** 2))
    assert rows["count"]["interval_score_ratio"] == 1


def test_a_short_record_is_said_to_be_untested():
    test = backtest_of(rain(1, 5))
    (row,) = backtest_rows([test])
    assert row["fitted_on"].startswith("not tested: needs 12 years")
    assert validation_figure([test]).axes[0].texts[0].get_text() == row["fitted_on"]
