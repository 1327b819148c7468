"""Draw the figures of the simulation study."""

from tailcast.workflow.job import by_stem, job
from tailcast.output.plots import style
from tailcast.paper.figures import simulation
from tailcast.paper.simulation import SimulationStudy
from tailcast.storage import store

with job(snakemake), style.styled():
    study = store.load(SimulationStudy, snakemake.input[0])
    for stem, paths in by_stem(snakemake.output).items():
        style.save(simulation.FIGURES[stem](study), paths)
