"""Under plain `snakemake`, bad input ends in one message and spoils no earlier result."""

import pytest

pytestmark = pytest.mark.xdist_group("first_run")


def refusal(project):
    outcome = project.snakemake(succeeds=False)
    assert "Traceback" not in outcome.text
    assert "Exception" not in outcome.text
    (message,) = outcome.errors
    return message, outcome.jobs


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"treshold": 3}, ["`treshold`", "Did you mean `threshold`?"]),
        ({"level": 20}, ["at or below the threshold 20", "Lower the threshold"]),
    ],
)
def test_a_config_mistake_stops_all_jobs(finished, first_run, change, words):
    finished.change("wet", **change)
    message, jobs = refusal(finished)
    assert all(word in message for word in ["Target 'wet'", *words])
    assert jobs == set()
    assert finished.products() == first_run.products()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"threshold": 35.9}, ["Too few exceedances", "Lower the threshold"]),
        ({"at_least": 7}, ["`at_least` is 7", "(6)", "Lower `at_least`"]),
    ],
)
def test_a_target_that_the_data_cannot_answer(finished, first_run, change, words):
    finished.change("wet", **change)
    message, _ = refusal(finished)
    assert all(word in message for word in ["Target 'wet'", *words])
    assert finished.products() == first_run.products()


def test_a_missing_variable_is_said_once_for_all_runs(finished, first_run):
    config = finished.config
    config["data"]["variable"] = "snow"
    finished.configure(config)
    message, _ = refusal(finished)
    assert all(word in message for word in ("Run '", "snow", "pr"))
    assert finished.products() == first_run.products()


def test_a_missing_file_never_brings_the_stand_in(finished):
    (finished.folder / "run b.nc").unlink()
    message, jobs = refusal(finished)
    assert "Run 'b': No file matches 'run b.nc'. Correct the path" in message
    assert jobs == set()


@pytest.mark.slow
def test_undoing_a_mistake_restores_the_results(finished, first_run):
    finished.change("wet", threshold=35.9)
    assert "an earlier run's answers" in finished.snakemake(succeeds=False).text
    finished.change("wet", threshold=20)
    finished.snakemake()
    assert finished.products() == first_run.products()


def test_real_data_have_no_true_values(finished):
    (message,) = finished.snakemake("truth", succeeds=False).errors
    assert "only for the synthetic stand-in" in message


def test_a_failed_download_says_which_file_to_put_where(project, server):
    run = {"url": f"{server.url}/absent.nc", "checksum": "sha256:" + "ab" * 32}
    project.configure({"data": {"runs": {"a": run}}, "targets": {"wet": {"level": 50}}})
    outcome = project.snakemake(succeeds=False)
    assert outcome.errors == ["Error: Download of run 'a': absent.nc could not be downloaded."]
    assert f"put it at {project.folder / 'downloads/absent.nc'}" in outcome.text
    assert "Traceback" not in outcome.text
    assert not list(project.folder.rglob("*absent.nc"))
