"""What must hold for every layout, on the files of agency_samples.py."""

import contextlib
import gzip
import random
from pathlib import Path

import numpy as np
import pytest

from tailcast.errors import TailcastError
from tailcast.formats.agencies import catalogue
from tailcast.record.parts import SeveralVariables
from tailcast.record.remarks import Remarks
from tests.formats.agencies.agency_samples import SAMPLES

MANUAL = Path(__file__).parents[3] / "docs/agencies.md"
every_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)


@every_sample
def test_a_file_is_read_by_its_specification(read, sample):
    record, values = read(sample.write(), **sample.config)
    np.testing.assert_array_equal(values.ravel(), sample.expected)
    assert (record.time.label(0), record.time.step_label) == ("2003-01-01", "1 day")
    assert (record.units, record.standard_name) == (sample.units, sample.standard_name)
    assert record.sites.names == (sample.site,)
    assert (*record.sites.lat, *record.sites.lon) == sample.place
    assert any("Recognised" in note and sample.says in note for note in record.notes)
    said = " ".join(record.notes + record.warnings)
    assert ("1 value of" in said and "left out" in said) == sample.flags


@every_sample
def test_one_signature_alone_fits(sample, monkeypatch):
    fitting = 0
    for layout in catalogue.LAYOUTS:
        monkeypatch.setattr(catalogue, "LAYOUTS", [layout])
        fitting += catalogue._layout_of(sample.name, sample.text) is not None
    assert fitting == 1


@every_sample
def test_the_way_a_file_was_saved_changes_nothing(read, sample):
    text = sample.text.rstrip("\x1a")
    for saved, encoding in [
        (text.replace("\n", "\r\n"), "utf-8-sig"),
        (text.replace("\n", "\r"), "cp1252"),
        (text.removesuffix("\n"), "utf-16"),
        (text + "\n\n", "utf-8"),
    ]:
        values = read(sample.write(saved, encoding), **sample.config)[1]
        np.testing.assert_array_equal(values.ravel(), sample.expected)
    Path(sample.name + ".gz").write_bytes(gzip.compress(text.encode()))
    record, values = read(sample.name + ".gz", **sample.config)
    np.testing.assert_array_equal(values.ravel(), sample.expected)
    assert record.units == sample.units


@pytest.mark.parametrize("key", [key for key, sample in SAMPLES.items() if sample.variable])
def test_each_variable_that_is_proposed_can_be_read(key):
    path = SAMPLES[key].write()
    with pytest.raises(SeveralVariables, match="`variable`") as refusal:
        catalogue.read(path, {}, Remarks())
    assert len(refusal.value.names) > 1
    for name in refusal.value.names:
        (part,) = catalogue.read(path, {"variable": name}, Remarks())
        assert (part.variable, len(part.stamps)) == (name, 731)
    with pytest.raises(TailcastError, match=f"no variable 'ozone'.*{refusal.value.names[0]}"):
        catalogue.read(path, {"variable": "ozone"}, Remarks())


@every_sample
def test_a_file_cut_in_a_line_is_refused_until_that_line_is_removed(read, sample):
    whole = sample.text[: sample.text.index("\n", len(sample.text) * 3 // 4) + 1]
    whole = whole.replace("# Data lines: 731\n", "")
    with pytest.raises(TailcastError, match="truncated.*remove that line"):
        read(
            sample.write(sample.text.replace("# Data lines: 731\n", "")[: len(whole) + 9]),
            **sample.config,
        )
    values = read(sample.write(whole), **sample.config)[1].ravel()
    kept = ~np.isnan(values)
    assert kept.sum() > 500
    np.testing.assert_array_equal(values[kept], sample.expected[: len(values)][kept])


@every_sample
def test_damage_never_ends_in_a_traceback(sample):
    chance = random.Random(sample.says)
    text = sample.text[: sample.text.index("\n", 3000) + 1].replace("lines: 731", "lines: 1")
    tried = 0
    for _ in range(25):
        start = int(len(text) * chance.random() ** 2)
        noise = "".join(chance.choices('09-.,;"\t \n#x²é', k=chance.randrange(4)))
        damaged = text[:start] + noise + text[start + chance.choice([0, 1, 9, 99, 9999]) :]
        if catalogue.recognises(sample.name, damaged.encode()):
            tried += 1
            with contextlib.suppress(TailcastError):
                catalogue.read(sample.write(damaged), sample.config, Remarks())
    assert tried


@pytest.mark.parametrize(
    "text",
    [
        "date,rain\n2003-01-01,1.5\n",
        "STATION,DATE,PRCP\nOslo,2003-01-01,1.5\n",
        '"STATION","DATE","PRCP","PRCP_ATTRIBUTES"\n"01003099999","2003-01-01"," 0.00","G"\n',
        '"STATION","DATE","PRCP"\n"USC00123456","2003-01","100.5"\n',
        "STAID,DATE,RR,Q_RR\n991,20030101,1.5,0\n",
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;RS_01\n1;200301010000;200301010959;0\n",
        "Date Value\n2003-01-01 1.5\n",
        "".join(f"2003 {day}{' 5' * 12}\n" for day in range(1, 99)),  # twelve sites
        "Year Day Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n" + SAMPLES["hadcet"].text,
    ],
    ids=range(9),
)
def test_a_table_that_only_resembles_a_layout_is_not_claimed(text):
    assert not catalogue.recognises("data.txt", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "STN,YYYYMMDD,RD\n991,20030101,1.5\n991,20030102,2.5\n",  # no longer in tenths
        "STN;YYYYMMDD;RD\n991;20030101;1,5\n991;20030102;2,5\n",
    ],
)
def test_a_changed_file_is_a_plain_table_with_a_warning(read, text):
    Path("gauge.csv").write_text(text)
    record, values = read("gauge.csv", variable="RD")
    assert (values.ravel().tolist(), record.units) == ([1.5, 2.5], "")
    assert any("KNMI's station data, but not as downloaded" in text for text in record.warnings)


def test_the_manual_lists_every_layouts_file():
    manual = MANUAL.read_text("utf-8")
    for layout in catalogue.LAYOUTS:
        assert f"`{layout.read.__module__.rpartition('.')[2]}.py`" in manual


def test_the_manuals_new_layout_works(read, monkeypatch):
    source, module = MANUAL.read_text("utf-8").split("```python\n")[1].split("```")[0], {}
    exec(source, module)
    monkeypatch.setattr(catalogue, "LAYOUTS", (*catalogue.LAYOUTS, module["GAUGES"]))
    rows = ["0417|20030101|125|", "0417|20030102|-1|", "0417|20030103|9|X", "0417|20030104|5|"]
    Path("gauge.txt").write_text("\n".join(["GAUGE|DAY|RAIN|CHECK", *rows, ""]))
    np.testing.assert_allclose(
        read("gauge.txt", units="mm")[1].ravel(), [12.5, np.nan, np.nan, 0.5]
    )
