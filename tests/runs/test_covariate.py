"""Every form in which a covariate may be given."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailcast import TailcastError
from tailcast.runs.covariate import covariate_for

YEARS = np.arange(1950, 1990)
SERIES = pd.Series(np.random.default_rng(0).normal(size=40).round(3), YEARS, name="gmst")
MONTHS = pd.date_range("1950-01", "1990-06", freq="MS")
MONTHLY = pd.Series(SERIES.reindex(MONTHS.year).fillna(0).values + MONTHS.month - 6.5, MONTHS)


def values_of(given, years=YEARS):
    return covariate_for("shift", given).at(np.asarray(years))


@pytest.mark.parametrize(
    "given",
    [
        SERIES,
        SERIES[::-1],
        SERIES.astype("Float64"),
        SERIES.to_dict(),
        SERIES.rename(str).to_dict(),
        SERIES.to_frame(),
        SERIES.rename_axis("Year").reset_index(),
        SERIES.set_axis(pd.date_range("1950", periods=40, freq="YE")),
        SERIES.set_axis(pd.period_range("1950", periods=40, freq="Y")),
        xr.DataArray(SERIES.values, [("year", YEARS)]),
        MONTHLY,
        MONTHLY.to_period(),
        xr.DataArray(MONTHLY.values, [("time", MONTHS)]),
    ],
)
def test_a_covariate_in_memory(given):
    assert values_of(given) == pytest.approx(SERIES.values)
    assert np.isnan(values_of(given, [1949, 1990])).all()  # half a year is no year


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (SERIES.to_csv(index_label="year"), {}),
        (SERIES.to_csv(index_label="Time"), {}),
        (SERIES.to_csv(index_label="Jahr", sep=";", decimal=","), {}),
        (SERIES.to_csv(header=False, sep=" "), {}),
        (MONTHLY.rename("gmst").to_csv(index_label="date"), {}),
        (SERIES.to_frame().assign(error=0.1).to_csv(index_label="year"), {"variable": "gmst"}),
    ],
    ids=["plain", "time", "german", "bare", "monthly", "chosen"],
)
def test_a_covariate_in_a_table(tmp_path, text, keys):
    (path := tmp_path / "warming.csv").write_text(text)
    assert values_of({"file": path, **keys} if keys else path) == pytest.approx(SERIES.values)


def test_the_word_year_has_every_year():
    assert values_of("year", [1, 2500]).tolist() == [1, 2500]


def test_smoothing_is_a_trailing_mean_that_fills_no_gap(tmp_path):
    holed = SERIES.mask(YEARS == 1960)
    holed.to_csv(path := tmp_path / "gmst.csv", index_label="year")
    covariate = covariate_for("shift", {"file": str(path), "smooth": 4})
    expected = holed.rolling(4, min_periods=1).mean().where(holed.notna())
    assert covariate.at(YEARS) == pytest.approx(expected.values, nan_ok=True)
    assert covariate.name == "gmst (4-year mean)"
    assert covariate.lacking(np.arange(1955, 1995)) == "1960, 1990 to 1994"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SERIES.to_csv(index=False), "has no years.*`year`"),
        (SERIES.to_frame().assign(other=SERIES + 1).to_csv(index_label="year"), "`variable`"),
        (SERIES.to_csv(index_label="year") + "1960,7\n", "duplicate.*plainest table"),
    ],
    ids=["undated", "two columns", "twice"],
)
def test_a_table_that_is_no_covariate_is_refused(tmp_path, text, message):
    (path := tmp_path / "warming.csv").write_text(text)
    with pytest.raises(TailcastError, match=message):
        values_of(path)


@pytest.mark.parametrize(
    "given",
    [
        SERIES.values,
        list(SERIES),
        3,
        {},
        {1950: "warm"},
        {1950.5: 1, 1951.5: 2},
        {1950: [1, 2]},
        pd.concat([SERIES, SERIES]),
        SERIES.to_frame().assign(other=1),
        {"file": "gmst.csv", "smooth": 0},
        {"file": "gmst.csv", "smoth": 4},
    ],
)
def test_anything_else_is_refused(given):
    with pytest.raises(TailcastError, match="`covariate`"):
        values_of(given)
