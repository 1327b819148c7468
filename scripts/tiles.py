"""Check the settings of a map or a design table, and divide its sites among jobs."""

import json
from pathlib import Path

from tailcast.workflow.job import job
from tailcast.maps.series import first_of
from tailcast.maps.tiles import copy_out, plan_tiles
from tailcast.storage import store
from tailcast.workflow.site_files import load_inputs

with job(snakemake) as step:
    records, request, _ = load_inputs(snakemake.input, step)
    folder = Path(snakemake.output[0])
    folder.mkdir(parents=True, exist_ok=True)
    plan = {"jobs": 1, "grid": False}
    if request.each_site:
        tiling = plan_tiles(records, request)
        copy_out(records, tiling, folder)
        store.save(tiling, folder / "tiling.nc")
        is_grid = first_of(records).sites.is_grid and len(tiling.sites) > 1
        plan = {"jobs": tiling.jobs, "grid": is_grid}
    (folder / "jobs.json").write_text(json.dumps(plan))
