"""Draw a target's map, or the curves of its design table."""

from tailcast.workflow.job import job
from tailcast.maps.netcdf import read_netcdf
from tailcast.output.plots.design import design_figure
from tailcast.output.plots.maps import map_figure
from tailcast.output.plots.style import save

with job(snakemake):
    answers = read_netcdf(snakemake.input[0])
    draw = map_figure if snakemake.wildcards.view == "map" else design_figure
    save(draw(answers), snakemake.output)
