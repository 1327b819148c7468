"""Maps and design tables through the workflow."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailcast import estimate_sites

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
