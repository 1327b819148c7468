"""Answer one target's question from its pool and its grid of fits."""

from tailcast.events.pool import Pool
from tailcast.inference.analysis import analyse
from tailcast.inference.grid import ThresholdGrid
from tailcast.inference.question import Question
from tailcast.storage import store
from tailcast.workflow.job import job

with job(snakemake) as step:
    pool = store.load(Pool, snakemake.input.pool)
    grid = store.load(ThresholdGrid, snakemake.input.grid)
    result = analyse(step["name"], pool, grid, Question(**step["question"]))
    store.save(result, snakemake.output[0])
