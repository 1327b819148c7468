"""Makes folder.tar.xz of the release that is installed, from that release's config and program."""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tailcast import __version__

RELEASE = __version__.rpartition(".")[0]
HERE = Path(__file__).resolve().with_name(RELEASE)
READING, STORE = {"0.1": ("data.reading", "store"), "0.2": ("runs.reading", "storage.store")}[
    RELEASE
]
# The stored kinds that the analysis has none of, and a record that holds its values.
OTHER_KINDS = f"""
from tailcast.{READING} import read_run
from tailcast.{STORE} import save
from tailcast.studies.calibration import run_scenario
from tailcast.studies.catalogue import SCENARIO_NAMES
from tailcast.studies.simulation import run_simulation
save(read_run(["gauge.csv"], {{}}), "other/record.nc")
save(run_scenario(SCENARIO_NAMES[0], 2, 1), "other/trials.nc")
save(run_simulation((10, 20), (0.2,), repetitions=5), "other/simulation.nc")
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.PIPE).stdout


def anonymous(member):
    member.uname = member.gname = ""
    return None if member.name.endswith((".png", ".pdf", "/captions")) else member


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    rng, days = np.random.default_rng(1), pd.date_range("2001-01-01", "2012-12-31", name="time")
    for run in "ab":
        rain = rng.gamma(0.5, 10, (len(days), 1, 1)) * rng.uniform(0.5, 1, (len(days), 2, 2))
        # Rounded values pack well. The large ones stay apart: the order of ties differs between
        # processors, and moves an interval's third digit.
        rain = np.where(rain < 8, rain.round(), rain)
        axes = {"time": days, "lat": [50.0, 51.0], "lon": [8.0, 9.0]}
        values = xr.DataArray(rain.astype("f4"), axes, attrs={"units": "mm/day"})
        values.rename("pr").to_netcdf(f"{run}.nc")
    pd.DataFrame({"rain": rain[:400, 0, 0].round(1)}, days[:400]).to_csv("gauge.csv")
    pd.DataFrame({"year": range(2000, 2013), "value": np.arange(13) / 20}).to_csv(
        "warming.csv", index=False
    )
    Path("tailcast.yaml").write_bytes((HERE / "tailcast.yaml").read_bytes())
    python("-m", "tailcast", "run", "all", "validate")
    python("-c", OTHER_KINDS)
    Path("program.json").write_bytes(python(HERE / "program.py"))
    with tarfile.open(HERE / "folder.tar.xz", "w:xz") as archive:
        state = (".snakemake/metadata", ".snakemake/tailcast")
        given = ("a.nc", "b.nc", "warming.csv", "tailcast.yaml")
        for name in (*given, "program.json", "other", "results", *state):
            archive.add(name, filter=anonymous)
