"""Fit one target on part of the data, and predict the rest."""

from tailcast.workflow.job import job
from tailcast.events.definition import Counting
from tailcast.storage import store
from tailcast.studies.backtest import backtest
from tailcast.workflow.series_files import StoredRuns

with job(snakemake) as step:
    series = StoredRuns(snakemake.input.series, step["series"])
    test = backtest(step["name"], series, Counting(**step["counting"]), step["seed"], step["prior"])
    store.save(test, snakemake.output[0])
