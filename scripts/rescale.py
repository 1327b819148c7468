"""Bring sites that have their own levels to one scale, and project all runs on it."""

from tailcast.workflow.job import job
from tailcast.events.definition import Counting, Projection
from tailcast.maps.own_levels import project_own_levels
from tailcast.record.record import load_record
from tailcast.workflow.series_files import save_series

with job(snakemake) as step:
    records = dict(zip(step["runs"], map(load_record, snakemake.input.records), strict=True))
    event = Projection(**step["projection"]), Counting(**step["counting"])
    runs = project_own_levels(records, *event, step["prior"])
    save_series(snakemake.output[0], ((step["series"], run) for run in runs))
