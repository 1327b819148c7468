"""Trends at real stations, against GEV fits to annual maxima; and the test on later years."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scoring.gev_trend import fit_gev_trend
from scoring.later_counts import later_counts, read_stations

from tailcast import estimate
from tailcast.events.definition import Counting
from tailcast.inference.climate.slope import fit_trend
from tailcast.runs.covariate import covariate_for, read_covariate
from tailcast.runs.reading import read_run


@pytest.fixture
def gmst(shared_data):
    return read_covariate(str(shared_data / "records/gmst.csv"), smooth=4)


def test_esbeek_agrees_with_the_gev_fit_of_extremes(shared_data, gmst):
    path = shared_data / "stations/neerslaggeg_ESBEEK_831.txt"
    record = read_run([str(path)], {"variable": "RD", "units": "mm"})
    values = np.concatenate(list(record.blocks(0, np.arange(1))))[:, 0]
    rain = pd.Series(values, pd.date_range("1951", periods=len(values)))[:"2016"]
    years = np.arange(1951, 2017)
    cooling = gmst.at(years) - gmst.at(years)[-1]
    gev = fit_gev_trend(rain.resample("YE").max().to_numpy(), cooling, "scale")
    assert astuple(gev) == pytest.approx((33.573, 6.822, 0.0975, 0.2041), abs=1e-3)

    climates = {"past": {"value": -1.2}, "now": {"year": 2016}}
    covariate = pd.Series(cooling, years)
    answer = estimate(rain, 70, prior="rain", trend="scale", covariate=covariate, climates=climates)
    now = answer.climates["now"]
    assert 0 < answer.trend_lower < 0.204 < answer.trend_upper
    assert now.lower < 1 / 74 < now.upper
    assert 1 < now.ratio_lower < 5.6 < now.ratio_upper


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tail", "model", "slope", "error"),
    [("rain_us", "upper", "scale", 0.096, 0.095), ("cold_us", "lower", "shift", 2.7, 1.3)],
)
def test_the_median_slope_of_a_network(shared_data, gmst, name, tail, model, slope, error):
    """`slope` is the median of GEV fits, and `error` the standard error at one station."""
    counting, trends = Counting(years=(1950, 2017)), []
    for station in read_stations(str(shared_data / f"records/{name}.nc"), tail):
        days = np.bincount(station.year, np.isfinite(station.values))[1950:2018]
        if np.count_nonzero(days >= 350) >= 55:
            trends.append(fit_trend([station], counting, gmst, model))
    assert len(trends) > 50
    assert np.median([trend.slope for trend in trends]) == pytest.approx(slope, abs=error / 2)
    assert np.median([trend.error for trend in trends]) == pytest.approx(error, rel=0.15)


def test_a_true_trend_predicts_the_later_count(tmp_path):
    days = pd.date_range("1941", "2020-12-31")
    warming = pd.Series(np.linspace(0, 1.5, 80), range(1941, 2021))
    values = np.random.default_rng(0).normal(0, 3, (len(days), 6))
    values += 2 * warming[days.year].to_numpy()[:, None]
    values[days.year > 1980, 5] = np.nan
    data = xr.DataArray(values, [("time", days), ("site", list("abcdef"))], name="tasmin")
    data.to_netcdf(tmp_path / "cold.nc")
    stations = read_stations(str(tmp_path / "cold.nc"), "lower")

    found = later_counts(
        stations, covariate_for("shift", warming), "shift", (1941, 1990), 0.5, {"mean": 2, "sd": 1}
    )
    assert len(found.observed) == 5
    assert found.constant == pytest.approx(np.full(5, 60), rel=0.02)
    assert found.trend.sum() == pytest.approx(found.observed.sum(), rel=0.3)
    assert (found.deviances(found.trend) < found.deviances(found.constant)).all()


@pytest.mark.long
@pytest.mark.parametrize("first", [1900, 1950])
def test_rain_under_the_physical_slope_beats_no_trend(shared_data, gmst, first):
    stations = read_stations(str(shared_data / "records/rain_us.nc"), "upper")
    found = later_counts(stations, gmst, "scale", (first, 1990), 1, {"mean": 0.07, "sd": 0.04})
    assert found.deviances(found.assumed).mean() <= 0.85 * found.deviances(found.constant).mean()
