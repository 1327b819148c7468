"""The lattice of draws, against the posterior summed over a fine grid."""

import numpy as np
import pytest
from scipy import stats

from tailcast.tail.posterior import posterior_draws

SHARES = (0.025, 0.5, 0.975)


def quantiles_on_a_grid(excesses, cluster, far):
    shape, scale = np.meshgrid(
        np.linspace(-2, 3, 751), np.geomspace(0.05, 20, 401) * excesses.mean()
    )
    log_density = sum(stats.genpareto.logpdf(x, shape, 0, scale) for x in excesses) / cluster
    with np.errstate(invalid="ignore", divide="ignore"):
        likeliest = np.mean([np.log1p(shape / scale * x) for x in excesses], axis=0)
    log_density[~(likeliest >= -1)] = -np.inf
    weights = np.exp(log_density - log_density.max()).ravel()
    return [
        np.quantile(values.ravel(), SHARES, weights=weights, method="inverted_cdf")
        for values in (shape, scale, stats.genpareto.sf(far, shape, 0, scale))
    ]


@pytest.mark.parametrize(
    ("shape", "size", "cluster"), [(0.2, 20, 1), (-0.2, 60, 1), (0, 200, 2.5), (0.6, 40, 1)]
)
def test_the_draws_follow_the_posterior(shape, size, cluster):
    excesses = np.sort(stats.genpareto.rvs(shape, 0, 3, size, random_state=size))
    shapes, scales, counts = posterior_draws(excesses, cluster, 8000)
    expected = quantiles_on_a_grid(excesses, cluster, excesses[-1])
    chances = stats.genpareto.sf(excesses[-1], shapes, 0, scales)
    assert np.quantile(shapes, SHARES) == pytest.approx(expected[0], abs=0.03)
    assert np.quantile(scales, SHARES) == pytest.approx(expected[1], rel=0.04)
    assert np.quantile(chances, SHARES[1:]) == pytest.approx(expected[2][1:], rel=0.05)
    gamma = stats.gamma(size / cluster, scale=cluster)
    assert np.quantile(counts, SHARES) == pytest.approx(gamma.ppf(SHARES), rel=0.01)


@pytest.mark.parametrize("factor", [1e-9, 86400])
def test_units_change_only_the_scales(factor):
    excesses = np.sort(np.random.default_rng(1).exponential(size=500))
    plain, scaled = (np.array(posterior_draws(excesses * f, 1, 500)) for f in (1, factor))
    assert scaled / [[1], [factor], [1]] == pytest.approx(plain, rel=1e-6, abs=1e-9)
