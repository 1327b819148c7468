import numpy as np
import pytest
from scipy import stats

from tailcast.errors import TailcastError
from tailcast.studies.scores import interval_score


def test_score_is_width_plus_penalty():
    np.testing.assert_allclose(interval_score(1, 3, [0.5, 1, 2, 3, 4]), [22, 2, 2, 2, 42])
    assert interval_score(1, 3, 4, alpha=0.5) == 6


def test_true_quantiles_score_best():
    outcomes = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    half_widths = np.linspace(1, 3, 101)[:, None]
    scores = interval_score(-half_widths, half_widths, outcomes).mean(axis=1)
    assert half_widths[scores.argmin(), 0] == pytest.approx(1.96)


def test_missing_and_infinite_bounds_are_not_rewarded():
    assert np.isnan(interval_score(np.nan, 1, 0.5))
    assert interval_score(0, np.inf, 0.5) == np.inf


def test_bad_input_is_refused():
    with pytest.raises(TailcastError, match="lower bound"):
        interval_score([0, 2], [1, 1], 1)
    with pytest.raises(TailcastError, match="alpha"):
        interval_score(0, 1, 1, alpha=95)
