"""Times, bounds, cell methods and packing, as the CF conventions define them."""

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.errors import TailcastError

DAYS = {"units": "days since 2001-01-01"}
START = DAYS | {"standard_name": "forecast_reference_time"}
LEAD = {"units": "hours", "standard_name": "forecast_period"}
YEARS = DAYS | {"calendar": "noleap", "bounds": "edges"}


@pytest.mark.parametrize(
    ("dim", "coordinates"),
    [
        ("obs", {"when": ("obs", [10, 11, 12], DAYS)}),
        ("obs", {"when": ("obs", [10, 11, 12], DAYS | {"axis": "T"}), "obs": ("obs", [1, 2, 3])}),
        ("time", {"time": ("time", [0, 1, 2], START), "valid_time": ("time", [10, 11, 12], DAYS)}),
        ("time", {"time": ("time", [0, 1, 2], START), "step": ("", 240, LEAD)}),
        ("step", {"time": ("", 9, START), "step": ("step", [24, 48, 72], LEAD)}),
        ("time", {"time": ("time", [10, 11, 12], DAYS), "issued": ("time", [0, 0, 0], START)}),
    ],
)
def test_values_are_dated_by_the_time_at_which_they_are_valid(dataset, read, dim, coordinates):
    opened = ("station", [0, 5], DAYS)
    time = read(dataset(pr=(f"{dim} station", np.ones((3, 2))), opened=opened, **coordinates))[
        0
    ].time
    assert (time.length, time.label(0), time.step_label) == (3, "2001-01-11", "1 day")


@pytest.mark.parametrize(("dim", "first"), [("year", 1), ("water_year", 1950), ("time", 1950)])
def test_a_coordinate_of_years_is_yearly(dataset, read, dim, first):
    years = first + np.array([0, 1, 2, 4])
    record, values = read(dataset(**{dim: (dim, years)}, pr=(dim, [1.0, 2, 3, 4])))
    assert (record.time.step_label, record.time.label(0)) == ("1 year", f"{first:04d}-01")
    assert_array_equal(values.ravel(), [1, 2, 3, np.nan, 4])


@pytest.mark.parametrize(
    "since", ["2000-12-31 18:00:00 -6:00", "2001-01-01 05:30 +0530", "2001-01-01T10:00:00+10"]
)
def test_files_in_different_zones_meet_in_utc(netcdf, read, rain, since):
    paths = [
        netcdf(f"{n}.nc", rain(50, 1), "time station", since=f"hours since {s}", station=[n])
        for n, s in (("a", "2001-01-01 00:00:00Z"), ("b", since))
    ]
    record, values = read(*paths)
    assert record.time.label(0) == "2001-01-01 00:00"
    assert_array_equal(values[0], np.tile(rain(50, 1), 2))


def test_days_keep_the_dates_of_their_own_zones(netcdf, read, rain):
    paths = [
        netcdf(f"{n}.nc", rain(9, 1), "time site", since=f"days since 2001-01-01 0:0 {z}", site=[n])
        for n, z in (("a", "+10:00"), ("b", "+08:00"))
    ]
    record, _ = read(*paths)
    assert (record.time.length, record.time.label(0)) == (9, "2001-01-01")
    assert "UTC+10" in read(paths[0])[0].notes[0]


def test_year_zero_is_read_as_it_is_written_and_says_so(netcdf, read):
    days = (np.datetime64("1991-01-01") - np.datetime64("0000-01-01")).astype(int)
    record, _ = read(netcdf("a.nc", [1.0, 2], since="days since 0000-01-01", time=[days, days + 1]))
    assert record.time.label(0) == "1991-01-01"
    assert "year 0" in record.warnings[0]


def test_a_mean_rate_covers_its_bounds_and_not_the_step(dataset, read):
    edges = np.array([[334.0, 424], [699, 790], [1064, 1154]])
    path = dataset(
        time=("time", edges.mean(axis=1), YEARS),
        edges=("time nv", edges),
        pr=("time", [1.0, 1, 2], {"units": "mm/day", "cell_methods": "time: mean"}),
    )
    assert_allclose(read(path, units="mm")[1].ravel(), [90, 91, 180])


def test_bounds_from_the_first_hour_to_the_last_cover_the_day(dataset, read):
    edges = np.arange(3)[:, None] + [0, 23 / 24]
    rate = ("time", [1.0, 1, 2], {"units": "mm/h"})
    path = dataset(time=("time", edges.mean(axis=1), YEARS), edges=("time nv", edges), pr=rate)
    assert_allclose(read(path, units="mm")[1].ravel(), [24, 24, 48])


@pytest.mark.parametrize(
    ("methods", "depth"),
    [
        ("time: maximum (interval: 1 day)", 24),
        ("area: mean time: maximum (interval: 3 hours comment: sampled)", 3),
        ("time: mean within days time: maximum over days", 24),
        ("area: maximum time: mean", 24 * 365),
    ],
)
def test_a_maximum_rate_covers_its_own_interval(netcdf, read, methods, depth):
    attrs = {"units": "mm/h", "cell_methods": methods}
    path = netcdf("a.nc", [1.0, 1], attrs=attrs, calendar="noleap", time=[180, 545])
    assert_allclose(read(path, units="mm")[1].ravel(), depth)


def test_a_maximum_over_an_unstated_time_has_no_depth(netcdf, read, remedies):
    attrs = {"units": "mm/day", "cell_methods": "time: maximum"}
    path = netcdf("a.nc", [1.0, 2], attrs=attrs, time=[180, 545])
    with pytest.raises(TailcastError, match="maximum") as refusal:
        read(path, units="mm")
    assert read(path, **remedies(refusal.value)[0])[1].ravel().tolist() == [1, 2]


def test_era5_at_some_hours_only_is_doubted(netcdf, read, remedies):
    attrs, since = {"units": "m", "GRIB_stepType": "accum"}, "hours since 2001-01-01"
    assert not read(netcdf("a.nc", [0.006] * 3, attrs=attrs, since=since))[0].warnings
    path = netcdf("a.nc", [0.006] * 3, attrs=attrs, since=since, time=[0, 6, 12])
    (warning,) = read(path)[0].warnings
    for remedy, rate in zip(remedies(warning), [6, 1], strict=True):
        record, values = read(path, units="mm/h", **remedy)
        assert_allclose(values.ravel(), rate)
        assert not record.warnings


@pytest.mark.parametrize(
    ("attrs", "celsius"),
    [
        ({"units_metadata": "temperature: difference"}, 305),
        ({"standard_name": "air_temperature_anomaly"}, 305),
        ({"long_name": "Diurnal temperature range"}, 305),
        ({"long_name": "Medium-range forecast of temperature"}, 31.85),
        ({"long_name": "Anomaly plus mean", "units_metadata": "temperature: on_scale"}, 31.85),
    ],
)
def test_a_difference_of_temperatures_converts_with_no_offset(netcdf, read, attrs, celsius):
    path = netcdf("a.nc", [305.0, 305], name="t", attrs=attrs | {"units": "K"})
    assert_allclose(read(path, units="degC")[1].ravel(), celsius)


@pytest.mark.parametrize(
    ("kind", "attrs"),
    [
        ("1", {"valid_range": np.int16([0, 250])}),
        ("1", {"valid_range": np.uint8([0, 250]).view("i1")}),
        ("1", {"valid_min": np.int16(0), "valid_max": np.int16(250)}),
        ("1", {"_Unsigned": "true", "_FillValue": np.int8(-1)}),
        ("2", {"valid_range": np.int32([0, 65_530])}),
    ],
)
def test_unsigned_numbers_in_a_signed_type(netcdf, read, kind, attrs):
    most = np.iinfo(f"u{kind}").max
    stored = np.array([0, 100, most - 5, most], f"u{kind}").view(f"i{kind}")
    path = netcdf("a.nc", stored, name="x", attrs=attrs, format="NETCDF3_CLASSIC")
    assert_array_equal(read(path)[1].ravel(), [0, 100, most - 5, np.nan])


def test_zarr_s_default_fill_value_marks_no_gap(read, rain, remedies):
    pytest.importorskip("zarr")
    data = xarray.Dataset({"pr": ("time", rain(40))}, {"time": ("time", np.arange(40), DAYS)})
    encoding = {name: {"_FillValue": 0} for name in ("pr", "time")}
    data.to_zarr("a.zarr", zarr_format=2, encoding=encoding, consolidated=False)
    record, values = read("a.zarr")
    assert_array_equal(values.ravel(), rain(40))
    (remedy,) = remedies(record.notes[0])
    assert_array_equal(np.isnan(read("a.zarr", **remedy)[1].ravel()), rain(40) == 0)


def test_a_netcdf_fill_value_of_zero_is_obeyed_and_doubted(netcdf, read):
    record, values = read(netcdf("a.nc", [0.0, 2], attrs={"_FillValue": 0.0}))
    assert_array_equal(values.ravel(), [np.nan, 2])
    assert "every zero was read as a gap" in record.warnings[0]


@pytest.mark.parametrize(
    ("name", "attrs", "expected"),
    [
        ("x", {"standard_name": "wind_speed"}, "wind_speed"),
        ("tp", {"standard_name": "unknown"}, ""),
        ("pr", {}, ""),
    ],
)
def test_the_standard_name_is_only_what_the_file_declares(netcdf, read, name, attrs, expected):
    assert read(netcdf("a.nc", [1.0, 2], name=name, attrs=attrs))[0].standard_name == expected


@pytest.mark.parametrize("calendar", [None, "noleap", "standard"])
@pytest.mark.parametrize("start", ["2001-01-01", "1990-06-01"])
def test_a_file_s_own_dates_overrule_start(dataset, read, rain, start, calendar):
    days = (np.datetime64("2001-01-01") - np.datetime64("1900-01-01")).astype(int)
    attrs = {"units": "days since 1900-01-01", "calendar": "gregorian"}
    path = dataset(when=("obs", days + 0.5 + np.arange(40), attrs), pr=("obs", rain(40)))
    record, values = read(path, start=start, calendar=calendar)
    assert record.time.label(0) == "2001-01-01"
    assert_array_equal(values.ravel(), rain(40))
    assert [start in text for text in record.warnings] == [True] * (start != "2001-01-01")


def test_a_maximum_at_ragged_stations_has_no_depth_either(dataset, read):
    path = dataset(
        time=("obs", [0, 1, 0, 1], DAYS),
        size=("station", [2, 2], {"sample_dimension": "obs"}),
        pr=("obs", [1.0, 2, 3, 4], {"units": "mm/h", "cell_methods": "time: maximum"}),
    )
    with pytest.raises(TailcastError, match="maximum"):
        read(path, units="mm")


@pytest.mark.parametrize("more", [{}, {"n": ("n", range(4))}, {"month": ("n", [7, 2, 11, 7])}])
def test_years_beside_the_values_are_yearly(dataset, read, more):
    path = dataset(year=("n", [1950, 1951, 1952, 1954]), pr=("n", [1.0, 2, 3, 4]), **more)
    record, values = read(path, variable="pr")
    assert (record.time.step_label, record.time.label(0)) == ("1 year", "1950-01")
    assert_array_equal(values.ravel(), [1, 2, 3, np.nan, 4])


@pytest.mark.parametrize("as_text", [True, False])
def test_dates_that_are_spelt_out_keep_their_gaps(dataset, read, pool, rain, days, as_text):
    summers = [day for year in (2001, 2002) for day in days(92, f"{year}-06-01")]
    fields = {
        key: ("n", [getattr(day, key) for day in summers]) for key in ("year", "month", "day")
    }
    dates = {"date": ("n", list(map(str, summers)))} if as_text else fields
    record, _ = read(dataset(pr=("n", rain(184)), **dates), variable="pr")
    assert (record.time.label(0), record.time.length) == ("2001-06-01", 365 + 92)
    assert pool(record).years == pytest.approx(2, rel=0.01)


def test_a_count_of_days_is_no_years_and_one_of_hours_no_days(netcdf, read, rain):
    assert not read(netcdf("a.nc", rain(365), "day_of_year", day_of_year=range(365)))[0].time.dated
    path = netcdf("b.nc", rain(99), "hour", hour=range(99))
    with pytest.raises(TailcastError, match="`step`"):
        read(path)
    assert read(path, step="1 hour")[0].time.length == 99


def test_wrf_s_times_in_text(dataset, read, rain):
    times = [f"2001-03-01_{hour:02d}:00:00" for hour in range(24)]
    record, _ = read(dataset(RAINNC=("Time", rain(24)), Times=("Time", times)))
    assert (record.time.label(0), record.time.step_label) == ("2001-03-01 00:00", "1 hour")


def test_unapplied_quality_flags_are_named(dataset, read, rain):
    flags = ("time", [0] * 40, {"flag_values": [0, 1], "flag_meanings": "good bad"})
    record, _ = read(dataset(pr=("time", rain(40), {"ancillary_variables": "qc"}), qc=flags))
    assert any("(qc) were not applied" in note for note in record.notes)
