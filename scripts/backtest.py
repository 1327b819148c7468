"""Fit one target on part of the data, and predict the rest."""

from tailcast.events.definition import Counting
from tailcast.events.series import Members
from tailcast.storage import store
from tailcast.studies.backtest import backtest
from tailcast.workflow.job import job

with job(snakemake) as step:
    series = [run for path in snakemake.input for run in store.load(Members, path).runs]
    test = backtest(step["name"], series, Counting(**step["counting"]), step["seed"])
    store.save(test, snakemake.output[0])
