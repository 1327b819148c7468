"""After a change exactly the jobs that depend on it run, and give what a clean run gives."""

import os
import shutil
import signal

import numpy as np
import pytest

pytestmark = pytest.mark.xdist_group("first_run")

ENDING = {"tables", "lists", "report"}


def jobs_of(rules, *targets):
    return {f"{rule}/{target}" for rule in rules.split() for target in targets}


def reversed_keys(value):
    if not isinstance(value, dict):
        return value
    return {key: reversed_keys(value[key]) for key in reversed(value)}


def test_no_change_runs_nothing(finished):
    assert finished.snakemake().jobs == set()


def test_the_order_of_keys_runs_nothing(finished):
    finished.configure(reversed_keys(finished.config))
    assert finished.snakemake().jobs == set()


def test_a_threshold_refits_its_target_alone(finished):
    finished.change("wet", threshold=[18, 24])
    assert finished.snakemake().jobs == jobs_of("fit estimate panels", "wet") | ENDING
    assert finished.estimates()["wet"]["threshold_high"] == "24"
    assert finished.products() == finished.clean_products()


@pytest.mark.slow
def test_a_level_needs_no_new_fit(finished):
    finished.change("wet", level=60)
    assert finished.snakemake().jobs == jobs_of("estimate panels", "wet") | ENDING
    assert finished.products() == finished.clean_products()


@pytest.mark.slow
def test_a_new_target_runs_its_own_jobs_and_its_removal_leaves_nothing_behind(finished, first_run):
    finished.change("spell", at_least=3, duration=2, level=30)
    own = jobs_of("fit estimate panels", "spell") | {"project/a", "project/b"}
    assert finished.snakemake().jobs == own | ENDING
    assert finished.products() == finished.clean_products()

    finished.configure(first_run.config)
    assert finished.snakemake().jobs == ENDING
    assert finished.products() == first_run.products()
    assert len(list(finished.results.glob("work/series/*"))) == 2


def test_a_removed_target_or_a_second_level_projects_nothing(finished):
    config = finished.config
    config["targets"] = {"wet": config["targets"]["wet"], "wetter": {"at_least": 2, "level": 60}}
    finished.configure(config)
    planned = finished.snakemake("--dry-run").planned
    assert planned == dict.fromkeys(("fit", "estimate", "panels", "all", *ENDING), 1)


def test_an_upgrade_of_scipy_reruns_what_imports_it(finished, tmp_path):
    (tmp_path / "scipy-99.dist-info").mkdir()
    (tmp_path / "scipy-99.dist-info/METADATA").write_text("Name: scipy\nVersion: 99\n")
    planned = finished.snakemake("--dry-run", PYTHONPATH=tmp_path).planned
    assert planned == {"fit": 2, "estimate": 2, "panels": 2, "all": 1} | dict.fromkeys(ENDING, 1)


@pytest.mark.slow
def test_a_table_of_site_levels_is_counted_and_a_new_level_reruns_its_target_alone(
    first_run, finished
):
    table = finished.folder / "levels.csv"
    table.write_text("site,level\nr1c1,30\nr1c2,25\n")
    finished.change("both", sites=["r1c1", "r1c2"], site_levels="levels.csv", at_least="all")
    own = jobs_of("rescale fit estimate", "both") | {"tables"}
    assert finished.snakemake("tables").jobs > own  # new names are read: they may be variables
    passed = np.concatenate(first_run.rain)[:, 0, :2] > [30, 25]
    assert int(finished.estimates()["both"]["observed"]) == passed.all(axis=1).sum() > 0

    table.write_text("site,level\nr1c1,30\nr1c2,28\n")
    planned = finished.snakemake("tables", "--dry-run").planned
    assert planned == {job.partition("/")[0]: 1 for job in own}


@pytest.mark.slow
def test_a_new_covariate_projects_nothing_and_a_new_climate_refits_nothing(finished):
    def write_covariate(slope):
        rows = "".join(f"{1981 + step},{slope * step}\n" for step in range(20))
        (finished.folder / "warming.csv").write_text(f"year,value\n{rows}")

    write_covariate(0.02)
    finished.configure(finished.config | {"covariate": "warming.csv"})
    finished.change("total", trend="scale")
    own = jobs_of("trend fit estimate", "total") | {"covariate", "tables"}
    assert finished.snakemake("tables").jobs == own

    finished.change("total", climates={"then": {"year": 1981}, "now": {"year": 2000}})
    assert finished.snakemake("tables", "--dry-run").planned == {"estimate": 1, "tables": 1}
    write_covariate(0.03)
    os.utime(finished.folder / "warming.csv", (10**9, 10**9))
    planned = finished.snakemake("tables", "--dry-run").planned
    assert planned == {job.partition("/")[0]: 1 for job in own}


@pytest.mark.slow
@pytest.mark.parametrize("older", [False, True])
def test_a_replaced_file_is_read_again(finished, first_run, older):
    finished.write_rain("run b.nc", 3)
    if older:
        os.utime(finished.folder / "run b.nc", (10**9, 10**9))
    own = {"read/b", "project/b"}
    following = jobs_of("fit estimate panels", "wet", "total") | ENDING
    assert finished.snakemake().jobs == own | following
    assert finished.rows() != first_run.rows()
    assert finished.products() == finished.clean_products()


@pytest.mark.slow
def test_a_changed_estimator_refits_every_target(finished, first_run, tmp_path):
    finished.tree = shutil.copytree(finished.tree, tmp_path / "edited")
    with (finished.tree / "src/tailcast/tail/fitting.py").open("a") as source:
        source.write(
            "\nimport dataclasses\n_fit = fit_samples\n"
            "def fit_samples(*given, **named):\n"
            "    fit = _fit(*given, **named)\n"
            "    return dataclasses.replace(fit, scale=1.05 * fit.scale)\n"
        )
    assert finished.snakemake().jobs == jobs_of("fit estimate panels", "wet", "total") | ENDING
    assert finished.estimates()["wet"]["estimate"] != first_run.estimates()["wet"]["estimate"]
    assert finished.products() == finished.clean_products()


@pytest.mark.slow
def test_results_without_snakemakes_records_are_not_trusted(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    finished.change("wet", level=60)
    finished.snakemake("tables")
    assert finished.estimates()["wet"]["level"] == "60"


@pytest.mark.slow
def test_a_change_survives_a_run_that_stopped_halfway(finished):
    finished.change("wet", level=60)
    finished.snakemake("--until", "estimate")
    finished.snakemake()
    assert finished.products() == finished.clean_products()


@pytest.mark.parametrize(
    "killed_at",
    ["tables/return_levels.csv", pytest.param("work/grids/wet.nc", marks=pytest.mark.long)],
)
def test_a_run_killed_between_two_outputs_of_a_job_resumes(first_run, tmp_path, killed_at):
    project = first_run.copy(tmp_path / "my project", without=("results", ".snakemake"))
    assert project.snakemake(succeeds=False, PROBE_KILL_AT=killed_at).code == -signal.SIGKILL
    assert not (project.results / killed_at).exists()
    visible = {path: sum_ for path, sum_ in project.products().items() if ".partial" not in path}
    assert visible.items() <= first_run.products().items()

    resumed = project.snakemake()
    assert not resumed.jobs & {"read/a", "read/b"}
    assert project.products() == first_run.products()
