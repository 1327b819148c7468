"""`tailcast run`."""

import pytest

pytestmark = pytest.mark.xdist_group("first_run")


def test_three_commands_lead_from_a_file_to_a_report(project):
    project.write_rain("rain.nc", 1)
    assert "mm/day" in project.tailcast("inspect", "rain.nc").text
    project.tailcast("init", "rain.nc")
    lines = project.tailcast("run", "--cores", "2").text.splitlines()

    assert project.estimates().keys() == project.config["targets"].keys()
    assert lines[0] == "Using tailcast.yaml."
    for target in project.config["targets"]:
        assert any(line.startswith(f"{target}: ") and "95 %" in line for line in lines)
    assert lines[-1] == f"Report: results/{project.results.name}/report.pdf"
    assert (project.results / "report.pdf").exists()
    assert not any(word in line for line in lines for word in ("jobid", "wildcards", "DAG"))


def test_a_run_with_nothing_to_do_still_gives_the_answers(finished, project):
    outcome = project.tailcast("run", "--directory", finished.folder)
    assert "Everything is up to date." in outcome.text
    assert "wet: at least 2 of 6 sites above 36 mm/day" in outcome.text
    assert outcome.text.endswith(f"Report: {finished.results / 'report.pdf'}\n")
    assert list(project.folder.iterdir()) == []


def test_the_table_alone_can_be_asked_for(finished):
    finished.change("wet", level=60)
    outcome = finished.tailcast("run", "results/analysis/estimates.csv")
    assert outcome.jobs == {"estimate/wet", "tables"}
    assert "wet: at least 2 of 6 sites above 60 mm/day" in outcome.text
    assert "Report:" not in outcome.text
    assert not (finished.results / "report.pdf").exists()  # it was of the other level


def test_snakemakes_arguments_are_forwarded(finished):
    outcome = finished.tailcast("run", "--configfile", "tailcast.yaml", "validate", "--dry-run")
    assert "rule backtest:" in outcome.text
    assert outcome.jobs == set()
    assert "Report:" not in outcome.text


def test_a_refusal_gives_exit_code_1_and_no_earlier_answer(finished):
    finished.change("wet", threshold=35.9)
    outcome = finished.tailcast("run", succeeds=False)
    assert (outcome.code, len(outcome.errors)) == (1, 1)
    assert "95 %" not in outcome.text
    assert len(outcome.text.splitlines()) <= 5


def test_an_unknown_argument_gives_exit_code_2(project):
    outcome = project.tailcast("run", "--no-such-flag", succeeds=False)
    assert outcome.code == 2
    (line,) = outcome.text.splitlines()
    assert "--no-such-flag" in line


@pytest.mark.parametrize("path", ["mine.yaml", "config/config.yaml"])
def test_a_missing_config_never_brings_the_paper(project, path):
    outcome = project.tailcast("run", "--configfile", path, succeeds=False)
    (line,) = outcome.text.splitlines()
    assert f"{path} cannot be read" in line


def test_a_config_saved_as_utf_16_is_the_same_config(finished):
    path = finished.folder / "tailcast.yaml"
    path.write_text(path.read_text(), "utf-16", newline="\r\n")
    assert finished.tailcast("run").jobs == set()


def test_the_bundled_slurm_profile_is_found(finished):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    outcome = finished.tailcast("run", "--profile", "slurm", "--dry-run", "--forceall")
    assert "Group job" in outcome.text
