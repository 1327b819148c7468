"""A map or a design table as a CF NetCDF file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tailcast.storage.atomic import replacing


def read_netcdf(path: str | Path) -> xr.Dataset:
    return xr.load_dataset(path, engine="netcdf4", decode_coords="all", decode_times=False)


def write_netcdf(dataset: xr.Dataset, path: str | Path) -> None:
    """In the types that CF 1.8, GDAL and Panoply all know."""
    dataset = dataset.copy()
    mappings = re.findall(r"[^\s:]+", dataset["status"].attrs.get("grid_mapping", ""))
    bounds = [each.attrs.get("bounds") for each in dataset.coords.values()]
    described = [name for name in (*mappings, *bounds) if name in dataset.coords]
    dataset = dataset.reset_coords([name for name in described if not _is_place(dataset, name)])
    encoding: dict[Any, dict[str, Any]] = {}
    for name, each in dataset.variables.items():
        own = encoding[name] = {}
        if name in dataset.coords and not each.attrs.keys() & {"long_name", "standard_name"}:
            each.attrs["long_name"] = str(name)
        if name in dataset.coords or name in described:
            own["_FillValue"] = None
        elif each.ndim:
            own["zlib"] = True
        if each.dtype.kind in "UOT":
            own["dtype"] = "S1"
        elif each.dtype.kind in "iu" and each.dtype.itemsize > 4:
            own["dtype"] = "i4" if np.abs(each.values).max() < 2**31 else each.dtype
    with replacing(path) as partial:
        dataset.to_netcdf(partial, engine="netcdf4", encoding=encoding)


def _is_place(dataset: xr.Dataset, name: str) -> bool:
    """The long form of `grid_mapping` names coordinates too."""
    return bool(dataset[name].ndim) and set(dataset[name].dims) <= set(dataset["status"].dims)
