"""Which line names the columns, and what else a file may hold beside one table."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError

DAYS = pd.date_range("2001-01-01", periods=400)
FLOW = np.random.default_rng(0).lognormal(3, 0.6, 400).round(3)
STAGE = (0.3 * FLOW**0.5).round(3)


def write(*lines):
    Path("a.txt").write_text("\n".join(lines) + "\n")
    return "a.txt"


def rows(*columns, days=DAYS, separator=","):
    cells = zip(days.strftime("%Y-%m-%d"), *columns, strict=True)
    return [separator.join(map(str, row)) for row in cells]


@pytest.mark.parametrize(
    ("above", "separator"),
    [
        (["Year Type,Water Year,Oct", "[End]", "[Values]"], ","),
        (["Jahresart;Water Year;Nov"], ";"),
        (["Station;Rhein;Basel"], ";"),
        (["Daily flows,Avon,Melksham"], ","),
        (["data,first,2001-01-01", "data,last,2002-02-04"], ","),
        (["Time zone,UTC,winter"], ","),
        (["Gauge datum,Elevation,AOD"], ","),
        (["M = missing,E = estimated,T = trace"], ","),
        (["Schwelle;24,0;"], ";"),
        (["Flows at Melksham"], " "),
        (["The last column is the stage, in metres."], " "),
        (["# flag 0 means unchecked", "# others mean checked"], " "),
        (["5 - missing"], " "),
    ],
)
def test_a_setting_title_or_legend_is_no_header(remedies, above, separator):
    path = write(*above, *rows(FLOW, STAGE, separator=separator))
    shown = rf"column 2 \({FLOW[0]}, .*column 3 \({STAGE[0]}, "
    one, both = remedies(path, shown).values()
    assert_array_equal(one[1].ravel(), FLOW)
    assert_array_equal(both[1][0].T, [FLOW, STAGE])


def test_comments_that_describe_the_columns_are_no_header(read):
    above = ["# COLUMN 1 Date", "# COLUMN 2 Time hh:mm", "# 1 - correct", "# 5 - missing value"]
    flags = np.arange(400) % 2
    path = write(*above, *rows(["06:00"] * 400, STAGE, flags, flags, separator=" "))
    with pytest.raises(TailcastError, match=r"column 3 \(1.396.*no flag among them"):
        read(path)


def test_flow_and_stage_with_nothing_above_are_asked_about(remedies):
    assert len(remedies(write(*rows(FLOW, STAGE)), "No line names them")) == 2


@pytest.mark.parametrize(
    "header", ["päivä,Oulu,Pori", "Station,Oulu,Pori", ",Oulu,Pori", "Дата,Oulu,Pori"]
)
def test_a_header_in_any_language_is_one(read, rain, header):
    assert read(write("Sade", header, *rows(*rain(2, 400))))[0].sites.names == ("Oulu", "Pori")


def test_a_header_is_found_above_a_legend_and_where_the_config_names_it(read):
    path = write("date,flow,stage", "M = missing,E = estimated", *rows(FLOW, STAGE))
    assert_array_equal(read(path, variable="stage")[1].ravel(), STAGE)
    path = write("Station day,Q,H", *rows(FLOW, STAGE))
    assert_array_equal(read(path, variable="H")[1].ravel(), STAGE)


def test_measurements_that_are_passed_over_for_their_name_are_said(read):
    (warning,) = read(write("date,Elevation,x", *rows(STAGE, FLOW)))[0].warnings
    assert "'Elevation' looks like measurements" in warning


def test_dates_among_the_settings_are_no_data(read):
    above = ["[Gaps]", "1990-03-07,1990-03-19", "1980,1980", "[Values]"]
    record, values = read(write(*above, *rows(FLOW, STAGE)), variable="column 2")
    assert record.time.label(0) == "2001-01-01"
    assert_array_equal(values.ravel(), FLOW)


@pytest.mark.parametrize("later", [DAYS, DAYS + pd.Timedelta(days=400)], ids=["same", "later"])
def test_a_second_table_under_other_names_is_refused(read, later):
    path = write("date,flow", *rows(FLOW), "", "date,stage", *rows(STAGE, days=later))
    with pytest.raises(TailcastError, match="line 403.*second table") as refusal:
        read(path)
    assert "missing_values" not in str(refusal.value)


def test_a_second_table_under_the_same_names_is_said(read):
    first, later = ["Avon", "date,flow", *rows(FLOW)], DAYS + pd.Timedelta(days=400)
    with pytest.raises(TailcastError, match="second table may begin at line 403"):
        read(write(*first, "Wye", "date,flow", *rows(STAGE)))
    (warning,) = read(write(*first, "Wye", "date,flow", *rows(STAGE, days=later)))[0].warnings
    assert "line 403" in warning and "second table" in warning
    assert not read(write(*first, "Avon", "date,flow", *rows(FLOW, days=later)))[0].warnings


def test_a_narrower_table_above_is_said(read):
    path = write("date,peak", *rows(FLOW)[:30], "date,flow,stage", *rows(FLOW, STAGE))
    record, values = read(path, variable="flow")
    assert "second table begins at line 33" in record.warnings[0]
    assert_array_equal(values.ravel(), FLOW)


def test_a_list_of_peaks_is_called_one(read):
    gaps = np.random.default_rng(1).geometric(1 / 70, 200).cumsum()
    path = write("date,flow", *rows(FLOW[:200], days=DAYS[0] + pd.to_timedelta(gaps, "D")))
    with pytest.raises(TailcastError, match="list of peaks.*`absent_steps: zero`"):
        read(path)
    record, values = read(path, step="1 day", absent_steps="zero")
    assert (values.size, values.sum()) == (np.ptp(gaps) + 1, pytest.approx(FLOW[:200].sum()))
    assert not any("list of peaks" in text for text in record.warnings)
    assert "list of peaks" in read(path, step="1 day")[0].warnings[0]


@pytest.mark.parametrize("name", ["year", "water year"])
def test_so_are_several_peaks_a_year(read, csv, name):
    with pytest.raises(TailcastError, match="list of peaks"):
        read(csv({name: np.repeat(range(1971, 2001), 3), "peak": FLOW[:90]}))


def test_every_word_for_a_gap_is_offered_at_once_and_no_date(read, remedies):
    cells = ["Fehl", *FLOW[1:-1], "defekt"]
    ((_, values),) = remedies(write("date,flow", *rows(cells)), "'Fehl'").values()
    assert_array_equal(values.ravel(), [np.nan, *FLOW[1:-1], np.nan])
    with pytest.raises(TailcastError, match="'19 Mar 1981' in 'flow' is not a number") as refusal:
        read(write("date,flow", *rows([*FLOW[1:], "19 Mar 1981"])))
    assert "missing_values" not in str(refusal.value)
