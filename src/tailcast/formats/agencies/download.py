"""An agency's file as text, with what the user asked of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import choose_variables, find_name, wanted_variables
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, calendar_named, day_numbers, exists
from tailcast.record.remarks import Remarks

AGAIN = "Download the file again, or correct that line."


@dataclass(frozen=True, eq=False)
class Download:
    """The last of `lines` is empty, unless the file stops without a line break."""

    path: str
    lines: list[str]
    options: Mapping[str, Any]
    remarks: Remarks

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def calendar(self) -> str:
        return calendar_named(self.options.get("calendar") or "standard", "`calendar`")

    def find(self, pattern: str) -> int:
        """The index of the first line that begins with this pattern."""
        for index, line in enumerate(self.lines):
            if re.match(pattern, line):
                return index
        raise TailcastError(f"{self.path} has lost its header. Download the file again.")

    def stated(self, pattern: str, before: int) -> str:
        """The pattern's group in the first of the lines above `before` that has it, or ''."""
        matches = (re.search(pattern, line) for line in self.lines[:before])
        return next((match[1].strip() for match in matches if match), "")

    def choose(
        self,
        offered: Sequence[str],
        others: Iterable[str] = (),
        aliases: Mapping[str, str] | None = None,
    ) -> dict[str, str]:
        """The wanted variables: the layout's name for each, and the name that the user knows.

        `others` and `aliases` may be named in `variable`, but are not proposed.
        """
        wanted = wanted_variables(self.options) or self.options.get("value_columns") or None
        meant = {**(aliases or {}), **{name: name for name in (*others, *offered)}}
        if wanted:  # an alias must not make a name that is spelt alike ambiguous
            own = [find_name(name, [*offered]) for name in wanted]
            wanted = [found or name for found, name in zip(own, wanted, strict=True)]
        chosen = choose_variables(self.path, offered, list(meant), {"variable": wanted})
        return {meant[name]: name for name in chosen}

    def fault(self, index: int, what: str, remedy: str = AGAIN) -> TailcastError:
        """The refusal of the line with this index."""
        if index == len(self.lines) - 1 and remedy == AGAIN:
            return TailcastError(
                f"{self.path} is truncated: it stops in the middle of line {index + 1}. "
                "Download or copy it again, or remove that line."
            )
        return TailcastError(f"{self.path}, line {index + 1}: {what}. {remedy}")

    def stamps(self, indices: Ints, year: Ints, month: Ints, day: Ints) -> Ints:
        """Seconds since day 0 of the dates in the lines with these indices."""
        valid = (year >= 1600) & (year <= 2400)
        valid[valid] = exists(self.calendar, year[valid], month[valid], day[valid])
        if not valid.all():
            row = int(valid.argmin())
            date = f"{year[row]:04d}-{month[row]:02d}-{day[row]:02d}"
            raise self.fault(int(indices[row]), f"{date} is not a date")
        return day_numbers(self.calendar, year, month, day) * DAY

    def unfold(
        self, indices: Ints, year: Ints, month: Ints, day: Ints, values: Floats
    ) -> tuple[Ints, Ints]:
        """For a line of values to each month or day: which of them count, and their stamps.

        A date such as 31 April has a place in the line, but must not have a value.
        """
        fields = [each.ravel() for each in np.broadcast_arrays(indices, year, month, day, values)]
        indices, year, month, day, values = fields
        first = self.stamps(indices, year, month, np.where((day > 28) & (day <= 31), 28, day))
        last = day_numbers(self.calendar, year + month // 12, month % 12 + 1, 1) * DAY
        is_date = first + np.maximum(day - 28, 0) * DAY < last
        kept = np.flatnonzero(is_date | ~np.isnan(values))
        return kept, self.stamps(indices[kept], year[kept], month[kept], day[kept])
