import cftime
import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.record.calendars import civil_dates, day_numbers

CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]


@pytest.mark.parametrize("calendar", CALENDARS)
def test_dates_agree_with_cftime(calendar):
    offsets = np.append(
        np.random.default_rng(0).integers(0, 10**6, 500), np.arange(211_700, 212_700)
    )
    dates = cftime.num2date(offsets, "days since 1002-01-01", calendar)
    expected = np.array([(date.year, date.month, date.day) for date in dates]).T
    numbers = day_numbers(calendar, 1002, 1, 1) + offsets
    assert_array_equal(civil_dates(calendar, numbers), expected)
    assert_array_equal(day_numbers(calendar, *expected), numbers)


@pytest.mark.parametrize(
    ("calendar", "years", "length", "last"),
    [
        ("noleap", 1000, 365_000, "1000-12-31"),
        ("360_day", 1000, 360_000, "1000-12-30"),
        ("proleptic_gregorian", 700, 700 * 365 + 169, "0700-12-31"),
    ],
)
def test_records_of_many_centuries(netcdf, read, pool, rain, calendar, years, length, last):
    truth = rain(length)
    record, _ = read(netcdf("a.nc", truth, since="days since 0001-01-01", calendar=calendar))
    assert record.time.label(length - 1) == last
    events = pool(record)
    assert events.years == pytest.approx(years, rel=1e-4)
    assert events.observed(40) == (truth > 40).sum()


@pytest.mark.parametrize(
    ("since", "spacing", "step", "second"),
    [
        ("hours since 2001-01-01 00:00:00", 3, "3 hours", "2001-01-01 03:00"),
        ("days since 2001-1-1", 1 / 24, "1 hour", "2001-01-01 01:00"),
        ("seconds since 2001-01-01T00:00:00Z", 600, "10 minutes", "2001-01-01 00:10"),
        ("days since 20010301", 1, "1 day", "2001-03-02"),
        ("hours since 20010301T063000Z", 1, "1 hour", "2001-03-01 07:30"),
        ("days since 2001-01-01", 5, "5 days", "2001-01-06"),
        ("months since 2001-01-01", 1, "1 month", "2001-02"),
        ("years since 2001-01-01", 1, "1 year", "2002-01"),
    ],
)
def test_any_regular_step(netcdf, read, rain, since, spacing, step, second):
    time = read(netcdf("a.nc", rain(50), since=since, time=np.arange(50) * spacing))[0].time
    assert (time.length, time.step_label, time.label(1)) == (50, step, second)


@pytest.mark.parametrize("step", [3600, 86_400])
def test_times_a_few_seconds_off_the_step(netcdf, read, rain, step):
    seconds = np.arange(200) * step + np.random.default_rng(0).integers(-5, 6, 200)
    record, values = read(netcdf("a.nc", rain(200), since="seconds since 2001-01-01", time=seconds))
    assert_array_equal(values.ravel(), rain(200))
    assert record.time.step_seconds == step
    assert record.time.label(0).startswith("2001-01-01")
    assert "off the step" in record.notes[0]


@pytest.mark.parametrize(
    "hours",
    [
        np.cumsum(np.random.default_rng(0).uniform(1, 50, 200)),
        np.append(np.arange(50) * 24, 1200 + np.arange(500)),
        np.append(np.arange(500) * 24, 12_000 + np.arange(50)),
    ],
    ids=["random", "daily then hourly", "mostly daily"],
)
def test_irregular_steps_are_refused(netcdf, read, rain, hours):
    with pytest.raises(TailcastError, match="a.nc.*irregular.*Resample"):
        read(netcdf("a.nc", rain(len(hours)), since="hours since 2001-01-01", time=hours))


def test_unsorted_absent_and_repeated_times(netcdf, read):
    record, values = read(netcdf("a.nc", [4.0, 1, 0, 1, 5, 2], time=[4, 1, 0, 1, 5, 2]))
    assert_array_equal(values.ravel(), [0, 1, 2, np.nan, 4, 5])
    assert "duplicate times" in record.notes[0]


def test_repeated_times_that_disagree_are_refused(netcdf, read):
    with pytest.raises(TailcastError, match="a.nc has duplicate times.*1 and 7 for 2001-01-02"):
        read(netcdf("a.nc", [0.0, 1, 7, 2], time=[0, 1, 1, 2]))


def test_bounds_say_which_day_a_midnight_stamp_closes(netcdf, read):
    path = netcdf("a.nc", [1.0, 2, 3], time=[1, 2, 3])
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("nbnd", 2)
        file.createVariable("time_bnds", "f8", ("time", "nbnd"))[:] = [[0, 1], [1, 2], [2, 3]]
        file["time"].bounds = "time_bnds"
    assert read(path)[0].time.label(0) == "2001-01-01"


def test_values_with_no_dates_are_days_and_say_so(netcdf, read, rain):
    path = netcdf("a.nc", rain(730, 2), "index station")
    record, _ = read(path)
    assert (record.time.dated, record.time.calendar, record.time.length) == (False, "noleap", 730)
    assert any("no dates" in note for note in record.notes)
    time = read(path, start="1999-12-31", step="6 hours")[0].time
    assert time.label(5) == "2000-01-01 06:00"


def test_a_map_with_no_time_axis_is_refused(netcdf, read, rain):
    with pytest.raises(TailcastError, match="cannot tell which dimension is time"):
        read(netcdf("a.nc", rain(200, 3), "lat lon"))


def test_a_time_that_is_neither_dates_nor_days_is_refused(netcdf, read, rain):
    with pytest.raises(TailcastError, match="gives no dates.*`step`"):
        read(netcdf("a.nc", rain(50), since=None, time=np.arange(50) * 6))


def test_an_unknown_calendar_is_refused(netcdf, read):
    with pytest.raises(TailcastError, match="calendar 'martian' is unknown"):
        read(netcdf("a.nc", [1.0, 2], calendar="martian"))
