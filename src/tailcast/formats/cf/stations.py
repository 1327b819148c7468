"""Stations that each have their own times: CF's incomplete and ragged arrays (CF 9.3)."""

from dataclasses import replace

import numpy as np

from tailcast.formats.cf.areas import with_areas
from tailcast.formats.cf.field import Field
from tailcast.formats.cf.packing import packing_of, values_of
from tailcast.formats.cf.places import site_evidence, sites_of
from tailcast.formats.cf.time import days_of_extreme, decode, time_name, utc_offset
from tailcast.record.arrays import Ints
from tailcast.record.parts import Part, require_holdable
from tailcast.record.sites import Sites


def station_parts(field: Field, part: Part) -> list[Part]:
    """A copy of `part` for each station, with its values; none if the array is of another kind."""
    variable = field.variable
    name = time_name(field, variable.dims)
    if name is None or (found := _owners(field)) is None:
        return []
    require_holdable(variable.shape, field.origin, "Write it as (time, station).")
    (dim, owners), time = found, field.others[name]
    count = next((v.shape[0] for v in field.others.values() if v.dims[:1] == (dim,)), 0)
    sites = sites_of(field, (dim,), (max(count, field.sizes.get(dim, 0), int(owners.max()) + 1),))
    sites = with_areas(sites, variable, (dim,), field.others)
    seconds, calendar = decode(time, field)
    seconds = (seconds if time.dims == variable.dims else seconds.T).ravel()
    values = packing_of(variable).unpack(np.array(variable.read())).ravel()
    used = np.flatnonzero((owners >= 0) & ~np.isnan(seconds))
    if not used.size:
        raise field.refusal("no value has both a station and a time.")
    used = used[np.argsort(owners[used], kind="stable")]
    part = replace(part, calendar=calendar, utc_offset=utc_offset(time), sample=values[:1, None])
    parts, days = [], days_of_extreme(field, name)
    for own in np.split(used, np.flatnonzero(np.diff(owners[used])) + 1):
        one = slice(owners[own[0]], owners[own[0]] + 1)
        site = Sites((1,), sites.names[one], sites.lat[one], sites.lon[one])
        site = replace(site, area=sites.area[one], area_units=sites.area_units)
        placed = replace(part, rows=np.arange(len(own)), stamps=seconds[own].astype(np.int64))
        covers = None if days is None else np.full(len(own), days)
        parts.append(replace(placed, sites=site, values=values[None, own, None], covers=covers))
    return parts


def _owners(field: Field) -> tuple[str, Ints] | None:
    """The dimension of the stations, and the station of each value; -1 in unused places."""
    dims, shape = field.variable.dims, field.variable.shape
    if len(dims) == 2:
        axes = [axis for axis in (0, 1) if site_evidence(field, dims[axis]) == "list"]
        is_shared = any(time_name(field, (dim,), surely=True) for dim in dims)
        if len(axes) != 1 or is_shared:
            return None
        return dims[axes[0]], np.indices(shape, np.int32)[axes[0]].ravel()
    for each in field.others.values():
        if (stations := each.text("instance_dimension")) and each.dims == dims:
            return stations, np.nan_to_num(values_of(each), nan=-1).astype(int)
        if (each.text("sample_dimension"),) == dims:
            ends = np.cumsum(np.nan_to_num(values_of(each)).astype(int))
            if ends[-1] > shape[0]:
                raise field.refusal("its stations' counts add up to more values than it holds.")
            owners = np.searchsorted(ends, np.arange(shape[0]), side="right")
            return each.dims[0], np.where(owners < len(ends), owners, -1)
    return None
