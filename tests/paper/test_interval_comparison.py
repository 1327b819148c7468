import numpy as np
import pytest
from scipy import stats

from tailcast.paper.interval_comparison import (
    IntervalComparison,
    compare_intervals,
    interval_rows,
)
from tailcast.paper.simulation import draw_samples
from tailcast.storage import store
from tailcast.tail.fitting import fit
from tailcast.tail.residual import residual_factor
from tailcast.tail.theory import survival_variance


def test_plugin_interval_covers_in_large_samples():
    (cell,) = compare_intervals([1000], [0.2], [0.1], repetitions=1000).cells
    assert cell.plugin_coverage == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 1000))
    assert cell.share_unscored == 0


def test_agrees_with_a_plain_loop_when_some_intervals_do_not_exist():
    size, shape, truth = 60, 0.9, 0.05
    x = stats.genpareto.isf(truth, shape)
    covered, scores = np.zeros(2), []
    for sample in draw_samples(size, shape, 40, seed=2):
        one = fit(sample)
        centre = stats.genpareto.sf(x, one.shape, scale=one.scale)
        deviations = (
            np.sqrt(survival_variance(x, one.shape, one.scale, "mde2") / size),
            residual_factor(sample, one.shape, one.scale) * np.sqrt(centre),
        )
        pair = []
        for which, deviation in enumerate(deviations):
            if np.isfinite(deviation):
                lower, upper = np.clip(stats.norm.interval(0.95, centre, deviation), 0, 1)
                covered[which] += lower <= truth <= upper
                pair.append(upper - lower + 40 * max(lower - truth, truth - upper, 0))
        if len(pair) == 2:
            scores.append(pair)

    (cell,) = compare_intervals([size], [shape], [truth], repetitions=40, seed=2).cells
    assert 0 < cell.share_unscored == pytest.approx(1 - len(scores) / 40)
    assert [cell.plugin_coverage, cell.residual_coverage] == pytest.approx(covered / 40)
    expected = np.mean(scores, axis=0)
    assert [cell.plugin_score, cell.residual_score] == pytest.approx(expected, rel=1e-4)


def test_table_survives_storage(tmp_path):
    comparison = compare_intervals(repetitions=10)
    store.save(comparison, tmp_path / "intervals.nc")
    loaded = store.load(IntervalComparison, tmp_path / "intervals.nc")
    assert interval_rows(loaded) == interval_rows(comparison)
    assert len(interval_rows(loaded)) == 18
