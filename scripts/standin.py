"""Simulate one run of the synthetic stand-in, and read the file as any other."""

from tailcast.workflow.job import job
from tailcast.paper.standin_file import write_run
from tailcast.record.record import save_record
from tailcast.runs.reading import read_run

with job(snakemake) as step:
    output = snakemake.output
    write_run(output.file, step["seed"], step["standin"], step["years"])
    save_record(read_run([output.file], step["options"]), output.record)
