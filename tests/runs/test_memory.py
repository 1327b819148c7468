"""The Python API reads a file's contents as the workflow reads the file."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.config.schema import load_schema
from tailcast.errors import TailcastError
from tailcast.runs.memory import record_from_values

DAYS = {"units": "days since 2001-01-01"}


def values_of(record):
    sites = np.arange(len(record.sites))
    return np.array(
        [np.concatenate(list(record.blocks(m, sites))) for m in range(len(record.members))]
    )


def assert_alike(given, record, values):
    found = record_from_values(given)
    assert (found.sites.names, found.members) == (record.sites.names, record.members)
    assert (found.units, found.standard_name) == (record.units, record.standard_name)
    assert found.time.step_label == record.time.step_label
    assert_array_equal(found.time.dates(), record.time.dates())
    assert_allclose(values_of(found), values, rtol=1e-6, atol=1e-12)
    assert len(found.warnings) == len(record.warnings)


@pytest.mark.parametrize("decodes", [True, False])
@pytest.mark.parametrize(
    ("stored", "attrs"),
    [
        (np.float32([1, 500, -3, 4]), {"valid_range": np.float32([0, 400])}),
        (np.int16([1, 500, -1, 4]), {"valid_max": np.int16(400), "scale_factor": 0.1}),
        (np.int16([1, 500, -1, 4]), {"valid_min": 0.0, "scale_factor": 0.1, "_FillValue": 4}),
        (np.int8([1, -56, -1, 4]), {"valid_range": np.int16([0, 250]), "scale_factor": 0.4}),
        (np.int8([1, -56, -1, 4]), {"_Unsigned": "true", "_FillValue": -1, "valid_max": 210}),
        (np.float32([1, 9.96921e36, -999, 8888]), {}),
        (np.float32([1, 0, 2, 3]), {"_FillValue": 0}),
    ],
)
def test_limits_fills_and_codes(netcdf, read, stored, attrs, decodes):
    path = netcdf("a.nc", stored, attrs=attrs | {"units": "mm"}, format="NETCDF3_CLASSIC")
    assert_alike(xarray.load_dataarray(path, decode_cf=decodes), *read(path))


@pytest.mark.parametrize(
    ("since", "calendar"),
    [
        ("days since 2001-01-01", "360_day"),
        ("hours since 0001-01-01 03:00", "noleap"),
        ("days since 2001-01-01 00:00 +10:00", "standard"),
    ],
)
def test_times_members_and_grids(netcdf, read, rain, since, calendar):
    grid = {"lat": [54, 53], "lon": [10, 11, 12], "since": since, "calendar": calendar}
    path = netcdf("a.nc", rain(3, 2, 40, 2), "lon member time lat", **grid)
    assert_alike(xarray.load_dataarray(path), *read(path))
    assert_alike(xarray.load_dataarray(path).chunk(time=7), *read(path))


def test_a_dataset_brings_its_bounds(dataset, read):
    time = ("time", [1.0, 2, 3], DAYS | {"bounds": "edges"})
    path = dataset(
        time=time, edges=("time nv", [[0.0, 1], [1, 2], [2, 3]]), pr=("time", [1.0, 2, 3])
    )
    assert_alike(xarray.load_dataset(path), *read(path))


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("netcdf/pr_obs*", "pr"),
        ("netcdf/CanESM2*", "pr"),
        ("netcdf/CanESM2*", "tasmax"),
        ("netcdf/ahccd*", "pr"),
        ("netcdf/pr_day_Had*", "pr"),
        ("netcdf/daily_surface*", "pr"),
        ("netcdf/pr_NAM*", "pr"),
        ("netcdf/ERA5land*", "tp"),
        ("records/gust_de.nc", None),
    ],
)
def test_each_real_file(shared_data, read, pattern, name):
    path = min(shared_data.glob(pattern))
    file = xarray.load_dataset(path)
    assert_alike(file[name] if name else file, *read(path, variable=name))


@pytest.mark.parametrize("shape", ["series", "wide", "long", "stacked"])
def test_a_table(read, rain, shape):
    dates = pd.date_range("2001-01-01", periods=400, name="date")
    wide = pd.DataFrame(rain(400, 2), dates, pd.Index(["Bonn", "Ulm"], name="station"))
    wide.iloc[7, 0] = -999
    stacked = wide.stack().rename("rain")
    given = {"series": wide["Bonn"].rename("rain"), "wide": wide, "stacked": stacked}
    given = given.get(shape, stacked.reset_index())
    given.to_csv("a.csv", index=shape != "long")
    assert_alike(given, *read("a.csv"))


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1951, 2001),
        pd.Index(np.arange(1951, 2001), name="year"),
        pd.Index(np.arange(1951.0, 2001), name="Water year"),
        pd.period_range("1951", "2000", freq="Y"),
        pd.date_range("1951", periods=50, freq="YE"),
    ],
)
@pytest.mark.parametrize("is_frame", [False, True])
def test_annual_maxima_are_years(rain, index, is_frame):
    maxima = pd.Series(rain(50, 365).max(axis=1), index, name="rain")
    time = record_from_values(maxima.to_frame() if is_frame else maxima).time
    assert (time.step_label, time.label(0)[:4], time.length) == ("1 year", "1951", 50)


def test_a_series_with_no_dates_is_days_unless_its_index_has_gaps(rain):
    series = pd.Series(rain(400))
    assert record_from_values(series).time.step_label == "1 day"
    for gappy in (series[series > 0], series[series > 0].to_frame("rain")):
        with pytest.raises(TailcastError, match="does not count days one by one"):
            record_from_values(gappy)


def test_a_series_in_a_time_zone_runs_through_daylight_saving(rain):
    hours = pd.date_range("2001-10-27", periods=72, freq="h", tz="Europe/Berlin")
    record = record_from_values(pd.Series(rain(72), hours))
    assert record.time.label(0) == "2001-10-27 00:00"
    assert_array_equal(values_of(record).ravel(), rain(72))


def test_the_values_are_neither_copied_nor_changed(rain):
    data = xarray.DataArray(rain(400, 3), dims=("time", "site"))
    assert np.shares_memory(record_from_values(data).pieces[0].values, data.values)
    data[5, 1] = -999
    assert np.isnan(values_of(record_from_values(data))).sum() == 1
    assert data[5, 1] == -999


def test_advice_is_what_the_api_can_take(rain):
    data = xarray.DataArray(rain(3, 400), dims=("model", "time"))
    frame = pd.DataFrame(rain(400, 2), pd.date_range("2001", periods=400), ["tmax", "rain"])
    keys = "|".join(load_schema()["properties"]["data"]["properties"])
    for given, advice in [(data, "runs.*'member'.*places.*'site'"), (frame, "one variable")]:
        with pytest.raises(TailcastError, match=advice) as refusal:
            record_from_values(given)
        assert not re.search(f"`({keys})\\b|--", str(refusal.value))
    assert len(record_from_values(data.rename(model="member")).members) == 3
    assert len(record_from_values(data.rename(model="site")).sites) == 3
    assert not re.search(f"`({keys})\\b", " ".join(record_from_values(data[0]).notes))


def test_an_index_of_labels_is_not_taken_for_days(rain):
    with pytest.raises(TailcastError, match="is not dates"):
        record_from_values(pd.Series(rain(400), [f"storm {n}" for n in range(400)]))


def test_unlike_columns_are_sites_once_they_are_said_to_be(rain):
    dates = pd.date_range("2001", periods=400)
    frame = pd.DataFrame({"a": rain(400), "b": 20 + np.sin(np.arange(400))}, dates)
    with pytest.raises(TailcastError, match=r"DataArray\(frame, dims=\('time', 'site'\)\)"):
        record_from_values(frame)
    record = record_from_values(xarray.DataArray(frame, dims=("time", "site")))
    assert (record.sites.names, record.time.label(0)) == (("a", "b"), "2001-01-01")


def test_a_data_array_in_a_time_zone_keeps_its_dates(rain):
    midnights = pd.date_range("2001-01-01", periods=400, tz="Europe/Berlin")
    record = record_from_values(xarray.DataArray(rain(400), {"time": midnights}))
    assert record.time.label(0) == "2001-01-01"
    assert_array_equal(values_of(record).ravel(), rain(400))
