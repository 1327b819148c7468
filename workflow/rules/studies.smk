# Checks of the method, outside the default target: `validate`, `calibration` and `truth`.

from tailcast.studies.catalogue import SCENARIO_NAMES


rule backtest:
    """Fit one target on part of the data, and predict the rest."""
    input:
        series=series,
    output:
        f"{OUT}/work/backtests/{{target}}.nc",
    log:
        f"{OUT}/logs/backtest/{{target}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500, per_run=10),
        runtime=growing(10),
    params:
        step=step("backtest", "target"),
    script:
        "../../scripts/backtest.py"


rule validate:
    """The scores of all targets' back-tests."""
    input:
        expand(rules.backtest.output, target=plan.targets),
    output:
        table=table("tables/validation.csv", "Studies"),
        figure=study_figure("validation"),
    log:
        f"{OUT}/logs/validate.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=step("validate"),
    script:
        "../../scripts/validate.py"


rule scenario:
    """Repeat every method on simulated data whose true rate is known."""
    input:
        EPOCH,
    output:
        f"{OUT}/work/scenarios/{{scenario}}.nc",
    log:
        f"{OUT}/logs/scenario/{{scenario}}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(5 + plan.settings.calibration_repetitions // 10),
    params:
        step=step("scenario", "scenario"),
    script:
        "../../scripts/scenario.py"


rule calibration:
    """Coverage and errors in all scenarios."""
    input:
        expand(rules.scenario.output, scenario=SCENARIO_NAMES),
    output:
        table=table("tables/calibration.csv", "Studies"),
        summary=table("tables/calibration_summary.csv", "Studies"),
        figure=study_figure("calibration"),
    log:
        f"{OUT}/logs/calibration.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=step("calibration"),
    script:
        "../../scripts/calibration.py"


rule truth:
    """The targets' true rates in the stand-in, counted in many more runs."""
    input:
        EPOCH,
    output:
        table("tables/truth.csv", "Studies"),
    log:
        f"{OUT}/logs/truth.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(5 + plan.settings.truth_runs * len(plan.targets) // 1000),
    params:
        step=step("truth"),
    script:
        "../../scripts/truth.py"
