"""What each dimension of a variable is for: time, members or sites. None is sites by default."""

import json
import math
import re
from dataclasses import replace

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.formats.cf.packing import packing_of
from tailcast.formats.cf.places import UNNAMED, labels_of, site_evidence
from tailcast.formats.cf.time import TIME_NAME, holds_times, time_name
from tailcast.formats.choosing import MEMBER_NAME, require_name
from tailcast.record.containers import Variable
from tailcast.record.listing import label_of, listed
from tailcast.record.slabs import Stored

MAX_SITES = 10_000_000
_CONTIGUOUS_STRETCH = 8192
_LEAD_NAME = re.compile(r"(?i)(forecast_?)?(lead(_?time)?s?|steps?)|forecast_period")


def with_selection(field: Field) -> Field:
    """The field as it is at the labels in `select`. The variable itself keeps its dimensions."""
    for wanted, label in (field.options.get("select") or {}).items():
        dim = require_name(wanted, field.variable.dims, "dimension", "select", field.origin)
        labels = labels_along(field, dim)
        at = labels.index(require_name(label_of(label), labels, dim, "select", field.origin))
        others = {name: each for name, each in field.others.items() if dim not in each.dims}
        for name, each in field.others.items():
            if dim in each.dims and (len(each.dims) == 1 or holds_times(each)):
                taken = np.asarray(each.read().take(at, each.dims.index(dim)))
                others[name] = Variable(tuple(d for d in each.dims if d != dim), each.attrs, taken)
        field = replace(field, others=others, selected={**field.selected, dim: at})
    return field


def labels_along(field: Field, dim: str) -> tuple[str, ...]:
    """The dimension's own labels if they tell its places apart; otherwise 1, 2, ..."""
    labels = labels_of(field.others[dim]) if dim in field.others else ()
    is_usable = len(set(labels)) == len(labels) == field.sizes[dim] and all(labels)
    return labels if is_usable else tuple(str(number + 1) for number in range(field.sizes[dim]))


def time_dimensions(field: Field) -> list[str]:
    """The dimensions that could be time, by the strongest kind of evidence that any has."""
    dims = [dim for dim in field.variable.dims if dim not in field.selected]
    if field.options.get("time_dimension") is not None:
        return field.named("time_dimension")
    found = (
        [dim for dim in dims if time_name(field, (dim,), surely=True)]
        or [dim for dim in dims if TIME_NAME.fullmatch(dim) or field.says(dim, "axis") == "T"]
        or [dim for dim in dims if time_name(field, (dim,)) and not site_evidence(field, dim)]
    )
    leads = [dim for dim in dims if _is_lead(field, dim) and field.sizes[dim] > 1]
    return [dim for dim in found if field.sizes[dim] > 1] or leads or found[:1]


def layout_of(field: Field) -> Stored:
    """The roles of the dimensions; any others have length 1. The file's size is left at 0."""
    sizes, dims, options = field.sizes, field.variable.dims, field.options
    have = f"its dimensions are {listed(f'{dim} ({n:,})' for dim, n in sizes.items()) or 'none'}"
    if not dims or 0 in sizes.values():
        raise field.refusal(f"it holds no series of values: {have}.")
    times = time_dimensions(field)
    is_guessed = not times and options.get("time_dimension") is None
    if is_guessed:  # in a bare array time is the longest dimension, if it is so by a wide margin
        times = [dim for dim in dims if sizes[dim] * 3 > max(sizes.values())]
        if len(dims) > 1:
            field.note("the longest dimension was taken as time.")
    if len(times) != 1 or (is_guessed and site_evidence(field, times[0]) in ("X", "Y")):
        raise field.refusal(f"cannot tell which dimension is time: {have}. Set `time_dimension`.")
    rest = [dim for dim in dims if dim not in (times[0], "expver", *field.selected)]
    members = [dim for dim in rest if _is_member(field, dim) and sizes[dim] > 1]
    if is_named := options.get("member_dimension") is not None:
        members = [dim for dim in field.named("member_dimension") if dim in rest]
    if len(members) > 1 or (is_named and not members):
        raise field.refusal(f"cannot tell which are the members: {have}. Set `member_dimension`.")
    sites = _site_dimensions(field, [dim for dim in rest if dim not in members], have, members)
    time, site_axes = dims.index(times[0]), tuple(map(dims.index, sites))
    bare = [dims.index(dim) for dim in sites if UNNAMED.fullmatch(dim) and sizes[dim] > 1]
    if is_guessed and len(bare) == 2 and bare[0] < time < bare[1]:
        raise field.refusal(
            f"it may be a grid, or (run, time, site): {have}. For runs, set "
            f"`member_dimension: {bare[0] + 1}`; for a grid, `time_dimension: {time + 1}`."
        )
    if bare and not members:
        field.note("unnamed dimensions were taken as sites. For runs, set `member_dimension`.")
    if math.prod(sizes[dim] for dim in sites) > MAX_SITES:
        raise field.refusal(f"it has over {MAX_SITES:,} sites. Cut out the region you need.")
    member = dims.index(members[0]) if members else None
    fixed = tuple((dims.index(dim), at) for dim, at in field.selected.items())
    # A contiguous variable reads fastest along its last dimension, as if that were a chunk.
    variable, contiguous = field.variable, (1,) * (len(dims) - 1) + (_CONTIGUOUS_STRETCH,)
    chunks = tuple(map(min, variable.chunks or contiguous, variable.shape))
    place = field.origin, 0, field.name, variable.shape, chunks
    return Stored(*place, time, site_axes, member, packing_of(variable), fixed)


def _site_dimensions(field: Field, dims: list[str], have: str, members: list[str]) -> list[str]:
    kinds = {dim: site_evidence(field, dim) for dim in dims}
    long = [dim for dim in dims if field.sizes[dim] > 1]
    listing = [dim for dim in long if kinds[dim] == "list"]
    unknown = [dim for dim in long if not kinds[dim]]
    if unknown or len(long) > 2 - bool(listing):
        dim = (unknown or long)[0]
        labels, is_lead = labels_along(field, dim), _is_lead(field, dim)
        may_be_runs = not members and not is_lead
        may_be_sites = len(long) <= 2 - bool(listing) and not is_lead
        raise field.refusal(
            (f"'{dim}' holds lead times" if is_lead else f"nothing shows that '{dim}' holds sites")
            + f" ({listed(labels, 4)}); {have}."
            + f" If they are independent runs, set `member_dimension: {dim}`." * may_be_runs
            + f" For places, set `site_dimensions: [{', '.join(long)}]`." * may_be_sites
            + f" To use one of them, set `select: {{{dim}: {json.dumps(labels[0])}}}`."
        )
    grid = [dim for dim in dims if kinds[dim] in ("X", "Y", "grid")]
    sites = long if listing or len(grid) > 2 else grid or long or [d for d in dims if kinds[d]][:1]
    return sorted(sites, key=lambda dim: (kinds[dim] == "X") - (kinds[dim] == "Y"))


def _is_member(field: Field, dim: str) -> bool:
    is_declared = field.says(dim, "standard_name") == "realization"
    return is_declared or field.says(dim, "axis") == "E" or bool(MEMBER_NAME.fullmatch(dim))


def _is_lead(field: Field, dim: str) -> bool:
    return field.says(dim, "standard_name") == "forecast_period" or bool(_LEAD_NAME.fullmatch(dim))
