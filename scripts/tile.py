"""Answer at one job's tiles of a map, or for the one event of a design table."""

from pathlib import Path

from tailcast.workflow.job import job
from tailcast.maps.answers import join
from tailcast.maps.tiles import Tiling, drop_copies, read_tile
from tailcast.storage import store
from tailcast.workflow.site_files import load_inputs

with job(snakemake) as step:
    records, request, fitter = load_inputs(snakemake.input, step)
    if request.each_site:
        folder = Path(snakemake.input.tiling)
        tiling = store.load(Tiling, folder / "tiling.nc")
        tiles = tiling.tiles_of(int(snakemake.wildcards.tile) - 1)
        parts = [
            fitter.at_sites(tiling.tile(tile), read_tile(records, tiling, tile, folder))
            for tile in tiles
        ]
        store.save(join(parts), snakemake.output[0])
        drop_copies(tiles, folder)
    else:
        store.save(fitter.of_event(), snakemake.output[0])
