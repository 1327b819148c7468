"""Dates in several columns, serial dates, years, and clocks that change."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError

DAYS = pd.date_range("1999-01-01", "2000-12-31")
FIELDS = {"y": DAYS.year, "m": DAYS.month, "d": DAYS.day}


@pytest.mark.parametrize(
    ("names", "order"),
    [
        ("Year Mth Day", "ymd"),
        ("Year Mnth Dy", "ymd"),
        ("Year Kk Day", "ymd"),
        ("vuosi kk pv", "ymd"),
        ("nap ho ev", "dmy"),
        ("Mo. Da. Year", "mdy"),
        ("Y M D", "ymd"),
        ("", "ymd"),
        ("", "dmy"),
    ],
)
@pytest.mark.parametrize("gauge", [{}, {"gauge": "09998100"}, {"gauge": "20010203"}])
def test_a_date_in_three_columns(read, csv, rain, names, order, gauge):
    fields = dict(zip(names.split() or order, map(FIELDS.get, order), strict=True))
    record, values = read(csv({**gauge, **fields, "rain": rain(731)}, header=bool(names)))
    assert record.time.label(0) == "1999-01-01"
    assert_array_equal(values.ravel(), rain(731))


@pytest.mark.parametrize("month", [7, "Jul"])
def test_one_month_of_each_year_stays_that_month(read, csv, rain, month):
    year, day = np.repeat([2001, 2002], 31), [*range(1, 32)] * 2
    record, _ = read(csv({"Year": year, "Kk": month, "Day": day, "T": rain(62)}))
    assert (record.time.label(0), record.time.length) == ("2001-07-01", 365 + 31)


def test_days_with_no_month_are_not_january(read, csv, rain):
    with pytest.raises(TailcastError, match="'Day'"):
        read(csv({"Year": np.repeat([2001, 2002], 31), "Day": [*range(1, 32)] * 2, "T": rain(62)}))


@pytest.mark.parametrize("name", ["doy", "Day"])
def test_the_day_of_the_year(read, csv, rain, name):
    record, values = read(csv({"year": DAYS.year, name: DAYS.day_of_year, "rain": rain(731)}))
    assert record.time.label(730) == "2000-12-31"
    assert_array_equal(values.ravel(), rain(731))


def test_months_and_hours_under_unknown_names_are_asked_about(remedies, csv, days, rain):
    months = csv(
        {"year": np.repeat(range(2001, 2011), 12), "k": [*range(1, 13)] * 10, "x": rain(120)}
    )
    record, values = remedies(months, "'k'")["time_column: [year, k]"]
    assert record.time.step_label == "1 month"
    assert_array_equal(values.ravel(), rain(120))
    hours = csv({"date": np.repeat(days(5), 24), "k": [*range(24)] * 5, "x": rain(120)})
    assert remedies(hours, "'k'")["time_column: [date, k]"][0].time.step_label == "1 hour"


@pytest.mark.parametrize(
    ("step", "fields", "label"),
    [
        ("MS", "year month", "1 month"),
        ("D", "year day_of_year", "1 day"),
        ("3h", "year month day hour", "3 hours"),
    ],
)
def test_other_fields_without_a_header(read, csv, rain, step, fields, label):
    times = pd.date_range("1901-01-01", periods=1200, freq=step)
    columns = {name: getattr(times, name) for name in fields.split()}
    path, keys = csv({**columns, "x": rain(1200)}, header=False), {}
    if len(columns) == 2:
        assert read(path)[0].time.step_label == label
        keys = {"time_column": ["column 1", "column 2"]}
    record, values = read(path, **keys)
    assert (record.time.label(0)[:7], record.time.step_label) == ("1901-01", label)
    assert_array_equal(values.ravel(), rain(1200))


def test_days_of_a_season_are_not_days_of_the_year(read, csv, rain):
    winters, days = np.repeat(range(1991, 2001), 90), [*range(1, 91)] * 10
    with pytest.raises(TailcastError, match="'winter'"):
        read(csv({"winter": winters, "day": days, "rain": rain(900)}))


def test_month_and_minute_of_one_name(read, csv, rain):
    times = pd.date_range("2001-03-01", periods=200, freq="10min")
    fields = (times.year, times.month, times.day, times.hour, times.minute, rain(200))
    record, _ = read(csv(dict(zip(["YY", "MM", "DD", "hh", "mm", "x"], fields, strict=True))))
    assert (record.time.label(0), record.time.step_label) == ("2001-03-01 00:00", "10 minutes")


@pytest.mark.parametrize("name", ["Date", "Day"])
def test_serial_dates_of_a_spreadsheet(read, csv, rain, name):
    record, _ = read(csv({name: range(36526, 36626), "rain": rain(100)}))
    assert record.time.label(0) == "2000-01-01" and "serial" in record.notes[0]
    record, _ = read(csv({"Datum": (36526 + np.arange(100) / 24).round(5), "rain": rain(100)}))
    assert (record.time.label(25), record.time.step_label) == ("2000-01-02 01:00", "1 hour")


def test_other_counts_of_days_need_an_origin(remedies, csv, rain):
    results = remedies(csv({"date": range(10957, 11057), "rain": rain(100)}), "'10957' in 'date'")
    assert [record.time.label(0) for record, _ in results.values()] == ["1929-12-30", "2000-01-01"]


@pytest.mark.parametrize("name", ["year", "Water Year", "WY", "season", "vuosi", ""])
def test_a_value_for_each_year_is_annual(read, csv, rain, name):
    years = np.delete(np.arange(1951, 2012), 7)
    record, values = read(csv({name: years, "peak": rain(60) + 1}, header=bool(name)))
    assert (record.time.step_label, values.shape) == ("1 year", (1, 61, 1))


@pytest.mark.parametrize("form", ["{}/{:02d}", "{}-{:02d}"])
def test_years_that_span_two_are_not_read_as_days_or_months(read, csv, rain, form):
    years = [form.format(year, (year + 1) % 100) for year in range(1981, 2011)]
    with pytest.raises(TailcastError, match="'1981.82' is not a date"):
        read(csv({"winter": years, "peak": rain(30) + 1}))


@pytest.mark.parametrize("first", ["01-01", "10-01"])
def test_annual_maxima_dated_by_their_day(read, csv, rain, first):
    later = pd.to_timedelta(np.random.default_rng(0).integers(365, size=40), "D")
    dates = pd.to_datetime([f"{year}-{first}" for year in range(1961, 2001)]) + later
    record, values = read(csv({"date": dates, "peak": rain(40) + 1}))
    assert record.time.step_label == "1 year" and "annual maxima" in record.notes[0]
    assert_array_equal(values.ravel(), rain(40) + 1)


@pytest.mark.parametrize("name", ["season", "winter", "talvi", "year"])
def test_seasons_without_dates_are_not_strung_into_years(read, csv, rain, name):
    with pytest.raises(TailcastError, match="dates"):
        read(csv({name: np.repeat(range(1991, 2001), 90), "rain": rain(900)}))


@pytest.mark.parametrize(
    "zone", ["Europe/Paris", "Europe/Dublin", "America/Denver", "Australia/Hobart"]
)
@pytest.mark.parametrize(("step", "order"), [("1h", 1), ("30min", -1)])
def test_a_logger_on_daylight_saving_time(read, csv, rain, zone, step, order):
    times = pd.date_range("2015-01-10", "2015-12-10", freq=step, tz=zone).tz_localize(None)
    truth = rain(len(times))
    record, values = read(csv({"time": times[::order], "rain": truth[::order]}))
    assert_array_equal(values.ravel(), truth)
    assert any("daylight-saving" in note for note in record.notes)


@pytest.mark.parametrize("repeated", ["2015-10-25 02:00", "2015-06-07 02:00"])
def test_a_repeated_hour_on_a_steady_clock_is_a_duplicate(read, csv, repeated):
    times = [*pd.date_range("2015-01-10", "2015-12-10", freq="h"), pd.Timestamp(repeated)]
    with pytest.raises(TailcastError, match="duplicate times"):
        read(csv({"time": times, "x": np.arange(len(times)) / 4}))


def test_a_yearbook_of_days_with_codes_for_those_that_do_not_exist(read, csv, rain):
    long = pd.DataFrame({"Year": DAYS.year, "Month": DAYS.month, "day": DAYS.day, "x": rain(731)})
    book = long.pivot(index=["Year", "Month"], columns="day", values="x").fillna(-99.99)
    assert_array_equal(read(csv(book.reset_index()))[1].ravel(), rain(731))
    book = long.pivot(index=["Year", "day"], columns="Month", values="x")
    assert_array_equal(read(csv(book.reset_index()))[1].ravel(), rain(731))


def test_a_yearbook_of_some_months(read, csv):
    record, _ = read(csv({"Year": [2001, 2002], "June": [1.5, 2], "July": [3, 4.5]}))
    assert (record.time.label(0), len(record.sites)) == ("2001-06", 1)


@pytest.mark.parametrize("name", ["Period (days)", "accumulation_days", "Days of accumulation"])
def test_totals_over_several_days_are_not_daily_values(read, csv, days, name):
    columns = {"date": days(5), "rain": [1.5, None, None, 60, 2], name: [1, None, None, 3, 1]}
    record, values = read(csv(columns))
    assert_array_equal(values.ravel(), [1.5, np.nan, np.nan, np.nan, 2])
    assert record.warnings


@pytest.mark.parametrize("name", ["water year", "winter", "year"])
@pytest.mark.parametrize("mark", "/-")
def test_years_written_as_two_in_full_are_annual(read, csv, rain, name, mark):
    years = [f"{year}{mark}{year + 1}" for year in range(1981, 2012) if year != 1990]
    record, values = read(csv({name: years, "peak": rain(30) + 1}))
    assert (record.time.step_label, record.time.label(0)) == ("1 year", "1982-01")
    assert np.flatnonzero(np.isnan(values)).tolist() == [9]


@pytest.mark.parametrize("options", [{}, {"variable": "column 3"}])
@pytest.mark.parametrize(("step", "field"), [("D", "day_of_year"), ("MS", "month")])
def test_a_year_and_its_part_need_no_header(read, csv, rain, step, field, options):
    times = pd.date_range("1950", periods=1200, freq=step)
    columns = {"year": times.year, "part": getattr(times, field), "x": rain(1200)}
    record, values = read(csv(columns, header=False), **options)
    assert str(times[-1]).startswith(record.time.label(1199))
    assert_array_equal(values.ravel(), rain(1200))


def test_early_years_need_no_header(read, csv, rain):
    times = pd.date_range("2001", periods=800)
    columns = {"y": times.year - 800, "m": times.month, "d": times.day, "x": rain(800)}
    assert read(csv(columns, header=False))[0].time.label(799) == "1203-03-11"


@pytest.mark.parametrize("length", [36_500, 60_225])
def test_a_count_of_days_from_one_is_no_serial_date(read, csv, rain, length):
    record, values = read(csv({"day": range(1, length + 1), "rain": rain(length)}))
    assert not record.time.dated
    assert_array_equal(values.ravel(), rain(length))


def test_months_alone_pass_only_if_they_show_no_gap(read, csv, rain):
    months = pd.date_range("2001", periods=1000).month
    assert read(csv({"month": months, "rain": rain(1000)}))[0].time.length == 1000
    for kept in (months[months < 7], months.delete(range(400, 420))):
        with pytest.raises(TailcastError, match="'month' is not a date"):
            read(csv({"month": kept, "rain": rain(len(kept))}))


@pytest.mark.parametrize("form", ["WY{}", "{}Q1", "{}_{}", "{} - {}", "{2:02d}/{3:02d}"])
def test_labels_of_periods_are_not_days(read, csv, rain, form):
    labels = [form.format(y, y + 1, y % 100, (y + 1) % 100) for y in range(1951, 2011)]
    path = csv({"label": labels, "peak": rain(60)})
    with pytest.raises(TailcastError, match="is not a date.*`step`"):
        read(path, variable="peak")
    assert read(path, variable="peak", step="1 year")[0].time.step_label == "1 year"


@pytest.mark.parametrize("name", ["YY", "year"])
def test_two_digit_years_in_a_column_of_their_own(read, csv, rain, name):
    dates = pd.date_range("1998-01-01", "2001-12-31")
    columns = {name: dates.year % 100, "month": dates.month, "day": dates.day}
    record, values = read(csv(columns | {"rain": rain(len(dates))}))
    assert record.time.label(0) == "1998-01-01"
    assert_array_equal(values.ravel(), rain(len(dates)))


def test_days_under_any_word_are_not_sites(read, csv, rain):
    long = pd.DataFrame({"ano": DAYS.year, "mes": DAYS.month, "day": DAYS.day, "x": rain(731)})
    book = long.pivot(index=["ano", "mes"], columns="day", values="x")
    book.columns = [f"Chuva{day:02d}" for day in book.columns]
    assert_array_equal(read(csv(book.reset_index()))[1].ravel(), rain(731))
    assert len(read("a.csv", value_columns=list(book.columns))[0].sites) == 31
    book.index = pd.Index([f"{year}-{month:02d}-01" for year, month in book.index], name="date")
    assert_array_equal(read(csv(book.reset_index()))[1].ravel(), rain(731))


def test_hours_across_the_table_are_not_sites(read, csv, rain):
    hours = {f"HR{hour:02d}": rain(731, seed=hour) for hour in range(1, 25)}
    with pytest.raises(TailcastError, match="several variables"):
        read(csv({"date": DAYS} | hours))
