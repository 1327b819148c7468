"""What each dimension of a CF variable is for: time, members or sites."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import Variable
from tailcast.formats.cf.packing import packing_of
from tailcast.formats.cf.time import holds_times
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed
from tailcast.record.remarks import Remarks
from tailcast.record.sites import Sites

MAX_SITES = 10_000_000
MEMBER_NAME = re.compile(
    r"(?i)(members?|runs?|reali[sz]ations?|ens|ensembles?|ensemble_members?|sim|simulations?)"
    r"(_?(id|number|index))?|number"
)
_TIME_NAME = re.compile(r"(?i)t|times?|time_counter|dates?|days?|steps?|(valid_|x)time")
_NEITHER = re.compile(
    r"(?i)p?lev(el)?s?|pressure(_level)?|height\d*|depth|altitude|z|expver|scenarios?|models?"
    r"|experiments?|lead(_?time)?|step|quantiles?|percentiles?|variables?|bands?|n?b(ou)?nds|nv"
)
_AXES = {
    "Y": r"(?i)[rx]?lat(itude)?s?|grid_latitude|projection_y_coordinate|n?[yj]|rows?|south_north",
    "X": r"(?i)[rx]?lon(g|gitude)?s?|grid_longitude|projection_x_coordinate|n?[xi]|col(umn)?s?",
}
_DEGREES = {
    "latitude": (r"degrees?_?n(orth)?", r"(nav_|x|station_)?lat(itude)?s?"),
    "longitude": (r"degrees?_?e(ast)?", r"(nav_|x|station_)?lon(g|gitude)?s?"),
}
_STATION_NAME = re.compile(r"(?i)(station|site|location|gauge)s?(_?(name|id))?s?|name|id")

Variables = Mapping[str, Variable]


@dataclass(frozen=True)
class Layout:
    """The positions of a variable's dimensions. Any others have length 1."""

    time_axis: int
    member_axis: int | None
    site_axes: tuple[int, ...]  # rows before columns


def time_coordinate(dimension: str, variables: Variables) -> Variable | None:
    """The variable that gives the dates along a dimension."""
    along = {n: v for n, v in variables.items() if v.dims == (dimension,) and holds_times(v)}
    for name, variable in along.items():
        if name == dimension:
            return variable
    # A station's opening date also lies along one dimension, but is not called time.
    named = (
        v for n, v in along.items() if _TIME_NAME.fullmatch(n) or v.text("standard_name") == "time"
    )
    return next(named, None)


def time_dimensions(
    variable: Variable, variables: Variables, options: Mapping[str, Any]
) -> list[str]:
    """The dimensions that could be the variable's time."""
    if options.get("time_dimension") is not None:
        wanted = options["time_dimension"]
        return [dim for number, dim in enumerate(variable.dims, 1) if wanted in (dim, number)]
    dated = [dim for dim in variable.dims if time_coordinate(dim, variables)]
    found = dated or [
        dim
        for dim in variable.dims
        if _TIME_NAME.fullmatch(dim) or (dim in variables and variables[dim].text("axis") == "T")
    ]
    return [dim for dim in found if variable.shape[variable.dims.index(dim)] > 1] or found[:1]


def layout_of(
    variable: Variable,
    variables: Variables,
    options: Mapping[str, Any],
    where: str,
    remarks: Remarks,
) -> Layout:
    dims, shape = variable.dims, variable.shape
    have = f"its dimensions are {listed(f'{d} ({n:,})' for d, n in zip(dims, shape, strict=True))}"
    if 0 in shape or not shape:
        raise TailcastError(f"{where} holds no series of values: {have or 'none'}.")
    times = time_dimensions(variable, variables, options)
    is_guessed = not times and options.get("time_dimension") is None
    if is_guessed:
        times = _longest_plain_dimension(variable, variables)
        if len(times) == 1 and len(dims) > 1:
            remarks.note(f"{where}: the longest dimension ({max(shape):,}) was taken as time.")
    if len(times) != 1:
        raise TailcastError(
            f"{where}: cannot tell which dimension is time: {have}. Set `time_dimension`."
        )
    rest = [axis for axis, dim in enumerate(dims) if dim != times[0]]
    wanted = options.get("member_dimension")
    if wanted is None:
        members = [axis for axis in rest if _is_member(dims[axis], variables)]
        members = [axis for axis in members if shape[axis] > 1] or members[:1]
    else:
        members = [axis for axis in rest if wanted in (dims[axis], axis + 1)]
    if len(members) > 1 or (wanted is not None and not members):
        raise TailcastError(
            f"{where}: cannot tell which dimension holds the members: {have}. "
            "Set `member_dimension` to one of them."
        )
    rest = [axis for axis in rest if axis not in members]
    kinds = {axis: _horizontal_axis(dims[axis], variables) for axis in rest}
    sites = [axis for axis in rest if shape[axis] > 1 or kinds[axis]]
    if len(rest) <= 2 and not any(_is_layer(dims[axis], variables) for axis in rest):
        sites = rest
    foreign = [dims[axis] for axis in sites if _is_layer(dims[axis], variables)]
    if foreign or len(sites) > 2 or _mixes_stations_with_more(sites, variable, variables, kinds):
        raise TailcastError(
            f"{where}: {listed(foreign) or 'one dimension'} is neither time nor sites: {have}. If "
            "it holds independent runs, name it in `member_dimension`; otherwise keep one value "
            "of it in the file."
        )
    if is_guessed and len(sites) == 2 and not any(kinds.values()):
        if sites[0] < dims.index(times[0]) < sites[1] and min(shape[a] for a in sites) > 1:
            raise TailcastError(
                f"{where} may be a grid, or (run, time, site): {have}. Set `member_dimension` to "
                "the position of the runs; or, for a grid, `time_dimension` to that of time."
            )
        remarks.note(
            f"{where} was taken as a grid. If a dimension holds runs, set `member_dimension`."
        )
    if math.prod(shape[axis] for axis in sites) > MAX_SITES:
        raise TailcastError(f"{where} has over {MAX_SITES:,} sites. Cut out the region you need.")
    sites.sort(key=lambda axis: {"Y": 0, "": 1, "X": 2}[kinds[axis]])
    return Layout(dims.index(times[0]), members[0] if members else None, tuple(sites))


def members_of(variable: Variable, layout: Layout, variables: Variables) -> tuple[str, ...]:
    if layout.member_axis is None:
        return ("",)
    dimension, count = variable.dims[layout.member_axis], variable.shape[layout.member_axis]
    labels = _labels(variables[dimension]) if dimension in variables else ()
    is_usable = len(set(labels)) == len(labels) == count and all(labels)
    return labels if is_usable else tuple(str(number + 1) for number in range(count))


def sites_of(variable: Variable, layout: Layout, variables: Variables) -> Sites:
    dims = tuple(variable.dims[axis] for axis in layout.site_axes)
    shape = tuple(variable.shape[axis] for axis in layout.site_axes) or (1,)
    lat, lon = (_degrees(kind, dims, shape, variables) for kind in _DEGREES)
    if not (lat.size and lon.size):
        lat = lon = np.empty(0)
    if len(dims) < 2:
        return Sites(shape, _station_names(dims, variables), lat, lon)
    axes: list[float] = []
    for dim in dims if not lat.size else ():
        if dim in variables and variables[dim].dtype.kind in "fiu":
            axes += variables[dim].read().ravel()[[0, -1]].astype(float).tolist()
    return Sites(shape, (), lat, lon, tuple(axes))


def _longest_plain_dimension(variable: Variable, variables: Variables) -> list[str]:
    """In a bare array time is the longest dimension, if it is so by a wide margin."""
    longest = max(variable.shape)
    found = [d for d, size in zip(variable.dims, variable.shape, strict=True) if size * 3 > longest]
    return [] if any(_horizontal_axis(dim, variables) for dim in found) else found


def _is_member(dimension: str, variables: Variables) -> bool:
    coordinate = variables.get(dimension)
    is_declared = coordinate is not None and (
        coordinate.text("standard_name") == "realization" or coordinate.text("axis") == "E"
    )
    return is_declared or bool(MEMBER_NAME.fullmatch(dimension))


def _is_layer(dimension: str, variables: Variables) -> bool:
    coordinate = variables.get(dimension)
    is_vertical = coordinate is not None and (
        coordinate.text("axis") == "Z" or "positive" in coordinate.attrs
    )
    return is_vertical or bool(_NEITHER.fullmatch(dimension))


def _mixes_stations_with_more(
    sites: list[int], variable: Variable, variables: Variables, kinds: dict[int, str]
) -> bool:
    """Two dimensions are no grid if one of them already lists stations."""
    dims = [variable.dims[axis] for axis in sites if variable.shape[axis] > 1 and not kinds[axis]]
    return len(dims) == 2 and any(_STATION_NAME.fullmatch(dim) for dim in dims)


def _horizontal_axis(dimension: str, variables: Variables) -> str:
    coordinate = variables.get(dimension)
    for (axis, pattern), (units, _) in zip(_AXES.items(), _DEGREES.values(), strict=True):
        if coordinate is not None and (
            coordinate.text("axis") == axis
            or re.fullmatch(pattern, coordinate.text("standard_name"))
            or re.fullmatch(units, coordinate.text("units"), re.I)
        ):
            return axis
    return next((axis for axis, pattern in _AXES.items() if re.fullmatch(pattern, dimension)), "")


def _degrees(
    kind: str, dims: tuple[str, ...], shape: tuple[int, ...], variables: Variables
) -> Floats:
    """The true latitude or longitude of every site; nothing if the data do not give it."""
    units, pattern = _DEGREES[kind]
    for name, variable in sorted(variables.items(), key=lambda item: -len(item[1].dims)):
        standard_name = variable.text("standard_name")
        is_it = standard_name == kind or re.fullmatch(units, variable.text("units"), re.I)
        if not (is_it or re.fullmatch(pattern, name, re.I)) or variable.dtype.kind not in "fiu":
            continue
        own = {d: n for d, n in zip(variable.dims, variable.shape, strict=True) if n != 1}
        is_rotated = standard_name.startswith(("grid_", "projection_")) or name in ("rlat", "rlon")
        if is_rotated or not set(own) <= set(dims):
            continue
        values = packing_of(variable).unpack(np.array(variable.read(), ndmin=1)).squeeze()
        values = values.transpose([list(own).index(dim) for dim in dims if dim in own])
        values = values.reshape([own.get(dim, 1) for dim in dims] or [1])
        return np.broadcast_to(values, shape).astype(float).ravel()
    return np.empty(0)


def _station_names(dims: tuple[str, ...], variables: Variables) -> tuple[str, ...]:
    ranked = []
    for name, variable in variables.items():
        is_characters = variable.dtype == np.dtype("S1")
        is_declared = variable.text("cf_role") == "timeseries_id"
        if (variable.dims[:-1] if is_characters else variable.dims) != dims:
            continue
        if is_declared or _STATION_NAME.fullmatch(name) or (name,) == dims:
            labels = _labels(variable)
            counts_up = labels == tuple(map(str, range(len(labels))))
            if all(labels) and not counts_up and not _horizontal_axis(name, variables):
                repeats = len(set(labels)) < len(labels)
                ranked.append(((repeats, not is_declared, variable.dtype.kind in "fiu"), labels))
    if not ranked:
        return ()
    labels = min(ranked, key=lambda entry: entry[0])[1]
    counts = Counter(labels)
    return tuple(name if counts[name] == 1 else f"{name} #{n}" for n, name in enumerate(labels, 1))


def _labels(variable: Variable) -> tuple[str, ...]:
    values = np.atleast_1d(variable.read())
    items = values.ravel().tolist()
    if values.dtype == np.dtype("S1"):
        items = [row.tobytes() for row in values.reshape(-1, values.shape[-1])]
    return tuple(map(label_of, items))


def label_of(item: Any) -> str:
    """A name from what a file holds: text, padded bytes or a number."""
    if isinstance(item, bytes):
        item = item.split(b"\0")[0]
        try:
            return item.decode().strip()
        except UnicodeDecodeError:
            return item.decode("latin-1").strip()
    return str(int(item) if isinstance(item, float) and item.is_integer() else item).strip()
