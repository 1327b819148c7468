"""Makes folder.tar.xz. Run it with release 1 installed, and never with a later one."""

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

HERE = Path(__file__).resolve().parent
# The stored kinds that the analysis has none of, and a record that holds its values.
OTHER_KINDS = """
from tailcast.data.reading import read_run
from tailcast.store import save
from tailcast.studies.calibration import run_scenario
from tailcast.studies.catalogue import SCENARIO_NAMES
from tailcast.studies.simulation import run_simulation
save(read_run(["gauge.csv"], {}), "other/record.nc")
save(run_scenario(SCENARIO_NAMES[0], 2, 1), "other/trials.nc")
save(run_simulation((10, 20), (0.2,), repetitions=5), "other/simulation.nc")
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.PIPE).stdout


def anonymous(member):
    member.uname = member.gname = ""
    return None if member.name.endswith((".png", ".pdf", "/captions")) else member


assert __version__ == "0.1.0"
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    rng, days = np.random.default_rng(1), pd.date_range("2001-01-01", "2012-12-31", name="time")
    for run in "ab":
        rain = rng.gamma(0.5, 10, (len(days), 1, 1)) * rng.uniform(0.5, 1, (len(days), 2, 2))
        axes = {"time": days, "lat": [50.0, 51.0], "lon": [8.0, 9.0]}
        values = xr.DataArray(rain.round(1).astype("f4"), axes, attrs={"units": "mm/day"})
        values.rename("pr").to_netcdf(f"{run}.nc")
    pd.DataFrame({"rain": rain[:400, 0, 0].round(1)}, days[:400]).to_csv("gauge.csv")
    Path("tailcast.yaml").write_bytes((HERE / "tailcast.yaml").read_bytes())
    python("-m", "tailcast", "run", "all", "validate")
    python("-c", OTHER_KINDS)
    Path("program.json").write_bytes(python(HERE / "program.py"))
    with tarfile.open(HERE / "folder.tar.xz", "w:xz") as archive:
        state = (".snakemake/metadata", ".snakemake/tailcast")
        for name in ("a.nc", "b.nc", "tailcast.yaml", "program.json", "other", "results", *state):
            archive.add(name, filter=anonymous)
