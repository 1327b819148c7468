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
        SERIES.set_axis(YEARS + 0.5),
        MONTHLY.set_axis((MONTHS.year + (MONTHS.month - 0.5) / 12).to_numpy().round(3)),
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


BOOK = pd.DataFrame(MONTHLY.values[:480].reshape(40, 12), YEARS).round(3)
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
ROWS = BOOK.to_csv(header=False, sep=" ")
DECIMAL = MONTHLY.round(3).set_axis((MONTHS.year + (MONTHS.month - 1) / 12).to_numpy().round(4))
LAYOUTS = {
    "climate explorer": f"# global mean temperature\n# Ta [K]\n{ROWS}1990 0.1{' -999.9' * 11}\n",
    "year so far": f"{' '.join(NAMES)}\n{ROWS}1990 0.1 0.2\n",
    "full fields": f"YEAR {' '.join(NAMES)}\n{ROWS}1990 0.1{'-999.9' * 11}\n",
    "annual mean too": BOOK.assign(mean=SERIES).to_csv(header=False, sep=" "),
    "gistemp": "Land-Ocean: Global Means\n"
    + BOOK.set_axis(NAMES, axis=1).assign(**{"J-D": SERIES, "DJF": 0.5}).to_csv(index_label="Year")
    + f"1990,.10{',***' * 13}\n",
    "noaa index": f" 1950 1990\n{ROWS}1990 0.1{' -9.90' * 11}\n  -9.9\n Nino 3.4\n see 2 pages\n",
    "noaa series": "Global Anomalies\nUnits: Degrees Celsius\nMissing: -999\nYear,Value\n"
    + MONTHLY.to_csv(header=False, date_format="%Y%m"),
    "decimal years": "% time, anomaly\n% by month\n" + DECIMAL.to_csv(header=False, sep=" "),
    "decimal commas": DECIMAL.rename("gmst").to_csv(index_label="year", sep=";", decimal=","),
    "mid-year": SERIES.set_axis(YEARS + 0.5).to_csv(index_label="Time"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_covariate_as_its_makers_publish_it(tmp_path, layout):
    (path := tmp_path / "index.txt").write_text(LAYOUTS[layout])
    covariate = covariate_for("shift", path)
    assert covariate.at(YEARS) == pytest.approx(SERIES.values)
    assert (covariate.lacking(np.arange(1950, 1991)), covariate.warnings) == ("1990", ())


@pytest.mark.parametrize("code", [-999.9, -99.99, 9999])
def test_a_missing_code_is_a_gap_in_a_series_as_in_a_file(tmp_path, code):
    coded = SERIES.mask(YEARS == 1975, code)
    coded.to_csv(path := tmp_path / "gmst.csv", index_label="year")
    for given in (coded, coded.to_dict(), path):
        assert covariate_for("shift", given).lacking(YEARS) == "1975"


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
        (SERIES.to_csv(index_label="year") + "1960,7\n", "duplicate.*go under `covariate`"),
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
        {1950: [1, 2]},
        pd.concat([SERIES, SERIES]),
        SERIES.to_frame().assign(other=SERIES + 1),
        {"file": "gmst.csv", "smooth": 0},
        {"file": "gmst.csv", "smoth": 4},
    ],
)
def test_anything_else_is_refused(given):
    with pytest.raises(TailcastError, match="`covariate[`.]"):
        values_of(given)
