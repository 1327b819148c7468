# Maps and design tables: an answer for each site or duration.


checkpoint tiles:
    """Check the settings, and divide the sites among jobs by the file's chunks."""
    input:
        records=all_records,
        files=data_files(*plan.runs),
        covariate=covariate_if_any,
    output:
        directory(f"{OUT}/work/tilings/{{map}}"),
    log:
        f"{OUT}/logs/tiles/{{map}}.log",
    wildcard_constraints:
        map=SITE_TARGET,
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(30),
    params:
        step=step("tiles", "map"),
    script:
        "../../scripts/tiles.py"


rule tile:
    """Answer at one job's share of the sites."""
    input:
        tiling=f"{OUT}/work/tilings/{{map}}",
        records=all_records,
        files=data_files(*plan.runs),
        covariate=covariate_if_any,
    output:
        f"{OUT}/work/tiles/{{map}}/{{tile}}.nc",
    log:
        f"{OUT}/logs/tile/{{map}}/{{tile}}.log",
    wildcard_constraints:
        map=SITE_TARGET,
        tile=r"\d+",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(20),
    params:
        step=step("tile", "map"),
    script:
        "../../scripts/tile.py"


rule merge:
    """Lay the tiles on the data's own coordinates, as CF NetCDF."""
    input:
        tiles=tile_files,
        records=all_records,
        files=data_files(*plan.runs),
    output:
        netcdf=f"{OUT}/maps/{{map}}.nc",
        summary=f"{OUT}/work/summaries/{{map}}.nc",
    log:
        f"{OUT}/logs/merge/{{map}}.log",
    wildcard_constraints:
        map=SITE_TARGET,
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(5),
    params:
        step=step("merge", "map"),
    script:
        "../../scripts/merge.py"


rule site_table:
    """The same as CSV. For a grid it is made only if asked for by name."""
    input:
        rules.merge.output.netcdf,
    output:
        report(f"{OUT}/maps/{{map}}.csv", **site_flags("table")),
    log:
        f"{OUT}/logs/site_table/{{map}}.log",
    wildcard_constraints:
        map=SITE_TARGET,
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(5),
    params:
        step=step("site_table", "map"),
    script:
        "../../scripts/site_table.py"


rule site_figures:
    """A target's map; or its design table's curves, fits and record."""
    input:
        rules.merge.output,
    output:
        figure("{map}_{view}", **site_flags("figure")),
    log:
        f"{OUT}/logs/site_figures/{{map}}/{{view}}.log",
    wildcard_constraints:
        map=SITE_TARGET,
        view="map|design|fits|records",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(5),
    params:
        step=step("site_figures", "map"),
    script:
        "../../scripts/site_figures.py"


SITE_FIGURES = [
    *expand(rules.site_figures.output, map=plan.sites.maps, view="map"),
    *expand(rules.site_figures.output, map=plan.sites.tables, view="design"),
    *expand(rules.site_figures.output, map=plan.sites.event_tables, view=["fits", "records"]),
]
