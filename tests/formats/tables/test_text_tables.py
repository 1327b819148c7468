from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError

SITES = ("Bern", "Zürich")
DATE_FORMS = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y/%m/%d", "%d/%m/%y"]
SPACED_DATE_FORMS = ["%d %B %Y", "%Y-%m-%d 00:00:00", "%Y-%m-%dT09:00:00Z", "%b %d %Y"]
MISSING = ["NA", "NaN", "-999", "-99.9", "-9999.0", "n/a", "#N/A", "-"]


def write(text, path="a.csv"):
    Path(path).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def table(header, *columns):
    return write("\n".join([header, *(",".join(map(str, r)) for r in zip(*columns, strict=True))]))


@pytest.mark.parametrize("seed", range(200))
def test_any_mix_of_habits_gives_the_clean_values(read, rain, days, seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    truth = rain(70, 2, seed=seed)
    truth[random.integers(70, size=3), random.integers(2, size=3)] = np.nan
    separator = pick(",", ";", "\t", "|", " ")
    is_spaced = separator == " "
    decimal = "." if separator == "," else pick(".", ",")
    gap = pick(*MISSING, *[""] * 3 * (not is_spaced)).replace(".", decimal)
    form = pick(*DATE_FORMS, "%Y\0%m\0%d", *SPACED_DATE_FORMS * (not is_spaced))
    case = pick(str.lower, str.upper, str.title)
    header = list(map(case, ["year", "month", "day"] if "\0" in form else ["date"]))
    dates = [day.strftime(form.replace("\0", "~")).split("~") for day in days(70, "1999-01-01")]
    cells = [[gap if np.isnan(v) else f"{v}".replace(".", decimal) for v in row] for row in truth]
    if pick(True, False):
        header, rows = [*header, *SITES], [[*d, *c] for d, c in zip(dates, cells, strict=True)]
    else:
        header = [case("station"), *header, case("precip")]
        rows = [[SITES[s], *dates[t], cells[t][s]] for s in range(2) for t in range(70)]
    rows = pick(rows, rows[::-1], [rows[n] for n in random.permutation(len(rows))])
    dress = pick("{}", "{}", '"{}"', "  {} ")
    lines = [separator.join(map(dress.format, row)) for row in [header, *rows]]
    lines.insert(random.integers(2, 60), pick("", separator * (len(header) - 1), "# checked"))
    preamble = pick([], ["Daily rain, 2 gauges", "Made on 2020-01-05", ""], ["# a: 1", "# b, c"])
    text = pick("\n", "\r\n", "\r").join([*preamble, *lines, *pick([], [""], ["", "End of data"])])
    record, values = read(write(text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))))
    assert (record.sites.names, record.time.label(0)) == (SITES, "1999-01-01")
    assert_array_equal(values[0], truth)


def test_day_or_month_first_is_never_guessed(read):
    path = table("date,rain", [f"01/{month:02d}/2003" for month in range(1, 13)], [2.5] * 12)
    with pytest.raises(TailcastError, match="line 3: '01/02/2003'.*`date_order`"):
        read(path)
    assert read(path, date_order="dmy")[0].time.step_label == "1 month"
    assert read(path, date_order="mdy")[0].time.step_label == "1 day"


def test_decimals_or_thousands_are_never_guessed(read):
    path = write("date;flow\n2001-01-01;1,234\n2001-01-02;2,500\n")
    with pytest.raises(TailcastError, match="'1,234'.*`decimal`"):
        read(path)
    assert read(path, decimal=",")[1].ravel().tolist() == [1.234, 2.5]
    assert read(path, decimal=".")[1].ravel().tolist() == [1234, 2500]


@pytest.mark.parametrize("header", ["date,rain,tmax", "date,P,T", "date,a (mm),b (degC)"])
def test_different_variables_are_not_taken_for_sites(read, rain, days, header):
    with pytest.raises(TailcastError, match="several variables.*`value_columns`"):
        read(table(header, days(30), rain(30), rain(30, seed=1)))


def test_unlike_columns_with_unknown_names_are_refused(read, rain, days):
    path = table("date,sade,lampo", days(90), rain(90), rain(90, seed=1) + 5)
    with pytest.raises(TailcastError, match="sade, lampo"):
        read(path)
    assert read(path, value_columns=["sade", "lampo"])[0].warnings == ()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2001-01-31,about 3", "line 32: 'about 3' in 'rain' is not a number"),
        ("2001-02-30,3", "line 32: '2001-02-30' is not a date"),
        ("2001-01-05,333", "duplicate times.*line 6 and 333 in line 32"),
        ("2001-01-31,3,4", "line 32: 3 cells under 2 names"),
        ('2001-01-31,"3', "line 32: a quotation mark is never closed"),
        ("2001-01-31", "truncated.*line 32"),
        ('2001-01-31,"3,5"', "decimal comma"),
    ],
)
def test_a_faulty_line_is_named(read, rain, days, line, message):
    text = Path(table("date,rain", days(30), rain(30))).read_text()
    with pytest.raises(TailcastError, match=message):
        read(write(f"{text}\n{line}"))


def test_a_gauge_that_is_mostly_an_unknown_word_is_not_dropped(read, rain, days):
    sparse = ["Fehl"] * 40 + (rain(20) + 1).round(1).tolist()
    path = table("date,Bern,Ulm", days(60), rain(60), sparse)
    with pytest.raises(TailcastError, match="'Fehl' in 'Ulm'.*`missing_values`"):
        read(path)
    assert np.isnan(read(path, missing_values=["Fehl"])[1][0]).sum(axis=0).tolist() == [0, 40]


def test_a_high_code_is_missing_with_a_warning_unless_turned_off(read, rain, days):
    path = table("date,rain", days(60), [*rain(59), 9999])
    record, values = read(path)
    assert np.isnan(values[0, -1, 0]) and "9999" in record.warnings[0]
    assert read(path, missing_values=[])[1][0, -1, 0] == 9999


def test_frost_is_not_a_missing_code(read, days):
    frost = [-9, -9.9, -20.5, 3, -99.9]
    assert_array_equal(read(table("date,temp", days(5), frost))[1].ravel(), [*frost[:4], np.nan])


def test_only_wet_days_listed_is_doubted(read, rain, days):
    wet = rain(400) > 0
    path = table("date,rain", np.array(days(400))[wet], rain(400)[wet])
    assert "not one dry step" in read(path, step="1 day")[0].warnings[0]


def test_serial_numbers_are_not_taken_for_a_count_of_rows(read, rain):
    assert read(table("date,rain", range(36892, 36992), rain(100)))[0].time.label(0) == "2001-01-01"
    with pytest.raises(TailcastError, match="'76892' in 'date' is not a date"):
        read(table("date,rain", range(76892, 76992), rain(100)))


def test_year_month_and_day_written_with_a_point(read):
    record, _ = read(table("year,month,day,rain", [2001.0] * 2, [2.0, 3.0], [28.0, 1.0], [1, 2]))
    assert (record.time.label(0), record.time.length) == ("2001-02-28", 2)


@pytest.mark.parametrize(("first", "value"), [("n/a", np.nan), ("#N/A", np.nan), ("１．５", 1.5)])
def test_the_first_value_of_a_lone_column_is_no_heading(read, first, value):
    assert_array_equal(read(write(f"rain\n{first}\n2.5\n3.5\n"))[1].ravel(), [value, 2.5, 3.5])


@pytest.mark.parametrize("first", ["about 80.5", "Inf"])
def test_a_faulty_first_value_of_a_lone_column_is_refused(read, first):
    with pytest.raises(TailcastError, match="not a number|infinite"):
        read(write(f"rain\n{first}\n2.5\n3.5\n"))


def test_names_survive_a_stray_byte_and_a_stated_code_page(read, rain, days):
    rows = "".join(f"Zürich,{day},1.5\n" for day in days(20))
    assert read(write(b"caf\xe9\nstation,date,rain\n" + rows.encode()))[0].sites.names == SITES[1:]
    path = write("date,Łódź,Brno\n2001-01-01,1,2\n2001-01-02,3,4\n".encode("cp1250"))
    assert read(path, encoding="cp1250")[0].sites.names == ("Łódź", "Brno")


def test_a_yearbook_s_months_are_times_and_not_sites(read):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    truth = np.arange(36.5, 0.5, -1).reshape(3, 12)
    record, values = read(table(f"Year,{months},Total", [2001, 2002, 2003], *truth.T, truth.sum(1)))
    assert record.time.step_label == "1 month"
    assert_array_equal(values.ravel(), truth.ravel())


def test_members_in_a_long_table_are_runs(read, rain, days):
    truth = rain(2, 30)
    record, values = read(table("member,date,pr", [1] * 30 + [2] * 30, days(30) * 2, truth.ravel()))
    assert record.members == ("1", "2")
    assert_array_equal(values[..., 0], truth)


def test_summer_time_neither_skips_nor_repeats_an_hour(read):
    times = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    path = table("time,rain", [f"2021-10-31T{time}" for time in times], [1.5, 2, 3, 4])
    assert read(path)[1].ravel().tolist() == [1.5, 2, 3, 4]


def test_a_short_row_of_units_between_blanks_is_given_to_no_column(read, days):
    rows = "".join(f"{day} {n / 2} {n}\n" for n, day in enumerate(days(40)))
    Path("a.txt").write_text("date tmax rain\n     degC mm\n" + rows)
    record, values = read("a.txt", variable="tmax")
    assert record.units == ""
    assert_array_equal(values.ravel(), np.arange(40) / 2)


def test_a_unit_in_the_header_is_converted(read, days):
    path = table("date,rain (in)", days(2), [1.0, 0.5])
    assert read(path, units="mm/day")[1].ravel().tolist() == [25.4, 12.7]


def test_a_comma_after_a_date_in_words_is_no_decimal_mark(read):
    path = write("Daily rain\ndate,rain\nMay 30 1999,0.5\nMay 31 1999,12.0\n")
    assert read(path)[1].ravel().tolist() == [0.5, 12]


def test_a_gauge_with_no_value_is_left_out_by_name(read, rain, days):
    record, _ = read(table("date,Bern,Thun,notes", days(70), rain(70), [""] * 70, [""] * 70))
    (warning,) = record.warnings
    assert "Thun" in warning and "notes" not in warning


@pytest.fixture(scope="module")
def many_lines():
    """Longer than the sample that shows the layout, and than one of Arrow's blocks."""
    days = np.datetime64("1901-01-01") + np.arange(35_000)
    values = np.random.default_rng(0).gamma(2, 3, (2, len(days))).round(1)
    rows = (
        f"{d},{s},{v}"
        for s, own in zip("AB", values, strict=True)
        for d, v in zip(days, own, strict=True)
    )
    return ["date,station,rain", *rows], values.T


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1999-01-01,A,3,4", "4 cells under 3 names"),
        ("1999-01-01,A,3 mm", "'3 mm' in 'rain' is not a number"),
        ('1999-01-01,A,"1,5"', "'1,5' in 'rain' is not a number"),
        ('1999-01-01,"A,3', "a quotation mark is never closed"),
        ("1999-02-30,A,3", "'1999-02-30' is not a date"),
        ("soon,A,3", "'soon' is not a date"),
        (",A,3", "'' is not a date"),
        ("1999-01-01,,3", "'' in 'station' is empty"),
        ("1999-01-01;A;3", "'1999-01-01;A;3' is not a date"),
    ],
)
def test_a_faulty_line_far_down_is_named(read, many_lines, line, message):
    lines = many_lines[0]
    with pytest.raises(TailcastError, match=f"line 65003: {message}"):
        read(write("\n".join([*lines[:65_000], "", "# checked", line, *lines[65_000:]])))


def test_comments_headers_and_a_footer_far_down_lose_no_value(read, many_lines):
    lines, truth = many_lines
    text = "\r\n".join([*lines[:65_000], "", "# a, b, c", lines[0], *lines[65_000:], "The end"])
    record, values = read(write(text))
    assert_array_equal(values[0], truth)
    assert any("line 70005" in note for note in record.notes)


def test_one_column_with_decimal_commas_or_two_columns(remedies):
    one, two = remedies(write("1,5\n22,25\n1,75\n"), "one number or two").values()
    assert one[1].ravel().tolist() == [1.5, 22.25, 1.75]
    assert two[1][0].tolist() == [[1, 5], [22, 25], [1, 75]]


def test_a_quoted_cell_may_run_over_lines(read):
    path = write(
        'date,rain,note\n2001-01-01,1.5,\n2001-01-02,2,"a\nb"\n2001-01-03,3,\n2001-01-04,4,\n'
    )
    assert read(path)[1].ravel().tolist() == [1.5, 2, 3, 4]


def test_numbers_with_many_digits_are_exact(read, days):
    truth = np.random.default_rng(0).gamma(2, 3, 50)
    values = read(table("date,rain", days(51), [*truth, "NA"]))[1]
    assert_array_equal(values.ravel(), [*truth, np.nan])


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("date;x\n2001-01-01;1,234\n2001-01-02;2,500\n", "thousands", [[1234, 2500], [1.234, 2.5]]),
        ("date,x\n01/02/2003,1\n02/02/2003,2\n", "ambiguous", [[1, 2], [1, 2]]),
        (
            "date,x\n2001-01-01,1\n2001-01-02,it's 2\n2001-01-03,3\n",
            "not a number",
            [[1, np.nan, 3]],
        ),
    ],
)
def test_each_printed_remedy_works(remedies, text, message, expected):
    found = [values.ravel() for _, values in remedies(write(text), message).values()]
    assert_array_equal(found, expected)
