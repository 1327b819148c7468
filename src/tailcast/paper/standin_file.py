"""One run of the synthetic stand-in as a CF NetCDF file."""

from pathlib import Path

import netCDF4
import numpy as np

from tailcast import __version__
from tailcast.paper.standin import FIRST_YEAR, LABEL, simulate_run
from tailcast.storage.atomic import replacing


def write_run(path: str | Path, seed: int, run: int, years: int = 165) -> None:
    """Write `simulate_run(seed, run, years)` as the variable `pr` (time, y, x)."""
    rain = simulate_run(seed, run, years)
    with replacing(path) as partial, netCDF4.Dataset(partial, "w") as file:
        file.Conventions = "CF-1.8"
        file.title = f"Daily precipitation, {LABEL}"
        file.source = f"tailcast {__version__}, seed {seed}, run {run}"
        file.tailcast_synthetic = LABEL

        days, rows, columns = rain.shape
        _add_axis(
            file,
            "time",
            np.arange(days),
            standard_name="time",
            units=f"days since {FIRST_YEAR}-01-01",
            calendar="noleap",
            axis="T",
        )
        _add_axis(file, "y", np.arange(1, rows + 1), long_name="grid row", units="1", axis="Y")
        _add_axis(
            file, "x", np.arange(1, columns + 1), long_name="grid column", units="1", axis="X"
        )

        variable = file.createVariable("pr", "f4", ("time", "y", "x"), fill_value=False)
        variable.long_name = f"daily precipitation ({LABEL})"
        variable.units = "Leadbetters"
        variable[...] = rain


def _add_axis(file: netCDF4.Dataset, name: str, values: np.ndarray, **attributes: str) -> None:
    file.createDimension(name, values.size)
    coordinate = file.createVariable(name, "i4", (name,))
    coordinate.setncatts(attributes)
    coordinate[:] = values
