"""The events of all runs together, at every level at once."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailcast.record.arrays import Floats, Ints

_PAIRS = "above below", "largest smallest", "higher lower", "high low", "Raise Lower"
_OPPOSITE = {word: other for pair in _PAIRS for word, other in (pair.split(), pair.split()[::-1])}
_DIRECTION = re.compile(rf"\b({'|'.join(_OPPOSITE)})\b")


@dataclass(frozen=True)
class Pool:
    """The number of events in all runs as a step function of the level, and the time observed.

    Lowering the level past a mark adds an event (sign 1) or joins two into one (sign -1).
    Each mark belongs to a block, one year of one run; blocks are taken to be independent.
    For a lower tail every level here is negated: `sign` turns it into the user's.
    """

    marks: Floats  # descending; values equal within the data's precision are made equal
    signs: Ints
    blocks: Ints
    months: Ints
    block_run: Ints
    block_year: Ints
    block_exposure: Floats  # observed time, in lengths of one run
    runs: int
    years: float  # one run's length
    per: str
    steps: float  # in one run
    steps_used: float
    units: str
    precision: float
    subject: str
    qualifier: str
    synthetic: bool
    warnings: tuple[str, ...]
    floor: float = -math.inf  # marks up to here were dropped, so lower levels cannot be counted
    dropped: int = 0  # how many of those lay above the least value; negative if unknown
    tail: str = "upper"
    standard_name: str = ""
    step_days: float = 1.0
    accumulate: int = 1
    joint: bool = False  # several sites must be extreme together
    duration: int = 1
    separation: int = 0
    extremal_index: float = math.nan
    storm_length: float = 1.0  # the events that one storm counts as

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def annual(self) -> bool:
        return self.step_days > 300

    @property
    def observed_years(self) -> float:
        return self.years * self.exposure

    def worded(self, text: str) -> str:
        """A sentence about an upper tail, with each word of direction turned for a lower one."""
        return text if self.tail == "upper" else _DIRECTION.sub(lambda m: _OPPOSITE[m[0]], text)

    def shown(self, level: float) -> str:
        """A level for a sentence, with the user's sign."""
        return f"{self.sign * level + 0.0:.4g}"

    @cached_property
    def exposure(self) -> float:
        """The observed time in lengths of one run: the number of runs, less their gaps."""
        return float(self.block_exposure.sum())

    @cached_property
    def curve(self) -> Floats:
        """The levels, descending, at which the envelope of the counts gains an event."""
        return envelope(self.marks, self.signs)

    @cached_property
    def above_least(self) -> int:
        """How many of the curve's levels lie above its last, which is often a mass of dry days."""
        if self.floor > -math.inf:
            return len(self.curve)
        return int(np.count_nonzero(self.curve > self.curve[-1]))

    @property
    def possible_events(self) -> float:
        """The most events that any level has, dry days aside."""
        if self.floor == -math.inf:
            return self.above_least
        return len(self.curve) + self.dropped if self.dropped >= 0 else math.inf

    def marks_above(self, level: ArrayLike) -> Ints:
        return count_above(self.marks, level, self.precision)

    def observed(self, level: float) -> int:
        """The number of events at this level."""
        return int(self.signs[: self.marks_above(level)].sum())

    def exceedances(self, level: ArrayLike) -> Ints:
        """The largest number of events at this level or at any higher one."""
        return count_above(self.curve, level, self.precision)

    def level_leaving(self, count: ArrayLike) -> Floats:
        """The observed level with so many events above it, or as many as any has."""
        return self.curve[np.minimum(count, len(self.curve) - 1).astype(int)]

    def excesses(self, threshold: float) -> Floats:
        """The envelope's jumps above a threshold, measured from it, ascending."""
        return self.curve[: self.exceedances(threshold)][::-1] - threshold

    def block_counts(self, level: ArrayLike) -> Floats:
        """The number of events in each block, along a last axis, at a level or at rising ones."""
        ends, blocks = np.atleast_1d(self.marks_above(level)), len(self.block_exposure)
        sizes = ends.copy()
        sizes[:-1] -= ends[1:]
        cells = np.arange(0, len(ends) * blocks, blocks).repeat(sizes[::-1])
        cells += self.blocks[: ends[0]]
        counts = np.bincount(cells, self.signs[: ends[0]], len(ends) * blocks).reshape(-1, blocks)
        return counts.cumsum(axis=0, dtype=float)[::-1].reshape(*np.shape(level), blocks)

    def describe(self, level: float) -> str:
        """The event at a level that has the user's sign."""
        side = self.worded("above")
        return f"{self.subject} {side} {level:g} {self.units}".rstrip() + self.qualifier


def envelope(marks: Floats, weights: Ints) -> Floats:
    """Where the running maximum of the summed weights grows, once for each unit gained."""
    if not len(marks) or weights.min() >= 0:
        return (
            marks
            if weights.max(initial=1) == weights.min(initial=1) == 1
            else marks.repeat(weights)
        )
    last_of_ties = np.append(marks[1:] != marks[:-1], True)
    totals = np.maximum.accumulate(np.maximum(np.cumsum(weights)[last_of_ties], 0))
    return marks[last_of_ties].repeat(np.diff(totals, prepend=0))


def count_above(descending: Floats, level: ArrayLike, precision: float) -> Ints:
    """How many values lie above a level by more than their own rounding error."""
    limit = np.add(level, precision * np.abs(level))
    return len(descending) - descending[::-1].searchsorted(limit, side="right")
