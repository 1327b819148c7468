# From the sources of each run to its record.


rule download:
    """Fetch and verify a file. The output is a copy, as Snakemake may delete outputs."""
    input:
        EPOCH,
    output:
        f"{OUT}/work/downloads/{{run}}/{{file}}",
    log:
        f"{OUT}/logs/download/{{run}}/{{file}}.log",
    localrule: True  # compute nodes often have no network
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(300),
        runtime=growing(60),
    params:
        step=step("download", "run"),
    script:
        "../../scripts/download.py"


rule fetch:
    """Fetch the chunks of a run's Zarr stores that the targets need, and index them."""
    input:
        EPOCH,
    output:
        record=RECORD,
        chunks=directory(f"{OUT}/work/chunks/{{run}}"),
    log:
        f"{OUT}/logs/fetch/{{run}}.log",
    wildcard_constraints:
        run=one_of(plan.runs_of("fetch")),
    localrule: True
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(1500),
        runtime=growing(1440),
    params:
        step=step("fetch", "run"),
    script:
        "../../scripts/fetch.py"


rule standin:
    """Simulate one run of the synthetic stand-in, and read it."""
    input:
        EPOCH,
    output:
        file=f"{OUT}/work/standin/{{run}}.nc",
        record=RECORD,
    log:
        f"{OUT}/logs/standin/{{run}}.log",
    wildcard_constraints:
        run=one_of(plan.runs_of("standin")),
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        step=step("standin", "run"),
    script:
        "../../scripts/standin.py"


rule read:
    """Index a run's NetCDF or Zarr files, or parse its tables or R files."""
    input:
        files=lambda wildcards: data_files(wildcards.run),
        epoch=EPOCH,
    output:
        RECORD,
    log:
        f"{OUT}/logs/read/{{run}}.log",
    wildcard_constraints:
        run=one_of(plan.runs_of("read")),
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        step=step("read", "run"),
    script:
        "../../scripts/read.py"


rule covariate:
    """Read and smooth what the trends follow."""
    input:
        EPOCH,
        [local(path) for path in plan.covariate_files],
    output:
        f"{OUT}/work/covariate.nc",
    log:
        f"{OUT}/logs/covariate.log",
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(400),
        runtime=growing(2),
    params:
        step=step("covariate"),
    script:
        "../../scripts/covariate.py"
