"""Draw a target's map; or its design table's curves, fits and record."""

from tailcast.workflow.job import job
from tailcast.maps.netcdf import read_netcdf
from tailcast.output.plots.design import design_figure
from tailcast.output.plots.maps import map_figure
from tailcast.output.plots.style import save
from tailcast.output.plots.target import by_duration
from tailcast.output.site_summary import SiteSummary
from tailcast.storage import store

with job(snakemake):
    (netcdf, summary), view = snakemake.input, snakemake.wildcards.view
    if view in ("map", "design"):
        figure = (map_figure if view == "map" else design_figure)(read_netcdf(netcdf))
    else:
        figure = by_duration(view, store.load(SiteSummary, summary).results)
    save(figure, snakemake.output)
