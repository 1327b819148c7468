import re
from dataclasses import replace

import numpy as np
import pytest
import typst
import yaml
from pypdf import PdfReader

from tailcast.config.bundle import PAPER_CONFIG
from tailcast.errors import TailcastError
from tailcast.inference.answer import Answer
from tailcast.inference.result import Alternative, Diagnostics, TargetResult
from tailcast.paper.figures.captions import CAPTIONS
from tailcast.paper.report.document import write_paper_report
from tailcast.paper.targets import known_truths
from tailcast.runs.memory import record_from_values

CONFIG = yaml.safe_load(PAPER_CONFIG.read_text("utf-8"))
RECORD = replace(record_from_values(np.ones((730, 3))), variable="pr", units="Leadbetters")
ANSWER = Answer(
    *(70.0, "Leadbetters", 0.5, 0.2, 1.4, 2, 4, 165.0, "year", "mde3", "calibrated"),
    warnings=("Few exceedances: only 18.",),
    reason="Region as given.",
    **{"threshold_low": 15.0, "threshold_high": 25.0, "threshold": 18.0, "exceedances": 18},
    **{"shape": 0.168, "location": 2.0, "scale": 1.5, "threshold_scale": 4.25},
)
RESIDUAL = Alternative("mde3", "residual", 0.5, 0.33, 0.7, 0.168)
RESULT = TargetResult("", "an event", True, 1.0, ANSWER, Diagnostics(*[None] * 5, (RESIDUAL,)))
RESULTS = [replace(RESULT, name=name) for name in ("C1", "C2", "C3", "P1", "P2", "P3")]
CLAIMS = "claim,computed,criterion,holds\nSmall,1.5,below 2,true\nWins,loses 3,all cells,false\n"


@pytest.fixture(scope="module")
def figures(tmp_path_factory):
    """A PDF for each figure, which shows its own name; in reverse order."""
    folder = tmp_path_factory.mktemp("figures")
    for name in CAPTIONS:
        source = f'#set page(width: 7in, height: 2.5in)\n#"<{name}>"'.encode()
        typst.compile(source, output=str(folder / f"{name}.pdf"), ignore_system_fonts=True)
    return sorted(folder.iterdir(), reverse=True)


@pytest.fixture
def pages_of(tmp_path):
    """The text of each page without its spaces, which the reader guesses."""

    def write(figures=(), **changes):
        analysis = {
            **{"name": "paper", "data_label": "challenge", "settings": CONFIG, "seed": 1},
            **{"results": RESULTS, "records": {"run1": RECORD}},
            **{"panels": {}, "sites": [], "versions": None},
        }
        (tmp_path / "claims.csv").write_text(CLAIMS)
        path = tmp_path / "report.pdf"
        write_paper_report(path, figures, tmp_path / "claims.csv", analysis | changes)
        return ["".join(page.extract_text().split()) for page in PdfReader(path).pages]

    return write


def assert_in_order(text, *parts):
    for part in parts:
        _, found, text = text.partition(part.replace(" ", ""))
        assert found, part


def test_summary_and_table_come_first_then_each_figure_once_then_claims(pages_of, figures):
    pages = pages_of(figures)
    assert_in_order(pages[0], "Summary", "Leadbetters, the challenge", "Of 2", "1 hold", "Table 1.")
    text = "".join(pages)
    assert re.findall(r"<fig(\d\d)", text) == [f"{number:02d}" for number in range(1, 18)]
    assert_in_order(text, "Figure 17.", "below 2 yes", "all cells no", "Our corrections", "1/√k")
    assert text.count("Fewexceedances") == 1
    assert all("syntheticstand-in" in page for page in pages)


def test_the_truth_stands_beside_each_estimate_and_marks_the_intervals(pages_of):
    assert_in_order(
        pages_of()[0],
        *("0.95 to 2.6 times", "truth for 3 of 6", "calibrated interval for 5 of 6"),
        "P1 70 [15, 25] (0.168, 2.000, 1.500) 0.5000 0.385 (0.3300, 0.7000) ✓ (0.2000, 1.4000) ✓",
        "0.304 (0.3300, 0.7000) ✗ (0.2000, 1.4000) ✓",
        "0.194 (0.3300, 0.7000) ✗ (0.2000, 1.4000) ✗",
    )


def test_real_data_have_the_published_values_and_no_truth(pages_of):
    results = [replace(result, synthetic=False) for result in RESULTS]
    settings = CONFIG | {"data": {"runs": {"run1": "run1.RData"}}}
    first = pages_of(results=results, settings=settings)[0]
    assert_in_order(first, "no agreement", "P1", "published 85 0.3218 (0.1336, 0.5101)", "P2")
    assert "truth" not in first.lower()
    assert "stand-in" not in first


def test_the_truth_is_known_only_for_the_events_and_data_that_were_counted():
    def known(name="P1", **keys):
        targets = CONFIG["targets"] | {name: CONFIG["targets"][name] | keys}
        return set(known_truths(CONFIG | {"targets": targets}))

    assert known(threshold=45, prior="rain") == set(CONFIG["targets"])
    for change in ({"level": 80}, {"months": [1]}, {"duration": 2}, {"sites": {"row": 2}}):
        assert known(**change) == set(CONFIG["targets"]) - {"P1"}
    for data in ({"runs": {"a": {"standin": 1, "years": 20}}}, CONFIG["data"] | {"units": "mm"}):
        assert not known_truths(CONFIG | {"data": data})


def test_other_targets_follow_as_an_appendix_and_their_text_stays_text(pages_of):
    odd = '#panic("x")$a_b$'
    text = "".join(pages_of(name=odd, results=[*RESULTS, replace(RESULT, name=f"own{odd}")]))
    assert_in_order(text, "Our corrections", "other targets follow", f"own{odd}", "330 years")


def test_the_intervals_are_headed_by_their_own_confidence(pages_of):
    results = [replace(each, answer=replace(ANSWER, confidence=0.9)) for each in RESULTS]
    assert_in_order(pages_of(results=results)[0], "Residual 90 %", "Calibrated 90 %")


def test_a_stray_figure_is_refused(pages_of):
    with pytest.raises(TailcastError, match="fig99"):
        pages_of(["fig99.pdf"])
