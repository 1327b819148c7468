"""Fetch what the targets need of one run's Zarr stores, and make its record."""

from pathlib import Path

from tailcast.workflow.job import job
from tailcast.record.record import save_record
from tailcast.runs.fetching import fetch_run

with job(snakemake, show_progress=True) as step:
    cache, folder = Path("downloads/stores"), Path(snakemake.output.chunks)
    record = fetch_run(step["source"], step["options"], step["needs"], cache, folder)
    save_record(record, snakemake.output.record)
