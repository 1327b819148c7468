import numpy as np
import pytest

from tailcast.paper.theory_curves import TheoryCurves, compute_theory_curves
from tailcast.storage import store


@pytest.fixture(scope="module")
def curves(tmp_path_factory):
    path = tmp_path_factory.mktemp("theory") / "curves.nc"
    store.save(compute_theory_curves(), path)
    return store.load(TheoryCurves, path)


def test_envelopes_are_the_largest_probability_further_on(curves):
    for probability, envelope in zip(curves.event_probability, curves.envelope, strict=True):
        assert list(envelope) == [probability[i:].max() for i in range(len(probability))]
    np.testing.assert_allclose(curves.event_probability[:, 0], [1, 0, 0.1 * 0.9**2])
    # (1 - s) s^2 is largest at s = 2/3.
    np.testing.assert_allclose(curves.envelope[:, 0], [1, 4 / 27, 4 / 27], rtol=1e-3)


def test_arrays_hold_the_reference_numbers_in_the_stated_order(curves):
    for c, scale in enumerate(curves.scales):
        at_three = [np.interp(3 * scale, curves.x, v) for v in curves.survival_variance[:, 0, c]]
        assert at_three == pytest.approx([0.05685976, 0.05341201], rel=1e-3)
        ratio = np.interp(3 * scale, curves.ratio_x, curves.variance_ratio[0, c])
        assert ratio == pytest.approx(0.05685976 / 0.05341201, rel=1e-3)
    mde, mle = curves.covariance[:, 1, np.isclose(curves.shape_grid, 0.2).argmax()]
    np.testing.assert_allclose(mde, [[1.72781, -2.809516], [-2.809516, 10.259036]], rtol=1e-5)
    np.testing.assert_allclose(mle, [[1.44, -2.4], [-2.4, 9.6]])


def test_ratios_respect_the_cramer_rao_bound_and_their_limits(curves):
    assert (curves.variance_ratio >= 1).all()
    np.testing.assert_allclose(curves.variance_ratio[:, 2, 0], curves.ratio_limits[0], rtol=1e-3)
    assert (curves.largest_ratio >= curves.grid_ratio_limits).all()
