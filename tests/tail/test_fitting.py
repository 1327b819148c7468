import numpy as np
import pytest
from scipy import optimize, stats

import tailcast
from tailcast import TailcastError

ESTIMATORS = ["mde2", "mde3", "mle"]


def draw(seed, shape, size):
    return stats.genpareto.rvs(shape, scale=3, size=size, random_state=seed)


def distance_by_quadrature(sample, shape, scale, rho):
    """Gauss-Legendre between neighbouring values, where the empirical curve is flat."""
    sample = np.sort(sample)
    end = -scale / shape if shape < 0 else np.inf
    beyond = sample[-1] * np.geomspace(1, 1e7, 120)
    edges = np.unique(np.r_[0, sample, beyond, min(end, beyond[-1])])
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (nodes + 1)
    empirical = 1 - np.searchsorted(sample, x, side="right") / len(sample)
    gap = empirical - rho * stats.genpareto.sf(x, shape, scale=scale)
    return np.sum(gap**2 * half * weights)


@pytest.mark.parametrize("estimator", ["mde2", "mde3"])
@pytest.mark.parametrize(
    ("seed", "shape", "step"), [(1, -0.3, 0), (2, 0.0, 0), (3, 0.2, 0), (4, 0.6, 0), (5, 0.1, 1)]
)
def test_the_closed_form_finds_the_least_distance_by_quadrature(estimator, seed, shape, step):
    sample = draw(seed, shape, 80)
    if step:
        sample = np.ceil(sample / step) * step
    free = 3 if estimator == "mde3" else 2
    best = optimize.minimize(
        lambda p: distance_by_quadrature(sample, p[0], np.exp(p[1]), p[2] if free == 3 else 1),
        [shape + 0.05, 1.0, 1.0][:free],
        method="Nelder-Mead",
        options={"xatol": 1e-5, "fatol": 1e-12},
    ).x
    fit = tailcast.fit(sample, estimator)
    assert fit.converged and not fit.on_bound
    np.testing.assert_allclose([fit.shape, np.log(fit.scale), fit.rho][:free], best, atol=1e-3)


@pytest.mark.parametrize("shape", [-0.6, -0.2, 0.0, 0.3, 1.2])
@pytest.mark.parametrize("size", [12, 150])
def test_the_likelihood_is_never_below_scipys(shape, size):
    samples = draw(size, shape, (6, size))
    fit = tailcast.fit(samples, "mle")
    compared = 0
    for sample, own_shape, own_scale in zip(samples, fit.shape, fit.scale, strict=True):
        theirs = stats.genpareto.fit(sample, floc=0)
        if theirs[0] > -1:
            compared += 1
            ours = stats.genpareto.nnlf((own_shape, 0, own_scale * (1 + 1e-12)), sample)
            assert ours <= stats.genpareto.nnlf(theirs, sample) + 1e-7
    assert compared


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("factor", [1e-9, 1 / 86400, 25.4, 1e12])
def test_a_change_of_units_changes_only_the_scale(estimator, factor):
    samples = np.vstack([draw(7, shape, (10, 60)) for shape in (-0.3, 0.0, 0.4)])
    before, after = tailcast.fit(samples, estimator), tailcast.fit(samples * factor, estimator)
    np.testing.assert_allclose(after.shape, before.shape, atol=1e-7)
    np.testing.assert_allclose(after.scale, before.scale * factor, rtol=1e-7)
    np.testing.assert_allclose(after.rho, before.rho, rtol=1e-7)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_batch_equals_its_samples_one_by_one(estimator):
    samples = draw(8, 0.1, (12, 25))
    batch = tailcast.fit(samples, estimator)
    singles = [tailcast.fit(sample[::-1], estimator) for sample in samples]
    np.testing.assert_allclose(batch.shape, [one.shape for one in singles], atol=1e-7)
    assert all(isinstance(one.shape, float) for one in singles)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("shape", [-0.5, 0.0, 0.5])
def test_exact_quantiles_give_back_the_parameters(estimator, shape):
    fit = tailcast.fit(stats.genpareto.ppf((np.arange(20_000) + 0.5) / 20_000, shape), estimator)
    assert (fit.shape, fit.scale, fit.rho) == pytest.approx((shape, 1, 1), abs=3e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_fit_on_a_bound_says_so(estimator):
    fit = tailcast.fit(np.sqrt(np.linspace(0.5, 1, 40)), estimator)
    assert fit.on_bound and fit.shape == -1


@pytest.mark.parametrize(
    ("excesses", "words"),
    [
        ([1, 2], "Too few"),
        ([1, 2, np.nan], "missing"),
        (np.ma.masked_equal([1, 2, 3, 9], 9), "missing"),
        ([1, 2, -3], "negative"),
        ([0, 0, 0], "all 0"),
        (np.ones((2, 2, 5)), "3 dimensions"),
        (["a", "b", "c"], "numbers"),
    ],
)
def test_bad_excesses_are_refused(excesses, words):
    with pytest.raises(TailcastError, match=words):
        tailcast.fit(excesses)


def test_an_unknown_estimator_is_refused():
    with pytest.raises(TailcastError, match="mde2, mde3, mle"):
        tailcast.fit([1, 2, 3], "pwm")
