import itertools
import json
import re
import shutil
import subprocess
import sys
import threading
import time
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import xarray
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.config.bundle import ROOT
from tailcast.config.settings import load_settings
from tailcast.config.sources import Stores, find_source
from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.record.record import load_record, save_record
from tailcast.runs import fetching
from tailcast.runs.fetching import fetch_run
from tailcast.runs.reading import read_run
from tests.loopback import serving

stores = pytest.importorskip("tailcast.runs.stores")
pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type")

DIMS = ("member_id", "time", "lat", "lon")
CHUNKS = (1, 730, 3, 4)
NEEDS = {
    "north-west": {"sites": {"row": [1, 2], "column": [1, 2]}, "years": [2001, 2003]},
    "edge": {"sites": {"row": 3, "column": [4, 5]}, "years": [2002, 2002]},
    "south-east": {"sites": {"row": 6, "column": 8}, "years": []},
}
# For each of two members: (two years, three rows, four columns).
NEEDED = [
    f"{member}.{chunk}"
    for member in "01"
    for chunk in ("0.0.0", "1.0.0", "0.0.1", "0.1.1", "1.1.1", "2.1.1")
]


def ensemble(seed=0, lat=range(6), lon=range(8), name="pr", years=6):
    shape = (2, 365 * years, len(lat), len(lon))
    values = np.random.default_rng(seed).gamma(0.7, 8, shape).astype("f4")
    days = ("time", np.arange(shape[1]), {"units": "days since 2001-01-01", "calendar": "noleap"})
    coordinates = {"member_id": ["r1", "r2"], "time": days, "lat": list(lat), "lon": list(lon)}
    return xarray.Dataset({name: (DIMS, values, {"units": "mm/day"})}, coordinates)


def publish(data, name="a.zarr", version=2, consolidated=True, **encoding):
    variable = next(iter(data.data_vars))
    encodings = {variable: {"chunks": CHUNKS} | encoding}
    data.to_zarr(
        Path("served", name),
        mode="w",
        zarr_format=version,
        consolidated=consolidated,
        encoding=encodings,
    )
    return data


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setattr(stores, "RETRY_SECONDS", 0)
    with serving(Path("served").absolute()) as server:
        yield server


def fetch(server, needs=NEEDS, names=("a.zarr",), options=(), **access):
    source = Stores(tuple(f"{server.url}/{name}" for name in names), **access)
    return fetch_run(asdict(source), dict(options), needs, Path("cache"), Path("chunks"))


def chunks_sent(server, variable="pr"):
    found = (re.search(rf"/{variable}/(?:c/)?([\d./]+)$", path) for path in server.sent)
    return sorted(each[1].replace("/", ".") for each in found if each)


def assert_as_local(record, data, needs=NEEDS):
    data.to_netcdf("local.nc")
    local = read_run(["local.nc"], {})
    for need in needs.values():
        projection = Projection(sites=need["sites"], aggregate="sum")
        first, last = need["years"] or (0, 9999)
        for ours, theirs in zip(
            project(record, projection), project(local, projection), strict=True
        ):
            meant = (theirs.year >= first) & (theirs.year <= last)
            assert (ours.run, ours.sites, ours.grid) == (theirs.run, theirs.sites, theirs.grid)
            assert_array_equal(ours.values[meant], theirs.values[meant])


@pytest.mark.parametrize("consolidated", [True, False])
@pytest.mark.parametrize("version", [2, 3])
def test_each_needed_chunk_is_fetched_once_and_no_other(server, capsys, version, consolidated):
    data = publish(ensemble(), version=version, consolidated=consolidated)
    server.lists = not consolidated
    save_record(fetch(server), "record.nc")
    assert chunks_sent(server) == sorted(NEEDED)
    assert "Fetching 12 of the 12 chunks that are needed: up to 420kB" in capsys.readouterr().err
    shutil.rmtree("cache")
    assert_as_local(load_record("record.nc"), data)


def test_what_was_not_asked_for_is_missing_and_never_zero(server):
    publish(ensemble().astype("u1"))
    (values,) = fetch(server).blocks(0, np.array([0, 47, 7]))
    assert np.isfinite(values).sum(axis=0).tolist() == [3 * 365, 6 * 365, 0]


def test_a_shard_is_fetched_by_its_inner_chunks(server):
    data = publish(ensemble(), version=3, shards=(1, 2190, 6, 8))
    assert_as_local(fetch(server), data)
    ranges = Counter(path for path in server.sent if "/pr/c/" in path)
    assert all("bytes=" in path for path in ranges)
    assert len(ranges) == len(NEEDED) + 2  # and the index of each member's shard


def test_packed_values_with_time_last(server):
    data = ensemble().round(1).transpose("lon", "lat", "member_id", "time")
    packing = {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -1}
    data.pr[0, 0, 0, 5] = np.nan
    publish(data, chunks=(3, 4, 2, 1000), **packing)
    data.pr.encoding = packing
    assert_as_local(fetch(server), data)


def test_periods_in_stores_of_their_own_may_overlap(server):
    data = ensemble()
    publish(data.isel(time=slice(0, 1200)), "a.zarr")
    publish(data.isel(time=slice(1095, None)), "b.zarr", chunks=(1, 500, 2, 2))
    assert_as_local(fetch(server, names=("b.zarr", "a.zarr")), data)


def test_one_reply_in_ten_fails(server):
    data, count = publish(ensemble()), itertools.count()
    faults = itertools.cycle([503, "cut", "drop", 500, 429])
    server.fault = lambda path: next(faults) if next(count) % 10 == 3 else None
    assert_as_local(fetch(server), data)
    assert chunks_sent(server) == sorted(NEEDED) and next(count) > 24


@pytest.mark.parametrize("fault", [404, "cut unnoticed"])
def test_a_chunk_that_once_seems_absent_or_short_is_asked_for_again(server, fault):
    data, faults = publish(ensemble()), [fault]
    server.fault = lambda path: faults.pop() if path.endswith("1.1.1.1") and faults else None
    assert_as_local(fetch(server), data)


def test_a_chunk_that_is_always_cut_short_is_never_unpacked(server):
    publish(ensemble())
    server.fault = lambda path: "cut unnoticed" if path.endswith("1.1.1.1") else None
    with pytest.raises(TailcastError, match="pr/1.1.1.1 did not arrive: the transfer failed"):
        fetch(server)


def test_retry_after_is_kept_to(server):
    publish(ensemble())
    times = []

    def busy_once(path):
        if path.endswith("1.1.1.1"):
            times.append(time.monotonic())
            return 429 if len(times) == 1 else None
        return None

    server.fault, server.fault_headers = busy_once, {"Retry-After": 1}
    fetch(server)
    assert times[1] - times[0] >= 1


@pytest.mark.parametrize("key", ["pr/1.1.1.1", "lat/0"])
@pytest.mark.parametrize(
    ("fault", "reason"),
    [(404, "does not have it"), (403, "denied"), (503, "503"), ("cut", "transfer failed")],
)
def test_a_chunk_that_never_arrives_is_an_error(server, key, fault, reason):
    publish(ensemble())
    server.fault = lambda path: fault if path.endswith(key) else None
    with pytest.raises(TailcastError, match=f"a.zarr/{key} did not arrive: .*{reason}"):
        fetch(server)


def test_a_store_without_its_empty_chunks_is_read_on_request(server):
    data = ensemble()
    data.pr[0, 730:1460, :3, :4] = np.nan
    publish(data, write_empty_chunks=False)
    with pytest.raises(TailcastError, match="absent_chunks: fill"):
        fetch(server)
    assert_as_local(fetch(server, absent_chunks="fill"), data)


def test_after_a_kill_only_the_rest_is_fetched(server):
    data, count, midway = publish(ensemble()), itertools.count(), threading.Event()

    def stall(path):
        if re.search(r"/pr/\d", path) and next(count) >= 5:
            midway.wait(60)
            return "drop"
        return None

    server.fault = stall
    arguments = [asdict(Stores((f"{server.url}/a.zarr",))), {}, NEEDS]
    program = (
        "from pathlib import Path; from tailcast.runs.fetching import fetch_run;"
        f"fetch_run(*{arguments!r}, Path('cache'), Path('chunks'))"
    )
    with subprocess.Popen([sys.executable, "-c", program]) as job:
        while job.poll() is None and len(list(Path("cache").glob("*/*/[0-9]*"))) < 5:
            time.sleep(0.05)
        job.kill()
    midway.set()
    server.fault = lambda path: None
    assert len(chunks_sent(server)) == 5
    assert_as_local(fetch(server), data)
    assert chunks_sent(server) == sorted(NEEDED)


def test_a_store_that_was_written_again_is_fetched_again(server):
    publish(ensemble())
    fetch(server)
    data = publish(ensemble(seed=1))
    assert_as_local(fetch(server), data)
    assert len(list(Path("cache").glob("*/*"))) == 1


def test_a_store_that_changes_meanwhile_is_refused(server):
    publish(ensemble())
    server.fault = lambda path: (
        Path("served/a.zarr/.zmetadata").touch() if "/pr/1" in path else None
    )
    with pytest.raises(TailcastError, match="changed while it was being fetched"):
        fetch(server)


def test_of_large_chunks_only_the_wanted_part_is_kept(server, monkeypatch):
    monkeypatch.setattr(fetching, "KEEP_ALL_BYTES", 0)
    data = publish(ensemble(lat=range(21), lon=range(40), years=3), chunks=(1, 730, 21, 40))
    needs = {"corner": {"sites": {"row": [20, 21], "column": [32, 33]}, "years": []}}
    assert_as_local(fetch(server, needs), data, needs)
    kept = sum(file.stat().st_size for file in Path("cache").glob("*/*/*"))
    assert kept == 4 * (2 * 730 * 8 * 8 * 4)  # four chunks, and two tiles of each
    needs["near"] = {"sites": {"row": 18, "column": 30}, "years": [2002, 2003]}
    assert_as_local(fetch(server, needs), data, needs)
    assert len(chunks_sent(server)) == 4


@pytest.mark.parametrize(
    ("need", "message"),
    [({"years": [1990, 1999]}, "2001 to 2006"), ({"sites": {"row": 9}}, "no row 9")],
)
def test_a_faulty_target_is_refused_before_any_chunk(server, need, message):
    publish(ensemble())
    with pytest.raises(TailcastError, match=f"Target 'bad': .*{message}"):
        fetch(server, NEEDS | {"bad": need})
    assert not chunks_sent(server)


def test_what_is_no_readable_store_is_refused(server):
    publish(ensemble(), consolidated=False)
    with pytest.raises(TailcastError, match="needs consolidated metadata"):
        fetch(server)
    with pytest.raises(TailcastError, match="cannot be read as a Zarr store"):
        fetch(server, names=["b.zarr"])
    server.fault = lambda path: 403
    with pytest.raises(TailcastError, match="Access was denied"):
        fetch(server)


def test_a_large_variable_is_never_fetched_whole_unannounced(server, monkeypatch):
    monkeypatch.setattr(fetching, "MAX_HELD_VALUES", 10_000)
    publish(ensemble().rename(member_id="expver").assign_coords(expver=[1, 5]))
    with pytest.raises(TailcastError, match="must be read whole"):
        fetch(server)
    assert not chunks_sent(server)


def test_pickles_are_refused(server):
    publish(ensemble())
    summary = json.loads(Path("served/a.zarr/.zmetadata").read_text())
    summary["metadata"]["lat/.zarray"]["filters"] = [{"id": "pickle"}]
    Path("served/a.zarr/.zmetadata").write_text(json.dumps(summary))
    with pytest.raises(TailcastError, match="pickled"):
        fetch(server)


@pytest.mark.parametrize(
    "entry",
    [
        "https://me:secret@127.0.0.1/a.zarr",
        ["https://127.0.0.1/a.zarr?token=secret"],
        {"store": "s3://bucket/a.zarr", "endpoint": "http://me:secret@127.0.0.1"},
    ],
)
def test_a_secret_in_an_address_is_refused_unquoted(entry):
    with pytest.raises(TailcastError, match="holds a password or a token") as refusal:
        find_source(entry)
    assert "secret" not in str(refusal.value)


def test_buckets_are_read_anonymously_unless_the_config_says_otherwise():
    assert stores.storage_options("s3://b/a", True, "") == {"anon": True}
    assert stores.storage_options("s3://b/a", False, "") == {"anon": False}
    assert stores.storage_options("gs://b/a", True, "") == {"token": "anon"}
    assert stores.storage_options("gs://b/a", False, "") == {}


@pytest.mark.parametrize("scheme", ["http", "s3"])
def test_the_shipped_lens2_config_on_a_copy_of_its_layout(server, scheme):
    config = yaml.safe_load((ROOT / "config/lens2.yaml").read_text())
    paths = [url.removeprefix("s3://") for url in config["data"]["runs"]["smbb"]]
    entry = [f"{server.url}/{path}" for path in paths]
    if scheme == "s3":
        pytest.importorskip("s3fs")
        entry = {"store": [f"s3://{path}" for path in paths], "endpoint": server.url}
    config["data"]["runs"]["smbb"] = entry
    lat, lon, rain = np.linspace(-90, 90, 192)[144:156], np.arange(16) * 1.25, 0
    for seed, (path, name) in enumerate(zip(paths, ("PRECC", "PRECL"), strict=True)):
        data = ensemble(seed, lat, lon, name, years=3)
        rain += data[name].values[:, :, 3:8, 6:11].reshape(2, -1, 25)
        data[name] = (data[name] / 86_400_000).assign_attrs(units="m/s")
        data["time_bnds"] = ("time", "nbnd"), data.time.values[:, None] + [0.0, 1]
        data["time"] = "time", data.time.values + 0.5, data.time.attrs | {"bounds": "time_bnds"}
        publish(data, path, chunks=(1, 730, 12, 16))
    Path("lens2.yaml").write_text(yaml.safe_dump(config))
    settings = load_settings(["lens2.yaml"])
    needs = {name: {"sites": each.projection.sites} for name, each in settings.targets.items()}
    source = asdict(settings.runs["smbb"])
    record = fetch_run(source, settings.reading, needs, Path("cache"), Path("chunks"))
    expected = {"P1": rain.sum(2), "P2": np.sort(rain[..., :5])[..., -3], "C1": rain.min(2)}
    for name, values in expected.items():
        series = project(record, settings.targets[name].projection, "smbb")
        assert [each.run for each in series] == ["smbb/r1", "smbb/r2"]
        assert_allclose([each.values for each in series], values, rtol=1e-5)
    assert len(chunks_sent(server, "PREC[CL]")) == 8
