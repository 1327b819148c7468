"""A user's analysis: what runs, what it gives, and how its jobs behave."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from tailcast.config.bundle import PACKAGE, ROOT
from tailcast.workflow.digest import library_files

pytestmark = pytest.mark.xdist_group("first_run")


@pytest.fixture
def notes(first_run):
    found = [json.loads(path.read_text()) for path in first_run.notes.iterdir()]
    assert len(found) == len(first_run.outcome.jobs)
    return found


def test_it_runs_none_of_the_papers_jobs(first_run):
    assert first_run.outcome.jobs == {
        *("read/a", "read/b", "project/a", "project/b", "tables", "lists", "report"),
        *(f"{rule}/{t}" for rule in ("fit", "estimate", "panels") for t in ("wet", "total")),
    }


def test_the_table_holds_its_own_targets_and_counts(first_run):
    rain = np.concatenate(first_run.rain).reshape(-1, 6)
    counted = {
        "wet": np.sum((rain > 36).sum(axis=1) >= 2),
        "total": np.sum(rain.sum(axis=1) > 260),
    }
    assert counted["wet"] > 0
    assert {name: int(row["observed"]) for name, row in first_run.estimates().items()} == counted


def test_the_list_of_events_starts_with_the_largest_and_dates_it(first_run):
    totals = np.sum(first_run.rain, axis=(2, 3))
    run, day = np.unravel_index(totals.argmax(), totals.shape)
    date = np.datetime64("1981-01-01") + day % 365  # the calendar has no leap days
    first = next(row for row in first_run.rows("tables/events.csv") if row["target"] == "total")
    assert (first["run"], first["time"]) == ("ab"[run], f"{1981 + day // 365}{str(date)[4:]}")
    assert float(first["value"]) == pytest.approx(totals.max(), rel=1e-5)


def test_nothing_mentions_the_stand_in(first_run):
    pages = PdfReader(first_run.results / "report.pdf").pages
    texts = [first_run.outcome.text, str(first_run.rows()), *(p.extract_text() for p in pages)]
    assert not any("stand-in" in text for text in texts)


def test_each_target_has_its_panels_in_both_formats(first_run):
    assert first_run.products().keys() >= {
        f"figures/{target}_{panel}.{form}"
        for target in ("wet", "total")
        for panel in ("fit", "residuals", "thresholds", "zoom", "qq", "record")
        for form in ("pdf", "png")
    }


def test_jobs_keep_to_one_thread_whatever_the_shell_allows(notes):
    if notes[0]["threads"] is None:
        pytest.skip("threads are counted in /proc")
    for note in notes:
        # Typst's main thread waits while its one worker sets the pages.
        assert note["threads"] <= (2 if note["rule"] == "report" else 1), note["rule"]


def test_each_jobs_digest_covers_the_modules_that_it_loaded(notes, tree):
    for note in notes:
        covered = library_files(ROOT / "scripts" / f"{note['rule']}.py")
        loaded = {Path(path).relative_to(tree / "src/tailcast") for path in note["modules"]}
        assert loaded <= {path.relative_to(PACKAGE) for path in covered}


def test_the_html_report_has_captions_and_categories(finished):
    assert finished.snakemake("--report", "report.html").jobs == set()
    page = (finished.folder / "report.html").read_text("utf-8")
    for text in ("Answers", "Diagnostics", "wet_fit.png", "expected events in one run"):
        assert text in page
    assert not re.search("System Message|synthetic stand-in<", page)


@pytest.mark.slow
def test_validate_scores_every_method_for_every_target(finished):
    outcome = finished.snakemake("validate")
    assert outcome.jobs == {"backtest/wet", "backtest/total", "validate"}
    scored = {(row["target"], row["method"]) for row in finished.rows("tables/validation.csv")}
    assert scored >= {(t, m) for t in ("wet", "total") for m in ("mde3", "exponential", "count")}
    assert finished.products().keys() >= {"figures/validation.pdf", "figures/validation.png"}


@pytest.mark.slow
def test_awkward_names_stay_text(project):
    names = ["über 30/Tag {x}", "$(touch marker) `y` #z", "Wet", "wet"]
    project.write_rain("rain [1].nc", 1)
    targets = {name: {"level": 50 + index, "threshold": 20} for index, name in enumerate(names)}
    project.configure(
        {"name": "../my rain", "data": {"runs": {"*": "rain [1].nc"}}, "targets": targets}
    )
    project.snakemake()
    assert project.results.name == "my_rain"
    assert [float(project.estimates()[name]["level"]) for name in names] == [50, 51, 52, 53]
    assert not (project.folder / "marker").exists()
