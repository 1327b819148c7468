# From the records to each target's answer.


rule project:
    """Reduce some runs to one series for each member and target, reading their values once."""
    input:
        records=lambda wildcards: expand(RECORD, run=plan.batch_runs[wildcards.batch]),
        files=lambda wildcards: data_files(*plan.batch_runs[wildcards.batch]),
    output:
        directory(f"{OUT}/work/series/{{batch}}"),
    log:
        f"{OUT}/logs/project/{{batch}}.log",
    conda:
        "../../envs/data.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(5),
    params:
        step=step("project", "batch"),
    script:
        "../../scripts/project.py"


rule rescale:
    """The same for a target whose sites have their own levels, which needs all runs at once."""
    input:
        records=expand(RECORD, run=plan.runs),
        files=data_files(*plan.runs),
    output:
        directory(f"{OUT}/work/rescaled/{{target}}"),
    log:
        f"{OUT}/logs/rescale/{{target}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(10, per_run=1),
    params:
        step=step("rescale", "target"),
    script:
        "../../scripts/rescale.py"


rule trend:
    """Estimate how one target's extremes follow the covariate."""
    input:
        series=series,
        covariate=rules.covariate.output[0],
    output:
        f"{OUT}/work/trends/{{target}}.nc",
    log:
        f"{OUT}/logs/trend/{{target}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        step=step("trend", "target"),
    script:
        "../../scripts/trend.py"


rule fit:
    """Pool the runs' events, and fit every estimator at a grid of thresholds."""
    input:
        series=series,
        trend=trend_if_any,
    output:
        pool=f"{OUT}/work/pools/{{target}}.nc",
        grid=f"{OUT}/work/grids/{{target}}.nc",
    log:
        f"{OUT}/logs/fit/{{target}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        step=step("fit", "target"),
    script:
        "../../scripts/fit.py"


rule estimate:
    """Average over the stabilised region, and attach an interval and diagnostics."""
    input:
        pool=rules.fit.output.pool,
        grid=rules.fit.output.grid,
        series=series,
        trend=trend_if_any,
    output:
        f"{OUT}/work/answers/{{target}}.nc",
    log:
        f"{OUT}/logs/estimate/{{target}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        step=step("estimate", "target"),
    script:
        "../../scripts/estimate.py"
