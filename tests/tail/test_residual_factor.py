import numpy as np
import pytest
from scipy import integrate, stats

from tailcast.tail.residual import residual_factor


def by_quadrature(excesses, shape, scale, rho):
    def fitted(x):
        if shape == 0:
            return rho * np.exp(-x / scale)
        return rho * max(1 + shape * x / scale, 0) ** (-1 / shape)

    def weighted_residual(x):
        return abs((excesses > x).mean() - fitted(x)) * np.sqrt(fitted(x))

    end = -scale / shape if shape < 0 else np.inf
    crossings = stats.genpareto.isf(np.arange(1, 13) / 12 / rho, shape, scale=scale)
    edges = np.unique([0, *excesses[excesses < end], *crossings[crossings > 0], end])
    pieces = list(zip(edges[:-1], edges[1:], strict=True))
    top, bottom = (
        sum(integrate.quad(function, a, b, epsabs=1e-11)[0] for a, b in pieces)
        for function in (weighted_residual, fitted)
    )
    return top / bottom


@pytest.mark.parametrize("rho", [0.8, 1.0, 1.3])
@pytest.mark.parametrize("shape", [-1.0, -0.4, 0.0, 1e-6, 0.2, 0.5, 0.5 + 1e-12, 0.8])
def test_agrees_with_quadrature(shape, rho):
    # Ties, a zero, and values past the end point of the negative shapes.
    excesses = np.array([0.7, 0.0, 0.1, 0.3, 0.3, 0.3, 6.5, 1.1, 1.6, 2.4, 2.4, 5.2])
    expected = by_quadrature(excesses, shape, 1.7, rho)
    assert residual_factor(excesses, shape, 1.7, rho) == pytest.approx(expected, rel=1e-6)


def test_units_do_not_matter():
    excesses = np.random.default_rng(1).exponential(size=500)
    expected = residual_factor(excesses, 0.1, 0.9)
    assert residual_factor(excesses * 1e-9, 0.1, 0.9e-9) == pytest.approx(expected, rel=1e-9)


def test_large_samples_keep_their_digits():
    # Mid-point quantiles of the uniform law leave a sawtooth of mean height 1 / (4 k).
    size = 10_000
    excesses = (np.arange(size) + 0.5) / size
    expected = 1 / (4 * size) * (2 / 3) / (1 / 2)
    assert residual_factor(excesses, -1.0, 1.0) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("shape", "scale"), [(1.0, 1.0), (1.4, 1.0), (np.nan, 1.0), (0.1, np.nan)])
def test_nan_without_a_finite_integral(shape, scale):
    assert np.isnan(residual_factor([1.0, 2.0, 3.0], shape, scale))
