"""One run's windows of an event's duration, and the levels at which they start an event."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.events.series import Series
from tailcast.events.windows import bridged, recent_maximum, trailing
from tailcast.record.arrays import Flags, Floats, Ints

# A gap between two parts of a storm may be this many steps longer than `separation`.
_GAP_ALLOWANCE = 2


@dataclass(frozen=True)
class Spells:
    """The least value of the spell that ends at each step; NaN at a gap, and out of scope."""

    run: Series
    duration: int
    lowest: Floats
    fits: Flags  # the scope has room for a spell that ends here

    @classmethod
    def of(cls, run: Series, meant: Flags, duration: int) -> "Spells":
        lowest, span = trailing(run.values, duration, np.minimum), run.accumulate + duration - 1
        if span > 1:
            meant = np.isfinite(trailing(np.where(meant, 0.0, np.nan), span, np.add))
        return cls(run, duration, lowest if meant.all() else np.where(meant, lowest, np.nan), meant)

    @cached_property
    def valid(self) -> Flags:
        return np.isfinite(self.lowest)

    @cached_property
    def ordered(self) -> Floats:
        """The windows that were seen, ascending."""
        return np.sort(self.lowest)[: np.count_nonzero(self.valid)]

    @cached_property
    def by_month(self) -> tuple[Ints, Ints]:
        """The windows that were seen and that were possible, as (year from the first, month)."""
        year, month = self.run.year, self.run.month
        changes = np.flatnonzero((month[1:] != month[:-1]) | (year[1:] != year[:-1]))
        starts = np.append(0, changes + 1)
        tables = np.zeros((2, int(year[-1]) - int(year[0]) + 1, 12), dtype=np.int64)
        cells = year[starts] - year[0], month[starts] - 1
        tables[:, *cells] = np.append(changes + 1, len(year)) - starts
        for table, flags in zip(tables, (self.valid, self.fits), strict=True):
            if not flags.all():
                table[cells] = np.add.reduceat(flags.view(np.int8), starts, dtype=np.int32)
        return tables[0], tables[1]

    def marks(self, separation: int, floor: float = -np.inf) -> tuple[Ints, Floats, Ints]:
        """Steps, levels and signs. A window starts an event from the largest recent one up."""
        lowest = self.lowest
        if self.duration == 1 and separation == 0:
            steps = np.flatnonzero(lowest > floor)
            return steps, lowest[steps], np.ones(len(steps), dtype=np.int8)
        recent = lowest
        if separation:
            spoilt = self.run.accumulate + self.duration - 2  # further windows that a gap touches
            recent = bridged(lowest, separation + _GAP_ALLOWANCE + spoilt)
        before = recent_maximum(recent, separation + self.duration - 1)
        starts = np.flatnonzero(lowest > before)
        joins = starts[np.isfinite(before[starts])]
        signs = np.array([1, -1], dtype=np.int8).repeat([len(starts), len(joins)])
        return np.append(starts, joins), np.append(lowest[starts], before[joins]), signs
