import itertools

import netCDF4
import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.errors import TailcastError
from tailcast.record import record as record_module
from tailcast.record import slabs
from tailcast.record.containers import Variable
from tailcast.record.record import load_record, save_record
from tailcast.runs.reading import read_run

GRID = {"lat": [54, 53], "lon": [10, 11, 12]}


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_row_is_a_latitude_in_any_dimension_order(netcdf, read, rain, order, format):
    truth = rain(30, 2, 3)
    dims = " ".join(["time", "lat", "lon"][axis] for axis in order)
    record, values = read(netcdf("a.nc", truth.transpose(order), dims, format=format, **GRID))
    assert_array_equal(values[0], truth.reshape(30, 6))
    assert_array_equal(values[0][:, record.sites.select({"row": 1})], truth[:, 0])
    assert record.sites.lat.tolist() == [54, 54, 54, 53, 53, 53]


@pytest.mark.parametrize("seed", range(40))
def test_any_chunks_order_and_choice_of_sites_give_the_stored_values(netcdf, monkeypatch, seed):
    random = np.random.default_rng(seed)
    for module, limit in [
        (slabs, "TILE_VALUES"),
        (record_module, "BLOCK_VALUES"),
        (record_module, "HELD_VALUES"),
    ]:
        monkeypatch.setattr(module, limit, int(random.integers(20, 400)))
    truth = random.random((2, 50, 4, 5))
    order, shuffle = random.permutation(4), random.permutation(50) if seed % 2 else np.arange(50)
    stored = truth[:, shuffle].transpose(order)
    dims = " ".join(np.array(["member", "time", "lat", "lon"])[order])
    chunks = [random.integers(1, size + 1) for size in stored.shape] if seed % 5 else None
    record = read_run([netcdf("a.nc", stored, dims, chunks=chunks, time=shuffle)], {})
    sites = np.sort(random.choice(20, random.integers(1, 21), replace=False))
    values = np.concatenate(list(record.blocks(1, sites)))
    assert_array_equal(values, truth[1].reshape(50, 20)[:, sites])


def test_only_the_chosen_sites_are_read(netcdf, rain, monkeypatch):
    record = read_run([netcdf("a.nc", rain(100, 20, 20), "time lat lon")], {})
    sizes, original = [], Variable.read

    def counting(self, key=...):
        sizes.append(original(self, key).size)
        return original(self, key)

    monkeypatch.setattr(Variable, "read", counting)
    list(record.blocks(0, record.sites.select({"row": [3, 4], "column": [7, 8, 9]})))
    assert sum(sizes) == 100 * 6


def test_packed_values_and_fills(netcdf, read):
    attrs = {"scale_factor": np.float32(0.1), "add_offset": 5.0, "_FillValue": np.int16(-1)}
    attrs |= {"missing_value": np.int16(77), "valid_max": np.int16(1000)}
    record, values = read(netcdf("a.nc", np.int16([-50, 3, -1, 77, 1001, 1000]), attrs=attrs))
    assert_allclose(values.ravel(), [0, 5.3, np.nan, np.nan, np.nan, 105], rtol=1e-6)
    assert "valid maximum" in record.warnings[0]


@pytest.mark.parametrize("fill", [1e20, 9.96921e36, -999, -9999.9, -99.9, 9999, 999.9])
def test_an_undeclared_fill_late_in_the_record_is_no_rain(netcdf, read, rain, fill):
    stored = rain(15_000).astype("f4")
    stored[-5] = fill
    assert np.flatnonzero(np.isnan(read(netcdf("a.nc", stored))[1])).tolist() == [14_995]


def test_other_variables_keep_negative_values(netcdf, read):
    stored = [-9.0, -40.5, -9.9, 3.0]
    assert read(netcdf("a.nc", stored, name="tas", attrs={}))[1].ravel().tolist() == stored


def test_infinity_is_refused_unless_declared_missing(netcdf, read):
    path = netcdf("a.nc", [1, np.inf, 2])
    with pytest.raises(TailcastError, match="infinite value at 2001-01-02"):
        read(path)
    assert_array_equal(read(path, missing_values=["inf"])[1].ravel(), [1, np.nan, 2])


def test_a_rotated_grid_is_chosen_by_true_coordinates(netcdf, read, rain):
    path = netcdf("a.nc", rain(9, 2, 2), "time rlat rlon", rlat=[-1, 0], rlon=[5, 6])
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("lat", "f4", ("rlon", "rlat"))[:] = [[50, 51], [50.2, 51.2]]
        file.createVariable("lon", "f4", ("rlat", "rlon"))[:] = [[350, 351], [350.1, 351.1]]
    sites = read(path)[0].sites
    assert sites.select({"lat": [50.1, 51.1]}).tolist() == [1, 2]
    assert sites.select({"lon": [-9.5, 0]}).tolist() == [1, 3]


@pytest.mark.parametrize("stored", [[-20, -10, 0, 10, 20], [340, 350, 0, 10, 20]])
@pytest.mark.parametrize("wanted", [[-10, 10], [350, 10], [350, 370]])
def test_longitudes_in_either_convention(netcdf, read, rain, stored, wanted):
    sites = read(netcdf("a.nc", rain(9, 1, 5), "time lat lon", lat=[5], lon=stored))[0].sites
    assert sites.select({"lon": wanted}).tolist() == [1, 2, 3]


def test_stations_named_by_characters(netcdf, read, rain):
    path = netcdf("a.nc", rain(2, 9), "station time", format="NETCDF3_CLASSIC")
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("length", 6)
        names = np.array([b"Ulm", "Köln".encode()], "S6").view("S1").reshape(2, 6)
        file.createVariable("station_name", "S1", ("station", "length"))[:] = names
    assert read(path)[0].sites.names == ("Ulm", "Köln")


@pytest.mark.parametrize("dim", ["member", "realization", "member_id", "number", "ens"])
def test_members_are_runs_and_never_sites(netcdf, read, pool, rain, dim):
    truth = rain(3, 400, 2)
    record, values = read(netcdf("a.nc", truth, f"{dim} time station"))
    assert_array_equal(values, truth)
    assert (pool(record).runs, pool(record).observed(10)) == (3, (truth.max(2) > 10).sum())


@pytest.mark.parametrize("dims", ["x1 time lat lon", "time plev lat lon", "time model station x1"])
def test_an_unknown_dimension_is_refused(netcdf, read, rain, dims):
    with pytest.raises(TailcastError, match="member_dimension"):
        read(netcdf("a.nc", rain(4, 4, 2, 3), dims))


def test_sea_cells_are_left_out(netcdf, read, pool, rain):
    truth = rain(400, 2, 3)
    truth[:, 0, 1] = np.nan
    events = pool(read(netcdf("a.nc", truth, "time lat lon"))[0], at_least="all")
    assert events.steps_used == 1
    assert events.observed(0) == (np.nanmin(truth, axis=(1, 2)) > 0).sum()
    assert "1 of the chosen sites never have a value" in events.warnings[0]


def test_several_variables_need_a_choice(netcdf, read, rain):
    path = netcdf("a.nc", rain(9))
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("tas", "f4", ("time",))[:] = 3
    with pytest.raises(TailcastError, match="several variables: pr, tas.*--variable"):
        read(path)
    with pytest.raises(TailcastError, match="Did you mean 'tas'"):
        read(path, variable="tass")
    assert (read(path, variable="tas")[1] == 3).all()


@pytest.mark.parametrize("version", [2, 3])
def test_zarr(read, rain, days, version):
    pytest.importorskip("zarr")
    truth = rain(40, 2, 3)
    truth[3, 1, 1] = np.nan
    coordinates = {"time": np.array(days(40), "datetime64[ns]"), **GRID}
    data = xarray.DataArray(truth, coordinates, name="pr", attrs={"units": "mm"})
    encoding = {"pr": {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -5, "chunks": (7, 1, 2)}}
    data.to_dataset().to_zarr("a.zarr", zarr_format=version, encoding=encoding, consolidated=False)
    record, values = read("a.zarr")
    assert_allclose(values[0], truth.reshape(40, 6), rtol=1e-6)
    assert record.time.label(39) == "2001-02-09"


def test_a_saved_record_reads_alike_and_notices_a_changed_file(netcdf, rain):
    truth = rain(30, 2, 3)
    options = {"units": "cm", "missing_values": ["inf"]}
    save_record(read_run([netcdf("a.nc", truth, "time lat lon", **GRID)], options), "record.nc")
    record = load_record("record.nc")
    assert_allclose(next(record.blocks(0, np.arange(6))), truth.reshape(30, 6) / 10)
    netcdf("a.nc", truth[:20], "time lat lon", **GRID)
    with pytest.raises(TailcastError, match="has changed"):
        next(record.blocks(0, np.arange(6)))
