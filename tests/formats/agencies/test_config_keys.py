"""The keys under `data` keep their meaning when a layout is recognised."""

import numpy as np
import pytest

from tailcast.errors import TailcastError
from tests.formats.agencies.agency_samples import RAW, SAMPLES, dly_line

KNMI, DWD = SAMPLES["knmi gauge"], SAMPLES["dwd"]


def test_tenths_stay_tenths_until_units_are_set(read, pool):
    record, _ = read(KNMI.write())
    assert any("so are the levels; `units: mm` converts it" in note for note in record.notes)
    count = int((KNMI.expected > RAW[0]).sum())  # a level that some values equal
    assert pool(record).observed(RAW[0]) == count
    assert pool(read(KNMI.name, units="mm")[0]).observed(RAW[0] / 10) == count


@pytest.mark.parametrize(
    ("key", "units", "convert"),
    [
        ("knmi station", "degC", lambda tenths: tenths / 10),
        ("knmi station", "K", lambda tenths: tenths / 10 + 273.15),
        ("cdo standard", "mm/day", lambda inches: inches * 25.4),
        ("usgs", "m3/s", lambda cubic_feet: cubic_feet * 0.3048**3),
        ("dwd, long names", "km/h", lambda speed: speed * 3.6),
    ],
)
def test_units_are_converted_from_the_agencys(read, key, units, convert):
    sample = SAMPLES[key]
    values = read(sample.write(), units=units, **sample.config)[1]
    np.testing.assert_allclose(values.ravel(), convert(sample.expected))


def test_file_units_replace_the_agencys(read):
    values = read(KNMI.write(), file_units="cm", units="mm")[1]
    np.testing.assert_allclose(values.ravel(), KNMI.expected * 10)


@pytest.mark.parametrize(
    "options",
    [
        {"variable": "rs", "time_column": "MESS_DATUM", "site_column": "STATIONS_ID"},
        {"variable": "RS", "separator": ";", "decimal": ".", "date_order": "ymd"},
        {"variable": ["RS"], "encoding": "latin-1", "calendar": "gregorian", "step": "1 day"},
        {"variable": "RS", "missing_values": []},
        {"variable": "RS", "time_column": "date"},  # meant for another file of the run
        {"value_columns": ["RS"]},
    ],
)
def test_keys_that_agree_with_the_layout(read, options):
    record, values = read(DWD.write(), **options)
    np.testing.assert_array_equal(values.ravel(), DWD.expected)
    assert record.units == "mm"


def test_site_column_names_the_sites(read):
    record, _ = read(SAMPLES["ghcn access"].write(), variable="PRCP", site_column="NAME")
    assert (record.sites.names, record.sites.lat[0]) == (("TOWN, IN US",), 39.5)


def test_another_time_column_makes_it_a_plain_table(read):
    rows = "".join(f"991;{2000 + n}0101;{2001 + n}0101;{n}.5;eor\n" for n in range(9))
    path = DWD.write("STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;JA_RR;eor\n" + rows)
    assert read(path)[0].time.label(0).startswith("2000")
    record, _ = read(path, variable="JA_RR", time_column="MESS_DATUM_ENDE")
    assert record.time.label(0).startswith("2001")
    assert any("read as a plain table" in text for text in record.warnings)


def test_a_list_of_variables_is_summed(read):
    sample = SAMPLES["camels forcing"]
    values = read(sample.write(), variable=["prcp", "tmax"], file_units="mm")[1]
    np.testing.assert_allclose(values.ravel(), sample.expected + 4.5)


def test_a_word_is_refused_until_it_is_declared(read):
    path = KNMI.write(KNMI.text.replace(f"20030101,{RAW[0]:5d}", "20030101, fout"))
    with pytest.raises(TailcastError, match="line 6: 'fout' in 'RD'.*`missing_values`"):
        read(path)
    values = read(path, missing_values=["fout", RAW[1]])[1].ravel()
    assert np.isnan(values[:2]).all() and values[2] == RAW[2]


def test_a_value_that_looks_like_a_code_is_kept(read):
    path = KNMI.write(KNMI.text.replace(",    ", ",  99").replace("  99 ,", "     ,"))
    values = read(path, variable="RD")[1].ravel()
    assert (values == 999).sum() == RAW.count(9) > 0


@pytest.mark.parametrize(
    ("key", "old", "new", "message"),
    [
        ("dwd", "20030105", "20030231", "line 6: 2003-02-31 is not a date"),
        ("dwd", "20030105", "2003015", "line 6: '2003015' in 'MESS_DATUM' is not a date"),
        ("dwd", "eor\n        991;20030105", "eor        991;20030105", "line 5: 15 cells, not 8"),
        ("dwd", "   0;-999;eor\n        991;20030105", "\n 991;20030105", "line 5: .*'eor'"),
        ("hadcet", " 2003    9", " 2003", "line 9: 13 cells, not 14"),
        ("hadukp", "-99.99 -99.99 -99.99", "  1.00 -99.99 -99.99", "2003-02-29 is not a date"),
        ("ghcn dly", "200303PRCP", "200313PRCP", "line 6: 2003-13-01 is not a date"),
        ("ghcn dly", "200303PRCP", "200303PRCP ", "line 6: it is not a month of 31 values"),
    ],
)
def test_damage_is_pointed_out(read, key, old, new, message):
    sample = SAMPLES[key]
    with pytest.raises(TailcastError, match=message):
        read(sample.write(sample.text.replace(old, new, 1)), **sample.config)


def test_files_joined_end_to_end_and_a_closing_text(read):
    header, *rows = DWD.text.splitlines(keepends=True)
    text = "".join([header, *rows[365:], header, *rows[:365], "Quelle: der Wetterdienst\n"])
    record, values = read(DWD.write(text), variable="RS")
    np.testing.assert_array_equal(values.ravel(), DWD.expected)
    assert any("the text from line 734 on" in note for note in record.notes)


def test_layouts_of_one_station_join_in_one_run(read):
    early = SAMPLES["ghcn dly"].write("".join(dly_line(2003, m, "PRCP") for m in range(1, 13)))
    record, values = read(early, SAMPLES["ghcn access"].write(), variable="PRCP")
    assert record.sites.names == ("USC00123456",)
    np.testing.assert_array_equal(values.ravel(), SAMPLES["ghcn access"].expected)
