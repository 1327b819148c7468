# The files that the rules of maps take and report.

import json

SITE_TARGET = one_of(plan.sites.targets)


def site_flags(kind):
    return report_flags(session.state, "sites", kind, "Maps and design tables") | {
        "subcategory": "{map}"
    }


def all_records(wildcards):
    return expand(RECORD, run=plan.runs)


def covariate_if_any(wildcards):
    return f"{OUT}/work/covariate.nc" if plan.sites.targets[wildcards.map].trend else []


def tiling_of(name):
    folder = checkpoints.tiles.get(map=name).output[0]
    return json.loads(Path(folder, "jobs.json").read_text())


def tile_files(wildcards):
    jobs = range(1, tiling_of(wildcards.map)["jobs"] + 1)
    return [f"{OUT}/work/tiles/{wildcards.map}/{job}.nc" for job in jobs]


def site_tables(wildcards):
    return [f"{OUT}/maps/{name}.csv" for name in plan.sites.targets if not tiling_of(name)["grid"]]
