"""Pool one target's series, and fit the grid of thresholds."""

from tailcast.workflow.job import job
from tailcast.events.definition import Counting
from tailcast.events.pooling import pool_runs
from tailcast.inference.chain import fit_grid
from tailcast.inference.climate.trend import Trend
from tailcast.storage import store
from tailcast.workflow.series_files import StoredRuns

with job(snakemake) as step:
    series = StoredRuns(snakemake.input.series, step["series"])
    trend = snakemake.input.get("trend")
    move = store.load(Trend, trend).to_reference if trend else None
    pool = pool_runs(series, Counting(**step["counting"]), move)
    store.save(pool, snakemake.output.pool)
    store.save(fit_grid(pool, **step["grid"]), snakemake.output.grid)
