"""Records in stored/ were written by release 1, and must load for ever."""

from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from tailcast.record.record import load_record, save_record

STORED = Path(__file__).parent / "stored"


def values_of(record):
    return next(record.blocks(0, np.arange(len(record.sites))))


def test_a_record_that_holds_its_values():
    record = load_record(STORED / "holding_format1.nc")
    assert (record.sites.names, record.time.label(3)) == (("Ulm", "Bonn"), "2001-01-04")
    assert_allclose(values_of(record).T, [[1, 3, np.nan, 5], [2, np.nan, np.nan, 6]])


def test_a_record_that_points_to_its_file(netcdf):
    attrs = {"units": "mm/day", "scale_factor": 0.5}
    netcdf("a.nc", np.int16([10, 20, 40]), attrs=attrs, format="NETCDF3_CLASSIC")
    assert_allclose(values_of(load_record(STORED / "pointing_format1.nc")).ravel(), [0.5, 1, 2])


def test_a_selection_and_the_lengths_of_steps_are_stored(dataset, read):
    time = {"units": "days since 2001-01-01", "bounds": "edges"}
    path = dataset(
        time=("time", [5.0, 370], time),
        edges=("time nv", [[0.0, 10], [365, 376]]),
        pr=("level time", [[0.0, 0], [1, 2]], {"units": "mm/day"}),
    )
    save_record(read(path, units="mm", select={"level": 2})[0], "record.nc")
    assert_allclose(values_of(load_record("record.nc")).ravel(), [10, 22])
