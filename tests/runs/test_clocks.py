"""Files in different time zones, and years that do not start in January."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.runs.memory import record_from_values

HOURS = pd.date_range("2015-06-01", periods=24 * 200, freq="h", tz="UTC")
YEARS = np.arange(1961, 2001)


def gauge(path, values, zone, form, times=HOURS):
    local = times.tz_convert(zone)
    columns = {
        "iso": {"time": local.astype(str)},
        "split": {"date": local.strftime("%d.%m.%Y"), "hour": local.strftime("%H:%M%z")},
        "heading": {f"time (UTC{local[0]:%z})": local.tz_localize(None)},
        "unstated": {"time": local.tz_localize(None)},
    }
    pd.DataFrame({**columns[form], "rain": values}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("zone", "form"),
    [
        ("UTC", "iso"),
        ("Europe/Berlin", "iso"),
        ("America/St_Johns", "split"),
        ("Asia/Kolkata", "heading"),
    ],
)
def test_tables_are_lined_up_by_their_instants(read, rain, zone, form):
    truth = rain(len(HOURS), 2)
    paths = (
        gauge("a.csv", truth[:, 0], "Asia/Tokyo", "iso"),
        gauge("b.csv", truth[:, 1], zone, form),
    )
    record, values = read(*paths)
    assert record.time.label(0) == "2015-06-01 00:00"
    assert_array_equal(values[0], truth)


def test_a_table_with_no_zone_beside_one_with_a_zone(read, rain):
    truth = rain(len(HOURS), 3).T
    paths = [gauge("a.csv", truth[0], "Asia/Tokyo", "iso")]
    paths.append(gauge("b.csv", truth[1], "Asia/Tokyo", "unstated"))
    record, values = read(*paths)
    assert "b.csv does not state its time zone" in record.warnings[0]
    assert_array_equal(values[0].T, truth[:2])
    with pytest.raises(TailcastError, match="b.csv does not state its time zone"):
        read(*paths, gauge("c.csv", truth[2], "UTC", "iso"))


def test_days_that_begin_at_different_instants_keep_their_dates(read, rain):
    truth = rain(100, 2)
    for column, (first, zone) in enumerate([("2015", "Europe/Paris"), ("2015-01-01 07:00", "UTC")]):
        days = pd.date_range(first, periods=100, tz=zone)
        gauge(f"{column}.csv", truth[:, column], zone, "iso", days)
    assert_array_equal(read("0.csv", "1.csv")[1][0], truth)


def peaks(first_month):
    """One in each year that ends in YEARS."""
    random = np.random.default_rng(first_month)
    starts = pd.to_datetime([f"{year - (first_month > 1)}-{first_month}-01" for year in YEARS])
    dates = starts + pd.to_timedelta(random.integers(365, size=len(YEARS)), "D")
    return pd.Series(random.gumbel(100, 20, len(YEARS)).round(1), dates.rename("date"), name="q")


def assert_is_yearly(record, values):
    assert record.time.step_label == "1 year"
    assert_array_equal(record.time.dates()[0], YEARS)
    assert_array_equal(next(record.blocks(0, np.arange(1))).ravel(), values)


@pytest.mark.parametrize("first_month", [1, 4, 7, 10])
def test_dated_peaks_are_named_for_the_year_that_ends(read, first_month):
    series = peaks(first_month)
    series.to_csv("a.csv")
    series.to_xarray().to_netcdf("a.nc")
    for given in (series, series.reset_index(), series.to_xarray()):
        assert_is_yearly(record_from_values(given), series)
    for path in ("a.csv", "a.nc"):
        assert_is_yearly(read(path)[0], series)


def test_pandas_water_years_are_named_likewise():
    series = peaks(10)
    for yearly in (series.resample("YS-OCT").max(), series.to_period("Y-SEP")):
        assert_is_yearly(record_from_values(yearly), series)


@pytest.mark.parametrize("stamp", [0, 0.5, 1])
@pytest.mark.parametrize(("month", "days"), [(1, 360), (4, 360), (7, 360), (10, 360), (10, 150)])
def test_yearly_steps_with_bounds(read, dataset, month, days, stamp):
    begin = 360.0 * (YEARS - 1900 - (month > 1)) + 30 * (month - 1)
    attrs = {"units": "days since 1900-01-01", "calendar": "360_day", "bounds": "edges"}
    path = dataset(
        time=("time", begin + stamp * days, attrs),
        edges=("time two", np.column_stack([begin, begin + days])),
        q=("time", peaks(1).values),
    )
    assert_is_yearly(read(path)[0], peaks(1))


@pytest.mark.parametrize("day", ["07-01", "07-02", "12-31", "10-01"])
def test_a_stamp_with_no_bounds_keeps_its_year(day):
    series = peaks(1).set_axis(pd.to_datetime([f"{year}-{day}" for year in YEARS]))
    record = record_from_values(series)
    assert_is_yearly(record, series)
    assert any("water year" in text for text in record.warnings) == (day == "10-01")


@pytest.mark.parametrize("century", [1800, 1900])
@pytest.mark.parametrize("form", ["%y,%m,%d", "%d/%m/%y"])
def test_start_gives_two_digit_years_their_century(read, rain, century, form):
    days = pd.date_range(f"{century + 71}-07-01", periods=800)
    header = "date" if "/" in form else "Year,Month,Day"
    rows = [f"{day},{value}" for day, value in zip(days.strftime(form), rain(800), strict=True)]
    Path("a.csv").write_text("\n".join([f"{header},rain", *rows]))
    record, _ = read("a.csv", start=str(days[0].date()), date_order="dmy")
    assert (record.time.label(799), record.warnings) == (str(days[-1].date()), ())
