"""Run one scenario of the calibration study."""

from tailcast.workflow.job import job
from tailcast.storage import store
from tailcast.studies.calibration import run_scenario

with job(snakemake) as step:
    trials = run_scenario(step["name"], step["repetitions"], step["seed"])
    store.save(trials, snakemake.output[0])
