"""Reading NetCDF files and Zarr stores that follow the CF conventions, or nearly."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import Container, Variable, open_container
from tailcast.formats.cf.layout import (
    Layout,
    Variables,
    layout_of,
    members_of,
    sites_of,
    time_coordinate,
    time_dimensions,
)
from tailcast.formats.cf.netcdf3 import refuse_truncated
from tailcast.formats.cf.packing import SINGLE_PRECISION, Packing, packing_of, precision_of
from tailcast.formats.cf.time import holds_times, read_times
from tailcast.formats.choosing import choose_variables, refuse_misnamed
from tailcast.formats.compression import compression_of
from tailcast.record.arrays import Floats
from tailcast.record.parts import Part
from tailcast.record.remarks import Remarks
from tailcast.record.slabs import Stored, size_of
from tailcast.runs import missing
from tailcast.runs.screening import doubt_running_totals

_HDF5 = b"\x89HDF\r\n\x1a\n"
_CONTIGUOUS_STRETCH = 8192
_SAMPLE_VALUES = 200_000
_SAMPLE_SITES_EACH_WAY = 4
_POINTING_ATTRIBUTES = ("bounds", "climatology", "coordinates", "ancillary_variables")
_BOOKKEEPING = {"time_vectors", "date", "datesec", "ndcur", "nscur", "nsteph", "time_bnds"}
_ENSEMBLE_ATTRIBUTES = ("variant_label", "realization", "driving_model_ensemble_member")


def recognises(path: str, head: bytes) -> bool:
    if not head:
        return any(Path(path, name).is_file() for name in (".zgroup", "zarr.json"))
    is_netcdf = head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05") or _HDF5 in head[:2056]
    if not is_netcdf:
        refuse_misnamed(path, head, (".nc", ".nc3", ".nc4", ".cdf", ".netcdf"))
    elif compression_of(path):
        raise TailcastError(f"{path} is a compressed NetCDF file. Unpack it first.")
    elif head.startswith(b"CDF"):
        refuse_truncated(path)
    return is_netcdf


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """Index the wanted variables. Only coordinates and a small sample of values are read."""
    with open_container(path) as container:
        everything = [n for n, v in container.variables.items() if v.dtype.kind in "fiu" and v.dims]
        fitting = _fitting(container.variables, everything, options)
        names = choose_variables(path, fitting, everything, options)
        return [_index(path, container, name, options, remarks) for name in names]


def describe_variable(
    origin: str,
    name: str,
    variable: Variable,
    variables: Variables,
    options: Mapping[str, Any],
    remarks: Remarks,
) -> tuple[Part, Layout]:
    """A part with its times, sites and members, still to be given its values."""
    layout = layout_of(variable, variables, options, origin, remarks)
    part = Part(
        origin,
        name,
        variable.text("units") or variable.text("unit"),
        SINGLE_PRECISION,
        sites_of(variable, layout, variables),
        np.arange(variable.shape[layout.time_axis]),
        members=members_of(variable, layout, variables),
        standard_name=variable.text("standard_name"),
    )
    time = time_coordinate(variable.dims[layout.time_axis], variables)
    if time is None:
        _check_counter(origin, variables.get(variable.dims[layout.time_axis]), options)
        return part, layout
    bounds = variables.get(time.text("bounds"))
    rows, stamps, calendar = read_times(time, bounds, options, origin, remarks)
    return replace(part, rows=rows, stamps=stamps, calendar=calendar), layout


def _check_counter(origin: str, time: Variable | None, options: Mapping[str, Any]) -> None:
    """A time coordinate that gives no dates may be ignored only if it counts days evenly."""
    if time is None or time.shape[0] < 2:
        return
    spacing = np.diff(time.read().astype(float)) if time.dtype.kind in "fiu" else np.zeros(1)
    counts_days = spacing[0] == 1 and time.text("units").lower() in ("", "1", "d", "day", "days")
    is_even = spacing[0] > 0 and np.allclose(spacing, spacing[0], rtol=0.05)
    if not is_even or not (counts_days or options.get("step")):
        raise TailcastError(
            f"{origin}: the time coordinate gives no dates and does not count days one by one. "
            "Give it dates (in a file, units like 'days since 1950-01-01'); or, if its steps "
            "are equal, set `step`."
        )


def _fitting(variables: Variables, names: list[str], options: Mapping[str, Any]) -> list[str]:
    """The variables that could be the data: series, and not about another variable."""
    pointed_to = {
        name
        for variable in variables.values()
        for attribute in _POINTING_ATTRIBUTES
        for name in variable.text(attribute).split()
    }
    plain = [
        name
        for name in names
        if name not in pointed_to | _BOOKKEEPING
        and not name.endswith(("_bnds", "_bounds"))
        and variables[name].dims != (name.rpartition("/")[2],)
        and not holds_times(variables[name])
        and "flag_meanings" not in variables[name].attrs
    ]
    series = [name for name in plain if time_dimensions(variables[name], variables, options)]
    return series or [name for name in plain if name not in ("lat", "lon", "latitude", "longitude")]


def _index(
    path: str, container: Container, name: str, options: Mapping[str, Any], remarks: Remarks
) -> Part:
    variable = container.variables[name]
    part, layout = describe_variable(
        path, name, variable, _in_scope(name, container), options, remarks
    )
    packing = replace(packing_of(variable), codes=missing.declared_codes(options))
    numbers = _sample(variable, layout)
    sample = packing.unpack(numbers.copy())
    rain = missing.is_rain(f"{name} {variable.text('standard_name')}", part.units)
    if missing.may_guess(options):
        codes = missing.guess_codes(sample, rain, options, path, remarks)
        codes += missing.unseen_codes(sample, rain, options)
        packing = replace(packing, codes=tuple(dict.fromkeys(packing.codes + codes)))
    if rain:
        doubt_running_totals(packing.unpack(numbers.copy()), path, remarks)
    _doubt_limits(packing, numbers, path, remarks)
    # A contiguous variable reads fastest along its last dimension, as if that were a chunk.
    chunks = variable.chunks or (1,) * (len(variable.shape) - 1) + (_CONTIGUOUS_STRETCH,)
    stored = Stored(
        path,
        size_of(path),
        name,
        variable.shape,
        tuple(map(min, chunks, variable.shape)),
        layout.time_axis,
        layout.site_axes,
        layout.member_axis,
        packing,
    )
    labels = (str(container.attrs[key]) for key in _ENSEMBLE_ATTRIBUTES if key in container.attrs)
    return replace(
        part,
        precision=SINGLE_PRECISION if packing.is_packed else precision_of(sample),
        stored=stored,
        synthetic="tailcast_synthetic" in container.attrs,
        ensemble_label=next(labels, ""),
    )


def _in_scope(name: str, container: Container) -> Variables:
    """The variables of a variable's own group and of those above it, by their plain names."""
    visible = [
        (path.rpartition("/"), variable)
        for path, variable in container.variables.items()
        if "/" not in path or name.startswith(path.rpartition("/")[0] + "/")
    ]
    return {parts[2]: each for parts, each in sorted(visible, key=lambda item: len(item[0][0]))}


def _sample(variable: Variable, layout: Layout) -> np.ndarray:
    """The first stored numbers of a few central sites, as (time, site)."""
    key = [slice(0, 1)] * len(variable.shape)
    for axis in layout.site_axes:
        first = max(0, (variable.shape[axis] - _SAMPLE_SITES_EACH_WAY) // 2)
        key[axis] = slice(first, first + _SAMPLE_SITES_EACH_WAY)
    chunks = variable.chunks or (1,) * len(variable.shape)
    # Whole chunks are unpacked, however few of their sites are wanted.
    across = max(16, math.prod(chunks) // chunks[layout.time_axis])
    steps = max(48, chunks[layout.time_axis], min(2000, _SAMPLE_VALUES * 10 // across))
    key[layout.time_axis] = slice(0, min(steps, _SAMPLE_VALUES // 16))
    numbers = np.moveaxis(variable.read(tuple(key)), layout.time_axis, 0)
    return numbers.reshape(len(numbers), -1)


def _doubt_limits(packing: Packing, numbers: np.ndarray, path: str, remarks: Remarks) -> None:
    """A valid range left over from other units would cut off exactly the extremes."""
    if packing.high is None:
        return
    unlimited: Floats = replace(packing, high=None).unpack(numbers.copy())
    limit = f"{packing.high * packing.scale + packing.offset:g}"
    if np.isnan(packing.unpack(numbers.copy())).sum() > np.isnan(unlimited).sum():
        remarks.warn(
            f"{path}: some values lie above the file's own valid maximum, {limit}, and were read "
            "as missing. If they are real, remove `valid_range` or `valid_max` from the file."
        )
    else:
        remarks.note(f"{path}: any value above the file's valid maximum, {limit}, is missing.")
