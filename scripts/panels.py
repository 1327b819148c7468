"""Draw those of one target's panels that the rule asks for."""

from tailcast.workflow.job import by_stem, job
from tailcast.inference.result import TargetResult
from tailcast.output.plots import style
from tailcast.output.plots.target import PANELS
from tailcast.storage import store

with job(snakemake), style.styled():
    result = store.load(TargetResult, snakemake.input[0])
    for stem, paths in by_stem(snakemake.output).items():
        draw = PANELS[stem.removeprefix(f"{snakemake.wildcards.target}_")]
        style.save(draw(result), paths)
