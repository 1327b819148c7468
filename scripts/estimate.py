"""Answer one target's question from its pool and its grid of fits."""

from tailcast.workflow.job import job
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.inference.chain import resumed
from tailcast.inference.checks.panels import analyse
from tailcast.inference.climate.trend import Trend
from tailcast.inference.question import Question
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.storage import store
from tailcast.workflow.series_files import StoredRuns

with job(snakemake) as step:
    files, question = snakemake.input, Question(**step["question"])
    pool, grid = store.load(Pool, files.pool), store.load(ThresholdGrid, files.grid)
    trend = store.load(Trend, files.trend) if question.trend else None
    series = StoredRuns(files.series, step["series"])
    fitted = resumed(pool, grid, question, trend, series, Counting(**step["counting"]))
    store.save(analyse(step["name"], fitted), snakemake.output[0])
