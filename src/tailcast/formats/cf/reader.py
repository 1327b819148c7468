"""Reading NetCDF files, Zarr stores and labelled arrays by the CF conventions."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tailcast.formats.cf.areas import with_areas
from tailcast.formats.cf.field import Field
from tailcast.formats.cf.layout import labels_along, layout_of, time_dimensions, with_selection
from tailcast.formats.cf.netcdf3 import refuse_truncated
from tailcast.formats.cf.places import sites_of
from tailcast.formats.cf.span import within_stated_span
from tailcast.formats.cf.stations import station_parts
from tailcast.formats.cf.time import dated, days_of_extreme, holds_times
from tailcast.formats.choosing import choose_variables
from tailcast.record.arrays import Floats, Ints
from tailcast.record.containers import Container, Variable, open_container
from tailcast.record.packing import SINGLE_PRECISION, Packing, precision_of
from tailcast.record.parts import Part
from tailcast.record.quantities import is_difference, standard_name_of
from tailcast.record.remarks import Options, Remarks
from tailcast.record.sites import Sites
from tailcast.record.slabs import TILE_VALUES, Stored, size_of

_POINTERS = ("bounds", "climatology", "coordinates", "ancillary_variables", "cell_measures")
_NOT_DATA = re.compile(r"time_vectors|date(sec)?|n[ds]cur|nsteph|.*_(bnds|bounds)|expver")
_MARKS_OF_NO_DATA = {"flag_meanings", "sample_dimension", "instance_dimension"}
_ENSEMBLE_ATTRIBUTES = ("variant_label", "realization", "driving_model_ensemble_member")


def recognises(path: str, head: bytes) -> bool:
    return head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05") or b"\x89HDF\r\n\x1a\n" in head[:2056]


def read(path: str, options: Options, remarks: Remarks) -> list[Part]:
    """Index the wanted variables. Only coordinates and a small sample of values are read."""
    if Path(path).is_file():
        refuse_truncated(path)
    with open_container(path) as container:
        return read_container(path, container, options, remarks)


def read_container(origin: str, file: Container, options: Options, remarks: Remarks) -> list[Part]:
    variables = {n: _without_zero_fill(v) if file.is_zarr else v for n, v in file.variables.items()}
    fields = {
        name: Field(origin, options, remarks, name, each, _in_scope(name, variables))
        for name, each in variables.items()
        if each.dtype.kind in "fiu" and each.dims
    }
    label = next((str(file.attrs[key]) for key in _ENSEMBLE_ATTRIBUTES if key in file.attrs), "")
    parts, synthetic = [], "tailcast_synthetic" in file.attrs
    fitting = _fitting(fields)
    if file.is_zarr:  # whose groups often hold coarser copies of the arrays above them
        fitting = [n for n in fitting if "/" not in n and time_dimensions(fields[n])] or fitting
    for name in choose_variables(origin, fitting, list(fields), options):
        if variables[name] is not file.variables[name]:
            fields[name].note(
                "its fill value is 0, Zarr's default, so zeros were read as values. "
                "If they are gaps, set `missing_values: [0]`."
            )
        parts += [within_stated_span(p, fields[name], file.attrs) for p in parts_of(fields[name])]
    return [replace(part, synthetic=synthetic, ensemble_label=label) for part in parts]


def parts_of(field: Field) -> list[Part]:
    """One variable. An array in memory is held, as a view if it can be; others stay stored."""
    part, field = _described(field), with_selection(field)
    related = field.variable.text("ancillary_variables").split()
    if flags := [name for name in related if field.says(name, "flag_meanings")]:
        field.note(f"quality flags ({', '.join(flags)}) were not applied: every value is used.")
    if parts := station_parts(field, part):
        return parts
    variable, stored, dims = field.variable, layout_of(field), field.variable.dims
    site_dims = tuple(dims[axis] for axis in stored.site_axes)
    sites = sites_of(field, site_dims, tuple(field.sizes[dim] for dim in site_dims))
    sample, member = _sample(field, stored), stored.member_axis
    part = replace(
        part,
        precision=SINGLE_PRECISION if stored.packing.is_packed else precision_of(sample),
        sites=with_areas(sites, variable, site_dims, field.others),
        rows=np.arange(stored.shape[stored.time_axis]),
        members=("",) if member is None else labels_along(field, dims[member]),
        sample=sample,
    )
    part = dated(part, field, dims[stored.time_axis])
    if (days := days_of_extreme(field, dims[stored.time_axis])) is not None:
        part = replace(part, covers=np.full(len(part.rows), days))
    if "expver" not in dims or "expver" in field.selected:
        return [_with_values(part, variable, stored)]
    field.note("the versions under `expver` were joined as one record.")
    versions = _versions(variable, stored)[part.rows]
    for version in np.unique(versions).tolist():
        own = replace(stored, fixed=(*stored.fixed, (dims.index("expver"), version)))
        parts.append(_with_values(part.at(versions == version), variable, own))
    return parts


def _described(field: Field) -> Part:
    """What the attributes say is measured (CF 3), as a part with no times, sites or values yet."""
    text = field.variable.text
    units, methods = text("units") or text("unit"), text("cell_methods")
    standard_name = text("standard_name").replace("unknown", "")
    if "/" in field.name:  # the path would hide what the name says
        standard_name = standard_name or standard_name_of(field.name.rpartition("/")[2])
    differs = is_difference(f"{field.name} {standard_name} {text('long_name')}")
    differs = differs or "time: range" in methods
    is_era5 = text("GRIB_stepType") == "accum" or text("long_name") == "Total precipitation"
    return replace(
        Part(field.origin, field.name, units, SINGLE_PRECISION, Sites((1,)), np.arange(0)),
        standard_name=standard_name,
        is_difference="difference" in text("units_metadata") if text("units_metadata") else differs,
        may_be_hourly=is_era5 and units == "m" and "sum" not in methods,
    )


def _with_values(part: Part, variable: Variable, stored: Stored) -> Part:
    if not isinstance(variable.data, np.ndarray):
        return replace(part, stored=replace(stored, file_size=size_of(stored.path)))
    values, packing = stored.arranged(variable), stored.packing
    return replace(part, values=values if packing == Packing() else packing.unpack(values.copy()))


def _versions(variable: Variable, stored: Stored) -> Ints:
    """For each step, the first index of ERA5's `expver` (final, preliminary) that has values."""
    length, found = stored.shape[stored.time_axis], []
    window = max(1, TILE_VALUES * length // math.prod(stored.shape))
    for start in range(0, length, window):
        key = tuple(stored.key(slice(start, start + window), slice(None)))
        known = ~np.isnan(stored.packing.unpack(np.array(variable.read(key))))
        known = np.moveaxis(known, (stored.time_axis, variable.dims.index("expver")), (0, 1))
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
        and _MARKS_OF_NO_DATA.isdisjoint(field.variable.attrs)
    ]
    series = [name for name in plain if time_dimensions(fields[name])]
    return series or [name for name in plain if name not in ("lat", "lon", "latitude", "longitude")]


def _in_scope(name: str, variables: Mapping[str, Variable]) -> Mapping[str, Variable]:
    """The variables of a variable's own group and of those above it, by their plain names."""
    paths = sorted((path.rpartition("/") for path in variables), key=lambda path: len(path[0]))
    return {p[2]: variables["".join(p)] for p in paths if name.startswith(p[0] + p[1])}


def _without_zero_fill(variable: Variable) -> Variable:
    """Zarr's default fill value says what unwritten chunks hold. It marks no gap."""
    attrs = dict(variable.attrs)
    is_default = np.array_equal(attrs.pop("_FillValue", None), 0) and not attrs.get("add_offset")
    return replace(variable, attrs=attrs) if is_default else variable


def _sample(field: Field, stored: Stored) -> Floats:
    """The first values of a few central sites, as (time, site). Warns of what packing hides."""
    packing, chunks = stored.packing, field.variable.chunks or (1,) * len(stored.shape)
    # Whole chunks are unpacked, however few of their sites are wanted.
    along = chunks[stored.time_axis]
    steps = min(max(48, along, min(2000, TILE_VALUES * along // math.prod(chunks))), 12_500)
    numbers = field.variable.sample(stored.central_key(slice(0, steps)))
    numbers = np.moveaxis(numbers, stored.time_axis, 0)
    sample = packing.unpack(numbers.copy())
    if 0 in packing.fills and not packing.offset:
        field.warn(
            "its fill value is 0, so every zero was read as a gap. If they are dry steps, rates "
            "come out too high: give the data another fill value."
        )
    if packing.high is not None:  # one left over from other units would cut off the extremes
        rule = f"values above its valid maximum, {packing.high * packing.scale + packing.offset:g},"
        if (np.isnan(sample) > np.isnan(replace(packing, high=None).unpack(numbers.copy()))).any():
            field.warn(f"{rule} were read as missing. If they are real, remove the valid range.")
        else:
            field.note(f"{rule} are missing.")
    return sample.reshape(len(sample), -1)
