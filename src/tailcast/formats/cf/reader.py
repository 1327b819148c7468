"""Reading NetCDF files, Zarr stores and labelled arrays by the CF conventions."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.formats.cf.areas import areas_of
from tailcast.formats.cf.field import Field
from tailcast.formats.cf.layout import (
    Layout,
    labels_along,
    layout_of,
    time_dimensions,
    with_selection,
)
from tailcast.formats.cf.netcdf3 import refuse_truncated
from tailcast.formats.cf.packing import packing_of
from tailcast.formats.cf.places import sites_of
from tailcast.formats.cf.quantity import described
from tailcast.formats.cf.stations import station_parts
from tailcast.formats.cf.time import dated, days_of_extreme, holds_times
from tailcast.formats.choosing import choose_variables, refuse_misnamed
from tailcast.record.arrays import Ints
from tailcast.record.containers import Container, Variable, open_container
from tailcast.record.packing import SINGLE_PRECISION, Packing, precision_of
from tailcast.record.parts import Part
from tailcast.record.remarks import Remarks
from tailcast.record.slabs import TILE_VALUES, Stored, size_of

_CONTIGUOUS_STRETCH = 8192
_POINTERS = ("bounds", "climatology", "coordinates", "ancillary_variables", "cell_measures")
_NOT_DATA = re.compile(r"time_vectors|date(sec)?|n[ds]cur|nsteph|.*_(bnds|bounds)|expver")
_ENSEMBLE_ATTRIBUTES = ("variant_label", "realization", "driving_model_ensemble_member")


def is_netcdf(head: bytes) -> bool:
    return head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05") or b"\x89HDF\r\n\x1a\n" in head[:2056]


def recognises(path: str, head: bytes) -> bool:
    if not head:
        return any(Path(path, name).is_file() for name in (".zgroup", "zarr.json"))
    if not is_netcdf(head):
        refuse_misnamed(path, head, (".nc", ".nc3", ".nc4", ".cdf", ".netcdf"))
    return is_netcdf(head)


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """Index the wanted variables. Only coordinates and a small sample of values are read."""
    refuse_truncated(path)
    with open_container(path) as container:
        return read_container(path, container, options, remarks)


def read_container(
    origin: str, container: Container, options: Mapping[str, Any], remarks: Remarks
) -> list[Part]:
    variables = {
        # Zarr's default fill value says what unwritten chunks hold. It marks no gap.
        name: _without_zero_fill(each) if container.is_zarr else each
        for name, each in container.variables.items()
    }
    fields = {
        name: Field(origin, name, each, _in_scope(name, variables), options, remarks)
        for name, each in variables.items()
        if each.dtype.kind in "fiu" and each.dims
    }
    labels = (str(container.attrs[key]) for key in _ENSEMBLE_ATTRIBUTES if key in container.attrs)
    label, synthetic = next(labels, ""), "tailcast_synthetic" in container.attrs
    parts = []
    for name in choose_variables(origin, _fitting(fields), list(fields), options):
        if variables[name] is not container.variables[name]:
            remarks.note(
                f"{origin}: its fill value is 0, Zarr's default, so zeros were read as values. "
                "If they are gaps, set `missing_values: [0]`."
            )
        parts += parts_of(fields[name])
    return [replace(part, synthetic=synthetic, ensemble_label=label) for part in parts]


def parts_of(field: Field) -> list[Part]:
    """One variable. An array in memory is held, as a view if it can be; others stay stored."""
    part, field = described(field), with_selection(field)
    if parts := station_parts(field, part):
        return parts
    variable, layout = field.variable, layout_of(field)
    dims, shape = variable.dims, variable.shape
    site_dims = tuple(dims[axis] for axis in layout.sites)
    sites = sites_of(field, site_dims, tuple(shape[axis] for axis in layout.sites))
    packing, numbers = packing_of(variable), _sample(variable, layout)
    sample = packing.unpack(numbers.copy())
    _remark_on_packing(field, packing, numbers)
    part = replace(
        part,
        precision=SINGLE_PRECISION if packing.is_packed else precision_of(sample),
        sites=replace(sites, area=areas_of(variable, site_dims, sites, field.others)),
        rows=np.arange(shape[layout.time]),
        members=("",) if layout.member is None else labels_along(field, dims[layout.member]),
        sample=sample,
    )
    part = dated(part, field, dims[layout.time])
    if (days := days_of_extreme(field, dims[layout.time])) is not None:
        part = replace(part, covers=np.full(len(part.rows), days))
    if "expver" not in dims or "expver" in field.selected:
        return [_with_values(part, field, layout, packing)]
    field.remarks.note(f"{field.origin}: the versions under `expver` were joined as one record.")
    versions = _versions(variable, layout, packing)[part.rows]
    for version in np.unique(versions).tolist():
        own = replace(layout, fixed=(*layout.fixed, (dims.index("expver"), version)))
        parts.append(_with_values(part.at(versions == version), field, own, packing))
    return parts


def _with_values(part: Part, field: Field, layout: Layout, packing: Packing) -> Part:
    variable = field.variable
    if isinstance(variable.data, np.ndarray):
        values = variable.data[layout.key(variable, time=slice(None), other=slice(None))]
        values = values if packing == Packing() else packing.unpack(values.copy())
        member = values.ndim if layout.member is None else layout.member
        order = [member, layout.time, *(layout.sites or [values.ndim + 1])]
        values = np.moveaxis(values[..., None, None], order, range(len(order)))
        return replace(part, values=values.squeeze(tuple(range(len(order), values.ndim))))
    # A contiguous variable reads fastest along its last dimension, as if that were a chunk.
    chunks = variable.chunks or (1,) * (len(variable.shape) - 1) + (_CONTIGUOUS_STRETCH,)
    chunks = tuple(map(min, chunks, variable.shape))
    place = field.origin, size_of(field.origin), field.name, variable.shape, chunks
    stored = Stored(*place, layout.time, layout.sites, layout.member, packing, layout.fixed)
    return replace(part, stored=stored)


def _versions(variable: Variable, layout: Layout, packing: Packing) -> Ints:
    """For each step, the first index of ERA5's `expver` (final, preliminary) that has values."""
    length, found = variable.shape[layout.time], []
    window = max(1, TILE_VALUES * length // math.prod(variable.shape))
    for start in range(0, length, window):
        key = layout.key(variable, time=slice(start, start + window), other=slice(None))
        known = ~np.isnan(packing.unpack(np.array(variable.read(key))))
        known = np.moveaxis(known, (layout.time, variable.dims.index("expver")), (0, 1))
        found.append(known.any(axis=tuple(range(2, known.ndim))).argmax(axis=1))
    return np.concatenate(found)


def _fitting(fields: Mapping[str, Field]) -> list[str]:
    """The variables that could be the data: series, and not about another variable."""
    pointers = " ".join(f.variable.text(key) for f in fields.values() for key in _POINTERS).split()
    plain = [
        name
        for name, field in fields.items()
        if name not in pointers
        and not (_NOT_DATA.fullmatch(name) or holds_times(field.variable))
        and field.variable.dims != (name.rpartition("/")[2],)
        and not {"flag_meanings", "sample_dimension", "instance_dimension"}
        & set(field.variable.attrs)
    ]
    series = [name for name in plain if time_dimensions(fields[name])]
    return series or [name for name in plain if name not in ("lat", "lon", "latitude", "longitude")]


def _in_scope(name: str, variables: Mapping[str, Variable]) -> Mapping[str, Variable]:
    """The variables of a variable's own group and of those above it, by their plain names."""
    paths = sorted((path.rpartition("/") for path in variables), key=lambda path: len(path[0]))
    return {p[2]: variables["".join(p)] for p in paths if name.startswith(p[0] + p[1])}


def _without_zero_fill(variable: Variable) -> Variable:
    attrs = dict(variable.attrs)
    is_default = np.array_equal(attrs.pop("_FillValue", None), 0) and not attrs.get("add_offset")
    return replace(variable, attrs=attrs) if is_default else variable


def _sample(variable: Variable, layout: Layout) -> np.ndarray:
    """The first stored numbers of a few central sites, as (time, site)."""
    chunks = variable.chunks or (1,) * len(variable.shape)
    # Whole chunks are unpacked, however few of their sites are wanted.
    across = math.prod(chunks) // chunks[layout.time]
    steps = min(max(48, chunks[layout.time], min(2000, TILE_VALUES // across)), 12_500)
    key = list(layout.key(variable, time=slice(0, steps), other=slice(0, 1)))
    for axis in layout.sites:
        first = max(0, variable.shape[axis] // 2 - 2)
        key[axis] = slice(first, first + 4)
    numbers = np.moveaxis(variable.sample(tuple(key)), layout.time, 0)
    return numbers.reshape(len(numbers), -1)


def _remark_on_packing(field: Field, packing: Packing, numbers: np.ndarray) -> None:
    """A valid range left over from other units would cut off exactly the extremes."""
    if 0 in packing.fills and not packing.offset:
        field.remarks.warn(
            f"{field.origin}: its fill value is 0, so every zero was read as a gap. If they are "
            "dry steps, rates come out too high: give the data another fill value."
        )
    if packing.high is None:
        return
    limit = f"{packing.high * packing.scale + packing.offset:g}"
    unlimited = replace(packing, high=None).unpack(numbers.copy())
    if np.isnan(packing.unpack(numbers.copy())).sum() > np.isnan(unlimited).sum():
        field.remarks.warn(
            f"{field.origin}: some values lie above its own valid maximum, {limit}, and were read "
            "as missing. If they are real, remove the attribute `valid_range` or `valid_max`."
        )
    else:
        field.remarks.note(f"{field.origin}: values above its valid maximum, {limit}, are missing.")
