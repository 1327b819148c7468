"""Each verdict follows the numbers: made-up results turn it either way."""

from dataclasses import replace

import numpy as np
import pytest

from tailcast.paper import claims
from tailcast.paper.interval_comparison import compare_intervals
from tailcast.paper.simulation import run_simulation


@pytest.fixture(scope="module")
def judge():
    study = run_simulation([10, 50], [0.1, 0.2], repetitions=5)
    intervals = compare_intervals([50], [0.2], [0.1, 0.01], repetitions=5)

    def row_for(words, shapes=None, curves=None, cells=({}, {})):
        changed = replace(
            study,
            shape_errors=replace(study.shape_errors, **(shapes or {})),
            curve_errors=replace(study.curve_errors, **(curves or {})),
        )
        new_cells = tuple(replace(a, **b) for a, b in zip(intervals.cells, cells, strict=True))
        rows = claims.claim_rows(changed, replace(intervals, cells=new_cells))
        assert all(list(row) == ["claim", "computed", "criterion", "holds"] for row in rows)
        return next(row for row in rows if words in row["claim"])

    return row_for


def test_the_ratio_stays_below_two_but_not_well_below(judge):
    # At shape 1 the appendix's limit for small x is 2 (-24) / (3 * 4 * 2 * -1) = 2.
    row = judge("below twice")
    assert row["holds"] is True
    assert "limit at shape 1 is 2.000000" in row["computed"]
    assert judge("well below")["holds"] is False


def test_a_ratio_above_two_would_be_noticed(judge, monkeypatch):
    monkeypatch.setattr(claims.theory, "largest_ratio", lambda shape: 1.01 + shape)
    assert judge("below twice")["holds"] is False


@pytest.mark.parametrize(("share", "holds"), [(0.6, True), (0.4, False)])
def test_variance_must_dominate_in_every_cell(judge, share, holds):
    variance = np.full((2, 2, 2), 0.9)
    variance[1, 0, 1] = share
    shapes = {"mse": np.ones((2, 2, 2)), "variance": variance, "squared_bias": 1 - variance}
    row = judge("Variance dominates", shapes)
    assert row["holds"] is holds
    assert f"{100 * share:.0f} % of the MSE (least for mle, n = 10, shape 0.2)" in row["computed"]


@pytest.mark.parametrize(
    ("wins", "most", "always"), [(2, False, False), (3, True, False), (4, True, True)]
)
def test_most_and_always_count_the_mles_wins(judge, wins, most, always):
    mle = np.where(np.arange(4) < wins, 0.5, 2.0).reshape(2, 2)
    mse = np.array([np.ones((2, 2)), mle])
    row = judge("most cells", {"mse": mse})
    assert row["holds"] is most
    assert f"wins {wins} of 4 cells (2 at n = 10, {wins - 2} at n = 50)" in row["computed"]
    assert judge("cut to", {"mse_cut_to_unit": mse})["holds"] is most
    assert judge("always", {"mse": mse})["holds"] is always


def test_mise_must_rank_the_estimators_as_the_mse_does(judge):
    mse = np.array([[1.0, 2.0], [2.0, 1.0]])
    assert judge("MISE", curves={"shape_mse": mse, "mise": mse / 9})["holds"] is True
    mise = np.array([[1.0, 1.0], [2.0, 2.0]])
    assert judge("MISE", curves={"shape_mse": mse, "mise": mise})["holds"] is False


def test_the_plugin_interval_must_win_every_cell(judge):
    good = {"plugin_coverage": 0.9, "residual_coverage": 0.5}
    good |= {"plugin_score": 1.0, "residual_score": 2.0}
    too_wide = good | {"plugin_coverage": 1.0, "residual_coverage": 0.94, "plugin_score": 3.0}
    for words in ("coverage", "interval score"):
        assert judge(words, cells=(good, good))["holds"] is True
        assert judge(words, cells=(good, too_wide))["holds"] is False
