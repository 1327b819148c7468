# From the sources of each run to its record.


rule download:
    """Fetch and verify a file. The output is a copy, as Snakemake may delete outputs."""
    input:
        session.epoch,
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


rule standin:
    """Simulate one run of the synthetic stand-in."""
    input:
        session.epoch,
    output:
        f"{OUT}/work/standin/{{run}}.nc",
    log:
        f"{OUT}/logs/standin/{{run}}.log",
    conda:
        "../../envs/statistics.yaml"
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
        files=lambda wildcards: plan.data_files[wildcards.run],
        epoch=session.epoch,
    output:
        f"{OUT}/work/records/{{run}}.nc",
    log:
        f"{OUT}/logs/read/{{run}}.log",
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        step=step("read", "run"),
    script:
        "../../scripts/read.py"
