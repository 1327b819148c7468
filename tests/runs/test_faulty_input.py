"""Damaged files, files past the limits, and records with no tail to fit."""

import gzip
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tailcast.cli.starter import starter_config
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import project
from tailcast.formats.tables import excel, text
from tailcast.inference.chain import Chain, fit_grid
from tailcast.inference.question import Question
from tailcast.runs.inspection import describe


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.nc", b"", "is empty"),
        ("a.csv", b"\n \n", "is empty"),
        ("a.nc", b"<!DOCTYPE html><title>404</title>", "is an HTML or XML page"),
        ("a.nc", b"404: Not Found", "is not the kind of file that its name says"),
        ("a.rda", b"version https://git-lfs.github.com/spec/v1", "is a Git LFS pointer"),
        ("a.grb", b"GRIB\0\0", "is a GRIB file"),
        ("a.xlsx", b"PK\x03\x04 cut", "is truncated or damaged"),
        ("a.csv", b"date,rain\n", "holds no rows of numbers"),
        ("a.csv", bytes(range(256)) * 4, "is damaged"),
    ],
)
def test_what_is_not_data_is_refused_by_name(read, name, content, message):
    Path(name).write_bytes(content)
    with pytest.raises(TailcastError, match=f"{name} {message}"):
        read(name)


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4"])
@pytest.mark.parametrize("share", [0.002, 0.5, 0.999])
def test_a_truncated_netcdf_file_never_reads_as_dry_days(netcdf, read, rain, format, share):
    whole = Path(netcdf("a.nc", rain(2000), format=format)).read_bytes()
    Path("a.nc").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(TailcastError, match="a.nc.*truncated"):
        read("a.nc")


def test_an_absent_file_and_a_folder(read):
    with pytest.raises(TailcastError, match="a.nc does not exist"):
        read("a.nc")
    with pytest.raises(TailcastError, match="is a folder"):
        read(".")


def test_a_zarr_store_with_a_pickle_is_not_opened(read):
    pytest.importorskip("zarr")
    Path("a.zarr/pr").mkdir(parents=True)
    Path("a.zarr/.zgroup").write_text('{"zarr_format": 2}')
    Path("a.zarr/pr/.zarray").write_text(json.dumps({"filters": [{"id": "pickle"}]}))
    with pytest.raises(TailcastError, match="pickled"):
        read("a.zarr")


def test_a_table_past_the_limit_is_refused_before_parsing(read, monkeypatch):
    with Path("a.csv").open("wb") as file:
        file.write(b"date,rain\n")
        file.truncate(1_000_000_001)
    with pytest.raises(TailcastError, match="more than 1,000 MB"):
        read("a.csv")
    monkeypatch.setattr(text, "MAX_TEXT_BYTES", 10**6)
    Path("a.csv.gz").write_bytes(gzip.compress(b"1\n" * 10**6))
    with pytest.raises(TailcastError, match="more than 1 MB"):
        read("a.csv.gz")


def test_a_workbook_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(excel, "MAX_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000_000)
    with pytest.raises(TailcastError, match="unpacks to more than 1 MB"):
        read("a.xlsx")


def test_a_mistyped_year_does_not_fill_the_memory(read):
    rows = (f"{year}-01-01 00:0{n},0.5\n" for n, year in enumerate([2001, 2001, 2001, 2901]))
    Path("a.csv").write_text("time,rain\n" + "".join(rows))
    with pytest.raises(TailcastError, match="above the limit of 20,000,000"):
        read("a.csv")


def test_too_many_columns_are_refused(read):
    Path("a.csv").write_text(("1," * 20_001 + "1\n") * 2)
    with pytest.raises(TailcastError, match="above the limit of 20,000"):
        read("a.csv")


def test_inputs_are_left_as_they_were(netcdf, rain, days):
    Path("a.csv").write_text("".join(map("{};{}\n".format, days(400), [-999, *rain(399)])))
    netcdf("a.nc", rain(400))

    def state():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path().iterdir()}

    before = state()
    for path in before:
        describe([str(path)], {})
        starter_config([str(path)], {})
    assert state() == before


@pytest.mark.parametrize(
    "values",
    [np.array([1.0, 5, 2]), np.full(3650, 2.5), np.append(np.zeros(3649), 500)],
    ids=["tiny", "constant", "dry but for one huge value"],
)
@pytest.mark.parametrize("threshold", ["auto", 1.5])
def test_a_record_with_no_tail_gets_no_estimate(netcdf, read, pool, values, threshold):
    runs = project(read(netcdf("a.nc", values))[0], Projection())
    with pytest.raises(TailcastError):
        Chain(runs, Counting(), Question(600, threshold)).answer()
    with pytest.raises(TailcastError, match="No target can be estimated from a.nc"):
        starter_config(["a.nc"], {})


def test_a_threshold_above_all_data_is_refused(netcdf, read, pool, rain):
    events = pool(read(netcdf("a.nc", rain(3650)))[0])
    with pytest.raises(TailcastError, match="exceedances"):
        fit_grid(events, 500)
