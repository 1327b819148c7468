import hashlib
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
import typst
from pypdf import PdfReader

from tailcast.errors import TailcastError
from tailcast.inference.answer import Answer, ReturnLevel
from tailcast.inference.result import Alternative, Diagnostics, TargetResult
from tailcast.output.panel_captions import PANEL_CAPTIONS, TREND_PANEL_CAPTIONS
from tailcast.output.report.document import write_report
from tailcast.record.record import Source
from tailcast.runs.memory import record_from_values

CHECKSUM = hashlib.sha256(b"rain").hexdigest()
RECORD = replace(
    record_from_values(np.ones((730, 3))),
    variable="pr",
    units="mm/day",
    notes=("Converted from inches.",),
    sources=(Source("data/rain.nc", CHECKSUM),),
)
ANSWER = Answer(
    *(70.0, "mm/day", 0.5, 0.08, 1.4, 2, 4, 170.0, "year", "mde3", "calibrated"),
    warnings=("Few exceedances: only 18.",),
    reason="Region as given.",
    **{"threshold_low": 15.0, "threshold_high": 25.0, "threshold": 18.0, "exceedances": 18},
    **{"shape": 0.168, "location": 2.0, "scale": 1.5, "threshold_scale": 4.25},
    return_levels=(ReturnLevel(100.0, 61.23, 50.01, math.inf),),
)
OTHERS = (
    Alternative("mle", "calibrated", 0.25, 0.02, 0.9, 0.07),
    Alternative("mde3", "residual", 0.5, 0.3, 0.7, 0.168),
)
RESULT = TargetResult(
    "wet", "all 3 sites above 70 mm/day", False, 0.9996, ANSWER, Diagnostics(*[None] * 5, OTHERS)
)


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    """A PDF for each panel and figure, which shows its own name."""
    folder = tmp_path_factory.mktemp("images with #odd $names")
    for name in [*PANEL_CAPTIONS, *TREND_PANEL_CAPTIONS]:
        source = f'#set page(width: 3.5in, height: 2.5in)\n#"<{name}>"'.encode()
        typst.compile(source, output=str(folder / f"{name}.pdf"), ignore_system_fonts=True)
    return {file.stem: file for file in folder.iterdir()}


@pytest.fixture
def pages_of(tmp_path, images):
    def write(results=(RESULT,), **changes):
        arguments = {
            "name": "germany",
            "records": {"observed": RECORD},
            "panels": {result.name: images for result in results},
            "data_label": "gauges",
            "settings": {"targets": {"wet": {"level": 70, "threshold": [15, 25]}}},
            "seed": 0,
        }
        write_report(tmp_path / "report.pdf", results=results, **arguments | changes)
        pages = PdfReader(tmp_path / "report.pdf").pages
        return [" ".join(page.extract_text().split()) for page in pages]

    return write


def assert_in_order(text, *parts):
    """Spaces are left out, since the reader guesses them."""
    rest = text.replace(" ", "")
    for part in parts:
        _, found, rest = rest.partition(part.replace(" ", ""))
        assert found, part


def test_a_users_report_from_answers_to_provenance(pages_of):
    pages = pages_of()
    assert_in_order(
        pages[0],
        "Expect all 3 sites above 70 mm/day about once in 340 years; 95 % interval 120 to 2,100.",
        "<return_levels>",
        "The chance of at least one in a year is 0.29 %",
        "Seen twice in 4 runs of 170 years",
        "Prior: none",
        "100 61.2 50.0 to unbounded",
        "Few exceedances: only 18.",
        "Boulin",
    )
    text = " ".join(pages)
    assert_in_order(
        text,
        *("Read pr in mm/day at steps of 1 day", "730 steps", "3 sites", "Converted from inches."),
        *("noleap", "Steps used 99.9 %", "15 to 25 mm/day Region as given."),
        "mde3 (the answer) calibrated 0.500 0.0800 to 1.40 170 years 340 0.17",
        "mle calibrated 0.250",
        *("<fit>", "<qq>", "<zoom>", "<estimators>", "<residuals>", "<thresholds>"),
        *("targets.wet level: 70, threshold: [15, 25]", "data/rain.nc", CHECKSUM, "Seed: 0"),
    )
    assert "stand-in" not in text
    assert "Table 1" not in text


def test_the_stand_in_is_named_on_every_page(pages_of):
    pages = pages_of([replace(RESULT, synthetic=True)])
    assert all("synthetic stand-in" in page for page in pages)
    assert "gauges" not in " ".join(pages)


@pytest.mark.parametrize(
    "odd",
    [
        '#panic("x") $a_b$ @ref <tag> =1+1 5% & *b* `c` // d -- e ~ ]',
        r"C:\new\u{41} \ Köln Ωμέγα Москва",
        "long_" * 20,
    ],
)
def test_users_text_stays_text(pages_of, odd):
    answer = replace(ANSWER, units=odd, warnings=(f"w{odd}",), reason=f"r{odd}")
    result = replace(RESULT, name=f"t{odd}", event=f"e{odd}", answer=answer)
    record = replace(
        RECORD, variable=f"v{odd}", notes=(f"n{odd}",), sources=(Source(f"f{odd}", ""),)
    )
    pages = pages_of(
        [result], name=odd, data_label=f"d{odd}", records={odd: record}, settings={"k": f"s{odd}"}
    )
    assert_in_order(" ".join(pages), *(mark + odd for mark in "dtewvnrsf"))


def test_letters_that_no_font_has_do_not_stop_the_report(pages_of):
    assert "about once in 340 years" in pages_of([replace(RESULT, name="東京\udcff")])[0]


def test_many_runs_and_targets_repeat_nothing_that_they_share(pages_of):
    results = [replace(RESULT, name=f"target{n:02d}") for n in range(30)]
    records = {f"member{n:02d}": RECORD for n in range(50)}
    text = " ".join(pages_of(results, records=records, panels={}))
    opening = text.partition("Diagnostics")[0]
    assert_in_order(opening, *(result.name for result in results), "Runs 50", *records)
    for shared in ("Few exceedances", "730 steps", "Converted from inches."):
        assert opening.count(shared) == 1
    assert text.count(CHECKSUM) == 50


def test_hundreds_of_runs_are_listed_in_part_and_attached_whole(pages_of, tmp_path):
    records = {f"member{n:03d}": RECORD for n in range(120)}
    settings = {
        "data": {"runs": dict.fromkeys(records, "rain.nc")},
        "targets": {"wet": {"level": 7}},
    }
    text = " ".join(pages_of(records=records, settings=settings))
    assert (text.count(CHECKSUM), text.count("the first 100 of 120")) == (100, 2)
    assert "targets.wet" in text
    attached = PdfReader(tmp_path / "report.pdf").attachments
    assert json.loads(*attached["inputs.json"]) == [[n, "data/rain.nc", CHECKSUM] for n in records]
    assert len(json.loads(*attached["runs.json"])) == 120


def test_a_warning_on_one_target_stands_under_it(pages_of):
    calm = replace(RESULT, name="calm", answer=replace(ANSWER, warnings=()))
    opening = pages_of([calm, RESULT], panels={})[0].partition("Diagnostics")[0]
    assert_in_order(opening, "calm", "wet", "Few exceedances")
    assert opening.count("Few exceedances") == 1


def test_a_counted_answer_shows_no_empty_panels(pages_of):
    answer = Answer(5.0, "", 884, 714, 1088, 884, 1, 170.0, "season", "count", "poisson", (), "")
    counted = replace(RESULT, answer=answer, diagnostics=Diagnostics(*[None] * 5, ()))
    text = " ".join(pages_of([counted]))
    assert "about 5.2 times a season (counted)" in text
    assert re.findall("<(\\w+)>", text) == ["return_levels", "fit", "qq", "residuals", "thresholds"]
    assert "<fit>" not in " ".join(pages_of([replace(counted, diagnostics=None)]))


@pytest.mark.parametrize(
    "url",
    [
        "https://me:hidden@example.org/rain.nc?token=hidden",
        "https://example.org/rain.nc#hidden",
        "s3://hidden:hid/hidden@example.org/rain.nc",
        "https://me:p@hidden@example.org/rain.nc?a=b&hidden=@c",
    ],
)
def test_an_address_is_shown_without_its_secrets(pages_of, url):
    record = replace(RECORD, notes=(f"Opened {url} today.",), sources=(Source(url, ""),))
    result = replace(RESULT, answer=replace(ANSWER, warnings=(f"Slow: {url}",)))
    settings = {"data": {"runs": {"observed": {"url": [url]}}}}
    text = "".join(pages_of([result], settings=settings, records={"a": record})).replace(" ", "")
    assert text.count("://example.org/rain.nc") == 4
    assert "hidden" not in text


def test_the_versions_are_those_that_the_jobs_ran_with(pages_of):
    text = " ".join(pages_of(versions={"numpy": "0.0.7"}))
    assert_in_order(text, "Versions", "tailcast", "numpy 0.0.7")
    assert "scipy" not in text


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7])
def test_no_title_is_repeated_and_no_page_is_half_empty(pages_of, tmp_path, count):
    text = " ".join(pages_of([replace(RESULT, name=f"target{n}") for n in range(count)]))
    for name, (title, _) in PANEL_CAPTIONS.items():
        expected = (0, 0) if name == "record" else (1, count)  # these results hold no history
        assert (text.count(title), text.count(f"<{name}>")) == expected
    for page in PdfReader(tmp_path / "report.pdf").pages:
        heights = []

        def note(text, matrix, text_matrix, *_, heights=heights):
            if text.strip():
                heights.append(matrix[5] + matrix[3] * text_matrix[5])

        page.extract_text(visitor_text=note)
        footer = min(height for height in heights if height > 0)
        assert min(height for height in heights if height > footer + 5) < page.mediabox.height / 2


def test_a_trend_opens_with_its_climates(pages_of, with_trend):
    result = with_trend(RESULT, ratio=math.inf, ratio_lower=12.0, ratio_upper=math.inf)
    assert_in_order(
        " ".join(pages_of([result])),
        *(
            "(covariate -0.2), expect all 3 sites",
            "once in 400 years",
            "(2023), expect it about once in 74 years",
        ),
        *("at least 12 times as likely", "28 % more intense (10 to 50)", "<climates>", "Trend:"),
        *("Averaged over the record", "now 100 72.0 61.0 to 88.0", "<return_levels>", "<trend>"),
    )


def test_climates_keep_their_order_and_are_not_mixed_up_with_the_records_years(
    pages_of, with_trend
):
    result = with_trend(replace(RESULT, event="the value above 70, in the years 1950 to 2023"))
    climates = {"now": {"year": 2023}, "past": {"value": -0.2}}
    assert_in_order(
        " ".join(pages_of([result], settings={"targets": {"wet": {"climates": climates}}})),
        "the value above 70 (fitted to 1950 to 2023), about once in 400 years",
        "climates: {past: {value: -0.2}, now: {year: 2023}}",
    )


def test_a_lower_tail_is_never_said_to_be_above(pages_of):
    answer = replace(
        ANSWER, tail="lower", return_levels=(ReturnLevel(1, *[math.nan] * 3, reason="Too short."),)
    )
    text = " ".join(pages_of([replace(RESULT, event="the value below 70", answer=answer)]))
    assert_in_order(text, "1 – Too short.", "18 values below it", "Events below each level")
    assert "above" not in text


def test_a_readers_warning_is_said_once_with_or_without_an_answer(pages_of):
    records = {"a": replace(RECORD, warnings=ANSWER.warnings)}
    for results in ([RESULT], []):
        assert " ".join(pages_of(results, records=records)).count("Few exceedances") == 1


def test_the_bytes_depend_on_neither_the_time_nor_the_order_of_keys(pages_of, tmp_path):
    pages_of(settings={"a": 1, "b": {"c": 2, "d": 3}})
    first = (tmp_path / "report.pdf").read_bytes()
    pages_of(settings={"b": {"d": 3, "c": 2}, "a": 1})
    assert (tmp_path / "report.pdf").read_bytes() == first
    assert PdfReader(tmp_path / "report.pdf").metadata.creation_date is None


def test_a_missing_figure_is_named_and_leaves_the_earlier_report(pages_of, tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"earlier")
    with pytest.raises(TailcastError, match="gone.pdf"):
        pages_of(panels={"wet": {"fit": tmp_path / "gone.pdf"}})
    assert (tmp_path / "report.pdf").read_bytes() == b"earlier"
