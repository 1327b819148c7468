"""Putting the parts that a run's files hold together as one record."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import find_name, plain_name, wanted_variables
from tailcast.record.arrays import Ints
from tailcast.record.calendars import DAY, GREGORIAN, civil_dates
from tailcast.record.listing import listed
from tailcast.record.parts import NotOneRun, Part
from tailcast.record.pieces import Piece
from tailcast.record.quantities import is_difference, standard_name_of
from tailcast.record.record import Record
from tailcast.record.remarks import Reading
from tailcast.record.stamps import (
    annual_stamps,
    coarse_stretch,
    regular_axis,
    too_sparse,
    undated_axis,
)
from tailcast.record.timeaxis import TimeAxis
from tailcast.record.units import Conversion, conversion, same_units
from tailcast.runs.overlaps import check_overlaps, layers
from tailcast.runs.site_union import unite_sites

_APART = "List them under separate names in `runs`."


def assemble(parts: Sequence[Part], run: Reading) -> Record:
    """Lay the parts on one axis and one set of sites, in one unit."""
    names, terms = _terms(parts, run)
    if len(members := {", ".join(part.members) or "none": part for part in parts}) > 1:
        raise NotOneRun(_different("members", members, _APART))
    time, steps = _lay_in_time(parts, len(names), run)
    sites, columns = unite_sites(parts, run)
    units, pieces = _common_units(parts, time, run), []
    for part, own, where, term in zip(parts, steps, columns, terms, strict=True):
        layered = layers(part.rows, own, part.origin)
        if not run.options.get("step") and (begins := coarse_stretch(layered[0][1])) is not None:
            raise too_sparse(part.origin, f"those from {time.label(begins)}", time)
        how = _conversion(part, units, time, own, replace(run, origin=part.origin))
        source = part.values, part.stored
        pieces += [Piece(part.origin, *each, where, how, term, *source) for each in layered]
    precision, first = max(part.precision for part in parts), parts[0]
    record = Record(time, sites, first.members, " + ".join(names), units, precision, tuple(pieces))
    check_overlaps(record, run.remarks)
    synthetic = any(part.synthetic for part in parts)
    return replace(record, synthetic=synthetic, standard_name=first.standard_name)


def _different(what: str, found: Mapping[str, Part], remedy: str) -> str:
    where = listed(f"{name:.60} in {part.origin}" for name, part in found.items())
    return f"The files of one run have different {what}: {where}. {remedy}"


def _terms(parts: Sequence[Part], run: Reading) -> tuple[list[str], list[int]]:
    """The names of the summed variables, and which of them each part is."""
    wanted = wanted_variables(run.options)
    if len(wanted) < 2:
        # A plain table may name its only column anything but another quantity.
        named = {plain_name(p.variable): p for p in parts if p.sample is not None or p.codes_known}
        kinds = {
            kind + "".join(re.findall("max|min", part.variable.lower())): part
            for part in parts
            if (kind := standard_name_of(part.variable))
        }
        if len(found := max(named, kinds, key=len)) > 1:
            remedy = "Give the files of one, or set `variable` to a list of them to use their sum."
            by_name = {part.variable: part for part in found.values()}
            raise TailcastError(_different("variables", by_name, remedy))
        return [parts[0].variable], [0] * len(parts)
    terms = [wanted.index(find_name(part.variable, wanted) or wanted[0]) for part in parts]
    if absent := [name for term, name in enumerate(wanted) if term not in terms]:
        raise TailcastError(
            f"'{absent[0]}' is listed twice in `variable`, or is in none of {run.origin}. "
            "Correct `variable`, or add the file that holds it to the run."
        )
    return wanted, terms


def _lay_in_time(parts: Sequence[Part], terms: int, run: Reading) -> tuple[TimeAxis, list[Ints]]:
    stamps = [part.stamps for part in parts if part.stamps is not None]
    if len(stamps) < len(parts):
        if stamps or terms < len(parts) or len({len(p.rows) for p in parts}) > 1:
            undated = next(part.origin for part in parts if part.stamps is None)
            raise NotOneRun(f"{undated} has no dates to line it up with other files. {_APART}")
        time = undated_axis(len(parts[0].rows), run.options)
        if not time.dated:
            run.note(
                f"no dates, so the values were taken as steps of {time.step_label} in "
                f"{sum(time.month_days):g}-day years. `start` and `step` say otherwise."
            )
        return time, [part.rows for part in parts]
    calendars = {part.calendar: part for part in parts}
    if len(calendars) > 1 and set(calendars) != {"standard", GREGORIAN}:
        raise NotOneRun(_different("calendars", calendars, _APART))
    stamps, calendar = _on_one_clock(parts, stamps, run), parts[0].calendar
    lengths = [len(each) for each in stamps]
    edges = np.cumsum(lengths)[:-1]
    if max(lengths) <= 1000 and all(part.covers is None for part in parts):
        rows, series = np.arange(sum(lengths)), np.repeat(np.arange(len(parts)), lengths)
        stamps = np.split(annual_stamps(np.concatenate(stamps), rows, series, calendar, run), edges)
    time, steps = regular_axis(stamps, calendar, run)
    _, month, day = civil_dates(calendar, stamps[0][:1] // DAY)
    if time.step_months == 12 and (month > 7).any() and (day == 1).all():
        run.warn(
            f"each value is dated the first of month {month[0]}, and counts for that year. "
            "If it is of the water year that begins then, date it by the year in which that ends."
        )
    if run.options.get("start"):
        own, told = time.label(0), undated_axis(1, run.options).label(0)
        if not (own.startswith(told) or told.startswith(own)):
            run.warn(f"its own dates, from {own}, were used and not {told}. Remove `start`.")
    return time, np.split(steps, edges)


def _on_one_clock(parts: Sequence[Part], stamps: list[Ints], run: Reading) -> list[Ints]:
    """Times are lined up by their instants; days that begin at different instants, by date."""
    offsets = {part.utc_offset for part in parts}
    known = sorted(offset for offset in offsets if offset is not None)
    if not any(known):
        return stamps
    universal = [each - (part.utc_offset or 0) for each, part in zip(stamps, parts, strict=True)]
    clocks = [np.unique(each % DAY) for each in universal]
    is_daily = all(len(each) <= 1 for each in clocks)
    if None in offsets and not is_daily:
        unstated = next(part.origin for part in parts if part.utc_offset is None)
        fault = f"{unstated} does not state its time zone, as other files do"
        remedy = "Write its offset after each time, or in the heading, as in 'time (UTC+1)'."
        if len(known) > 1:
            raise run.refusal(f"{fault}. {remedy}")
        run.warn(f"{fault}. It was taken to be theirs, UTC{known[0] / 3600:+g}. {remedy}")
    elif len(known) == 1:
        run.note(f"dates are those of the times' own zone, UTC{known[0] / 3600:+g}.")
    elif not is_daily or (None not in offsets and np.ptp(np.concatenate(clocks)) == 0):
        run.note("the times are in different zones, and were put in UTC.")
        return universal
    else:
        run.note("the days are in different zones, and were matched by their own dates.")
    return stamps


def _common_units(parts: Sequence[Part], time: TimeAxis, run: Reading) -> str:
    file_units = run.options.get("file_units")
    if parts[0].may_be_hourly and time.step_days > 1 / 24 and not file_units:
        run.remarks.warn(
            f"Each value was taken as the total of {time.step_label}. But an amount straight "
            "from ERA5 covers the last hour only (in monthly means, one day). If these are such "
            "hours, set `file_units: m/h`; if they are totals, `file_units: m`."
        )
    if told := run.options.get("units") or file_units:
        return str(told)
    stated = {part.units: part for part in parts if part.units}
    first = next(iter(stated), "")
    if not all(same_units(units, first) for units in stated):
        raise TailcastError(_different("units", stated, "Set `units` to convert them all to one."))
    if first.startswith("0.1 "):
        run.remarks.note(
            f"{stated[first].variable} is in {first}, and so are the levels; "
            f"`units: {first[4:]}` converts it."
        )
    return first


def _conversion(part: Part, wanted: str, time: TimeAxis, steps: Ints, file: Reading) -> Conversion:
    units, how = str(file.options.get("file_units") or part.units), ""
    if wanted and not units:
        file.note(f"it states no unit, so {wanted} was assumed. If it is not, set `file_units`.")
    if not units or same_units(units, wanted):
        return Conversion()
    if (found := conversion(units, wanted, time.step_days)) is None:
        raise file.refusal(
            f"'{units}' cannot be converted to '{wanted}'. Correct `units`, leave it out to use "
            "the values as they are, or set `file_units` if the file's own unit is wrong."
        )
    differs = is_difference(part.variable) if part.is_difference is None else part.is_difference
    if found.offset and differs:
        found, how = replace(found, offset=0.0), ", as differences"
    if found.offset and same_units(units, "K") and 0 < _largest_seen(part) < 100:
        raise file.refusal(
            "its values are under 100 K, so they are differences or degrees Celsius. To keep "
            "the numbers, set `file_units: degC`."
        )
    if found.step_power:
        days = time.step_days if part.covers is None else float(np.median(part.covers))
        if np.isnan(days):
            raise file.refusal(
                "by its `cell_methods` each value is a maximum or minimum, over an unstated time, "
                f"so {units} cannot be converted to {wanted}. Set `units: {units}`."
            )
        how = f", each taken to cover {time.step_label}"
        # Some programs' bounds run from the first sample to the last, and so are a little short.
        if not (0.9 if time.step_months else 0.7) <= days / time.step_days <= 1.1:
            lengths = np.ones(time.length)
            lengths[steps] = part.covers
            found, how = replace(found, step_lengths=lengths), f", each covering {days:.3g} d"
    text = f"Values were converted from {units} to {wanted}{how}."
    if found.step_power and time.step_months >= 12 and part.covers is None:
        file.remarks.warn(f"{text} If they are annual maxima, that is wrong: set `units: {units}`.")
    else:
        file.remarks.note(text)
    return found


def _largest_seen(part: Part) -> float:
    seen = part.sample if part.values is None else part.values
    return np.nan if seen is None else float(np.fmax.reduce(seen, None))
