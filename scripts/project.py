"""Project each member of a batch's runs for all its targets, in one pass over the values."""

from tailcast.workflow.job import job
from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project_members
from tailcast.record.record import load_record
from tailcast.workflow.series_files import save_series


def keyed_series(step, paths):
    asked = step["projections"]
    projections = {key: Projection(**entry["projection"]) for key, entry in asked.items()}
    for run, path in zip(step["runs"], paths, strict=True):
        for outcomes in project_members(load_record(path), projections, run):
            for key, outcome in outcomes.items():
                if isinstance(outcome, TailcastError):
                    step["subject"] = asked[key]["subject"]
                    raise outcome
                yield key, outcome


with job(snakemake) as step:
    save_series(snakemake.output[0], keyed_series(step, snakemake.input.records))
