"""The conda environments: in step with requirements.txt, and complete."""

import hashlib
import json
import os
import runpy
import shlex
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest
import rdata
import xarray as xr
from packaging.requirements import Requirement

CHECKOUT = Path(__file__).resolve().parents[2]
pins = runpy.run_path(str(Path(__file__).with_name("probe") / "conda.py"))["pins"]


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("envs/*.yaml")), ids=lambda path: path.stem)
def test_each_package_is_pinned_as_in_the_requirements(path):
    lines = (CHECKOUT / "requirements.txt").read_text().splitlines()
    pinned = {
        f"{each.name}{each.specifier}"
        for each in map(Requirement, lines)
        if not each.marker or each.marker.evaluate({"python_full_version": "3.11.0"})
    }
    assert set(pins(path)) - {"gcsfs"} <= pinned  # which is large, and no test needs
    assert "  - python=3.11\n" in path.read_text()


@pytest.fixture
def run_in_environments(tree, tmp_path):
    """Runs `--sdm conda` where no job can import what its own environment lacks."""
    base, notes = tmp_path / "conda", tmp_path / "notes"
    (base / "bin").mkdir(parents=True)
    notes.mkdir()
    command = shlex.join([sys.executable, str(tree / "probe/conda.py"), str(base)])
    (base / "bin/conda").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (base / "bin/conda").chmod(0o755)
    (base / "bin/activate").write_text('export PATH="$1/bin:$PATH"\n')
    host = sysconfig.get_path("purelib")

    def run(project, *arguments):
        project.snakemake(
            *arguments,
            *("--sdm", "conda", "--conda-prefix", tmp_path / "envs"),
            PATH=f"{base / 'bin'}{os.pathsep}{os.environ['PATH']}",
            PROBE_HOST=host,
            PROBE_NOTES=notes,
        )
        jobs = [json.loads(note.read_text()) for note in notes.iterdir()]
        assert all(job["prefix"].startswith(str(tmp_path / "envs")) for job in jobs)
        assert not any(host in job["path"] for job in jobs)
        return {job["rule"] for job in jobs}

    return run


@pytest.mark.install
@pytest.mark.long
def test_every_script_runs_with_its_environment_alone(run_in_environments, new_project, server):
    paper, own, remote = new_project(), new_project(), new_project()
    small = ("--config", "calibration={repetitions: 2}", "truth={runs: 2}")
    run_in_environments(paper, "all", "validate", "calibration", "truth", *small)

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
    run_in_environments(own)

    # A remote store, a polygon, a trend, a map and a design table.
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
    targets = {"basin": basin, "cells": cells, "design": table}
    data = {"runs": {"a": f"{server.url}/grid.zarr"}}
    remote.configure({"data": data, "covariate": "warming.csv", "targets": targets})
    rules = run_in_environments(remote)

    assert int(own.estimates()["wet"]["observed"]) == sum((g["pr"] > 20).sum() for g in gauges)
    scripts = {path.stem for path in CHECKOUT.glob("scripts/*.py")} - {"application_figures"}
    assert rules == scripts | {"challenge_figures", "preliminary_figures", "trend_panels"}
