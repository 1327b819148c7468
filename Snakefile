# tailcast: from data files to rates of rare events. docs/architecture.md explains the rules.

import re
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A checkout needs no install of the library, with or without conda.
SOURCE = Path(workflow.snakefile).absolute().with_name("src")
if SOURCE.is_dir():
    sys.path.insert(0, str(SOURCE))

from tailcast.workflow.session import Session

session = Session(workflow, config)
plan = session.plan
OUT = plan.results


include: "workflow/rules/conventions.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/map_files.smk"
include: "workflow/rules/maps.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/studies.smk"


# This file's first rule, so the default; `default_target` would displace an importer's own.
rule all:
    input:
        rules.tables.output if plan.targets else [],
        rules.lists.output if plan.targets or plan.sites.event_tables else [],
        rules.report.output,
        PANEL_FILES,
        SITE_FIGURES,
        site_tables,
        rules.report.input.paper,
