"""The events of all runs together, at every level at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailcast.record.arrays import Floats, Ints


@dataclass(frozen=True)
class Pool:
    """The number of events in all runs as a step function of the level, and the time observed.

    Lowering the level past a mark adds an event (sign 1) or joins two into one (sign -1).
    Each mark belongs to a block, one year of one run; blocks are taken to be independent.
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

    @cached_property
    def exposure(self) -> float:
        """The observed time in lengths of one run: the number of runs, less their gaps."""
        return float(self.block_exposure.sum())

    @cached_property
    def curve(self) -> Floats:
        """The levels, descending, at which the envelope of the counts gains an event."""
        return envelope(self.marks, self.signs)

    def marks_above(self, level: ArrayLike) -> Ints:
        return count_above(self.marks, level, self.precision)

    def observed(self, level: float) -> int:
        """The number of events at this level."""
        return int(self.signs[: self.marks_above(level)].sum())

    def exceedances(self, level: ArrayLike) -> Ints:
        """The largest number of events at this level or at any higher one."""
        return count_above(self.curve, level, self.precision)

    def excesses(self, threshold: float) -> Floats:
        """The envelope's jumps above a threshold, measured from it, ascending."""
        return self.curve[: self.exceedances(threshold)][::-1] - threshold

    def block_counts(self, level: float) -> Floats:
        """The number of events at this level in each block."""
        top = slice(self.marks_above(level))
        return np.bincount(self.blocks[top], self.signs[top], len(self.block_exposure)).astype(
            float
        )

    def describe(self, level: float) -> str:
        return f"{self.subject} above {level:g} {self.units}".rstrip() + self.qualifier


def envelope(marks: Floats, weights: Ints) -> Floats:
    """Where the running maximum of the summed weights grows, once for each unit gained."""
    if not len(marks) or weights.min() >= 0:
        return marks.repeat(weights)
    last_of_ties = np.append(marks[1:] != marks[:-1], True)
    totals = np.maximum.accumulate(np.maximum(np.cumsum(weights)[last_of_ties], 0))
    return marks[last_of_ties].repeat(np.diff(totals, prepend=0))


def count_above(descending: Floats, level: ArrayLike, precision: float) -> Ints:
    """How many values lie above a level by more than their own rounding error."""
    limit = np.asarray(level) + precision * np.abs(level)
    return len(descending) - np.searchsorted(descending[::-1], limit, side="right")
