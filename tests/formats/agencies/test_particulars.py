"""The codes, flags and clocks that are one agency's own."""

import datetime
from pathlib import Path

import numpy as np
import pytest

from tailcast.errors import TailcastError
from tailcast.record.parts import SeveralVariables
from tests.formats.agencies.agency_samples import DAYS, SAMPLES, dly_line, lines, quoted

NAN = np.nan
PEAKS = "#\nagency_cd\tsite_no\tpeak_dt\tpeak_tm\tpeak_va\tpeak_cd\tgage_ht\n"
PEAKS += "5s\t15s\t10d\t6s\t8s\t33s\t8s\n"
NDBC = "#YY  MM DD hh mm WDIR WSPD WVHT   PRES\n#yr  mo dy hr mn degT  m/s    m    hPa\n"


@pytest.fixture
def read_text(read):
    """The record of a file with this text, its values, and everything that was said."""

    def read_text(text, name="data.txt", **options):
        Path(name).write_text(text, encoding="utf-8")
        record, values = read(name, **options)
        return record, values[0].squeeze().tolist(), " ".join(record.notes + record.warnings)

    return read_text


def same(values, expected):
    np.testing.assert_array_equal(values, expected)


def test_peaks_fall_in_water_years(read_text):
    rows = [
        ("1889-00-00", 90000, "7,Bm"),
        ("1950-09-30", 100, ""),
        ("1950-10-01", 200, "2,5"),
        ("1952-03-00", 300, "Bd"),
        ("1954-00-00", 400, "6"),
        ("1955-01-02", 70000, "3"),
        ("1955-12-31", 500, "8"),
        ("1956-06-01", 50, ""),
        ("1957-06-01", "", ""),
    ]
    text = PEAKS + "".join(f"USGS\t0999\t{d}\t\t{peak}\t{code}\t9.5\n" for d, peak, code in rows)
    record, values, said = read_text(text)
    same(values, [100, 200, 300, NAN, 400, NAN, 500])
    assert (record.time.label(0)[:4], record.time.step_label) == ("1950", "1 year")
    assert (record.variable, record.units) == ("peak_va", "ft3/s")
    for words in (
        "code 7 left out, the largest being 90000",
        "code 3 left",
        "code 8 used",
        "code 6",
    ):
        assert words in said
    assert read_text(text, variable="gage_ht")[0].units == "ft"


def test_peaks_as_r_saves_them(read_text):
    text = quoted("", "agency_cd", "site_no", "peak_dt", "peak_tm", "peak_va", "peak_cd") + "\n"
    text += '"1","USGS","0999",1950-09-30,NA,100,NA\n"2","USGS","0999",1950-10-01,NA,200,"2,5"\n'
    record, values, _ = read_text(text)
    assert (values, record.time.step_label) == ([100, 200], "1 year")


def test_canadian_peaks_are_the_maxima_of_calendar_years(read_text):
    text = " ID,Parameter/Paramètre,Date,Timezone/Fuseau,Type/Catégorie,Value/Valeur,Symbol/S\n"
    for date, kind, value in [
        ("2001-11-05 10:00", "maximum", 70),
        ("2002-02-01 09:15", "maximum", 80),
        ("2003-08-01 00:00", "minimum", 1),
        ("2004-05-01 12:00", "maximum", 90),
    ]:
        text += f"09ZZ001,discharge/débit,{date},PST,{kind},{value},\n"
    record, values, _ = read_text(text)
    same(values, [70, 80, NAN, 90])
    assert record.time.step_label == "1 year"


def rdb(site, columns, rows):
    header = "\t".join(["agency_cd", "site_no", "datetime", *columns])
    formats = "\t".join(["5s"] * (3 + len(columns)))
    return f"#\n{header}\n{formats}\n" + "".join(f"USGS\t{site}\t{row}\n" for row in rows)


def test_usgs_sites_have_a_table_each(read_text):
    first = [
        f"{day}\t{value}\tA" for day, value in zip(DAYS, [5, "ZFl", "Ice", "Fld"], strict=False)
    ]
    second = [f"{day}\t2.5\tA\t{n + 1}\tP" for n, day in enumerate(DAYS[:4])]
    text = rdb("01", ["7_00060_00003", "7_00060_00003_cd"], first)
    text += rdb("02", ["8_00065_00003", "8_00065_00003_cd", "9_00060_00003", "cd"], second)
    with pytest.raises(SeveralVariables, match="discharge_mean.*gage_height_mean"):
        read_text(text)
    for name in ("discharge_mean", "discharge", "00060"):
        record, values, said = read_text(text, variable=name)
        same(values, [[5, 1], [0, 2], [NAN, 3], [NAN, 4]])
        assert record.sites.names == ("01", "02")
    assert any("flood damage" in text for text in record.warnings)
    assert "having no gage_height: 01" in read_text(text, variable="gage_height")[2]


def test_usgs_clocks_go_back_without_a_duplicate(read_text):
    times = ["00:30\tEDT", "01:00\tEDT", "01:30\tEDT", "01:00\tEST", "01:30\tEST", "02:00\tEST"]
    rows = [f"2003-10-26 {time}\t{n + 1}" for n, time in enumerate(times)]
    record, values, _ = read_text(rdb("01", ["tz_cd", "7_00060"], rows))
    same(values, [1, 2, 3, 4, 5, 6])
    assert record.time.label(0) == "2003-10-25 23:30"


def test_ndbc_codes_depend_on_the_column(read_text):
    text = NDBC + (
        "2015 01 01 02 50  MM   MM   MM 1001.0\n"
        "2015 01 01 01 50 999 99.0 99.00 9999.0\n"
        "2015 01 01 00 50  99  9.9  1.50  999.0\n"
        "2014 12 31 23 50 100  5.0  2.50 1000.0\n"
    )
    for name, expected in [
        ("WDIR", [100, 99, NAN, NAN]),
        ("WVHT", [2.5, 1.5, NAN, NAN]),
        ("PRES", [1000, 999, NAN, 1001]),
    ]:
        record, values, _ = read_text(text, "49901.txt", variable=name)
        same(values, expected)
    assert (record.sites.names, record.time.step_label) == (("49901",), "1 hour")


def test_ndbc_vintages_join_as_one_hourly_record(read):
    Path("49901h1998.txt").write_text(
        "YY MM DD hh WD WVHT BAR TIDE\n98 12 31 22 10 1.0 990.0\n98 12 31 23 10 2.0 991.0 99.00\n"
    )
    start = datetime.datetime(1999, 1, 1)
    times = [start + datetime.timedelta(minutes=10 * n) for n in range(18)]
    rows = [
        f"{t:%Y %m %d %H %M} 10 5.0 {3 + t.hour if t.minute == 40 else 99} 992.0\n" for t in times
    ]
    Path("49901h1999.txt").write_text(NDBC + "".join(rows))
    paths = ("49901h1998.txt", "49901h1999.txt")
    record, values = read(*paths, variable="WVHT")
    same(values.ravel(), [1, 2, 3, 4, 5])
    assert record.time.label(0) == "1998-12-31 22:00"
    assert read(paths[1], variable="PRES")[0].time.step_label == "10 minutes"
    record, values = read(*paths, variable="BAR", step="1 hour")
    same(values.ravel(), [990, 991, 992, 992, 992])
    assert any("leaves out 15 values" in text for text in record.warnings)


def test_knmi_codes_for_next_to_nothing(read_text):
    text = "# STN,YYYYMMDD,   HH,    T,   RH\n\n" + "".join(
        f"  991,{day},{hour:5d},   -1,{rain:5d}\n"
        for day, hour, rain in [(20030101, 23, 7), (20030101, 24, -1), (20030102, 1, 12)]
    )
    record, values, _ = read_text(text, variable="RH")
    same(values, [7, 0, 12])
    assert (record.time.label(0), record.time.step_label) == ("2003-01-01 23:00", "1 hour")
    same(read_text(text, variable="T")[1], [-1, -1, -1])
    rows = (f"991,2003010{n + 1},0,{code},\n" for n, code in enumerate([12, 997, 998, 999, 3]))
    same(read_text("STN,YYYYMMDD,RD,SX,\n" + "".join(rows), variable="SX")[1], [12, 0, NAN, NAN, 3])


def test_canadian_flags(read_text):
    cells = [("1.5", "E"), ("", "T"), ("0.0", "C"), ("0.0", "L"), ("88.0", "A"), ("2.0", "")]
    names = ("Total Rain (mm)", "Total Rain Flag", "Spd of Max Gust (km/h)", "Spd of Max Gust Flag")
    text = quoted("Date/Time", "Year", "Month", "Day", *names) + "\n"
    for n, pair in enumerate(cells):
        gust = ("<31", "", 40 + n)[min(n, 2)]
        text += quoted(f"{n + 1}/1/2003", 2003, 1, n + 1, *pair, gust, "") + "\n"
    _, values, said = read_text(text, variable="Total Rain")
    same(values, [1.5, 0, NAN, NAN, NAN, 2])
    assert "1 value of Total Rain left out (accumulated over several days), up to 88" in said
    _, values, said = read_text(text, variable="Spd of Max Gust")
    same(values, [31, NAN, 42, 43, 44, 45])
    assert "blank on days with no strong gust" in said


def test_canadian_hours(read_text):
    text = quoted("Date/Time (LST)", "Year", "Month", "Day", "Time (LST)", "Temp (°C)", "Temp Flag")
    for hour in range(3):
        text += "\n" + quoted(f"2003-01-01 0{hour}:30", 2003, 1, 1, f"0{hour}:30", -hour, "")
    record, values, _ = read_text(text)
    same(values, [0, -1, -2])
    assert (record.time.label(1), record.units) == ("2003-01-01 01:30", "degC")


def test_ghcn_totals_over_several_days_are_no_daily_values(read_text):
    rows = [(1, "PRCP", 5), (3, "MDPR", 900), (3, "DAPR", 2), (3, "PRCP", 900), (4, "PRCP", 7)]
    text = "".join(f"ASN00099001,2003010{day},{what},{value},,,a,\n" for day, what, value in rows)
    text += "ASN00099001,20030105,PRCP,9,,,a,\nASN00099002,20030101,DAPR,2,,,a,\n"
    _, values, said = read_text(text)
    same(values, [5, NAN, NAN, 7, 9])
    assert "1 value accumulated over several days (MDPR)" in said
    assert "having no PRCP: ASN00099002" in said


def test_a_dly_file_of_two_stations_with_its_blanks_stripped(read_text):
    text = "".join(
        dly_line(2003, 4, "PRCP", s).rstrip() + "\n" for s in ("US1AA000002", "CA000000001")
    )
    record, values, _ = read_text(text)
    assert record.sites.names == ("CA000000001", "US1AA000002")
    same(values, np.column_stack([SAMPLES["ghcn dly"].expected[90:120]] * 2))


@pytest.mark.parametrize(
    ("name", "cells", "units"),
    [
        ("TMAX", ["71", "95"], "degF"),
        ("TMAX", ["21.5", "35.0"], "degC"),
        ("TMAX", ["215", "350"], "0.1 degC"),
        ("TMAX", ["   15", "   70"], "0.1 degC"),
        ("TMAX", ["15", "35"], ""),
        ("PRCP", ["0", "1.25"], ""),
        ("PRCP", ["0", "125"], ""),
        ("PRCP", ["0.25", "76.20"], ""),
    ],
)
def test_the_units_of_a_ghcn_table_are_not_guessed_when_in_doubt(read_text, name, cells, units):
    text = lines(f"STATION,DATE,{name}\n", lambda n, d: f"USC00123456,{d},{cells[n % 2]}")
    record, _, said = read_text(text)
    assert (record.units, "Set `file_units`" in said) == (units, not units)
    record, _, said = read_text(text, file_units="mm")
    assert record.units == "mm" and "Set `file_units`" not in said


def test_grdc_months_prefer_the_providers_value(read_text):
    text = "# GRDC-No.: 9\n# Data Set Content: MEAN MONTHLY DISCHARGE\n"
    text += "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
    text += "2003-01-00;--:--; 1.0; 1.5; 40\n2003-02-00;--:--; -999.0; 2.0; 99\n"
    text += "2003-03-00;--:--; 3.0; -999.0; 0\n"
    record, values, _ = read_text(text)
    same(values, [1, 2, 3])
    assert record.time.step_label == "1 month"
    same(read_text(text, variable="Calculated")[1], [1.5, 2, NAN])


def test_dwd_hours_and_the_position_beside_the_data(read_text):
    Path("Metadaten_Geographie_00991.txt").write_text(
        "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge\n991;9;50.0;9.0\n991;9; 50.25; 9.5\n"
    )
    rows = "".join(f"991;20030101{hour:02d};3;{hour}.5;1;-999;eor\n" for hour in range(3))
    record, values, _ = read_text("STATIONS_ID;MESS_DATUM;QN_8;R1;RS_IND;WRTR;eor\n" + rows)
    same(values, [0.5, 1.5, 2.5])
    assert (record.time.step_label, *record.sites.lat, *record.sites.lon) == ("1 hour", 50.25, 9.5)


def test_a_yearbook_claims_no_unit_that_it_does_not_show(read_text):
    unnamed = SAMPLES["hadukp"].text.replace("precipitation (mm)", "flow")
    dry = "".join(
        line[:10] + "    0" + line[15:] for line in SAMPLES["hadcet"].text.splitlines(keepends=True)
    )
    for text in (unnamed, dry):
        record, values, _ = read_text(text)
        assert (record.variable, record.units, len(values)) == ("value", "", 731)


def test_a_header_with_no_rows_is_refused(read_text):
    with pytest.raises(TailcastError, match="a header but no values"):
        read_text(PEAKS)


def test_the_highest_stage_need_not_come_with_the_peak_flow(read_text):
    text = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tgage_ht\tgage_ht_cd\tag_gage_ht\n"
    text += "USGS\t0999\t1950-05-01\t100\t7.5\t2\t9.5\nUSGS\t0999\t1951-05-01\t200\t8.5\t\t\n"
    _, values, said = read_text(text, variable="gage_ht")
    assert values == [9.5, 8.5] and "datum" not in said
    assert "datum changed" in read_text(text.replace("\t2\t", "\t2,3\t"), variable="gage_ht")[2]


def test_a_repeated_wave_report_counts_once(read_text):
    text = NDBC + "".join(
        f"2015 01 01 0{hour} {minute}0 10 5.0 {1 + hour // 2 if minute in (1, 2) else 'MM'} 992.0\n"
        for hour in range(3, -1, -1)
        for minute in range(5, -1, -1)
    )
    record, values, _ = read_text(text, variable="WVHT")
    assert (values, record.time.step_label, record.warnings) == ([1, 1, 2, 2], "1 hour", ())
    assert read_text(text, variable="WSPD")[1] == [5] * 24
    rows = "".join(f"2015 01 01 00 {n}0 10 5.0 {n // 2} 992.0\n" for n in range(6))
    assert read_text(NDBC + rows, variable="WVHT")[1] == [0, 0, 1, 1, 2, 2]


def test_knmi_ground_temperature_under_its_older_name(read_text):
    text = "# STN,YYYYMMDD,   HH,  T10\n991,20030101,6,12\n991,20030101,12,15\n"
    assert read_text(text)[0].units == "0.1 degC"


@pytest.mark.parametrize(("calm", "warned"), [("", True), ("<31", False)])
def test_canadian_calm_days_flagged_as_missing(read_text, calm, warned):
    text = '"Nom de la Station","LAC, EST"\n"Latitude","46,25"\n"Longitude","-70,50"\n'
    text += "Date/Heure,Année,Mois,Jour,Vit. raf. max. (km/h),Vit. raf. max. Indicateur\n"
    for day, cells in enumerate(["45,", ",M", f"{calm},{'' if calm else 'M'}", "50,"], 1):
        text += f"2003-01-0{day},2003,1,{day},{cells}\n"
    record, _, said = read_text(text)
    assert ("no strong gust" in said) == warned
    assert (*record.sites.names, *record.sites.lat) == ("LAC, EST", 46.25)


@pytest.mark.parametrize(
    ("header", "codes"),
    [("Date,Q,QCode", (10, 150, 300)), ("Date,Flow (ML),Bureau QCode", "AEG")],
)
def test_doubtful_australian_flows_are_used_with_a_warning(read_text, header, codes):
    rows = "".join(f"{DAYS[n]},{n + 1}.5,{code}\n" for n, code in enumerate(codes))
    _, values, said = read_text(f'#,"In ML/day"\n{header}\n{rows}', variable="discharge")
    assert values == [1.5, 2.5, 3.5]
    assert "unreliable: 1 value, up to 2.5" in said and "model: 1 value, up to 3.5" in said


def test_met_office_months_with_their_marks_and_remarks(read_text):
    text = (
        "Old Head / New Head (from 2003)\nLocation 1E 2N, Lat 54.250 Lon -1.500, 9m amsl\n"
        "   yyyy  mm   tmax    tmin      af    rain     sun\n"
        "              degC    degC    days      mm   hours\n"
        "   2002  11    9.5     1.0       3    20.5\n"
        "   2002  12    ---    -1.0*     12    ---     --- $\n"
        "   2003   1    7.5*    0.5       9   130.5*   40.5#  Provisional\n"
        "   2003   2    8.5     0.5       9    40.0    60.5Moved to New Head\n"
        "Site closed\n"
    )
    for name, units, expected in [
        ("tmax", "degC", [9.5, NAN, 7.5, 8.5]),
        ("rain", "mm", [20.5, NAN, 130.5, 40]),
        ("sun", "h", [NAN, NAN, 40.5, 60.5]),
    ]:
        record, values, _ = read_text(text, variable=name)
        same(values, expected)
        assert record.units == units
    assert (record.time.label(0), record.time.step_label) == ("2002-11", "1 month")
    assert (*record.sites.names, *record.sites.lat, *record.sites.lon) == ("Old Head", 54.25, -1.5)
    with pytest.raises(TailcastError, match="line 7: a cell before the last is blank"):
        read_text(text.replace("7.5*", "    "), variable="rain")


def test_a_value_that_failed_its_check_does_not_decide_a_ghcn_tables_unit(read_text):
    cells = ['71,",,7"', '950,",X,7"', '88,",,7"']
    rows = "".join(f"USC00123456,{DAYS[n]},{cell}\n" for n, cell in enumerate(cells))
    assert read_text("STATION,DATE,TMAX,TMAX_ATTRIBUTES\n" + rows)[0].units == "degF"
