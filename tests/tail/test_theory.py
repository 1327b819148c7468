"""The closed forms against their definitions, the published numbers and simulation."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from tailcast.errors import TailcastError
from tailcast.tail import theory
from tailcast.tail.fitting import fit

SCALE = 1.7


def survival(x, shape, scale):
    if shape == 0:
        return mp.exp(-x / scale)
    base = 1 + shape * x / scale
    return base ** (-1 / shape) if base > 0 else mp.mpf(0)


def gradient(function, shape, scale):
    """Central differences, in enough digits that they are exact to a double."""
    with mp.workdps(45):
        shape, scale, step = mp.mpf(shape), mp.mpf(scale), mp.mpf("1e-15")
        return (
            (function(shape + step, scale) - function(shape - step, scale)) / (2 * step),
            (function(shape, scale + step) - function(shape, scale - step)) / (2 * step),
        )


def survival_gradient(x, shape, scale):
    return gradient(lambda *theta: survival(x, *theta), shape, scale)


def rule(shape, pieces=40, order=10):
    """Gauss-Legendre nodes over the support, even in log survival; weights; running weights."""
    reach = 40 / min(1, 3 - 2 * shape) / max(1, -3 * shape)
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = reach / pieces / 2
    hazards = (half * (2 * np.arange(pieces)[:, None] + 1 + nodes)).ravel()
    x = [SCALE * (mp.expm1(shape * mp.mpf(h)) / shape if shape else mp.mpf(h)) for h in hazards]
    stretch = half * SCALE * np.exp(shape * hazards)
    legendre = np.polynomial.legendre
    basis = np.linalg.inv(legendre.legvander(nodes, order - 1))
    within = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T
    running = np.kron(np.tri(pieces, k=-1), np.tile(weights, (order, 1)))
    running += np.kron(np.eye(pieces), within)
    return x, np.tile(weights, pieces) * stretch, running * stretch


@pytest.mark.parametrize("shape", [-0.9, -0.3, 0.0, 0.2, 0.6, 1.0])
def test_matrices_follow_from_the_distance(shape):
    # Half the gradient of the distance is the integral of (S - empirical) grad S. Hence U is the
    # integral of grad S grad S', and V that of the empirical process's kernel
    # S(y) (1 - S(x)), x < y, between grad S(x) and grad S(y).
    x, weights, running = rule(shape)
    s = np.array([survival(point, shape, SCALE) for point in x], dtype=float)
    slope = np.array([survival_gradient(point, shape, SCALE) for point in x], dtype=float)
    u = (weights * slope.T) @ slope
    half_v = (weights * s * slope.T) @ (running @ ((1 - s)[:, None] * slope))
    v = half_v + half_v.T
    sigma = np.linalg.inv(u) @ v @ np.linalg.inv(u)

    np.testing.assert_allclose(theory.psi_slope(shape, SCALE), u, rtol=1e-6)
    np.testing.assert_allclose(theory.psi_covariance(shape, SCALE), v, rtol=1e-6)
    np.testing.assert_allclose(theory.mde_covariance(shape, SCALE), sigma, rtol=1e-5)


@pytest.mark.parametrize("shape", [-0.5, 0.0, 1e-7, 0.3, 1 - 2e-5, 1.0])
def test_psi_follows_from_the_distance(shape):
    x, weights, _ = rule(shape, pieces=20)
    terms = [survival(p, shape, SCALE) * np.array(survival_gradient(p, shape, SCALE)) for p in x]
    constant = weights @ np.array(terms, dtype=float)
    for excess in (0.4, 5.0):  # the second is past the end point of the negative shape
        stop = min(excess, -SCALE / shape) if shape < 0 else excess
        integral = [
            mp.quad(lambda y, i=i: survival_gradient(y, shape, SCALE)[i], [0, stop]) for i in (0, 1)
        ]
        expected = constant - np.array(integral, dtype=float)
        np.testing.assert_allclose(theory.psi(excess, shape, SCALE), expected, atol=1e-7)


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.4])
def test_mle_covariance_inverts_the_fisher_information(shape):
    def log_density(point, g, scale):
        return mp.log(survival(point, g, scale) / (scale + g * point))

    x, weights, _ = rule(shape, pieces=20)
    density = np.array([mp.exp(log_density(p, shape, SCALE)) for p in x], dtype=float)
    score = [gradient(lambda *theta, p=p: log_density(p, *theta), shape, SCALE) for p in x]
    score = np.array(score, dtype=float)
    information = (weights * density * score.T) @ score
    np.testing.assert_allclose(
        theory.mle_covariance(shape, SCALE), np.linalg.inv(information), rtol=1e-6
    )


def test_reference_numbers():
    expected = [[1.72781, -1.404758], [-1.404758, 2.564759]]
    np.testing.assert_allclose(theory.mde_covariance(0.2, 1), expected, rtol=3e-6)
    assert theory.survival_variance(3, 0.2, 1, "mde2") == pytest.approx(0.05685976, abs=1e-8)
    assert theory.survival_variance(3, 0.2, 1, "mle") == pytest.approx(0.05341201, abs=1e-8)


@pytest.mark.parametrize(("estimator", "shape"), [("mde2", -0.3), ("mde2", 0.2), ("mle", 0.2)])
def test_simulated_fits_have_the_limiting_covariance(estimator, shape):
    size, repetitions = 1500, 1500
    samples = stats.genpareto.rvs(shape, scale=SCALE, size=(repetitions, size), random_state=7)
    fits = fit(samples, estimator)
    errors = np.sqrt(size) * np.array([fits.shape - shape, fits.scale - SCALE])
    tolerance = 3.5 * np.sqrt(2 / repetitions)  # standard errors of a sample variance
    expected = theory.COVARIANCES[estimator](shape, SCALE)
    np.testing.assert_allclose(errors @ errors.T / repetitions, expected, rtol=tolerance)

    fitted = stats.genpareto.sf(2.0, fits.shape, scale=fits.scale)
    expected = theory.survival_variance(2.0, shape, SCALE, estimator)
    assert size * fitted.var() == pytest.approx(expected, rel=tolerance)


def test_survival_variance_at_shape_zero_and_past_the_end_point():
    # For the exponential law grad S = exp(-x) (x^2 / 2, x), which is 2 exp(-2) (1, 1) at x = 2.
    for shape in (-1e-10, 0.0, 1e-10):
        assert theory.survival_variance(2, shape, 1, "mle") == pytest.approx(4 * np.exp(-4))
    for estimator in ("mde2", "mle"):
        variance = theory.survival_variance([0, 3.9, 4, 50], -0.25, 1, estimator)
        np.testing.assert_array_equal(np.sign(variance), [0, 1, 0, 0])


def test_no_number_where_the_theory_fails():
    assert np.isnan(theory.mde_covariance([1.5, 1.8], 1)).all()
    assert np.isnan(theory.mle_covariance([-1, -0.5], 1)).all()
    assert np.isnan(theory.survival_variance(1, -0.7, 1, "mle"))
    with pytest.raises(TailcastError, match="mde3"):
        theory.survival_variance(1, 0.2, 1, "mde3")


def test_arguments_broadcast():
    shapes, scales = np.array([-0.2, 0.0, 0.4]), np.array([[1.0], [5.0]])
    for function in (theory.psi_slope, theory.psi_covariance, *theory.COVARIANCES.values()):
        assert function(shapes, scales).shape == (2, 3, 2, 2)
        np.testing.assert_allclose(function(shapes, scales)[1, 2], function(0.4, 5.0))
    variance = theory.survival_variance(2 * scales, shapes, scales, "mde2")
    np.testing.assert_allclose(variance[0], variance[1])


def test_limiting_ratios_are_those_of_the_appendix():
    g = np.linspace(0.01, 0.99, 15)
    at_zero = 2 * (8 * g**5 - 84 * g**4 + 374 * g**3 - 843 * g**2 + 944 * g - 423)
    at_zero /= 3 * (g - 3) ** 2 * (g + 1) * (2 * g - 3) ** 3
    far = -4 * (g - 2) ** 4 * (g * (g * (2 * g * (4 * g**2 - 58 * g + 243) - 683) + 452) - 639)
    far /= 3 * (3 - 2 * g) ** 3 * (g - 6) ** 2 * (g - 3) ** 2 * (g + 1) ** 2
    np.testing.assert_allclose(theory.limiting_ratios(g), [at_zero, far])
    np.testing.assert_allclose(theory.variance_ratio(1e-8, g, 3.0), at_zero, rtol=1e-6)


def test_ratio_reaches_its_limit_at_a_finite_end_point():
    near_end = theory.variance_ratio(4 - 1e-11, -0.25, 1.0)
    assert near_end == pytest.approx(theory.limiting_ratios(-0.25)[1], rel=1e-6)


@pytest.mark.parametrize("shape", [-0.3, 0.05, 0.2, 0.5, 0.8, 0.99])
def test_largest_ratio_agrees_with_a_search(shape):
    x = stats.genpareto.isf(np.exp(-np.geomspace(1e-7, 60, 20_000)), shape)
    variances = [theory.survival_variance(x, shape, 1, name) for name in ("mde2", "mle")]
    found = max((variances[0] / variances[1]).max(), *theory.limiting_ratios(shape))
    assert theory.largest_ratio(shape) == pytest.approx(found, rel=1e-6)
