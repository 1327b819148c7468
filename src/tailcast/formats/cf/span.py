"""A time axis that was laid out beyond its data, as ARCO-ERA5's is from 1900 to 2050."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.record import calendars
from tailcast.record.arrays import Flags, Ints
from tailcast.record.calendars import DAY
from tailcast.record.parts import Part

_STARTS = ("valid_time_start", "time_coverage_start")
# ERA5's preliminary values come after its final ones.
_STOPS = ("valid_time_stop_era5t", "valid_time_stop", "time_coverage_end")
_PEEKED_STEPS = 64


def within_stated_span(part: Part, field: Field, attrs: Mapping[str, Any]) -> Part:
    """The part without the steps before and after the days that the attributes give."""
    if part.stamps is None or part.stored is None:
        return part
    day, beyond, said = part.stamps // DAY, np.zeros(len(part.stamps), bool), []
    for names, side in ((_STARTS, -1), (_STOPS, 1)):
        name, end = _stated_day(names, attrs, part.calendar)
        if name and _ends(part, field, side * (day - end)):
            beyond |= side * (day - end) > 0
            said.append(f"{'before' if side < 0 else 'after'} its `{name}`")
    if not said or beyond.all():
        return part
    field.note(f"{beyond.sum():,} empty steps {' and '.join(said)} were left out.")
    return part.at(~beyond)


def _stated_day(names: tuple[str, ...], attrs: Mapping[str, Any], calendar: str) -> tuple[str, int]:
    for name in names:
        if match := re.match(r"(\d{4})-(\d\d)-(\d\d)", str(attrs.get(name, ""))):
            date = np.array(match.groups(), int)[:, None]
            if calendars.exists(calendar, *date)[0]:
                return name, int(calendars.day_numbers(calendar, *date)[0])
    return "", 0


def _ends(part: Part, field: Field, days_beyond: Ints) -> bool:
    """Whether a few sites' values do end there, as attributes outlive the appending of data."""
    stored = part.stored
    assert stored

    def distinct(steps: Flags, count: int) -> int:
        rows = part.rows[steps][np.argsort(np.abs(days_beyond[steps]), kind="stable")[:count]]
        key = stored.central_key(slice(int(rows.min()), int(rows.min()) + len(rows)))
        values = stored.packing.unpack(np.array(field.variable.peek(key)))
        return len(np.unique(values[np.isfinite(values)]))

    inside = days_beyond <= 0
    if inside.all() or not inside.any():
        return False
    outside = days_beyond > min(days_beyond.max() // 2, 7)  # a few days may be on their way in
    if not (found := distinct(outside, _PEEKED_STEPS)):
        return distinct(inside, 1) > 0
    # Zarr's unwritten steps may read as 0, and no dry spell lasts a year.
    year = outside & (days_beyond <= 372)
    is_unwritten = found == 1 and not stored.file_size and days_beyond.max() > 372
    return is_unwritten and distinct(year, len(year)) == 1 < distinct(inside, _PEEKED_STEPS)
