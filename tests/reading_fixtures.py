"""Fixtures for the tests of record/, formats/ and runs/, whose conftest.py import them."""

import datetime
import re

import netCDF4
import numpy as np
import pytest

from tailcast.config.document import parse
from tailcast.config.schema import conform, load_schema
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.runs.reading import read_run


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    folder = tmp_path / "my rain data"
    folder.mkdir()
    monkeypatch.chdir(folder)


@pytest.fixture
def read():
    """read(files..., options) gives the record and its values as (member, time, site)."""

    def read(*paths, **options):
        record = read_run(list(map(str, paths)), options)
        sites = np.arange(len(record.sites))
        members = range(len(record.members))
        return record, np.array([np.concatenate(list(record.blocks(m, sites))) for m in members])

    return read


@pytest.fixture
def pool():
    def pool(*records, duration=1, separation=0, **projection):
        series = [
            member
            for number, record in enumerate(records)
            for member in project(record, Projection(**projection), f"run{number}")
        ]
        return pool_runs(series, Counting(duration, separation))

    return pool


@pytest.fixture
def rain():
    """rain(shape...) gives seeded daily amounts to a tenth of a millimetre, half of them dry."""

    def rain(*shape, seed=0):
        random = np.random.default_rng(seed)
        return np.round(random.gamma(0.7, 8, shape) * (random.random(shape) < 0.5), 1)

    return rain


@pytest.fixture
def days():
    def days(count, first="2001-01-01"):
        start = datetime.date.fromisoformat(first)
        return [start + datetime.timedelta(day) for day in range(count)]

    return days


@pytest.fixture
def netcdf():
    """Writes values exactly as given. A keyword named after a dimension gives its coordinate."""

    def netcdf(
        path,
        values,
        dims="time",
        name="pr",
        attrs=None,
        since="days since 2001-01-01",
        calendar="standard",
        format="NETCDF4",
        chunks=None,
        **coordinates,
    ):
        values, dims = np.asarray(values), dims.split()
        attrs = dict({"units": "mm/day"} if attrs is None else attrs)
        with netCDF4.Dataset(path, "w", format=format) as file:
            for dim, size in zip(dims, values.shape, strict=True):
                file.createDimension(dim, size)
            if "time" in dims and since:
                coordinates.setdefault("time", np.arange(len(file.dimensions["time"])))
            for dim, labels in coordinates.items():
                is_text = isinstance(labels[0], str)
                variable = file.createVariable(dim, str if is_text else "f8", (dim,))
                variable[:] = np.array(labels, object if is_text else float)
            if "time" in coordinates and since:
                file["time"].setncatts({"units": since, "calendar": calendar})
            fill = attrs.pop("_FillValue", None)
            variable = file.createVariable(
                name, values.dtype, dims, fill_value=fill, chunksizes=chunks
            )
            variable.set_auto_maskandscale(False)
            variable.setncatts(attrs)
            variable[...] = values
        return str(path)

    return netcdf


@pytest.fixture
def remedies():
    """remedies(text) gives each `key: value` that a message offers, as reading options."""

    def remedies(text):
        lines = re.findall(r"`(\w+: [^`]+)`", str(text))
        schema = load_schema()["properties"]["data"] | {"required": []}
        return [conform(parse(line, "remedy"), schema) for line in lines]

    return remedies


@pytest.fixture
def dataset():
    """dataset(path, name=(dims, values, attrs), ...) writes variables exactly as given."""

    def dataset(path="a.nc", format="NETCDF4", **variables):
        with netCDF4.Dataset(path, "w", format=format) as file:
            for name, (dims, values, *attrs) in variables.items():
                values, dims, attrs = np.asarray(values), dims.split(), dict(*attrs)
                for dim, size in zip(dims, values.shape, strict=True):
                    if dim not in file.dimensions:
                        file.createDimension(dim, size)
                kind = str if values.dtype.kind == "U" else values.dtype
                fill = attrs.pop("_FillValue", None)
                variable = file.createVariable(name, kind, dims, fill_value=fill)
                variable.set_auto_maskandscale(False)
                variable.setncatts(attrs)
                variable[...] = values.astype(object) if kind is str else values
        return path

    return dataset
