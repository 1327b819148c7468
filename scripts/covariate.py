"""Read the covariate, and smooth it."""

from tailcast.workflow.job import job
from tailcast.runs.covariate import read_covariate
from tailcast.storage import store

with job(snakemake) as step:
    store.save(read_covariate(**step["covariate"]), snakemake.output[0])
