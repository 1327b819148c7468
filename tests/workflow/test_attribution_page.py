"""docs/attribution.md, followed as it is written."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import tailcast

PAGE = (Path(__file__).resolve().parents[2] / "docs/attribution.md").read_text("utf-8")
STATION = "neerslaggeg_ESBEEK_831.txt"
NUMBER = r"\d[\d,]*(?:\.\d+)?"


def assert_printed(quoted, text):
    """The same words, and numbers that are the same but for their rounding."""
    for line in quoted.splitlines():
        words = [r"\s+".join(map(re.escape, re.split(r"\s+", p))) for p in re.split(NUMBER, line)]
        numbers = [float(each.replace(",", "")) for each in re.findall(NUMBER, line)]
        assert any(
            [float(each.replace(",", "")) for each in found.groups()]
            == pytest.approx(numbers, rel=0.1)
            for found in re.finditer(f"({NUMBER})".join(words), text)
        ), f"{line}\n\n{text}"


@pytest.mark.slow
def test_the_commands_print_what_the_page_says_and_what_the_api_gives(project, shared_data):
    shutil.copy(shared_data / "stations" / STATION, project.folder)
    shutil.copy(shared_data / "records/gmst.csv", project.folder)
    (config,) = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    (project.folder / "tailcast.yaml").write_text(config, "utf-8")
    commands = re.findall(r"```console\n\$ tailcast (.*?)\n(.*?)```", PAGE, re.DOTALL)
    assert len(commands) == 2
    for command, quoted in commands:
        text = project.tailcast(*shlex.split(command)).text
        assert_printed(quoted, text)
        assert "Warning" not in text
    assert (project.results / "figures/downpour_trend.png").exists()

    rows = re.findall(r"(?m)^831,(\d{8}), *(\d+)", (project.folder / STATION).read_text())
    rain = pd.Series([int(value) / 10 for _, value in rows], pd.to_datetime([d for d, _ in rows]))
    covariate = pd.read_csv(project.folder / "gmst.csv", index_col="year").rolling(4).mean()
    target = project.config["targets"]["downpour"]
    answer = tailcast.estimate(rain, covariate=covariate, **target)
    assert float(project.estimates()["downpour"]["trend"]) == pytest.approx(answer.trend, rel=1e-5)
    table = project.rows("tables/climates.csv")
    assert [row["climate"] for row in table] == list(target["climates"])
    for row, climate in zip(table, answer.each_climate, strict=True):
        for name in vars(climate).keys() - {"name", "description", "return_levels"}:
            assert float(row[name]) == pytest.approx(getattr(climate, name), rel=1e-3), name

    project.change("downpour", climates=dict(reversed(target["climates"].items())))
    assert project.snakemake("tables", "--dry-run").planned == {"estimate": 1, "tables": 1}
    project.configure(project.config | {"covariate": "year"})
    planned = project.snakemake("tables", "--dry-run").planned
    assert planned.keys() == {"covariate", "trend", "fit", "estimate", "tables"}
