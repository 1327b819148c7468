"""The study of trends: its truths, the fit that it compares with, and a small run of it."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import optimize, stats
from scoring.gev_trend import fit_gev_trend
from scoring.trend_study import score_trend
from scoring.warming import NOW, WORLDS


@pytest.mark.parametrize("name", ["rain", "heat", "cold", "rain spell", "heat spell"])
def test_a_true_rate_is_what_a_long_run_counts(name):
    world = replace(WORLDS[name], period=0.5)
    values = world.simulate(np.random.default_rng(0), np.full(800, NOW))
    beyond = values > world.level if world.tail == "upper" else values < world.level
    days = beyond.sum(axis=1) >= world.at_least
    lengths = np.diff(np.flatnonzero(np.diff(days, prepend=False, append=False)))[::2]
    events = days.sum() if world.duration == 1 else (lengths >= world.duration).sum()
    assert events / 800 == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("model", ["shift", "scale"])
@pytest.mark.parametrize("shape", [-0.25, 0.15])
def test_the_gev_fit_maximises_the_likelihood_of_scipy(model, shape):
    covariate = np.linspace(0, 1.2, 60)

    def law(location, scale, shape, slope):
        if model == "shift":
            return stats.genextreme(-shape, location + slope * covariate, scale)
        return stats.genextreme(-shape, *np.outer([location, scale], np.exp(slope * covariate)))

    maxima = law(30, 5, shape, 0.2).rvs(60, random_state=1)
    found = astuple(fit_gev_trend(maxima, covariate, model))
    best = optimize.minimize(lambda p: -law(*p).logpdf(maxima).sum(), found, method="Nelder-Mead")
    assert found == pytest.approx(best.x, abs=2e-3)


@pytest.mark.parametrize("name", ["rain", "heat, no trend", "rain spell"])
def test_a_small_study(name):
    """The limits are those of the full study, widened by the chance in 60 records."""
    scores = score_trend(WORLDS[name], years=40, repetitions=60)
    assert min(astuple(scores)[:6]) >= 0.88
    assert scores.error_to_gev < 0.85
    assert scores.doubted <= 0.05
    assert WORLDS[name].slope or scores.claimed <= 0.12
