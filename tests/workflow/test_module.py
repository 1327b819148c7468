"""Another workflow imports tailcast with `module`, twice, once under a prefix."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

pytestmark = pytest.mark.xdist_group("module")

IMPORTER = """
configfile: "study.yaml"

rule summary:
    input:
        "results/analysis/estimates.csv",
        "north/results/analysis/estimates.csv",
        "north/results/analysis/maps/cells.csv",
    output: "summary.csv"
    shell: "cat {{input}} > {{output}}"

module plain:
    snakefile: {snakefile!r}
    config: config["plain"]

use rule * from plain as plain_*

module north:
    snakefile: {snakefile!r}
    config: config["north"]
    prefix: "north"

use rule * from north as north_*

onstart:
    if config.get("hooks"):
        north.onstart()

onerror:
    if config.get("hooks"):
        north.onerror()

rule both:
    input: rules.plain_all.input, rules.north_all.input
"""


def study(project, config, *arguments, **options):
    (project.folder / "study.yaml").write_text(yaml.safe_dump(config))
    text = IMPORTER.format(snakefile=str(project.tree / "Snakefile"))
    (project.folder / "Snakefile").write_text(text)
    return project.python("-m", "snakemake", *arguments, "--cores", "2", **options)


def analysis(file, **target):
    return {"data": {"runs": {"a": file}}, "targets": {"wet": {"threshold": 20.0} | target}}


CONFIG = {
    "plain": analysis("a.nc", level=36, at_least=2),
    "north": analysis("b.nc", level=30.5, sites={"row": 1}),
}
CONFIG["north"]["targets"]["cells"] = {"each_site": True, "level": 40}


@pytest.fixture(scope="module")
def importer(new_project):
    project = new_project()
    project.rain = [project.write_rain("a.nc", 1), project.write_rain("b.nc", 2)]
    project.outcome = study(project, CONFIG)
    return project


def test_each_module_counts_the_events_of_its_own_config(importer):
    plain, north = importer.rain
    counted = {
        "results": np.sum((plain > 36).sum(axis=(1, 2)) >= 2),
        "north/results": np.sum((north[:, 0] > 30.5).any(axis=1)),
    }
    assert 0 < counted["results"] != counted["north/results"]
    for folder, count in counted.items():
        with (importer.folder / folder / "analysis/estimates.csv").open() as file:
            (row,) = csv.DictReader(file)
        assert (row["target"], int(row["observed"])) == ("wet", count)
    cells = importer.folder / "north/results/analysis/maps/cells.csv"
    assert len(cells.read_text().splitlines()) == 1 + 6
    assert "stand-in" not in importer.outcome.text
    assert (importer.folder / "summary.csv").exists()  # the importer kept its default target
    assert [path.name for path in (importer.folder / "north").iterdir()] == ["results"]


def test_under_a_prefix_a_new_target_leaves_the_others_alone(importer):
    north = CONFIG["north"] | {"targets": CONFIG["north"]["targets"] | {"new": {"level": 50}}}
    listed = study(importer, CONFIG | {"north": north}, "both", "--dry-run").planned
    assert listed == {
        **dict.fromkeys(("north_project", "north_fit", "north_estimate", "north_tables"), 1),
        **{"north_panels": 2, "north_report": 1, "plain_panels": 1, "plain_report": 1, "both": 1},
        **{"north_site_figures": 1, "north_lists": 1, "plain_lists": 1},
    }


@pytest.mark.parametrize("hooks", [False, True])
def test_a_job_that_refuses_says_why(importer, tmp_path, hooks):
    config = CONFIG | {"north": analysis("b.nc", level=50, at_least=7), "hooks": hooks}
    outcome = study(importer.copy(tmp_path / "copy"), config, succeeds=False)
    assert any(line.startswith("Error: Target 'wet': `at_least` is 7") for line in outcome.errors)
    assert (len(outcome.errors) == 1) == hooks  # without them, Snakemake adds its own account


def test_a_module_without_a_config_never_brings_the_paper(project):
    outcome = study(project, {"plain": {}, "north": {}}, "--dry-run", succeeds=False)
    assert "lacks `data`" in outcome.errors[0]
    assert "`config:` in the `module` statement" in outcome.text


def test_the_manuals_example_plans_an_analysis(project):
    page = (Path(__file__).resolve().parents[2] / "docs/cluster.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (project.folder / "Snakefile").write_text(example.replace("../tailcast", str(project.tree)))
    (project.folder / "config.yaml").write_text(yaml.safe_dump({"tailcast": CONFIG["plain"]}))
    project.write_rain("a.nc", 1)
    rules = {f"rain_{rule}" for rule in ("read", "project", "fit", "estimate", "tables")}
    assert project.python("-m", "snakemake", "--dry-run").planned.keys() == rules | {"all"}
