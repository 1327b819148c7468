"""The default config at full size, and the studies."""

import re
import shutil
import subprocess

import pytest
from pypdf import PdfReader

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("paper")]

# Counted in 5,000 runs with none of the event code; see docs/paper.md.
TRUE_VALUES = {"P1": 0.385, "P2": 0.304, "P3": 0.355, "C1": 0.526, "C2": 0.202, "C3": 0.194}


@pytest.fixture(scope="module")
def paper(new_project):
    project = new_project()
    project.outcome = project.snakemake()
    return project


def test_there_are_seventeen_figures_in_both_formats(paper):
    for form in ("pdf", "png"):
        figures = sorted(paper.results.glob(f"figures/fig*.{form}"))
        assert [int(path.name[3:5]) for path in figures] == list(range(1, 18))


def test_the_report_opens_with_table_1_and_its_truth_and_is_short(paper):
    pages = [page.extract_text() for page in PdfReader(paper.results / "report.pdf").pages]
    assert len(pages) <= 15
    assert all(f"{value:.3f}" in pages[0] for value in TRUE_VALUES.values())
    numbers = re.findall(r"Figure\s*(\d+)\.", " ".join(pages))
    assert numbers == [str(number) for number in range(1, 18)]


def test_the_docs_name_each_figure_and_table(paper, request):
    page = (request.config.rootpath / "docs/paper.md").read_text("utf-8")
    of_any_analysis = (request.config.rootpath / "docs/results.md").read_text("utf-8")
    for path in [*paper.results.glob("figures/fig*.pdf"), *paper.results.glob("tables/*")]:
        assert path.stem in page or path.name in of_any_analysis
    for stem in re.findall(r"fig\d\d_\w+", page):
        assert list(paper.results.glob(f"*/{stem}.*")), stem


def test_the_stand_in_is_named_wherever_it_is_used(paper):
    assert "synthetic stand-in" in paper.outcome.text
    for table in ("estimates.csv", "tables/estimators.csv", "tables/table1.csv"):
        assert {row["data"] for row in paper.rows(table)} == {"synthetic stand-in"}
    for pdf in ("report.pdf", "figures/P1_fit.pdf", "figures/fig03_fits_c.pdf"):
        assert (
            "synthetic stand-in" in PdfReader(paper.results / pdf).pages[0].extract_text().lower()
        )


@pytest.mark.long
def test_one_core_gives_the_same_bytes_as_two(paper, project):
    project.snakemake(cores=1)
    assert len(paper.products(".csv")) >= 9
    assert project.products() == paper.products()


def test_a_threshold_leaves_the_data_the_theory_and_the_other_targets_alone(paper, tmp_path):
    project = paper.copy(tmp_path / "my project")
    outcome = project.snakemake("--config", "targets={P1: {threshold: 45}}")
    assert outcome.jobs == {
        *("fit/P1", "estimate/P1", "panels/P1"),
        *("preliminary_figures", "table1", "tables", "lists", "report"),
    }
    assert project.estimates()["P1"]["threshold_low"] == "45"


def test_the_html_report_has_the_papers_parts(paper, tmp_path):
    paper.snakemake("--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in ("Theory", "Simulation", "Application", "Figure 17", "synthetic stand-in"):
        assert text in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_table_1_compiles(paper, tmp_path):
    shutil.copy(paper.results / "tables/table1.tex", tmp_path)
    (tmp_path / "page.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table1}\end{document}"
    )
    subprocess.run(["pdflatex", "-interaction=nonstopmode", "page"], cwd=tmp_path, check=True)
    assert "C3" in PdfReader(tmp_path / "page.pdf").pages[0].extract_text()


@pytest.mark.long
def test_truth_agrees_with_the_independent_count(project):
    assert project.snakemake("truth", "--config", "truth={runs: 200}").jobs == {"truth"}
    found = {row["target"]: float(row["true_value"]) for row in project.rows("tables/truth.csv")}
    assert found.keys() == TRUE_VALUES.keys()
    for name, value in TRUE_VALUES.items():
        assert found[name] == pytest.approx(value, abs=3 * (value / 200) ** 0.5)


@pytest.mark.long
def test_calibration_covers_every_scenario_and_reads_no_data(project):
    outcome = project.snakemake("calibration", "--config", "calibration={repetitions: 3}")
    assert {job.partition("/")[0] for job in outcome.jobs} == {"scenario", "calibration"}
    rows = project.rows("tables/calibration.csv")
    assert {row["repetitions"] for row in rows} == {"3"}
    scenarios = {row["scenario"] for row in rows}
    assert scenarios > TRUE_VALUES.keys()
    assert len(scenarios) >= 16
    assert project.products().keys() >= {
        "tables/calibration_summary.csv",
        "figures/calibration.png",
    }
