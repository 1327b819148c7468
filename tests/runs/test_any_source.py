"""The same values get the same checks from a small file, a large one and a remote store."""

import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from tailcast import TailcastError, estimate_sites
from tailcast.config.sources import Stores
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.runs import missing, screening
from tailcast.runs.fetching import fetch_run
from tailcast.runs.reading import read_run
from tests.loopback import serving

stores = pytest.importorskip("tailcast.runs.stores")
zarr = pytest.importorskip("zarr")
pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type")

CORNER = {"row": [5, 6], "column": [5, 6]}


@pytest.fixture
def grid(rain):
    coords = {"time": xr.date_range("2001", periods=3000), "lat": range(6), "lon": range(6)}
    return xr.DataArray(rain(3000, 6, 6), coords, name="pr", attrs={"units": "mm"}).to_dataset()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(stores, "RETRY_SECONDS", 0)
    with serving(Path.cwd()) as server:
        yield server


@pytest.fixture
def fetch(server):
    def fetch(path="a.zarr", sites=None, absent_chunks="error", **options):
        source = Stores((f"{server.url}/{path}",), absent_chunks=absent_chunks)
        return fetch_run(asdict(source), options, {"t": {"sites": sites}}, Path("c"), Path("d"))

    return fetch


@pytest.fixture(params=["small", "large", "remote"])
def source(request, fetch, monkeypatch):
    """source(sites) reads a.zarr."""
    if request.param == "large":
        monkeypatch.setattr(missing, "MOST_SCREENED", 100)
        monkeypatch.setattr(screening, "MOST_LISTED", 100)
    if request.param == "remote":
        return lambda sites=None, **keys: fetch(sites=sites, **keys)
    return lambda sites=None, absent_chunks="", **keys: read_run(["a.zarr"], keys)


def warnings_of(record, sites=None):
    series = project(record, Projection(sites=sites))
    return list(dict.fromkeys(text for each in series for text in each.warnings))


def values_of(record):
    return np.concatenate(list(record.blocks(0, np.arange(len(record.sites)))))


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda x: x[2000:2400].fill(0), "A year or more holds one value only"),
        (lambda x: np.cumsum(x.reshape(-1, 30), axis=1, out=x.reshape(-1, 30)), "running totals"),
    ],
    ids=["dry year", "running"],
)
@pytest.mark.parametrize("layout", ["grid", "stations"])
def test_a_fault_of_one_site_in_a_later_member(grid, source, change, warning, layout):
    data = xr.concat([grid, grid], "member")
    series = data.pr.values[1, :, 5, 4].copy()
    change(series)
    data.pr[1, :, 5, 4] = series
    sites, others, name = CORNER, {"row": 5}, "r6c5"
    if layout == "stations":
        data = data.isel(lat=5, drop=True).rename(lon="station").assign_coords(station=[*"ABCDEF"])
        sites, others, name = ["E", "F"], ["A", "F"], "E"
    data.to_zarr("a.zarr", zarr_format=2)
    (found,) = warnings_of(source(sites), sites)
    assert warning in found and re.findall(r"site (\w+)", found) == [name]
    assert not warnings_of(source(others), others)


def test_a_map_names_a_faulty_cell_only_if_it_is_chosen(grid):
    grid.pr[2000:2400, 5, 4] = 0
    assert "at site r6c5 (0 from 2006" in estimate_sites(grid, 50, sites=CORNER).attrs["warnings"]
    assert "one value only" not in estimate_sites(grid, 50, sites={"row": 1}).attrs["warnings"]


def test_an_unusual_code_late_in_the_record_is_never_passed_in_silence(grid, source):
    grid.pr[2900:2906, 5, 5] = 7777
    grid.to_zarr("a.zarr", zarr_format=2, encoding={"pr": {"chunks": (500, 3, 3)}})
    record = source(CORNER)
    (found,) = warnings_of(record, CORNER)
    assert "7777" in found and "missing_values" in found
    (series,) = project(source(CORNER, missing_values=[7777]), Projection(sites=CORNER))
    assert np.flatnonzero(np.isnan(series.values)).tolist() == list(range(2900, 2906))


def test_the_unfetched_part_of_a_store_is_no_fault(grid, fetch):
    grid.astype("u1").to_zarr("a.zarr", zarr_format=2, encoding={"pr": {"chunks": (500, 2, 2)}})
    assert not fetch(sites=CORNER).warnings


@pytest.mark.parametrize("unwritten", [0, 150, 1500])
def test_unwritten_parts_of_a_shard(grid, source, unwritten):
    packing = {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -9999}
    encoding = {"pr": packing | {"chunks": (150, 6, 6), "shards": (3000, 6, 6)}}
    grid.to_zarr("a.zarr", zarr_format=3, encoding=encoding)
    zarr.open("a.zarr")["pr"][600 : 600 + unwritten] = (
        0  # the fill value, so the chunks are dropped
    )
    found = warnings_of(source(CORNER), CORNER)
    assert ["one value only" in text for text in found] == [True] * bool(unwritten)


def test_a_dry_season_is_not_taken_for_unwritten_chunks(grid):
    grid["pr"] = grid.pr.where(grid.time.dt.month < 5, 0)
    grid.to_zarr("a.zarr", zarr_format=2, encoding={"pr": {"chunks": (30, 6, 6)}})
    assert not warnings_of(read_run(["a.zarr"], {}), CORNER)


@pytest.mark.parametrize("version", [2, 3])
def test_a_group_by_its_address_or_its_path(grid, fetch, version):
    """The groups inherit their coordinates from the root."""
    tree = {"/": grid.coords.to_dataset(), "model/daily": grid, "model/wetter": 2 * grid}
    xr.DataTree.from_dict(tree).to_zarr("a.zarr", zarr_format=version)
    for read in (fetch, lambda path, **keys: read_run([path], keys)):
        for path, variable in (("a.zarr/model/daily", None), ("a.zarr", "model/daily/pr")):
            record = read(path, variable=variable)
            assert_array_equal(values_of(record), grid.pr.values.reshape(-1, 36))
            assert record.time.label(0) == "2001-01-01" and record.sites.lat.max() == 5
    with pytest.raises(TailcastError, match="several variables: model/daily/pr, model/wetter/pr"):
        fetch()


def test_a_root_with_data_needs_no_variable_whatever_its_groups_hold(grid, fetch):
    grid.to_zarr("a.zarr", zarr_format=2)
    grid.isel(lat=[0]).to_zarr("a.zarr", group="coarse", zarr_format=2)
    zarr.open_group("a.zarr/other", mode="a", zarr_format=2).create_array(
        "bare", shape=(3,), dtype="f4"
    )
    zarr.consolidate_metadata("a.zarr")
    assert len(fetch().sites) == len(read_run(["a.zarr"], {}).sites) == 36


@pytest.mark.parametrize("version", [2, 3])
def test_a_bucket_that_denies_the_keys_it_lacks(grid, server, fetch, version):
    grid.pr[:, :3, :3] = np.nan
    data = grid.expand_dims(member=[0])
    # A chunk of fill values is not written. Older xarray fills format 3 with 0 unless told.
    encoding = {"chunks": (1, 3000, 3, 3)} | ({"fill_value": np.nan} if version == 3 else {})
    data.to_zarr("a.zarr", zarr_format=version, encoding={"pr": encoding})
    server.fault = lambda path: None if Path(path[1:]).is_file() else 403
    with pytest.raises(TailcastError, match="denied.*absent_chunks: fill"):
        fetch()
    assert_array_equal(values_of(fetch(absent_chunks="fill")), grid.pr.values.reshape(-1, 36))


@pytest.mark.parametrize("why", ["absent keys get 404", "the login has lapsed"])
def test_a_true_denial_is_never_a_fill_value(grid, server, fetch, why):
    grid.to_zarr("a.zarr", zarr_format=2)
    denied = []

    def fault(path):
        denied.extend([path] * ("/pr/0" in path))
        if why == "absent keys get 404":
            return 403 if path in denied else None
        return 403 if denied or not Path(path[1:]).is_file() else None

    server.fault = fault
    with pytest.raises(TailcastError, match="pr/0.* access was denied. Check the credentials"):
        fetch(absent_chunks="fill")


@pytest.mark.parametrize(
    ("stop", "fill"), [("valid_time_stop", 0), ("valid_time_stop_era5t", np.nan)]
)
def test_a_time_axis_beyond_its_data(grid, source, stop, fill):
    held = grid.sel(time=slice("2003", "2006"))
    spans = {"valid_time_start": "2003-01-01", "valid_time_stop": "2006-09-30", stop: "2006-12-31"}
    padded = held.reindex_like(grid, fill_value=fill).assign_attrs(spans)
    padded.to_zarr("a.zarr", zarr_format=2, encoding={"pr": {"chunks": (100, 6, 6)}})
    record = source()
    assert record.time.label(0) == "2003-01-01"
    assert_array_equal(values_of(record), held.pr.values.reshape(-1, 36))


@pytest.mark.parametrize("centre", [1, 0, np.nan], ids=["land", "desert", "lake"])
def test_a_stated_span_that_the_data_have_outgrown_cuts_nothing(grid, source, centre):
    grid.pr[:, 1:5, 1:5] *= centre
    grid.assign_attrs(valid_time_stop="2004-12-31").to_zarr("a.zarr", zarr_format=2)
    assert source().time.length == 3000


def test_the_readers_warnings_name_only_the_chosen_sites(rain, days):
    """More files warn than are shown, so the chosen one's warning must not be lost among them."""
    for number in range(25):
        values = rain(400, seed=number)
        values[::50] = 8888 if number else 0
        rows = (f"G{number},{day},{value}" for day, value in zip(days(400), values, strict=True))
        Path(f"{number:02}.csv").write_text("\n".join(["station,date,rain", *rows]))
    record = read_run(sorted(map(str, Path().glob("*.csv"))), {})
    assert not warnings_of(record, ["G0"])
    (found,) = warnings_of(record, ["G0", "G24"])
    assert found.startswith("24.csv: 8888")
    assert warnings_of(record)[-1].startswith("4 more remarks")


def test_a_site_that_was_left_out_concerns_only_a_target_on_all(rain, days):
    rows = (f"{day},{a},{b}," for day, (a, b) in zip(days(400), rain(400, 2), strict=True))
    Path("a.csv").write_text("\n".join(["date,gauge_1,gauge_2,gauge_3", *rows]))
    record = read_run(["a.csv"], {})
    assert "left out: gauge_3" in warnings_of(record)[0]
    assert not warnings_of(record, ["gauge_1"])


def test_a_flagged_record_at_one_station_of_a_file_is_told_only_there(days):
    """In GHCN-Daily's yearly layout, where the sixth column is the quality flag."""
    names, rows = ["USC00000001", "USC00000002", "USC00000003"], []
    for at, day in enumerate(days(40)):
        for name in names:
            value, flag = (900, "O") if at == 9 and name != names[2] else (at, "")
            rows.append(f"{name},{day:%Y%m%d},PRCP,{value},,{flag},7,")
    Path("2001.csv").write_text("\n".join(rows))
    record = read_run(["2001.csv"], {})
    named = [re.findall(r"USC\d+", " ".join(record.warnings_at(np.array([n])))) for n in range(3)]
    assert named == [names[:1], names[1:2], []]
