"""Putting the parts that a run's files hold together as one record."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import find_name, plain_name, wanted_variables
from tailcast.record.arrays import Ints
from tailcast.record.calendars import DAY
from tailcast.record.listing import listed
from tailcast.record.parts import NotOneRun, Part
from tailcast.record.pieces import Piece
from tailcast.record.quantities import is_difference
from tailcast.record.record import Record
from tailcast.record.remarks import Remarks
from tailcast.record.stamps import coarse_stretch, regular_axis, undated_axis
from tailcast.record.timeaxis import TimeAxis
from tailcast.record.units import Conversion, conversion, same_units
from tailcast.runs.overlaps import check_overlaps, layers
from tailcast.runs.site_union import unite_sites


def assemble(parts: Sequence[Part], options: Mapping[str, Any], remarks: Remarks) -> Record:
    """Lay the parts on one axis and one set of sites, in one unit."""
    names, terms = _terms(parts, options)
    for part in parts:
        if part.members != parts[0].members:
            raise NotOneRun(
                f"{parts[0].origin} and {part.origin} hold different members. "
                "List them under separate names in `runs`."
            )
    time, steps = _lay_in_time(parts, terms, options, remarks)
    sites, columns = unite_sites(parts, remarks)
    units, conversions = _convert(parts, time, steps, options, remarks)
    if parts[0].may_be_hourly and time.step_days > 1 / 24 and not options.get("file_units"):
        remarks.warn(
            f"Each value was taken as the total of {time.step_label}. But an amount straight "
            "from ERA5 covers the last hour only (in monthly means, one day). If these are such "
            "hours, set `file_units: m/h`; if they are totals, `file_units: m`."
        )
    pieces = []
    for number, part in enumerate(parts):
        layered = layers(part.rows, steps[number], part.origin)
        _refuse_changing_step(part, layered[0][1], time, options)
        how = columns[number], conversions[number], terms[number], part.values, part.stored
        pieces += [Piece(part.origin, rows, placed, *how) for rows, placed in layered]
    record = Record(
        time,
        sites,
        parts[0].members,
        " + ".join(names),
        units,
        max(part.precision for part in parts),
        tuple(pieces),
        synthetic=any(part.synthetic for part in parts),
        standard_name=parts[0].standard_name,
    )
    check_overlaps(record, remarks)
    return record


def _terms(parts: Sequence[Part], options: Mapping[str, Any]) -> tuple[list[str], list[int]]:
    """The names of the summed variables, and which of them each part is."""
    wanted = wanted_variables(options)
    if len(wanted) < 2:
        # A plain table may name its only column anything; other formats' names mean something.
        named = (part for part in parts if part.sample is not None or part.codes_known)
        names = {plain_name(part.variable): part for part in named}
        if len(names) > 1:
            held = listed(f"{part.variable} in {part.origin}" for part in names.values())
            raise TailcastError(
                f"The files of one run hold different variables: {held}. Give the files of one "
                "variable, or set `variable` to a list of them to use their sum."
            )
        return [parts[0].variable], [0] * len(parts)
    terms = [wanted.index(find_name(part.variable, wanted) or wanted[0]) for part in parts]
    for term, name in enumerate(wanted):
        if term not in terms:
            raise TailcastError(
                f"'{name}' is listed twice in `variable`, or is in none of "
                f"{listed(dict.fromkeys(part.origin for part in parts))}. "
                "Correct `variable`, or add the file that holds it to the run."
            )
    return wanted, terms


def _lay_in_time(
    parts: Sequence[Part], terms: list[int], options: Mapping[str, Any], remarks: Remarks
) -> tuple[TimeAxis, list[Ints]]:
    where = listed(dict.fromkeys(part.origin for part in parts), 3)
    stamps = [part.stamps for part in parts if part.stamps is not None]
    if len(stamps) < len(parts):
        if stamps or len(set(terms)) < len(parts) or len({len(p.rows) for p in parts}) > 1:
            undated = next(part.origin for part in parts if part.stamps is None)
            raise NotOneRun(
                f"{undated} has no dates, so it cannot be lined up with the other files of its "
                f"run ({where}). List each file under its own name in `runs`."
            )
        time = undated_axis(len(parts[0].rows), options)
        if not time.dated:
            remarks.note(
                f"{where}: no dates, so the values were taken as steps of {time.step_label} in "
                f"{sum(time.month_days):g}-day years. `start` and `step` say otherwise."
            )
        return time, [part.rows for part in parts]
    if options.get("start"):
        raise TailcastError(f"{where} has dates of its own. Remove `start`.")
    calendars = {part.calendar: part.origin for part in parts}
    if len(calendars) > 1 and set(calendars) != {"standard", "proleptic_gregorian"}:
        raise NotOneRun(
            "The files of one run have different calendars: "
            f"{listed(f'{name} in {origin}' for name, origin in calendars.items())}. "
            "List them under separate names in `runs`."
        )
    # Days that each begin at their own zone's midnight are matched by date.
    if len({part.utc_offset for part in parts}) > 1 and np.ptp(np.concatenate(stamps) % DAY):
        remarks.note(f"{where}: the times are in different zones, and were put in UTC.")
        stamps = [each - part.utc_offset for each, part in zip(stamps, parts, strict=True)]
    elif hours := parts[0].utc_offset / 3600:
        remarks.note(f"{where}: dates are those of the times' own zone, UTC{hours:+g}.")
    return regular_axis(stamps, parts[0].calendar, options.get("step"), where, remarks)


def _refuse_changing_step(
    part: Part, steps: Ints, time: TimeAxis, options: Mapping[str, Any]
) -> None:
    """Daily totals among hourly ones would otherwise pass for hourly values between gaps."""
    if options.get("step") or steps[-1] - steps[0] + 1 == len(steps):
        return
    begins = coarse_stretch(steps)
    if begins is not None:
        raise TailcastError(
            f"{part.origin}: the time steps are irregular: from {time.label(begins)} they are "
            f"longer than the run's usual {time.step_label}. Resample the data to one step; or, "
            f"if each value does cover {time.step_label}, set `step: {time.step_label}`."
        )


def _convert(
    parts: Sequence[Part],
    time: TimeAxis,
    steps: list[Ints],
    options: Mapping[str, Any],
    remarks: Remarks,
) -> tuple[str, list[Conversion]]:
    stated = [str(options.get("file_units") or part.units) for part in parts]
    wanted = str(options.get("units") or "")
    if not wanted:
        known = {units: part.origin for units, part in zip(stated, parts, strict=True) if units}
        wanted = next(iter(known), "")
        if not all(same_units(units, wanted) for units in known):
            raise TailcastError(
                "The files of one run are in different units: "
                f"{listed(f'{units} in {origin}' for units, origin in known.items())}. "
                "Set `units` to convert them all to one."
            )
    return wanted, [
        _conversion(part, units, wanted, time, own, remarks)
        for part, units, own in zip(parts, stated, steps, strict=True)
    ]


def _conversion(
    part: Part, units: str, wanted: str, time: TimeAxis, steps: Ints, remarks: Remarks
) -> Conversion:
    if wanted and not units:
        remarks.note(
            f"{part.origin} states no unit, so its values were taken to be in {wanted}. "
            "If they are not, set `file_units`."
        )
    try:
        found = conversion(units or wanted, wanted, time.step_days)
    except TailcastError as error:
        raise TailcastError(f"{part.origin}: {error}") from None
    how = ""
    differs = is_difference(part.variable) if part.is_difference is None else part.is_difference
    if found.offset and differs:
        found, how = replace(found, offset=0.0), ", as differences"
    if found.step_power:
        days = time.step_days if part.covers is None else float(np.median(part.covers))
        if np.isnan(days):
            raise TailcastError(
                f"{part.origin}: by its `cell_methods` each value is a maximum or minimum, over an "
                f"unstated time, so {units} cannot be converted to {wanted}. Set `units: {units}`."
            )
        how = f", each taken to cover {time.step_label}"
        # Some programs' bounds run from the first sample to the last, and so are a little short.
        if not (0.9 if time.step_months else 0.7) <= days / time.step_days <= 1.1:
            lengths = np.ones(time.length)
            lengths[steps] = part.covers
            found, how = replace(found, step_lengths=lengths), f", each covering {days:.3g} d"
    if units and not same_units(units, wanted):
        remarks.note(f"Values were converted from {units} to {wanted}{how}.")
    return found
