"""Lower tails of values that cannot be negative."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tailcast import estimate, estimate_sites

YEARS = pd.Index(range(1961, 2021), name="year")


def river(seed, loss=0.0, years=40):
    rng, days = np.random.default_rng(seed), np.arange((years + 3) * 365)
    wet = rng.random(len(days)) < 0.12 * (1 + 0.7 * np.cos(2 * np.pi * days / 365))
    flow = signal.lfilter([1], [1, -0.97], rng.exponential(1, len(days)) * wet)
    return np.maximum(flow[3 * 365 :] - loss, 0).round(3)


def test_lognormal_lows_are_covered_and_never_zero():
    law, lows = stats.lognorm(0.8), stats.lognorm(0.8).rvs((60, 100), random_state=0)
    table = pd.DataFrame(lows, pd.date_range("1961", periods=60, freq="YS"))
    found = estimate_sites(table, return_periods=[50], tail="lower", prior="flow").squeeze()
    assert (found.return_level_lower > 0).all()
    assert (
        (found.return_level_lower < law.ppf(0.02)) & (law.ppf(0.02) < found.return_level_upper)
    ).mean() > 0.9
    assert found.return_level.median() == pytest.approx(law.ppf(0.02), rel=0.1)


@pytest.mark.parametrize("prior", ["flow", "weak"])
def test_years_of_no_flow_are_a_point_mass(prior):
    lows = pd.Series(np.maximum(np.random.default_rng(1).weibull(2.5, 60) * 5 - 2.5, 0), YEARS)
    dry = (lows == 0).mean()
    answer = estimate(lows, 0.01, tail="lower", prior=prior, return_periods=[2, 100])
    assert answer.lower / 60 < dry < answer.upper / 60
    common, rare = answer.return_levels
    assert common.level == pytest.approx(lows.median(), rel=0.2)
    assert rare.level == rare.lower == 0


def test_with_no_prior_no_level_is_negative():
    lows = pd.Series(np.maximum(np.random.default_rng(6).weibull(2.5, 60) * 5 - 1.2, 0), YEARS)
    answer = estimate(lows, tail="lower", prior="none", estimator="mde2", return_periods=[10, 1000])
    assert answer.summary().min(axis=None) == 0


def test_a_stream_that_is_often_dry_gets_answers():
    flow = river(2, loss=2)
    assert (flow == 0).mean() > 0.2
    assert estimate(flow, 0.05, tail="lower").observed == (flow < 0.05).sum()
    for keys in ({}, {"annual": True}, {"separation": "auto"}):
        (found,) = estimate(flow, tail="lower", average=7, return_periods=10, **keys).return_levels
        assert found.level == 0


@pytest.mark.parametrize("key", ["average", "accumulate"])
def test_every_row_of_a_table_counts_droughts(key):
    flow = river(3, years=80)
    table = estimate_sites(flow, return_periods=[2], tail="lower", **{key: [1, 7]}).return_level
    lows = flow.reshape(80, 365).min(axis=1)
    assert (lows < table.values[0, 0]).mean() == pytest.approx(1 - np.exp(-0.5), abs=0.15)


def test_a_level_below_zero_shows_that_the_values_can_be_negative():
    mild = np.random.default_rng(4).normal(12, 2.8, 40 * 365)
    assert mild.min() > 0
    frost = estimate(mild, 0, tail="lower")
    assert not frost.logs and frost.lower < 14_600 * stats.norm.cdf(0, 12, 2.8) < frost.upper
