"""The public functions on real rain. Expected values are from the README of the test data."""

import numpy as np
import pytest
import rdata
import xarray as xr
from scipy import stats

import tailcast


@pytest.fixture(scope="module")
def rain(shared_data):
    return np.asarray(rdata.read_rda(shared_data / "r/rain.rda")["rain"])


@pytest.fixture(scope="module")
def germany(shared_data):
    with xr.open_dataset(shared_data / "netcdf/pr_obs-hist_fine_1979-2014.nc") as file:
        return (file["pr"].load() * 86400).assign_attrs(units="mm/day")


@pytest.mark.parametrize(
    ("estimator", "shape", "scale", "fitted", "estimate"),
    [
        ("mde2", 0.2169, 7.2486, 152, 0.8313),
        ("mde3", 0.2208, 7.1958, 152.56, 0.8470),
        ("mle", 0.1845, 7.4403, 152, 0.6498),
    ],
)
def test_rain_above_30(rain, estimator, shape, scale, fitted, estimate):
    fit = tailcast.fit(rain[rain > 30] - 30, estimator)
    answer = tailcast.estimate(rain, 100, threshold=30, estimator=estimator)
    assert answer.exceedances == 152
    assert [fit.shape, answer.shape] == pytest.approx([shape, shape], abs=0.001)
    found = [fit.scale, answer.threshold_scale, 152 * fit.rho, answer.fitted, answer.estimate]
    assert found == pytest.approx([scale, scale, fitted, fitted, estimate], rel=0.005)


def test_the_likelihood_of_rain_is_the_published_one(rain):
    excesses = rain[rain > 30] - 30
    fit = tailcast.fit(excesses, "mle")
    assert stats.genpareto.nnlf((fit.shape, 0, fit.scale), excesses) == pytest.approx(
        485.1, abs=0.05
    )


def test_the_100_year_level_of_rain_is_near_the_published_profile_interval(rain):
    answer = tailcast.estimate(rain, 100, threshold=30, estimator="mle", return_periods=[100])
    (found,) = answer.return_levels
    assert found.level == pytest.approx(
        30 + stats.genpareto.isf(48.03 / 15200, 0.1845, 0, 7.4403), rel=0.005
    )
    # A flat prior leans to heavier tails than the profile does, most at the upper end.
    assert found.lower == pytest.approx(80.86, rel=0.05)
    assert 185.04 < found.upper < 1.25 * 185.04


def test_a_data_array_gives_the_workflows_fit(germany):
    answer = tailcast.estimate(germany, 70, at_least=6, threshold=18)
    assert (answer.exceedances, answer.units) == (72, "mm/day")
    assert answer.estimate == pytest.approx(0.1606, rel=0.005)


def test_a_level_past_the_fitted_end_point_keeps_an_upper_bound(germany):
    answer = tailcast.estimate(germany, 45, at_least="all", threshold=12)
    assert (answer.estimate, answer.lower) == (0, 0)
    # 3.69 is the bound that seeing no event gives without any model.
    assert 0.05 < answer.upper < 3.69
    assert any("beyond the fitted end point" in warning for warning in answer.warnings)
