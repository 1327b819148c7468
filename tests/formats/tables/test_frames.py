"""Parquet files and pandas frames follow the rules of text tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError

DAYS = pd.date_range("2001-01-01", periods=60)


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS.date,
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.to_period(),
        DAYS.strftime("%d.%m.%Y"),
        DAYS.strftime("%Y%m%d").astype(int),
    ],
)
@pytest.mark.parametrize("index", [[], ["date"], ["station", "date"]])
def test_a_long_parquet_table(read, rain, dates, index):
    truth = rain(2, 60)
    truth[1, 5] = np.nan
    stations = pd.Categorical(np.repeat(["B", "A"], 60))
    frame = pd.DataFrame({"date": [*dates] * 2, "station": stations, "rain": truth.ravel()})
    (frame.set_index(index) if index else frame.sample(frac=1, random_state=0)).to_parquet("a.pq")
    record, values = read("a.pq")
    assert (record.sites.names, record.time.label(0)) == (("A", "B"), "2001-01-01")
    assert_array_equal(values[0].T, truth[::-1])


@pytest.mark.parametrize("kind", ["float32", "Int16", "Float64"])
def test_a_wide_parquet_table_with_nulls(read, rain, kind):
    frame = pd.DataFrame(rain(60, 2).round(), DAYS, ["Ulm", "Bonn"])
    frame.iloc[3, 0] = np.nan
    frame.astype(kind).assign(notes=[["a"]] * 60).to_parquet("a.parquet")
    assert_array_equal(read("a.parquet")[1][0], frame)


def test_a_code_in_single_precision_is_missing(read, rain):
    pd.DataFrame({"rain": np.float32([*rain(59), -999.9])}, DAYS).to_parquet("a.parquet")
    assert np.isnan(read("a.parquet")[1][0, -1, 0])


def test_a_truncated_parquet_file_is_refused(read, rain):
    Path("a.parquet").write_bytes(pd.DataFrame({"rain": rain(60)}, DAYS).to_parquet()[:-50])
    with pytest.raises(TailcastError, match="a.parquet is truncated"):
        read("a.parquet")
