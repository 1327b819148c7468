"""Project one run's record onto one series for each of its members."""

from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.events.series import Members
from tailcast.record.record import load_record
from tailcast.storage import store
from tailcast.workflow.job import job

with job(snakemake) as step:
    record = load_record(snakemake.input.record)
    series = project(record, Projection(**step["projection"]), step["run"])
    store.save(Members(series), snakemake.output[0])
