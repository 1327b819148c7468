"""The SLURM profile on a running SLURM, which `make test-cluster` starts."""

import subprocess

import pytest

pytestmark = pytest.mark.cluster

# A private SLURM keeps no accounts.
ON_SLURM = (
    *("run", "--profile", "slurm", "--slurm-no-account"),
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
    *("--seconds-between-status-checks", "2"),
)


def submissions():
    listing = ["squeue", "--noheader", "--states=all", "--format=%i %T"]
    return dict(map(str.split, subprocess.check_output(listing, text=True).splitlines()))


@pytest.mark.long
def test_the_paper_is_a_handful_of_submissions_and_equals_a_local_run(new_project):
    local, cluster = new_project(), new_project()
    local.snakemake()
    earlier = submissions()
    cluster.tailcast(*ON_SLURM)
    states = [state for job, state in submissions().items() if job not in earlier]
    print(f"{len(states)} submissions")
    assert set(states) == {"COMPLETED"}
    assert len(states) <= 6
    assert len(local.products(".csv")) >= 9
    assert cluster.products() == local.products()


def test_a_new_target_on_a_node_equals_a_local_run(finished):
    finished.change("one cell", sites={"row": 1, "column": 1}, level=40, threshold=20)
    local = finished.copy(finished.folder.with_name("local"))
    assert (
        finished.tailcast(*ON_SLURM, "results/analysis/estimates.csv").jobs
        == local.snakemake("tables").jobs
    )
    assert finished.estimates().keys() == {"wet", "total", "one cell"}
    assert finished.products(".csv") == local.products(".csv")


def test_a_refusal_on_a_node_reaches_the_terminal(finished):
    finished.change("wet", threshold=35.9)
    outcome = finished.tailcast(*ON_SLURM, "--retries", "0", succeeds=False)
    assert any("Target 'wet': Too few exceedances" in line for line in outcome.errors)
