"""The evidence that a dimension holds sites, and their names and coordinates."""

import re
from collections import Counter

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.formats.cf.packing import values_of
from tailcast.record.arrays import Floats
from tailcast.record.containers import Variable
from tailcast.record.listing import label_of
from tailcast.record.sites import Sites

UNNAMED = re.compile(r"dim(ension |_)\d+")  # as R's arrays and xarray's defaults are
_AXES = {
    "Y": r"(?i)[rxn]?lat(itude)?s?|grid_latitude|projection_y_coordinate|n?[yj]c?|rows?"
    r"|south_north|northing",
    "X": r"(?i)[rxn]?lon(g|gitude)?s?|grid_longitude|projection_x_coordinate|n?[xi]c?|col(umn)?s?"
    r"|west_east|easting",
}
_DEGREES = {
    "latitude": (r"degrees?_?n(orth)?", r"(nav_|x|station_)?lat(itude)?s?"),
    "longitude": (r"degrees?_?e(ast)?", r"(nav_|x|station_)?lon(g|gitude)?s?"),
}
_PLACE = re.compile(
    r"(?i)(n_?|num_?)?(station|stn|site|loc(ation)?|gau?ge|place|city|cities|(grid_?)?(cell|point)"
    r"|node|(sub)?basin|catchment|region|riv(er)?|reach|feature|hru|buoy)s?(_?(name|id|no|code))?s?"
    r"|ncol"
)
# Models sampled at their nearest cells have a latitude each, and are still no sites.
_NEVER_PLACES = re.compile(r"(?i)(source|model|[gr]cm|scenario|experiment|dataset)s?(_?(id|name))?")


def site_evidence(field: Field, dim: str) -> str:
    """ "X" or "Y" for a grid's axis, "grid" if it is either, "list" for stations; or nothing."""
    for (axis, pattern), (units, _) in zip(_AXES.items(), _DEGREES.values(), strict=True):
        if (
            field.says(dim, "axis") == axis
            or re.fullmatch(pattern, field.says(dim, "standard_name"))
            or re.fullmatch(units, field.says(dim, "units"), re.I)
        ):
            return axis
    if axis := next((axis for axis, pattern in _AXES.items() if re.fullmatch(pattern, dim)), ""):
        return axis
    if dim in (told := field.named("site_dimensions")):
        return "grid" if len(told) > 1 else "list"
    if _NEVER_PLACES.fullmatch(dim):
        return ""
    latitudes = [each for each in _coordinates(field, "latitude") if dim in each.dims]
    if UNNAMED.fullmatch(dim) or any(len(each.dims) > 1 for each in latitudes):
        return "grid"
    return "list" * bool(latitudes or _PLACE.fullmatch(dim) or _name_variables(field, (dim,)))


def sites_of(field: Field, dims: tuple[str, ...], shape: tuple[int, ...]) -> Sites:
    shape = shape or (1,)
    lat, lon = (_degrees(field, kind, dims, shape) for kind in _DEGREES)
    if not (lat.size and lon.size):
        lat = lon = np.empty(0)
    if len(dims) < 2:
        return Sites(shape, _station_names(field, dims), lat, lon)
    axes: list[float] = []
    for dim in dims if not lat.size else ():
        if dim in field.others and field.others[dim].dtype.kind in "fiu":
            axes += field.others[dim].read().ravel()[[0, -1]].astype(float).tolist()
    return Sites(shape, (), lat, lon, tuple(axes))


def labels_of(variable: Variable) -> tuple[str, ...]:
    values = np.atleast_1d(variable.read())
    if values.dtype == np.dtype("S1"):
        return tuple(label_of(row.tobytes()) for row in values.reshape(-1, values.shape[-1]))
    return tuple(map(label_of, values.ravel().tolist()))


def _coordinates(field: Field, kind: str) -> list[Variable]:
    """The variables that give the true latitude or longitude, those of most dimensions first."""
    units, pattern = _DEGREES[kind]
    found = []
    for name, each in field.others.items():
        role = each.text("standard_name")
        is_it = role == kind or re.fullmatch(units, each.text("units"), re.I)
        is_rotated = role.startswith(("grid_", "projection_")) or name in ("rlat", "rlon")
        is_it = is_it or re.fullmatch(pattern, name, re.I)
        if is_it and not is_rotated and each.dtype.kind in "fiu":
            found.append(each)
    return sorted(found, key=lambda each: -len(each.dims))


def _degrees(field: Field, kind: str, dims: tuple[str, ...], shape: tuple[int, ...]) -> Floats:
    for each in _coordinates(field, kind):
        own = {dim: size for dim, size in zip(each.dims, each.shape, strict=True) if size != 1}
        if set(own) <= set(dims):
            order = [list(own).index(dim) for dim in dims if dim in own]
            values = values_of(each).squeeze().transpose(order)
            values = values.reshape([own.get(dim, 1) for dim in dims] or [1])
            return np.broadcast_to(values, shape).astype(float).ravel()
    return np.empty(0)


def _name_variables(field: Field, dims: tuple[str, ...], *more: str) -> list[Variable]:
    return [
        each
        for name, each in field.others.items()
        if (each.dims[:-1] if each.dtype == np.dtype("S1") else each.dims) == dims
        and (each.text("cf_role") == "timeseries_id" or _PLACE.fullmatch(name) or name in more)
    ]


def _station_names(field: Field, dims: tuple[str, ...]) -> tuple[str, ...]:
    own = [dim for dim in dims if site_evidence(field, dim) not in ("X", "Y")]
    ranked = []
    for each in _name_variables(field, dims, "name", "id", *own):
        labels = labels_of(each)
        if all(labels) and labels != tuple(map(str, range(len(labels)))):
            is_declared = each.text("cf_role") == "timeseries_id"
            ranked.append(((-len(set(labels)), not is_declared, each.dtype.kind in "fiu"), labels))
    labels = min(ranked, key=lambda entry: entry[0])[1] if ranked else ()
    counts = Counter(labels)
    return tuple(name if counts[name] == 1 else f"{name} #{n}" for n, name in enumerate(labels, 1))
