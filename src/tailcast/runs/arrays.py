"""`tailcast.read`: any file that the workflow reads, as a labelled array."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from tailcast.config.schema import checked_reading
from tailcast.config.sources import find_files
from tailcast.record.calendars import DAY
from tailcast.record.record import Record
from tailcast.record.timeaxis import TimeAxis
from tailcast.runs.reading import read_run


def read(files: str | PathLike[str] | Sequence[str | PathLike[str]], **keys: Any) -> xr.DataArray:
    """Read the files of one run into memory.

    Parameters
    ----------
    files
        A path, a glob, or a list of them: tables, agencies' files, NetCDF, Zarr or R files.
    **keys
        Those under `data` in a config, such as `variable`, `units` and `missing_values`.

    Returns
    -------
    xarray.DataArray
        On a regular time axis, with NaN at the gaps. It has a dimension `member` for an ensemble,
        and those of its sites if there are several. `attrs["notes"]` says what was inferred;
        doubts are raised as Python warnings.

    Examples
    --------
    >>> import pathlib, tempfile, tailcast
    >>> path = pathlib.Path(tempfile.mkdtemp(), "gauge.csv")
    >>> _ = path.write_text("date,rain (mm)\\n2020-01-01,4\\n2020-01-02,0\\n2020-01-04,12.5\\n")
    >>> tailcast.read(path).values.tolist()
    [4.0, 0.0, nan, 12.5]
    """
    paths = [files] if isinstance(files, str | PathLike) else files
    record = read_run(find_files(tuple(map(str, paths))), checked_reading(keys))
    for text in record.warnings:
        warnings.warn(text, stacklevel=2)
    sites, coords = record.sites, _site_coordinates(record)
    dims = (
        (("lat", "lon") if coords.get("lat", [0])[0] == "lat" else ("y", "x"))
        if sites.is_grid
        else ("site",)
    )
    every = np.arange(len(sites))
    values = np.array(
        [np.concatenate(list(record.blocks(m, every))) for m in range(len(record.members))]
    )
    attrs = {"units": record.units, "standard_name": record.standard_name}
    attrs |= {"notes": "\n".join(record.notes), "tailcast_synthetic": "true" * record.synthetic}
    array = xr.DataArray(
        values.reshape(*values.shape[:2], *sites.shape),
        {"member": list(record.members), **coords},
        ("member", "time", *dims),
        record.variable or None,
        {key: value for key, value in attrs.items() if value},
    )
    if record.time.dated or record.time.step_seconds != DAY:
        array["time"] = _times(record.time)
    array = array.squeeze("member", drop=True) if len(record.members) == 1 else array
    return array.squeeze(dims) if len(sites) == 1 else array


def _site_coordinates(record: Record) -> dict[str, Any]:
    sites = record.sites
    coords: dict[str, Any] = (
        {"site": list(sites.labels)} if sites.labels and not sites.is_grid else {}
    )
    dims = ("y", "x") if sites.is_grid else ("site",)
    if sites.lat.size:
        lat, lon = sites.lat.reshape(sites.shape), sites.lon.reshape(sites.shape)
        coords |= {"lat": (dims, lat), "lon": (dims, lon)}
        if sites.is_grid and (lat == lat[:, :1]).all() and (lon == lon[:1]).all():
            coords, dims = {"lat": ("lat", lat[:, 0]), "lon": ("lon", lon[0])}, ("lat", "lon")
    if sites.area.size:
        coords["cell_area"] = dims, sites.area.reshape(sites.shape), {"standard_name": "cell_area"}
    return coords


def _times(time: TimeAxis) -> Any:
    """numpy's dates where the calendar allows, and otherwise cftime's."""
    import cftime

    seconds = time.seconds(np.arange(time.length))
    if time.calendar == "proleptic_gregorian" or (
        time.calendar == "standard" and time.dates()[0][0] > 1582
    ):
        first = np.datetime64(time.label(0)[:10], "s") + np.timedelta64(int(seconds[0] % DAY), "s")
        return first + (seconds - seconds[0]).astype("m8[s]")
    year, month, day = (int(each[0]) for each in time.dates())
    units = f"seconds since {year:04}-{month:02}-{day:02}"
    return cftime.num2date(
        seconds - seconds[0] // DAY * DAY, units, time.calendar, has_year_zero=True
    )
