# What the paper has beyond each target's answer; docs/paper.md maps figures to rules.

from tailcast.workflow.plan import PAPER_GROUPS


rule theory_figures:
    """Figures 01, 02 and 07 to 11."""
    input:
        EPOCH,
    output:
        paper_figures("Theory", 1, 2, 7, 8, 9, 10, 11),
    log:
        f"{OUT}/logs/theory_figures.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=step("theory_figures"),
    script:
        "../../scripts/theory_figures.py"


rule simulate:
    """The simulation study, the comparison of intervals, and the paper's claims."""
    input:
        EPOCH,
    output:
        study=f"{OUT}/work/simulation.nc",
        shape_errors=f"{OUT}/tables/fig16_shape_errors.csv",
        curves=f"{OUT}/tables/fig17_survival_curves.csv",
        mise=f"{OUT}/tables/fig17_mise.csv",
        intervals=f"{OUT}/tables/intervals.csv",
        claims=table("tables/claims.csv", "Simulation"),
    log:
        f"{OUT}/logs/simulate.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(3),
    params:
        step=step("simulate"),
    script:
        "../../scripts/simulate.py"


rule simulation_figures:
    """Figures 16 and 17."""
    input:
        rules.simulate.output.study,
    output:
        paper_figures("Simulation", 16, 17),
    log:
        f"{OUT}/logs/simulation_figures.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=step("simulation_figures"),
    script:
        "../../scripts/simulation_figures.py"


rule challenge_figures:
    """Figures 03 to 06."""
    input:
        expand(rules.estimate.output, target=PAPER_GROUPS["c"]),
    output:
        paper_figures("Application", 3, 4, 5, 6),
    log:
        f"{OUT}/logs/challenge_figures.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=lambda wildcards: plan.step("application_figures", "c"),
    script:
        "../../scripts/application_figures.py"


use rule challenge_figures as preliminary_figures with:
    input:
        expand(rules.estimate.output, target=PAPER_GROUPS["p"]),
    output:
        paper_figures("Application", 12, 13, 14, 15),
    log:
        f"{OUT}/logs/preliminary_figures.log",
    params:
        step=lambda wildcards: plan.step("application_figures", "p"),


rule table1:
    """Table 1; on data that are not synthetic, with the published values beside ours."""
    input:
        expand(rules.estimate.output, target=plan.paper_targets),
    output:
        csv=table("tables/table1.csv", "Application"),
        latex=f"{OUT}/tables/table1.tex",
    log:
        f"{OUT}/logs/table1.log",
    priority: -1
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    params:
        step=step("table1"),
    script:
        "../../scripts/table1.py"


PAPER_FILES = [
    *rules.theory_figures.output,
    *rules.simulate.output,
    *rules.simulation_figures.output,
    *(rules.challenge_figures.output if "c" in plan.groups else []),
    *(rules.preliminary_figures.output if "p" in plan.groups else []),
    *(rules.table1.output if plan.paper_targets else []),
]
