"""Read the covariate, and smooth it."""

from tailcast.runs.covariate import read_covariate
from tailcast.storage import store
from tailcast.workflow.job import job

with job(snakemake) as step:
    store.save(read_covariate(**step["covariate"]), snakemake.output[0])
