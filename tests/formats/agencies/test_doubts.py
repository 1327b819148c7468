"""The UK's flood files, and what an agency's file must not keep quiet about."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.runs.inspection import describe
from tests.formats.agencies.agency_samples import SAMPLES


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def annual_maxima(*rows, rejected=()):
    top = [
        "[STATION NUMBER]",
        "99001",
        "[END]",
        "[AM Details]",
        "Year Type,Water Year,Oct",
        "[End]",
    ]
    top += ["[AM Rejected]", *rejected, "[END]"] * bool(rejected)
    return write("99001.AM", *top, "[AM Values]", *rows, "[END]")


@pytest.mark.parametrize("form", ["%d %b %Y", "%Y-%m-%d 11:15:00Z"])
def test_rejected_water_years_are_left_out(read, form):
    dates = pd.to_datetime(["1979-11-05", "1981-02-03", "1981-12-30", "1983-01-09", "1984-09-30"])
    rows = [f"{date:{form}},{50 + n:9.3f},{1 + n / 8:9.3f}" for n, date in enumerate(dates)]
    # The archive's 1980 is October 1980 to September 1981.
    path = annual_maxima(*rows, rejected=["1980,1981"])
    record, values = read(path)
    assert (record.time.label(0), record.units, record.sites.names) == (
        "1980-01",
        "m3/s",
        ("99001",),
    )
    assert_array_equal(values.ravel(), [50, np.nan, np.nan, 53, 54])
    assert not record.warnings and "2 years left out" in record.notes[0]
    assert_array_equal(read(path, variable="stage")[1].ravel(), [1, np.nan, np.nan, 1.375, 1.5])
    assert "largest" in read(annual_maxima(*rows, rejected=["1983,1983"]))[0].warnings[0]


@pytest.mark.parametrize(
    "dates", [("01 Oct 1985", "03 Mar 1986"), ("1985-10-01 04:00:00Z", "1986-03-03")]
)
def test_the_water_year_begins_at_nine(read, dates):
    record, values = read(annual_maxima(f"{dates[0]},70.5,2.0", f"{dates[1]},40.5,-9999"))
    assert (record.time.label(0), values.ravel().tolist()) == ("1985-01", [70.5, 40.5])


def test_a_cut_file_and_a_list_of_peaks_are_refused(read):
    text = Path(annual_maxima("05 Nov 1979,50.0,1.0")).read_text()
    with pytest.raises(TailcastError, match="truncated"):
        read(write("cut.AM", text.removesuffix("[END]\n")))
    with pytest.raises(TailcastError, match="list of peaks"):
        read(write("99001.PT", text.replace("AM", "POT")))


def test_a_grdc_file_that_is_shorter_than_it_says_is_read_with_a_warning(read):
    sample = SAMPLES["grdc"]
    record, values = read(sample.write(sample.text.replace("lines: 731", "lines: 800")))
    assert_array_equal(values.ravel(), sample.expected)
    assert "731 of the 800 lines" in record.warnings[0]


def test_dwd_minutes_before_2000_are_put_in_utc(read):
    header = "STATIONS_ID;MESS_DATUM;QN;FF_10;eor"
    moments = pd.date_range("1999-12-31 20:00", periods=36, freq="10min", tz="UTC")
    clocks = [*moments[:18].tz_convert("Europe/Berlin"), *moments[18:]]
    rows = [f"99;{clock:%Y%m%d%H%M};1;{n};eor" for n, clock in enumerate(clocks)]
    apart = write("a.txt", header, *rows[:18]), write("b.txt", header, *rows[18:])
    for paths in (apart, [write("both.txt", header, *rows)]):
        record, values = read(*paths)
        assert record.time.label(0) == "1999-12-31 20:00"
        assert_array_equal(values.ravel(), np.arange(36))


def test_usgs_gauges_in_two_zones_share_their_instants(read):
    header = "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s"
    for site, zone, first in (("01", "EDT", 12), ("02", "CST", 10)):
        rows = [f"USGS\t{site}\t2020-06-01 {first + n}:00\t{zone}\t{n + 1}\tA" for n in range(3)]
        write(f"{site}.rdb", header, *rows)
    record, values = read("01.rdb", "02.rdb")
    assert (record.time.label(0), values[0].T.tolist()) == ("2020-06-01 16:00", [[1, 2, 3]] * 2)


@pytest.mark.parametrize(
    ("tmin", "variable", "doubted"), [(0, "Tmax", 1), (0, "PRCP", 0), (5, "Tmax", 0)]
)
def test_camels_with_one_temperature_a_day(read, tmin, variable, doubted):
    rows = [f"2000 01 0{n} 12 43200 {n} {n + 0.5} {n + 0.5 - tmin}" for n in range(1, 9)]
    path = write("a.txt", "Year Mnth Day Hr Dayl(s) PRCP(mm/day) Tmax(C) Tmin(C)", *rows)
    assert (
        sum("daily mean" in text for text in read(path, variable=variable)[0].warnings) == doubted
    )


@pytest.mark.parametrize(
    ("element", "suspect", "said"),
    [
        ("RR", 3120, "largest value at 7 (3120 on 2003-01-03"),
        ("TN", -310, "smallest"),
        ("RR", 5, ""),
    ],
)
def test_a_flag_that_drops_the_most_extreme_value_is_a_warning(read, element, suspect, said):
    rows = [f"7,1,2003010{n},{suspect if n == 3 else 10 * n},{int(n == 3)}" for n in range(1, 9)]
    rows.append("8,1,20030101,9000,0")  # which is no part of the other station's record
    record, values = read(write("a.txt", f"STAID, SOUID, DATE, {element}, Q_{element}", *rows))
    assert np.isnan(values[0, 2, 0])
    assert [said in text for text in record.warnings] == [True] * bool(said)


def test_inspect_gives_one_unit_for_the_levels():
    text = " ".join(describe([SAMPLES["knmi gauge"].write()], {}).split())
    assert "mm, converted from 0.1 mm" in text and "so are the levels" not in text
