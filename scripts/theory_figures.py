"""Evaluate the large-sample theory, and draw its figures."""

from tailcast.workflow.job import by_stem, job
from tailcast.output.plots import style
from tailcast.paper.figures import theory
from tailcast.paper.theory_curves import compute_theory_curves

with job(snakemake), style.styled():
    curves = compute_theory_curves()
    for stem, paths in by_stem(snakemake.output).items():
        style.save(theory.FIGURES[stem](curves), paths)
