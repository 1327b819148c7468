"""`--sdm conda`, with a real conda and real environments. micromamba installs conda and Python."""

import hashlib
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
import rdata
import xarray as xr
import yaml

from tailcast.config.bundle import ROOT
from tailcast.workflow.versions import PACKAGES

pytestmark = [
    pytest.mark.install,
    pytest.mark.long,
    pytest.mark.xdist_group("conda"),
    pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba is not installed"),
]

CONDARC = "channels: [conda-forge]\ndefault_channels: []\nregister_envs: false\n"
MAP = {"each_site": True, "return_periods": [10, 100], "level": 40}
TOLERANCE = 1e-4  # the builds of numpy and scipy differ, and tables have few digits


@dataclass
class Host:
    """A Python with Snakemake and tailcast, beside a conda whose environments all hosts share."""

    python: Path
    shared: Path

    def run(self, project, *arguments, installed=False):
        if installed:
            command = ["tailcast", "run", *arguments]
        else:
            command = ["snakemake", *arguments, "--snakefile", project.tree / "Snakefile"]
        if (project.folder / "tailcast.yaml").exists():
            command += ["--configfile", "tailcast.yaml"]
        options = ("--cores", "2", "--sdm", "conda", "--conda-prefix", self.shared / "envs")
        outcome = project.execute(
            [self.python, "-m", *command, *options],
            PATH=f"{self.shared / 'conda/condabin'}{os.pathsep}{os.environ['PATH']}",
            CONDARC=self.shared / "condarc",
            PYTHONPATH="",
        )
        assert_ran_with_the_pins(project)
        return outcome


def assert_ran_with_the_pins(project):
    files = [yaml.safe_load(path.read_text()) for path in project.tree.glob("envs/*.yaml")]
    pins = dict(pin.split("=") for file in files for pin in file["dependencies"])
    pins = {name.removesuffix("-base").removesuffix("-py"): pin for name, pin in pins.items()}
    seen = set()
    for log in project.results.glob("logs/**/*.log"):
        loaded = json.loads(log.read_text("utf-8").splitlines()[-2].removeprefix("versions: "))
        assert loaded.pop("Python").startswith(pins["python"] + "."), log
        assert loaded == {name: pins[name.lower()] for name in PACKAGES if name in loaded}, log
        seen |= loaded.keys()
    assert seen >= {"numpy", "netCDF4"}


def create(prefix, *packages):
    channel = ("--override-channels", "--channel", "conda-forge")
    command = ["micromamba", "create", "--yes", "--quiet", "--prefix", prefix, *channel]
    subprocess.run([*command, *packages], check=True)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("conda")
    (folder / "condarc").write_text(CONDARC + "channel_priority: strict\n")
    create(folder / "conda", "conda")
    return folder


@pytest.fixture(scope="module")
def hosts(shared, tree):
    def host(version):
        python = shared / version / "bin/python"
        if not python.exists():
            create(shared / version, f"python={version}", "pip")
            # xarray looks for dask, which no environment has.
            packages = ("--constraint", tree / "requirements.txt", tree, "dask")
            subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        return Host(python, shared)

    return host


@pytest.fixture(scope="module")
def default_paper(new_project):
    project = new_project()
    project.snakemake()
    return project


@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_the_paper_agrees_with_the_default_run(hosts, version, default_paper, project):
    hosts(version).run(project)
    assert project.products().keys() == default_paper.products().keys()
    for table in ("estimates.csv", "tables/table1.csv", "tables/estimators.csv"):
        found, expected = (pd.read_csv(each.results / table) for each in (project, default_paper))
        pd.testing.assert_frame_equal(found, expected, rtol=TOLERANCE)


@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_a_map_by_the_installed_package_agrees_with_the_default_run(
    hosts, version, project, tmp_path
):
    project.write_rain("grid.nc", 1)
    project.configure({"data": {"runs": {"a": "grid.nc"}}, "targets": {"cells": MAP}})
    default = project.copy(tmp_path / "default")
    default.snakemake()
    hosts(version).run(project, installed=True)
    assert project.products().keys() == default.products().keys()
    found, expected = (xr.load_dataset(p.results / "maps/cells.nc") for p in (project, default))
    assert expected.return_level.notnull().all()
    xr.testing.assert_allclose(found, expected, rtol=TOLERANCE)


def test_every_other_script_runs_with_its_environment_alone(
    hosts, default_paper, new_project, server
):
    host, studies, own, remote = hosts("3.13"), new_project(), new_project(), new_project()
    small = ("--config", "calibration={repetitions: 2}", "truth={runs: 2}")
    jobs = host.run(studies, "calibration", "truth", *small).jobs

    # One run in each format, in a unit that needs converting.
    runs = {"netcdf": "0.nc", "zarr": "1.zarr", "excel": "2.xlsx", "r": "3.rds", "text": "4.csv"}
    days = pd.date_range("1981-01-01", periods=7300, name="time")
    gauges = [
        pd.DataFrame({"pr": own.write_rain("grid.nc", seed)[:, 0, 0]}, days) for seed in range(5)
    ]
    xr.Dataset(gauges[0]).to_netcdf(own.folder / "0.nc")
    xr.Dataset(gauges[1]).to_zarr(own.folder / "1.zarr", zarr_format=2)
    gauges[2].to_excel(own.folder / "2.xlsx")
    rdata.write_rds(own.folder / "3.rds", gauges[3]["pr"].to_numpy(float))
    gauges[4].to_csv(server.folder / "4.csv")
    checksum = hashlib.sha256((server.folder / "4.csv").read_bytes()).hexdigest()
    runs["text"] = {"url": f"{server.url}/4.csv", "checksum": f"sha256:{checksum}"}
    data = {"runs": runs, "file_units": "inch", "units": "mm"}
    own.configure({"data": data, "targets": {"wet": {"level": 25.4 * 20}}})
    jobs |= host.run(own, "all", "validate").jobs

    # A remote store, a polygon, a trend, a map, a design table, and a level for each site.
    grid = xr.load_dataset(own.folder / "grid.nc", decode_times=False)
    grid.to_zarr(server.folder / "grid.zarr", zarr_format=2)
    square = [[-1, -1], [1.5, -1], [1.5, 2], [-1, 2], [-1, -1]]
    (remote.folder / "basin.json").write_text(
        json.dumps({"type": "Polygon", "coordinates": [square]})
    )
    (remote.folder / "warming.csv").write_text(
        "year,value\n" + "".join(f"{1981 + n},{n / 50}\n" for n in range(20))
    )
    basin = {"aggregate": "mean", "sites": {"polygon": "basin.json"}, "level": 50, "trend": "scale"}
    table = {"accumulate": [1, 2], "return_periods": [10]}
    cells = {"each_site": True, "sites": basin["sites"], "trend": "scale"} | table
    rare = {"site_return_period": 2, "at_least": 2}
    targets = {"basin": basin, "cells": cells, "design": table, "rare": rare}
    data = {"runs": {"a": f"{server.url}/grid.zarr"}}
    remote.configure({"data": data, "covariate": "warming.csv", "targets": targets})
    jobs |= host.run(remote).jobs

    assert int(own.estimates()["wet"]["observed"]) == sum((g["pr"] > 20).sum() for g in gauges)
    of_paper = {path.stem for path in (default_paper.results / "logs").iterdir()}
    scripts = {path.stem for path in ROOT.glob("scripts/*.py")} - {"application_figures"}
    assert scripts - of_paper - {job.partition("/")[0] for job in jobs} == set()
