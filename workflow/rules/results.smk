# From the answers to figures, tables and the report.

from tailcast.output.panel_captions import PANEL_CAPTIONS, TREND_PANEL_CAPTIONS


rule panels:
    """One target's diagnostic panels."""
    input:
        rules.estimate.output,
    output:
        [path for name in PANEL_CAPTIONS for path in panel(name)],
    log:
        f"{OUT}/logs/panels/{{target}}.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=step("panels", "target"),
    script:
        "../../scripts/panels.py"


use rule panels as trend_panels with:
    output:
        [path for name in TREND_PANEL_CAPTIONS for path in panel(name)],
    log:
        f"{OUT}/logs/trend_panels/{{target}}.log",
    params:
        step=lambda wildcards: plan.step("panels", wildcards.target, "trend"),


PANEL_FILES = [
    *expand(rules.panels.output, target=plan.targets),
    *expand(rules.trend_panels.output, target=plan.trend_targets),
]


rule tables:
    """The estimates, the return levels, the estimators side by side, and the climates."""
    input:
        expand(rules.estimate.output, target=plan.targets),
    output:
        estimates=table("estimates.csv", "Answers"),
        return_levels=table("tables/return_levels.csv", "Answers"),
        estimators=table("tables/estimators.csv", "Answers"),
        climates=table("tables/climates.csv", "Answers"),
        climate_levels=table("tables/climate_return_levels.csv", "Answers"),
    log:
        f"{OUT}/logs/tables.log",
    priority: -1  # the report waits for the figures, and not for this
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    params:
        step=step("tables"),
    script:
        "../../scripts/tables.py"


rule lists:
    """The textbook fits and the dated events, also of design tables."""
    input:
        answers=expand(rules.estimate.output, target=plan.targets),
        summaries=expand(rules.merge.output.summary, map=plan.sites.event_tables),
    output:
        textbook=table("tables/textbook.csv", "Answers"),
        events=table("tables/events.csv", "Answers"),
    log:
        f"{OUT}/logs/lists.log",
    priority: -1
    conda:
        "../../envs/statistics.yaml"
    resources:
        mem_mb=growing(400),
        runtime=growing(2),
    params:
        step=step("lists"),
    script:
        "../../scripts/lists.py"


rule report:
    """The report as PDF."""
    input:
        answers=expand(rules.estimate.output, target=plan.targets),
        records=expand(RECORD, run=plan.runs),
        panels=PANEL_FILES,
        summaries=expand(rules.merge.output.summary, map=plan.sites.targets),
        drawn=SITE_FIGURES,
        covariate=rules.covariate.output if plan.covariate_files else [],
        paper=PAPER_FILES if plan.settings.paper else [],
        claims=rules.simulate.output.claims if plan.settings.paper else [],
    output:
        table("report.pdf", "Answers"),
    log:
        f"{OUT}/logs/report.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=growing(800),
        runtime=growing(3),
    params:
        step=step("report"),
    script:
        "../../scripts/report.py"
