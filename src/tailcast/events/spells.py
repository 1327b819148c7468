"""One run's windows of an event's duration, and the levels at which they start an event."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailcast.events.series import Series
from tailcast.events.windows import bridged, recent_maximum, trailing
from tailcast.record.arrays import Flags, Floats, Ints

# A gap between two parts of a storm may be this many steps longer than `separation`.
_GAP_ALLOWANCE = 2


class Marks(NamedTuple):
    """Lowering the level past a mark adds an event (sign 1) or joins two into one (sign -1)."""

    site: Ints  # ascending
    step: Ints
    level: Floats
    sign: Ints


@dataclass(frozen=True)
class Spells:
    """The least value of the spell that ends at each step; NaN at a gap, and out of scope."""

    run: Series  # with each step's year named as the scope names it
    duration: int
    lowest: Floats  # (site, step)
    fits: Flags  # the scope has room for a spell that ends here

    @classmethod
    def of(cls, run: Series, meant: Flags, duration: int) -> "Spells":
        lowest, span = trailing(run.rows, duration, np.minimum), run.accumulate + duration - 1
        if span > 1:
            meant = np.isfinite(trailing(np.where(meant, 0.0, np.nan), span, np.add))
        return cls(run, duration, lowest if meant.all() else np.where(meant, lowest, np.nan), meant)

    @cached_property
    def years(self) -> Ints:
        return np.arange(int(self.run.year[0]), int(self.run.year[-1]) + 1)

    @cached_property
    def year_edges(self) -> Ints:
        """The first step of each year, and the end."""
        return np.append(np.searchsorted(self.run.year, self.years), len(self.run.year))

    @cached_property
    def by_month(self) -> tuple[Ints, Ints]:
        """The windows that were seen, (site, year, month), and that were possible."""
        year, month = self.run.year, self.run.month
        starts = np.append(
            0, np.flatnonzero((month[1:] != month[:-1]) | (year[1:] != year[:-1])) + 1
        )
        cells = year[starts] - year[0], month[starts] - 1
        possible = np.zeros((len(self.years), 12), dtype=np.int64)
        possible[cells] = np.add.reduceat(self.fits, starts, dtype=np.int32)
        seen = np.repeat(possible[None], len(self.lowest), axis=0)
        valid = np.isfinite(self.lowest)
        gappy = np.flatnonzero((valid != self.fits).any(axis=1))
        seen[gappy[:, None], *cells] = np.add.reduceat(valid[gappy], starts, 1, dtype=np.int32)
        return seen, possible

    @cached_property
    def windows(self) -> Ints:
        """How many were seen, (site, year)."""
        return self.by_month[0].sum(axis=-1)

    @cached_property
    def year_extremes(self) -> Floats:
        """(site, year); NaN for a year with no window."""
        extremes = np.fmax.reduceat(self.lowest, self.year_edges[:-1], axis=1)
        return np.where(self.windows > 0, extremes.astype(float), np.nan)

    def by_year(self) -> Floats:
        """The windows as (site, year, step in it), filled up with -inf."""
        lengths = np.diff(self.year_edges)
        table = np.full((len(self.lowest), len(lengths), lengths.max()), -np.inf)
        for at, (start, length) in enumerate(zip(self.year_edges, lengths, strict=False)):
            np.fmax(self.lowest[:, start : start + length], -np.inf, out=table[:, at, :length])
        return table

    def step_marks(self, floor: Floats) -> Marks:
        """Each step above its site's floor is an event."""
        places = np.flatnonzero(self.lowest > floor)
        site, step = np.divmod(places, self.lowest.shape[1])
        return Marks(site, step, self.lowest[site, step], np.ones(len(step), dtype=np.int8))

    def year_marks(self) -> Marks:
        """Each year is an event, at its most extreme window."""
        site, year = np.nonzero(self.windows)
        step = self.year_edges[year] + self.by_year().argmax(axis=-1)[site, year]
        return Marks(site, step, self.lowest[site, step], np.ones(len(step), dtype=np.int8))

    def storm_marks(self, separations: Ints) -> Marks:
        """A window starts an event from the largest recent one up; each site has its own reach."""
        each = [
            self._storm_marks(*own)
            for own in zip(self.lowest, separations.ravel().tolist(), strict=True)
        ]
        site = np.arange(len(each)).repeat([len(steps) for steps, _, _ in each])
        return Marks(site, *map(np.concatenate, zip(*each, strict=True)))

    def _storm_marks(self, lowest: Floats, separation: int) -> tuple[Ints, Floats, Ints]:
        recent, before = lowest, np.full(len(lowest), -np.inf)
        if separation:
            spoilt = self.run.accumulate + self.duration - 2  # further windows that a gap touches
            recent = bridged(lowest, separation + _GAP_ALLOWANCE + spoilt)
        if reach := separation + self.duration - 1:
            before = recent_maximum(recent, reach)
        starts = np.flatnonzero(lowest > before)
        joins = starts[np.isfinite(before[starts])]
        signs = np.array([1, -1], dtype=np.int8).repeat([len(starts), len(joins)])
        return np.append(starts, joins), np.append(lowest[starts], before[joins]), signs
