"""The README's example and the manual's pages for jobs, followed as they are written."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailcast

ROOT = Path(__file__).resolve().parents[2]
NUMBER = r"\d[\d,]*(?:\.\d+)?"

pytestmark = pytest.mark.slow


def assert_printed(quoted, text):
    """The same words, and numbers that are the same but for their rounding."""
    for line in quoted.splitlines():
        parts = re.split(NUMBER, line.strip())
        words = [r"\s+".join(map(re.escape, re.split(r"\s+", part))) for part in parts]
        numbers = [float(each.replace(",", "")) for each in re.findall(NUMBER, line)]
        assert any(
            [float(each.replace(",", "")) for each in found.groups()]
            == pytest.approx(numbers, rel=0.1)
            for found in re.finditer(f"({NUMBER})".join(words), text)
        ), f"{line}\n\n{text}"


@pytest.fixture
def follow(project, monkeypatch):
    """Runs a page's examples, checks what they print and write, and returns their variables."""
    monkeypatch.chdir(project.folder)

    def run(name):
        page, names = (ROOT / "docs" / name).read_text("utf-8"), {}
        for kind, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
            if kind == "python":
                exec(text, names)
            elif kind == "yaml":
                Path(text.split()[1]).write_text(text, "utf-8")
            else:
                command, _, quoted = text.partition("\n")
                assert_printed(quoted, project.tailcast(*shlex.split(command)[2:]).text)
        made = {path.relative_to(path.parents[1]).as_posix() for path in Path().rglob("*/*/*.*")}
        named = set(re.findall(r"`((?:maps|figures|tables)/\S+)`", page))
        assert named - made <= {"maps/daily_rain.csv"}  # which is made on request
        return names

    return run


def test_the_readmes_own_data(project):
    block = (ROOT / "README.md").read_text("utf-8").partition("## Your own data")[2].split("```")[1]
    for line in block.splitlines()[1:]:
        program, *arguments = shlex.split(line, comments=True)
        text = getattr(project, program)(*arguments).text
    assert "100-year level" in text and (project.results / "report.pdf").exists()


def test_floods_and_low_flows(follow):
    flow = follow("floods.md")["flow"].round(2)
    textbook = pd.read_csv("results/river/tables/textbook.csv")
    assert set(textbook.target) == {"flood", "7Q10", "droughts"}
    peaks = flow.resample("YE-SEP").max().sort_values()
    scale = (peaks * np.linspace(-1, 1, len(peaks))).mean() / np.log(2)
    gumbel = peaks.mean() - scale * (np.euler_gamma + np.log(-np.log(0.99)))
    found = textbook.query("target == 'flood' and method == 'gumbel'").level.iloc[-1]
    assert found == pytest.approx(gumbel, rel=1e-4)
    largest = pd.read_csv("results/river/tables/events.csv").query("target == 'flood'").iloc[0]
    assert (pd.Timestamp(largest.time), largest.value) == (flow.idxmax(), flow.max())


def test_several_sites_and_quantities(follow):
    follow("sites.md")
    storms = pd.read_csv("storms.csv", index_col="date", parse_dates=True)
    found = pd.read_csv("results/storms/estimates.csv").iloc[0]
    assert found.observed == (storms > [50, 26]).all(axis=1).sum()
    other_units = (storms * [1 / 25.4, 3.6]).set_axis(["a", "b"], axis=1)
    same = tailcast.estimate(other_units, site_levels={"a": 50 / 25.4, "b": 93.6}, at_least="all")
    assert found.estimate == pytest.approx(same.estimate, rel=0.01)
    events = pd.read_csv("results/rivers/tables/events.csv")
    assert "Bern" in "".join(events.sites.dropna())


def test_maps_and_design_tables(follow):
    answers = follow("maps.md")["answers"]
    xr.testing.assert_allclose(xr.load_dataset("results/region/maps/daily_rain.nc"), answers)
    table = xr.load_dataset("results/gauge/maps/storm.nc")
    hour = table.sel(accumulate=1, return_period=10)
    assert hour.return_level_lower < 2 * np.log(10 * 8766 * 0.1) < hour.return_level_upper
    now, warmer = hour.climate_return_level.values
    assert warmer / now == pytest.approx(np.exp(hour.trend.item() * (2 - 1.2)))
    textbook = pd.read_csv("results/gauge/tables/textbook.csv").groupby("method").size()
    assert textbook.to_dict() == dict.fromkeys(("gev", "gumbel", "lp3"), 9)
    assert all(Path(f"results/gauge/figures/storm_{v}.png").exists() for v in ("fits", "records"))
    assert "+2 °C" in Path("results/gauge/maps/storm.csv").read_text("utf-8")


def test_attribution(follow, project, shared_data):
    for name in ("heat_spain.nc", "gmst.csv"):
        shutil.copy(shared_data / "records" / name, project.folder)
    follow("attribution.md")
    heat, target = xr.load_dataset("heat_spain.nc").tasmax, project.config["targets"]["heatwave"]
    means = heat.sel(site=target["sites"]).mean("site", skipna=False).rolling(time=3).mean()
    row = project.estimates()["heatwave"]
    assert float(row["level"]) == pytest.approx(means.sel(time="2003").max().item())

    covariate = pd.read_csv("gmst.csv", index_col="year").rolling(4).mean()
    answer = tailcast.estimate(heat, covariate=covariate, **target)
    assert float(row["trend"]) == pytest.approx(answer.trend, rel=1e-5)
    table = project.rows("tables/climates.csv")
    assert [row["climate"] for row in table] == list(target["climates"])
    for row, climate in zip(table, answer.each_climate, strict=True):
        for name in vars(climate).keys() - {"name", "description", "return_levels"}:
            assert float(row[name]) == pytest.approx(getattr(climate, name), rel=1e-3), name

    project.change("heatwave", climates=dict(reversed(target["climates"].items())))
    assert project.snakemake("tables", "--dry-run").planned == {"estimate": 1, "tables": 1}
    project.configure(project.config | {"covariate": "year"})
    planned = project.snakemake("tables", "--dry-run").planned
    assert planned.keys() == {"covariate", "trend", "fit", "estimate", "tables"}
