"""Simulate one run of the synthetic stand-in."""

from tailcast.studies.standin_file import write_run
from tailcast.workflow.job import job

with job(snakemake) as step:
    write_run(snakemake.output[0], step["seed"], step["standin"], step["years"])
