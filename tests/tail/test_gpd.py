import numpy as np
import pytest
from scipy import integrate, stats

from tailcast.tail import gpd

SHAPES = [-0.7, -0.1, -1e-9, 0.0, 1e-9, 0.3, 1 - 1e-9, 1.0, 1.4]


@pytest.mark.parametrize("shape", SHAPES)
def test_survival_and_quantile_agree_with_scipy(shape):
    law = stats.genpareto(shape, scale=2.5)
    x, chances = np.array([0, 0.1, 3, 40]), np.array([1, 0.5, 1e-6])
    np.testing.assert_allclose(gpd.survival(x, shape, 2.5), law.sf(x), rtol=1e-9)
    np.testing.assert_allclose(gpd.quantile(chances, shape, 2.5), law.isf(chances), rtol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("x", [0.2, 3.0, 30.0])
def test_the_integral_of_the_survival_function_agrees_with_quadrature(shape, x):
    law = stats.genpareto(shape, scale=2.5)
    expected = integrate.quad(law.sf, 0, min(x, law.support()[1]))[0]
    assert gpd.survival_integral(x, shape, 2.5) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_gradient_agrees_with_differences(shape):
    def survival(shape, scale):
        return stats.genpareto.sf(2.0, shape, scale=scale)

    step = 1e-5
    expected = [
        (survival(shape + step, 2.5) - survival(shape - step, 2.5)) / (2 * step),
        (survival(shape, 2.5 + step) - survival(shape, 2.5 - step)) / (2 * step),
    ]
    np.testing.assert_allclose(gpd.survival_gradient(2.0, shape, 2.5), expected, rtol=1e-6)
