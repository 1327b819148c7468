"""A dimension is sites only on evidence, and every remedy that is offered works."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.cli.main import main
from tailcast.errors import TailcastError

DAYS = {"units": "days since 2001-01-01"}


@pytest.mark.parametrize("dim", ["source_id", "gcm", "scenario", "month", "plev", "x1"])
def test_a_dimension_with_no_evidence_is_refused_with_lines_that_settle_it(
    netcdf, read, rain, remedies, dim
):
    truth = rain(3, 40)
    path = netcdf("a.nc", truth, f"{dim} time", **{dim: ["no: a", "b", "c"]})
    with pytest.raises(TailcastError, match=f"nothing shows that '{dim}' holds sites") as refusal:
        read(path)
    as_runs, as_sites, only_one = (read(path, **each)[1] for each in remedies(refusal.value))
    assert_array_equal(as_runs[..., 0], truth)
    assert_array_equal(as_sites[0], truth.T)
    assert_array_equal(only_one.ravel(), truth[0])


def test_a_level_of_a_grid_is_never_offered_as_sites(netcdf, read, rain, remedies, capsys):
    truth = rain(40, 2, 2, 3)
    path = netcdf("a.nc", truth, "time plev lat lon", plev=[85_000, 50_000])
    with pytest.raises(TailcastError) as refusal:
        read(path)
    assert remedies(refusal.value) == [{"member_dimension": "plev"}, {"select": {"plev": "85000"}}]
    assert_array_equal(read(path, select={"plev": 5e4})[1][0], truth[:, 1].reshape(40, 6))
    with pytest.raises(TailcastError, match="no plev '7'.*85000, 50000"):
        read(path, select={"plev": 7})
    assert main(["inspect", path, "--select", "plev=50000"]) == 0
    assert f"Largest    {truth[:, 1].max():g}" in capsys.readouterr().out


@pytest.mark.parametrize(
    "evidence",
    [
        {"y": ("k", [50.0, 51], {"units": "degrees_north"}), "lon": ("k", [7.0, 8])},
        {"code": ("k", ["a", "b"], {"cf_role": "timeseries_id"})},
        {"station_name": ("k", ["a", "b"])},
    ],
)
def test_coordinates_or_names_are_evidence_of_sites(dataset, read, rain, evidence):
    path = dataset(time=("time", np.arange(9), DAYS), pr=("time k", rain(9, 2)), **evidence)
    assert_array_equal(read(path)[1][0], rain(9, 2))


def test_models_at_their_nearest_cells_are_still_no_sites(dataset, read, rain):
    places = {"lat": ("model", [50.0, 50.3]), "lon": ("model", [7.0, 7.2])}
    path = dataset(time=("time", np.arange(9), DAYS), pr=("time model", rain(9, 2)), **places)
    with pytest.raises(TailcastError, match="'model'"):
        read(path)


def test_lead_times_are_no_sites_and_one_of_them_is_dated_by_its_validity(
    dataset, read, rain, remedies
):
    truth = rain(30, 3, 2)
    path = dataset(
        start=("start", np.arange(30), DAYS | {"standard_name": "forecast_reference_time"}),
        ahead=("ahead", [24, 48, 72], {"units": "hours", "standard_name": "forecast_period"}),
        pr=("start ahead number", truth),
    )
    with pytest.raises(TailcastError, match="'ahead' holds lead times") as refusal:
        read(path)
    (remedy,) = remedies(refusal.value)
    assert read(path, **remedy)[0].time.label(0) == "2001-01-02"
    record, values = read(path, select={"ahead": 72})
    assert record.time.label(0) == "2001-01-04"
    assert_array_equal(values[..., 0], truth[:, 2].T)


@pytest.mark.parametrize("preliminary", [slice(35, None), slice(10, 20), slice(0, 0)])
def test_the_versions_of_era5_are_one_record(dataset, read, rain, preliminary):
    truth = np.rint(rain(40, 2, 2) * 10).astype("i2")
    stored = np.stack([truth, np.full_like(truth, -32767)], axis=1)
    stored[preliminary] = stored[preliminary, ::-1]
    path = dataset(
        time=("time", np.arange(40), DAYS),
        expver=("expver", [1, 5]),
        tp=("time expver latitude longitude", stored, {"_FillValue": -32767, "scale_factor": 0.1}),
    )
    assert_allclose(read(path)[1], truth.reshape(1, 40, 4) / 10, rtol=1e-6)


@pytest.mark.parametrize("kind", ["incomplete", "transposed", "contiguous", "indexed"])
@pytest.mark.parametrize("seed", range(3))
def test_stations_with_times_of_their_own_are_lined_up_by_date(dataset, read, rain, kind, seed):
    random, truth = np.random.default_rng(seed), rain(3, 60, seed=seed)
    truth[:, 1:-1][random.random((3, 58)) < 0.1] = truth[1, :9] = truth[2, -7:] = np.nan
    station, day = np.nonzero(~np.isnan(truth))
    if kind in ("incomplete", "transposed"):
        order = np.argsort(np.isnan(truth), axis=1, kind="stable")
        values = np.take_along_axis(truth, order, 1)
        times, dims = np.where(np.isnan(values), -1, order), "station obs"
        if kind == "transposed":
            times, values, dims = times.T, values.T, "obs station"
        variables = {"time": (dims, times, DAYS | {"_FillValue": -1}), "pr": (dims, values)}
    else:
        order = np.argsort(day) if kind == "indexed" else np.arange(len(day))
        variables = {"time": ("obs", day[order], DAYS), "pr": ("obs", truth[station, day][order])}
        variables["link"] = (
            ("obs", station[order], {"instance_dimension": "station"})
            if kind == "indexed"
            else ("station", np.bincount(station), {"sample_dimension": "obs"})
        )
    names = ("station", ["a", "b", "c"], {"cf_role": "timeseries_id"})
    places = {"lat": ("station", [50.0, 51, 52]), "lon": ("station", [1.0, 2, 3])}
    record, values = read(dataset(code=names, **places, **variables))
    assert (record.sites.names, record.sites.lat.tolist()) == (("a", "b", "c"), [50, 51, 52])
    assert_array_equal(values[0].T, truth)


def test_series_with_times_of_their_own_are_never_lined_up_by_position(dataset, read, remedies):
    times = np.arange(9) + np.array([[0], [3]])
    path = dataset(time=("k obs", times, DAYS), pr=("k obs", times + 0.5))
    with pytest.raises(TailcastError, match="'k' holds sites") as refusal:
        read(path)
    as_runs, as_sites, only_one = remedies(refusal.value)
    assert_array_equal(read(path, **as_sites)[1][0, 5], [5.5, 5.5])
    assert read(path, **only_one)[0].time.label(8) == "2001-01-09"
    with pytest.raises(TailcastError, match="differ from one series to the next"):
        read(path, **as_runs)
