"""Estimate the slope of one target's extremes on the covariate."""

from tailcast.workflow.job import job
from tailcast.events.definition import Counting
from tailcast.inference.climate.slope import fit_trend
from tailcast.record.covariate import Covariate
from tailcast.storage import store
from tailcast.workflow.series_files import StoredRuns

with job(snakemake) as step:
    series = StoredRuns(snakemake.input.series, step["series"])
    covariate = store.load(Covariate, snakemake.input.covariate)
    trend = fit_trend(series, Counting(**step["counting"]), covariate, **step["trend"])
    store.save(trend, snakemake.output[0])
