"""Draw a target's map, or the curves of its design table."""

import xarray as xr

from tailcast.output.plots.design import design_figure
from tailcast.output.plots.maps import map_figure
from tailcast.output.plots.style import save
from tailcast.workflow.job import job

with job(snakemake):
    answers = xr.load_dataset(snakemake.input[0], engine="netcdf4", decode_coords="all")
    draw = map_figure if snakemake.wildcards.view == "map" else design_figure
    save(draw(answers), snakemake.output)
