"""Maps and design tables through the workflow."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailcast import estimate_sites

PAGE = (Path(__file__).resolve().parents[2] / "docs/maps.md").read_text("utf-8")


def test_the_manuals_page_runs(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    names, said = {}, ""
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL):
        if kind == "python":
            exec(text, names)
        elif kind == "yaml":
            Path(text.split()[1]).write_text(text)
        else:
            said += project.tailcast(*shlex.split(text)[1:]).text
    assert "Answered: 87 of 96 sites. 9 have no values." in said
    assert re.search(r"6 hours: depth \(mm\).*\n.*interval.*\n.*intensity \(mm/h\)", said)

    made = {path.relative_to(path.parents[1]).as_posix() for path in Path("results").rglob("*.*")}
    named = set(re.findall(r"`((?:maps|figures)/\S+)`", PAGE))
    assert named - made == {"maps/daily_rain.csv"}
    written = xr.load_dataset("results/region/maps/daily_rain.nc")
    xr.testing.assert_allclose(written, names["answers"])
    depths = pd.read_csv("results/gauge/maps/storm.csv").set_index(["accumulate", "return_period"])
    low, high = depths.loc[(1, 10), ["return_level_lower", "return_level_upper"]]
    assert len(depths) == 15 and low < 2 * np.log(10 * 8766 * 0.1) < high
    assert made >= {f"figures/storm_{view}.png" for view in ("design", "fits", "records")}
    textbook = pd.read_csv("results/gauge/tables/textbook.csv").groupby("method").size()
    assert textbook.to_dict() == dict.fromkeys(("gev", "gumbel", "lp3"), len(depths))


MODULE = """
module tailcast:
    snakefile: {snakefile!r}
    config: {config!r}
    prefix: "inner"

use rule * from tailcast as tc_*

rule all:
    default_target: True
    input: rules.tc_all.input
"""


@pytest.mark.long
def test_a_large_grid_is_several_jobs_that_resume_also_in_a_module(project):
    days = pd.date_range("1991-01-01", periods=2200)
    values = np.full((len(days), 80, 120), np.nan, "f4")
    values[:, ::20, ::30] = np.random.default_rng(0).exponential(5, (len(days), 4, 4))
    coords = {"time": days, "lat": np.arange(80.0), "lon": np.arange(120.0)}
    rain = xr.DataArray(values, coords, name="pr", attrs={"units": "mm/day"})
    encoding = {"pr": {"zlib": True, "complevel": 1, "chunksizes": (1, 80, 120)}}
    rain.to_netcdf(project.folder / "grid.nc", encoding=encoding)
    asked = {"return_periods": [20], "accumulate": [1, 2]}
    targets = {"a map": {"each_site": True} | asked, "one": {"sites": ["r1c1"], "level": 50}}
    config = {"name": "mixed", "data": {"runs": {"a": "grid.nc"}}, "targets": targets}
    text = MODULE.format(snakefile=str(project.tree / "Snakefile"), config=config)
    (project.folder / "Snakefile").write_text(text)
    results = project.folder / "inner/results/mixed"

    def run():
        project.python("-m", "snakemake", "--cores", "2")
        return {path.name: path.stat().st_mtime_ns for path in results.glob("work/tiles/*/*.nc")}

    first = run()
    (written,) = results.glob("maps/*.nc")
    wanted = estimate_sites(rain, **asked)
    xr.testing.assert_allclose(xr.load_dataset(written), wanted)
    assert len(first) > 3 and not list(results.rglob("*.npy"))
    assert (results / "estimates.csv").exists() and (results / "report.pdf").exists()

    for path in (written, *results.glob("work/tiles/*/2.nc"), *results.glob("figures/*_map.*")):
        path.unlink()
    assert [name for name, time in run().items() if time != first[name]] == ["2.nc"]
    xr.testing.assert_allclose(xr.load_dataset(written), wanted)
