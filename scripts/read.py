"""Read one run's files into a record."""

from tailcast.workflow.job import job
from tailcast.record.record import save_record
from tailcast.runs.reading import read_run

with job(snakemake) as step:
    save_record(read_run(list(snakemake.input.files), step["options"]), snakemake.output[0])
