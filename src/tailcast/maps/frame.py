"""The dimensions and coordinates that a map is laid on: the input's own."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from tailcast.record.arrays import Ints
from tailcast.record.containers import open_container
from tailcast.record.record import Record
from tailcast.record.sites import Sites

_DEGREES = {
    "latitude": (r"(nav_|x|station_)?lat(itude)?s?", r"degrees?_?n(orth)?", "degrees_north"),
    "longitude": (r"(nav_|x|station_)?lon(g|gitude)?s?", r"degrees?_?e(ast)?", "degrees_east"),
}
# What an attribute says of the whole grid, or of how it was stored, need not hold for a cut of it.
# GDAL places a map by `actual_range` or `GeoTransform`, even against the coordinates.
_OF_THE_WHOLE = re.compile(
    r"(?i)actual_.*|.*_(range|min|max)|(min|max)(imum)?(_?val(ue)?)?|geotransform|.*most_.*ing"
    r"|_?chunksizes|modulo|topology|(first|last|start|end)(_.*)?|size|length|n[xy]|.*_corner.*"
)
_POINTERS = ("coordinates", "ancillary_variables", "cell_measures", "edges", "grid_mapping")


@dataclass(frozen=True)
class Frame:
    """A record's sites, counted along `dims`. One series, or one event, has no dimension."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    coords: xr.Dataset  # with the bounds of cells, and the grid mapping
    grid_mapping: str = ""

    def around(self, chosen: Ints) -> tuple["Frame", Ints]:
        """Only the chosen stations, or the box round the chosen cells; and the sites in it."""
        sites = np.arange(np.prod(self.shape, dtype=int)).reshape(self.shape)
        if len(chosen) == sites.size:
            return self, sites
        key: list[Any] = [chosen]
        if len(self.dims) > 1:
            key = [slice(at.min(), at.max() + 1) for at in np.unravel_index(chosen, self.shape)]
        sites = sites[tuple(key)]
        coords = self.coords.isel(dict(zip(self.dims, key, strict=True)), missing_dims="ignore")
        return replace(self, shape=sites.shape, coords=coords), sites


NO_SITES = Frame((), (), xr.Dataset())


def frame_of(
    variables: Mapping[Any, xr.Variable],
    coordinates: Collection[Any],
    sizes: Mapping[str, int],
    grid_mapping: str,
) -> Frame:
    """Those of the `coordinates` that lie along the site dimensions, and what they point to."""
    names = [n for n in coordinates if variables[n].dims and set(variables[n].dims) <= set(sizes)]
    if not sizes:
        names = [n for n in coordinates if not variables[n].dims and degrees(n, variables[n])]
    mappings = [name for name in re.findall(r"[^\s:]+", grid_mapping) if name in variables]
    kept = {}
    for name in (*names, *mappings):
        variable = kept[name] = variables[name].copy(deep=False)
        bounds = variable.attrs.pop("bounds", None) or variable.encoding.get("bounds")
        variable.encoding = {}
        variable.attrs = {
            key: value
            for key, value in variable.attrs.items()
            if key not in _POINTERS and not _OF_THE_WHOLE.fullmatch(key)
        }
        if bounds in variables:
            kept[bounds] = xr.Variable(variables[bounds].dims, variables[bounds].data)
            variable.attrs["bounds"] = bounds
        if kind := degrees(name, variable):
            variable.attrs |= {"standard_name": kind, "units": _DEGREES[kind][2]}
    mapping = grid_mapping if mappings else ""
    return Frame(tuple(sizes), tuple(sizes.values()), xr.Dataset(coords=kept), mapping)


def degrees(name: Any, variable: xr.Variable) -> str:
    """ "latitude" or "longitude" for the true ones; otherwise nothing."""
    role, units = (str(variable.attrs.get(key, "")) for key in ("standard_name", "units"))
    if variable.dtype.kind not in "fiu" or role.startswith(("grid_", "projection_")):
        return ""
    for kind, (names, spellings, _) in _DEGREES.items():
        is_named = re.fullmatch(names, str(name), re.I) and re.fullmatch("|deg.*", units, re.I)
        if role == kind or is_named or re.fullmatch(spellings, units, re.I):
            return "" if name in ("rlat", "rlon") else kind
    return ""


def frame_of_record(record: Record) -> Frame:
    """From the NetCDF or Zarr file that holds all the sites, if one does."""
    sites = record.sites
    for piece in record.pieces:
        stored = piece.stored
        if stored and stored.site_axes and np.array_equal(piece.columns, np.arange(len(sites))):
            frame = _frame_in_file(stored.path, stored.name, stored.site_axes)
            has_degrees = any(degrees(*pair) for pair in frame.coords.variables.items())
            if frame.shape == sites.shape and has_degrees >= bool(sites.lat.size):
                return frame
            break
    return frame_of_sites(sites)


def _frame_in_file(path: str, name: str, axes: tuple[int, ...]) -> Frame:
    with open_container(path) as container:
        data, group = container.variables[name], name.rpartition("/")[0]
        sizes = {data.dims[axis]: data.shape[axis] for axis in axes}
        elsewhere = set(data.dims) - set(sizes)
        raw = {
            own.rpartition("/")[2]: xr.Variable(each.dims, each.read(), dict(each.attrs))
            for own, each in container.variables.items()
            if own.rpartition("/")[0] in ("", group)
            and not elsewhere & set(each.dims)
            and len(set(each.dims)) == len(each.dims) <= 3
            and (set(sizes) & set(each.dims) or "grid_mapping_name" in each.attrs or not each.dims)
        }
        listed, mapping = data.text("coordinates").split(), data.text("grid_mapping")
    undated = {"decode_times": False, "decode_timedelta": False, "decode_coords": False}
    variables = xr.decode_cf(xr.Dataset(raw), **undated).variables  # type: ignore[arg-type]
    coordinates = [
        own
        for own, each in variables.items()
        if own in (*sizes, *listed) or degrees(own, each) or each.dtype.kind in "SUOT"
    ]
    return frame_of(variables, coordinates, sizes, mapping)


def frame_of_sites(sites: Sites) -> Frame:
    """From what a record itself knows of its sites."""
    dims: tuple[str, ...] = ("y", "x") if sites.is_grid else ("site",)
    variables = {}
    if sites.labels and not sites.is_grid:
        variables["site"] = xr.Variable(dims, np.array(sites.labels))
    if sites.lat.size:
        lat, lon = sites.lat.reshape(sites.shape), sites.lon.reshape(sites.shape)
        if sites.is_grid and (lat == lat[:, :1]).all() and (lon == lon[:1]).all():
            dims = "lat", "lon"
            variables |= {"lat": xr.Variable("lat", lat[:, 0]), "lon": xr.Variable("lon", lon[0])}
        else:
            variables |= {"lat": xr.Variable(dims, lat), "lon": xr.Variable(dims, lon)}
    return frame_of(variables, variables, dict(zip(dims, sites.shape, strict=True)), "")
