"""A time axis that was laid out beyond its data, as ARCO-ERA5's is from 1900 to 2050."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.record import calendars
from tailcast.record.arrays import Flags
from tailcast.record.calendars import DAY
from tailcast.record.parts import Part

_STARTS = ("valid_time_start",)
_STOPS = ("valid_time_stop_era5t", "valid_time_stop")  # the preliminary values come after the final
_PEEKED_STEPS = 64


def within_stated_span(part: Part, field: Field, attrs: Mapping[str, Any]) -> Part:
    """The part without the steps before and after the days that the attributes give."""
    if part.stamps is None or part.stored is None:
        return part
    day, beyond = part.stamps // DAY, np.zeros(len(part.stamps), bool)
    for names, side in ((_STARTS, -1), (_STOPS, 1)):
        if (end := _stated_day(names, attrs, part.calendar)) is not None:
            outside = side * (day - end)
            # Attributes outlive the appending of data. A few days may be on their way in.
            far = outside > min(outside.max() // 2, 7)
            if outside.max() > 0 and _is_empty(part, field, far):
                beyond |= outside > 0
    if not beyond.any() or beyond.all():
        return part
    field.note(
        f"{beyond.sum():,} steps before `valid_time_start` or after `valid_time_stop` were left "
        "out: its time axis runs beyond its data."
    )
    return part.at(~beyond)


def _stated_day(names: tuple[str, ...], attrs: Mapping[str, Any], calendar: str) -> int | None:
    for name in names:
        if match := re.match(r"(\d{4})-(\d\d)-(\d\d)", str(attrs.get(name, ""))):
            date = np.array(match.groups(), int)[:, None]
            if calendars.exists(calendar, *date)[0]:
                return int(calendars.day_numbers(calendar, *date)[0])
    return None


def _is_empty(part: Part, field: Field, outside: Flags) -> bool:
    """Whether the first of some steps, seen from the others, hold one number at most."""
    assert part.stored
    rows = part.rows[outside]
    rows = rows[-_PEEKED_STEPS:] if outside[0] else rows[:_PEEKED_STEPS]
    first = int(rows.min())
    key = part.stored.central_key(slice(first, first + len(rows)))
    values = part.stored.packing.unpack(np.array(field.variable.peek(key)))
    return len(np.unique(values[np.isfinite(values)])) < 2
