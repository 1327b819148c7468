"""A map or a design table as a CF NetCDF file."""

import re
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from tailcast.maps.frame import degrees
from tailcast.storage.atomic import replacing

_COPY = "tailcast_copy_of"


def read_netcdf(path: str | Path) -> xr.Dataset:
    """The dataset that was written, without the copies for CDO."""
    dataset = xr.load_dataset(path, engine="netcdf4", decode_coords="all", decode_times=False)
    return dataset.drop_vars([name for name, each in dataset.items() if _COPY in each.attrs])


def write_netcdf(dataset: xr.Dataset, path: str | Path) -> None:
    """In the types that CF 1.8, GDAL, CDO and Panoply all know."""
    dataset, records = _for_cdo(dataset.copy())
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
        dataset.to_netcdf(partial, engine="netcdf4", encoding=encoding, unlimited_dims=records)
        # With no unlimited dimension CDO takes stations for time, by the unit of `years`.
        if not records and dataset["status"].ndim == 1:
            with netCDF4.Dataset(partial, "a") as file:
                file.createDimension("tailcast_record", None)


def _for_cdo(dataset: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """The dataset, and the dimension that is to be unlimited, which CDO takes for time.

    Beside the sites, CDO holds a time, which must come first, and one axis of levels. A table in
    several climates has an axis more, so each climate also gets variables of its own.
    """
    if dataset["status"].ndim == 1 and any(degrees(*pair) for pair in dataset.variables.items()):
        for each in dataset.values():  # or the axis before the stations is taken for a grid's y
            each.attrs["CDI_grid_type"] = "unstructured"
    if "climate" not in dataset.dims or "duration_hours" not in dataset.coords:
        return dataset, [dim for dim in ("climate", "return_period") if dim in dataset.dims][:1]
    for name in [name for name, each in dataset.items() if "climate" in each.dims]:
        whole = dataset.variables[name]
        attrs = {key: value for key, value in whole.attrs.items() if key != "ancillary_variables"}
        for at, climate in enumerate(dataset["climate"].values.tolist()):
            own = {"long_name": f"{attrs['long_name']} ({climate})", _COPY: name}
            dataset[f"{name}_{at + 1}"] = whole.dims[1:], whole.data[at], attrs | own
    return dataset, ["return_period"]


def _is_place(dataset: xr.Dataset, name: str) -> bool:
    """The long form of `grid_mapping` names coordinates too."""
    return bool(dataset[name].ndim) and set(dataset[name].dims) <= set(dataset["status"].dims)
