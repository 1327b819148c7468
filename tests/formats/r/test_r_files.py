"""R files written here byte by byte, as section 1.8 of R Internals lays them out."""

import bz2
import gzip
import lzma
import struct
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.formats.r import objects as r_objects

HEADER = b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300)
NIL = struct.pack(">i", 254)


def text(word):
    return struct.pack(">2i", 0x8009, len(word.encode())) + word.encode()


def symbol(name):
    return struct.pack(">i", 1) + text(name)


def pairs(items):
    tagged = struct.pack(">i", 0x402)
    return b"".join(tagged + symbol(name) + value for name, value in items.items()) + NIL


def vector(items, **attributes):
    if isinstance(items[0], bytes):
        kind, body = 19, b"".join(items)
    elif isinstance(items[0], str):
        kind, body = 16, b"".join(map(text, items))
    else:
        is_whole = np.asarray(items).dtype.kind == "i"
        kind, body = (13, ">i4") if is_whole else (14, ">f8")
        body = np.asarray(items, body).tobytes()
    flags = kind | 0x200 * bool(attributes) | 0x100 * ("class_" in attributes)
    named = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    return struct.pack(">2i", flags, len(items)) + body + (pairs(named) if named else b"")


def array(values, **attributes):
    return vector(values.ravel(order="F"), dim=vector(values.shape), **attributes)


def frame(rows, **columns):
    names, kind = vector(list(columns)), vector(["data.frame"])
    return vector(list(columns.values()), names=names, class_=kind, row_names=vector(rows))


def dates(numbers):
    return vector(np.array(numbers, float), class_=vector(["Date"]))


def save(path="a.RData", pack=gzip.compress, **objects):
    Path(path).write_bytes(pack(b"RDX2\n" + HEADER + pairs(objects)))
    return path


def test_the_challenge_s_first_row_is_the_first_index(read, pool):
    run = np.zeros((5, 5, 60_225))
    run[0, 1:4, [100, 101, 60_224]] = 9  # run1[1, 2:4, ] in R
    run[1:4, 0, 500:507] = 9
    path = save("run1.RData", run1=array(run))
    record, values = read(path, start="1850-01-01", calendar="noleap")
    assert_array_equal(values[0], run.reshape(25, -1).T)
    assert record.time.label(60_224) == "2014-12-31"
    assert pool(record, at_least=3, sites={"row": 1}).observed(4.3) == 3
    assert pool(record, at_least=3, sites={"row": 1}, duration=2).observed(4.3) == 1
    assert pool(record, at_least=3, sites={"column": 1}).observed(4.3) == 7


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_vector_in_any_compression(read, pack):
    Path("a.rds").write_bytes(pack(HEADER + vector([1, -(2**31), 3])))  # the least integer is NA
    assert_array_equal(read("a.rds")[1].ravel(), [1, np.nan, 3])
    assert_array_equal(read(save("a.rda", pack, x=vector([1.5, np.nan])))[1].ravel(), [1.5, np.nan])


def test_a_matrix_with_dates_and_names(read, rain, days):
    names = vector([vector(list(map(str, days(40)))), vector(["Ulm", "Köln"])])
    record, values = read(save(x=array(rain(40, 2), dimnames=names)))
    assert (record.sites.names, record.time.label(39)) == (("Ulm", "Köln"), "2001-02-09")
    assert_array_equal(values[0], rain(40, 2))


def test_runs_before_time_are_not_taken_for_a_grid(read, rain):
    path = save(x=array(rain(2, 100, 3)))
    with pytest.raises(TailcastError, match="`member_dimension: 1`.*`time_dimension: 2`"):
        read(path)
    assert_array_equal(read(path, member_dimension=1)[1], rain(2, 100, 3))
    assert read(path, time_dimension=2)[0].sites.shape == (2, 3)


def test_a_wide_frame_with_r_dates(read):
    wide = frame([1, 2, 3], day=dates([-1, 0, 2]), a=vector([1.5, 2, 3]), b=vector([4.5, -999, 6]))
    record, values = read(save(x=wide))
    assert record.time.label(0) == "1969-12-31"
    assert_array_equal(values[0].T, [[1.5, 2, np.nan, 3], [4.5, np.nan, np.nan, 6]])


def test_a_long_frame_with_a_factor_of_sites(read):
    site = vector([2, 2, 1, 1], levels=vector(["Bonn", "Ulm"]), class_=vector(["factor"]))
    long = frame([1, 2, 3, 4], date=dates([5, 6, 6, 5]), site=site, rain=vector([1.5, 2, 3, 4]))
    record, values = read(save(x=long))
    assert record.sites.names == ("Bonn", "Ulm")
    assert values[0].T.tolist() == [[4, 3], [1.5, 2]]


def test_several_objects_need_a_choice(read):
    path = save(a=vector([1.0, 2]), b=vector([3.0, 4]))
    with pytest.raises(TailcastError, match="several objects: a, b"):
        read(path)
    assert read(path, variable="b")[1].ravel().tolist() == [3, 4]


def test_dates_beside_a_vector_cannot_hide_gaps(read):
    with pytest.raises(TailcastError, match="'when' seems to hold the times"):
        read(save(rain=vector([1.0, 2, 3]), when=dates([0, 1, 9])))


def test_a_call_in_the_file_is_not_run(read):
    call = (
        struct.pack(">i", 6) + symbol("file.create") + struct.pack(">i", 2) + vector(["ran"]) + NIL
    )
    assert read(save(call=call, x=vector([1.0, 2])))[1].ravel().tolist() == [1, 2]
    assert not Path("ran").exists()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_truncated_file_is_refused(read, rain, pack):
    whole = Path(save(pack=pack, x=vector(rain(20_000)))).read_bytes()
    Path("a.RData").write_bytes(whole[: len(whole) // 16 * 8 + 2])
    with pytest.raises(TailcastError, match="a.RData is truncated"):
        read("a.RData")


def test_the_limit_is_on_the_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(r_objects, "MAX_R_BYTES", 10**6)
    with pytest.raises(TailcastError, match="more than 1 MB"):
        read(save(x=vector(np.zeros(200_000))))


def series(values, start, frequency, **attributes):
    span = vector([start, start + (len(values) - 1) / frequency, float(frequency)])
    return array(values, tsp=span, class_=vector(["ts"]), **attributes)


@pytest.mark.parametrize(
    ("start", "frequency", "step", "first", "last"),
    [
        (1901.0, 1, "1 year", "1901-01", "2300-01"),
        (1901.75, 4, "3 months", "1901-10", "2001-07"),
        (1901 + 5 / 12, 12, "1 month", "1901-06", "1934-09"),
        (1991 + 273 / 365, 365, "1 day", "1991-10-01", "1992-11-04"),
        (1992.0, 365.25, "1 day", "1992-01-01", "1993-02-03"),
        (1992.0, 360, "1 day", "1992-01-01", "1993-02-10"),
        (1992.0, 8760, "1 hour", "1992-01-01 00:00", "1992-01-17 15:00"),
        (1992.0, 52, "7 days", "1992-01-01", "1999-08-25"),
        (1.0, 1, "1 day", "day 1", "day 400"),
    ],
)
def test_a_ts_is_dated_by_its_start_and_frequency(read, rain, start, frequency, step, first, last):
    record, values = read(save(x=series(rain(400), start, frequency)))
    assert (record.time.step_label, record.time.label(0)) == (step, first)
    assert record.time.label(399) == last
    assert_array_equal(values.ravel(), rain(400))


def test_a_ts_of_another_cycle_needs_its_start_and_step(read, rain):
    path = save(x=series(rain(50), 1.0, 24))
    with pytest.raises(TailcastError, match="frequency 24.*`step`.*`start`"):
        read(path)
    assert read(path, step="1 hour")[0].time.step_label == "1 hour"
    assert read(path, start="2001-01-01", step="1 hour")[0].time.label(25) == "2001-01-02 01:00"


def test_the_columns_of_a_ts_follow_the_rules_of_tables(read, rain):
    def matrix(*names):
        return save(x=series(rain(60, 2), 1950.0, 1, dimnames=vector([NIL, vector(names)])))

    record, values = read(matrix("Ulm", "Bonn"))
    assert (record.sites.names, record.time.label(59)) == (("Ulm", "Bonn"), "2009-01")
    assert_array_equal(values[0], rain(60, 2))
    with pytest.raises(TailcastError, match="variable"):
        read(matrix("tmax", "rain"))
    assert_array_equal(read(matrix("tmax", "rain"), variable="rain")[1].ravel(), rain(60, 2)[:, 1])


@pytest.mark.parametrize(
    ("index", "kind", "second"),
    [
        ([1921.0, 1921.25, 1921.5, 1922], "yearqtr", "1921-04"),
        ([1921.0, 1921 + 1 / 12, 1921 + 2 / 12, 1921 + 4 / 12], "yearmon", "1921-02"),
        ([0.0, 1, 2, 4], "Date", "1970-01-02"),
        ([1921.0, 1922, 1923, 1925], "numeric", "1922-01"),
    ],
)
def test_a_zoo_series_is_dated_by_its_index(read, index, kind, second):
    index = vector(index, class_=vector([kind]))
    record, values = read(save(x=vector([1.0, 2, 3, 4], index=index, class_=vector(["zoo"]))))
    assert record.time.label(1) == second
    assert_array_equal(values.ravel(), [1, 2, 3, np.nan, 4])


def midnights(zone, days):
    return [
        datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(zone)).timestamp() for day in days
    ]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Denver", "Pacific/Auckland", "Japan"])
@pytest.mark.parametrize("is_named", [True, False])
def test_local_midnights_keep_their_dates(read, rain, days, zone, is_named):
    zone_name, kind = vector([zone * is_named]), vector(["POSIXct", "POSIXt"])
    when = vector(midnights(zone, days(400)), class_=kind, tzone=zone_name)
    record, values = read(save(x=frame([1, 2], date=when, rain=vector(rain(400)))))
    assert record.time.label(0) == "2001-01-01"
    assert_array_equal(values.ravel(), rain(400))
    assert any("time zone" in text for text in record.warnings) != is_named


def test_an_hourly_xts_runs_through_daylight_saving(read, rain, days):
    seconds = midnights("Europe/Berlin", days(1, "2001-10-27"))[0] + np.arange(72) * 3600.0
    index = vector(seconds, tzone=vector(["Europe/Berlin"]))
    record, values = read(save(x=array(rain(72, 1), index=index, class_=vector(["xts", "zoo"]))))
    assert record.time.label(0) == "2001-10-27 00:00"
    assert_array_equal(values.ravel(), rain(72))


def test_files_in_two_zones_share_their_instants(read, rain, days):
    seconds, truth = midnights("UTC", days(1))[0] + np.arange(72) * 3600.0, rain(72, 2)
    for zone, own in zip(["Asia/Tokyo", "Europe/Berlin"], truth.T, strict=True):
        when = vector(seconds, class_=vector(["POSIXct", "POSIXt"]), tzone=vector([zone]))
        Path(save(x=frame([1, 2], time=when, rain=vector(own)))).rename(f"{zone[0]}_zone.rda")
    record, values = read("A_zone.rda", "E_zone.rda")
    assert record.time.label(0) == "2001-01-01 00:00"
    assert_array_equal(values[0], truth)


@pytest.mark.parametrize("as_text", [True, False])
def test_a_list_holds_an_array_and_its_dates(read, pool, rain, days, as_text):
    winters = [day for year in (2001, 2002) for day in days(90, f"{year}-12-01")]
    start = vector([f"{day} 00:00:00 GMT" for day in winters])
    start = start if as_text else dates(np.array(winters, "M8[D]").astype(float))
    data = array(rain(3, 180, 2, 2), dimensions=vector(["member", "time", "lat", "lon"]))
    both = [data, vector([start], names=vector(["start"]))]
    record, _ = read(save(x=vector(both, names=vector(["Data", "Dates"]))))
    events = pool(record)
    assert (events.runs, events.years, events.per) == (3, pytest.approx(2, rel=0.01), "season")
    assert events.observed(20) == (rain(3, 180, 2, 2).max(axis=(2, 3)) > 20).sum()


def test_loose_dates_are_used_once_the_step_is_given(read):
    path = save(rain=vector([1.0, 2, 3]), when=dates([0, 1, 3]))
    assert_array_equal(read(path, step="1 day")[1].ravel(), [1, 2, np.nan, 3])


def test_a_vector_named_by_years_is_yearly(read, rain):
    names = vector([str(year) for year in range(1951, 2001)])
    assert read(save(x=vector(rain(50), names=names)))[0].time.label(49) == "2000-01"


def test_a_list_of_years_and_values_is_yearly(read):
    both = [vector([1950, 1951, 1953]), vector([1.5, 2, 3])]
    record, values = read(save(x=vector(both, names=vector(["year", "q"]))), variable="x$q")
    assert record.time.label(3) == "1953-01"
    assert_array_equal(values.ravel(), [1.5, 2, np.nan, 3])


def test_a_posixlt_is_read_by_its_clock(read):
    clock = [
        [0, 0],
        [30, 30],
        [22, 23],
        [29, 29],
        [1, 1],
        [60, 60],
    ]  # months from 0, years from 1900
    when = vector(list(map(vector, clock)), class_=vector(["POSIXlt", "POSIXt"]))
    record, _ = read(save(x=frame([1, 2], time=when, rain=vector([1.5, 2]))))
    assert record.time.label(1) == "1960-02-29 23:30"


def test_the_gaps_in_a_zoo_index_are_never_closed(read):
    def zoo(index):
        return save(x=vector([1.0, 2, 3], index=index, class_=vector(["zoo"])))

    values = read(zoo(dates([0, 1, 3])), start="1970-01-01")[1]
    assert_array_equal(values.ravel(), [1, 2, np.nan, 3])
    assert read(zoo(vector([1, 2, 3])))[1].ravel().tolist() == [1, 2, 3]
    with pytest.raises(TailcastError, match="index has gaps"):
        read(zoo(vector([1, 2, 4])))


def test_years_as_text_date_a_zoo_series_and_a_matrix(read, rain):
    years = vector([str(year) for year in range(1961, 2001)])
    record, _ = read(save(x=vector(rain(40), index=years, class_=vector(["zoo"]))))
    assert (record.time.step_label, record.time.label(39)) == ("1 year", "2000-01")
    record, _ = read(save(x=array(rain(40, 2), dimnames=vector([years, vector(["Ulm", "Bonn"])]))))
    assert (record.time.step_label, record.sites.names) == ("1 year", ("Ulm", "Bonn"))
    months = vector([f"{month:02d}" for month in range(1, 13)])
    record, values = read(save(x=array(rain(40, 12), dimnames=vector([years, months]))))
    assert record.time.step_label == "1 month"
    assert_array_equal(values.ravel(), rain(40, 12).ravel())


def test_a_ts_dates_the_data_frame_that_holds_it(read, rain):
    record, _ = read(save(x=frame([1, 2], rain=series(rain(60), 1950.0, 12))))
    assert (record.time.step_label, record.time.label(59)) == ("1 month", "1954-12")


def test_a_ts_that_may_start_at_a_date_s_number_needs_its_step(read, rain):
    path = save(x=series(rain(3000), 1826.0, 1))
    with pytest.raises(TailcastError, match="`step`"):
        read(path)
    assert read(path, step="1 day")[0].time.step_label == "1 day"
