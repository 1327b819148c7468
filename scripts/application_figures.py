"""Draw the paper's four figures for a group of three targets."""

from tailcast.workflow.job import by_stem, job
from tailcast.inference.result import TargetResult
from tailcast.output.plots import style
from tailcast.paper.figures import application
from tailcast.storage import store

with job(snakemake), style.styled():
    results = [store.load(TargetResult, path) for path in snakemake.input]
    for stem, paths in by_stem(snakemake.output).items():
        style.save(application.draw(stem, results), paths)
