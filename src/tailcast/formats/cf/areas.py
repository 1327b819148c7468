"""The areas of cells, where a file gives them or its grid leaves no doubt."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tailcast.formats.cf.packing import values_of
from tailcast.record.arrays import Floats
from tailcast.record.containers import Variable
from tailcast.record.sites import Sites

_EVEN = 0.05  # Gaussian latitudes are even to within this
_AREA_NAMES = ("areacella", "areacello", "areacellr", "cell_area")

Variables = Mapping[str, Variable]


def with_areas(
    sites: Sites, variable: Variable, dims: tuple[str, ...], variables: Variables
) -> Sites:
    """The sites with their areas, if those can be known. `dims` are theirs, rows first."""
    measure = re.findall(r"area:\s*(\S+)", variable.text("cell_measures"))
    declared = [n for n, v in variables.items() if v.text("standard_name") == "cell_area"]
    for name in (*measure, *declared, *_AREA_NAMES):
        areas = _over(variables[name], dims) if name in variables else None
        if areas is not None and areas.size == len(sites):
            return replace(sites, area=areas.ravel(), area_units=variables[name].text("units"))
    return sites if len(sites) == 1 else replace(sites, area=_of_cells(variable, dims, variables))


def _of_cells(variable: Variable, dims: tuple[str, ...], variables: Variables) -> Floats:
    lat, lon = (_corners(kind, dims, variables) for kind in ("lat", "lon"))
    if lat is not None and lon is not None and lat.shape == lon.shape:
        return _spherical(lat, lon).ravel()
    if len(dims) == 2:
        mapping = variables.get(variable.text("grid_mapping"))
        name = mapping.text("grid_mapping_name") if mapping else ""
        is_flat = name.endswith("equal_area") or name == "sinusoidal"
        kinds = ("", "") if is_flat else ("lat", "lon")
        rows, columns = (_sides(d, k, variables) for d, k in zip(dims, kinds, strict=True))
        if rows is not None and columns is not None:
            return np.outer(rows, columns).ravel()
    return np.empty(0)


def _over(variable: Variable, dims: tuple[str, ...], trailing: int = 0) -> Floats | None:
    """The values with the site dimensions first, if no other but the last few has a length."""
    own = dict(zip(variable.dims[: len(variable.dims) - trailing], variable.shape, strict=False))
    if not set(dims) <= own.keys() or any(own[dim] > 1 for dim in own.keys() - set(dims)):
        return None
    return np.moveaxis(values_of(variable), list(map(variable.dims.index, dims)), range(len(dims)))


def _is_angle(kind: str, name: str, variable: Variable) -> bool:
    """Whether this is a latitude or a longitude (`kind` lat or lon), rotated or not."""
    called = re.fullmatch(rf"(?i)(nav_|grid_|[rc])?{kind}(g|g?itude)?s?", name)
    said = re.search(rf"{kind}g?itude", variable.text("standard_name"))
    units = variable.text("units").lower()
    points = re.fullmatch(rf"degrees?_?{'n(orth)?' if kind == 'lat' else 'e(ast)?'}", units)
    return bool(called or said or points) and (not units or units.startswith(("deg", "rad")))


def _corners(kind: str, dims: tuple[str, ...], variables: Variables) -> Floats | None:
    """A coordinate's bounds in radians, where they are each cell's own corners."""
    for name, each in variables.items():
        bounds = variables.get(each.text("bounds"))
        if bounds and bounds.dims and bounds.shape[-1] > 2 and _is_angle(kind, name, each):
            corners = _over(bounds, dims, 1)
            if corners is not None:
                return corners if each.text("units").startswith("rad") else np.radians(corners)
    return None


def _spherical(lat: Floats, lon: Floats) -> Floats:
    """Polygons' solid angles, as fans of triangles (Van Oosterom and Strackee, 1983)."""
    points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    a, b, c = points[..., :1, :], points[..., 1:-1, :], points[..., 2:, :]
    angles = np.arctan2((a * np.cross(b, c)).sum(-1), 1 + (a * b + b * c + c * a).sum(-1))
    return np.abs(2 * np.nansum(angles, axis=-1))


def _sides(dim: str, kind: str, variables: Variables) -> Floats | None:
    """Each row's or column's factor of the area: from its bounds, or if the spacing is even."""
    found = (
        each
        for name, each in variables.items()
        if each.dims == (dim,) and each.dtype.kind in "fiu"
        if (_is_angle(kind, name, each) if kind else name == dim)
    )
    if (axis := next(found, None)) is None or axis.text("units").startswith("rad"):
        return None
    bounds = variables.get(axis.text("bounds"))
    if bounds and bounds.shape == (*axis.shape, 2):
        edges = values_of(bounds)
        if kind == "lat":
            edges = np.sin(np.radians(edges.clip(-90, 90)))
        sides = np.ptp(np.unwrap(edges, period=360) if kind == "lon" else edges, axis=1)
        if (sides > 0).all():
            return sides
    centres = values_of(axis)
    steps = np.diff(np.sort(centres % 360 if kind == "lon" else centres))
    if kind == "lon":  # the widest step round the circle is the part that the grid leaves out
        steps = np.sort(np.append(steps, 360 - steps.sum()))[:-1]
        steps = steps[steps > 0]
    if steps.size and not np.ptp(steps) <= _EVEN * steps.min():
        return None
    if kind != "lat" or not steps.size:
        return np.ones(len(centres))
    return np.maximum(np.cos(np.radians(centres)), np.radians(steps[0]) / 8)  # a pole's half cell
