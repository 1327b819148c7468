"""The events of all runs together, at every level at once."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.batch import OfSites, PerSite, padded, picked, row_sums
from tailcast.events.site_scale import SiteScale
from tailcast.record.arrays import Floats, Ints
from tailcast.record.packing import past_rounding

FEWEST_YEARS = 5  # that can show how events cluster
_WHOLE_YEAR = 0.8

_PAIRS = "above below", "largest smallest", "higher lower", "high low", "Raise Lower"
_OPPOSITE = {word: other for pair in _PAIRS for word, other in (pair.split(), pair.split()[::-1])}
_DIRECTION = re.compile(rf"\b({'|'.join(_OPPOSITE)})\b")


@dataclass(frozen=True)
class Pool(OfSites):
    """The number of events in all runs as a step function of the level, and the time observed.

    Lowering the level past a mark adds an event (sign 1) or joins two into one (sign -1).
    Each mark belongs to a block, one year of one run; blocks are taken to be independent.
    For a lower tail every level here is negated: `sign` turns it into the user's.
    In a batch, marks of -inf fill up the rows, and levels are (..., site, n).
    """

    ARRAYS = "marks", "signs", "blocks", "months", "block_exposure", "block_extreme"
    NUMBERS: ClassVar[tuple[str, ...]] = (
        *("steps_used", "floor", "dropped", "least"),
        *("separation", "extremal_index", "storm_length"),
    )
    OBJECTS = "qualifier", "warnings"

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
    steps_used: PerSite
    units: str
    precision: float
    subject: str
    qualifier: Any
    synthetic: bool
    warnings: tuple[Any, ...]
    floor: PerSite = -math.inf  # marks up to here were dropped, so lower levels cannot be counted
    dropped: PerSite = 0  # how many of those lay above the least value; negative if unknown
    tail: str = "upper"
    standard_name: str = ""
    step_days: float = 1.0
    accumulate: int = 1
    joint: bool = False  # several sites must be extreme together
    duration: int = 1
    separation: PerSite = 0
    extremal_index: PerSite = math.nan
    storm_length: PerSite = 1.0  # the events that one storm counts as
    by_year: bool = False  # each year counts once
    year_starts: int = 1
    run_names: tuple[str, ...] = ()
    # These two are as observed, though a trend moved the marks.
    block_extreme: Floats = field(default_factory=lambda: np.empty(0))
    least: PerSite = math.nan
    scale: SiteScale | None = None  # if each site has its own level

    def site(self, at: int) -> Self:
        own = super().site(at)
        real, seen = own.marks > -np.inf, own.block_exposure > 0
        marks = {name: getattr(own, name)[real] for name in ("marks", "signs", "months")}
        names = "block_run", "block_year", "block_exposure", "block_extreme"
        blocks = {name: getattr(own, name)[seen] for name in names}
        numbers = (np.cumsum(seen, dtype=own.blocks.dtype) - 1)[own.blocks[real]]
        return replace(own, blocks=numbers, **marks, **blocks)

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def annual(self) -> bool:
        return self.by_year or self.step_days > 300

    @cached_property
    def exposure(self) -> PerSite:
        """The observed time in lengths of one run: the number of runs, less their gaps."""
        return row_sums(self.block_exposure)

    @property
    def observed_years(self) -> PerSite:
        return self.years * self.exposure

    @cached_property
    def observed_blocks(self) -> PerSite:
        return row_sums(self.block_exposure > 0)

    @property
    def whole_year_extremes(self) -> Floats:
        """Of each block; NaN for a year that lacks too much."""
        return np.where(self.block_exposure * self.years >= _WHOLE_YEAR, self.block_extreme, np.nan)

    def worded(self, text: str) -> str:
        return worded(text, self.tail)

    def shown(self, level: float) -> str:
        """A level for a sentence, with the user's sign."""
        return f"{self.sign * level + 0.0:.4g}"

    @cached_property
    def curve(self) -> Floats:
        """The levels, descending, at which the envelope of the counts gains an event."""
        return envelope(self.marks, self.signs)

    @cached_property
    def size(self) -> PerSite:
        """The length of the curve."""
        return row_sums(self.curve > -np.inf)

    @cached_property
    def tie_ends(self) -> Ints:
        """For each level of the curve, how many are at least as high."""
        counts, is_last = np.arange(1, self.curve.shape[-1] + 1), _last_of_ties(self.curve)
        backwards = np.where(is_last, counts, counts[-1])[..., ::-1]
        return np.minimum.accumulate(backwards, axis=-1)[..., ::-1]

    @cached_property
    def above_least(self) -> PerSite:
        """How many of the curve's levels lie above its last, which is often a mass of dry days."""
        return row_sums(self.curve > self.level_leaving(self.size))

    @property
    def possible_events(self) -> PerSite:
        """The most events that any level has, dry days aside."""
        return np.where(self.dropped < 0, np.inf, self.above_least + self.dropped)[()]

    def marks_above(self, level: ArrayLike) -> Ints:
        return count_above(self.marks, level, self.precision)

    def observed(self, level: PerSite) -> PerSite:
        """The number of events at this level."""
        above = self.marks_above(level)
        top = self.signs[..., : np.max(above)]
        return row_sums(top * (np.arange(top.shape[-1]) < above))

    def exceedances(self, level: ArrayLike, sites: Ints | None = None) -> Ints:
        """The largest number of events at this level or at any higher one."""
        return count_above(self.curve, level, self.precision, sites)

    def level_leaving(self, count: ArrayLike, sites: Ints | None = None) -> Floats:
        """The observed level with so many events above it; past the last, that or the floor."""
        size, floor = self.size, self.floor
        if sites is not None:
            size, floor = size[sites, 0], floor[sites, 0]
        rank = np.fmin(count, size - 1).astype(int)
        if self.curve.ndim == 1:
            levels = self.curve[rank]
        else:
            levels = picked(self.curve, rank) if sites is None else self.curve[sites, rank]
        return np.where((count >= size) & (floor > -np.inf), floor, levels)[()]

    def excesses(self, threshold: float) -> Floats:
        """At one site: the envelope's jumps above a threshold, measured from it, ascending."""
        return self.curve[: self.exceedances(threshold)][::-1] - threshold

    def block_counts(self, level: ArrayLike) -> Floats:
        """The number of events in each block, along a last axis, at a level or at rising ones."""
        ends = np.atleast_2d(self.marks_above(level))
        (sites, levels), blocks, top = ends.shape, len(self.block_year), slice(ends.max())
        # A mark counts at the highest level that it passes, and then at all lower ones.
        sizes = -np.diff(ends, prepend=top.stop, append=0)[:, ::-1]
        cells = (np.arange(sizes.size) * blocks).repeat(sizes.ravel())
        cells += self.blocks[..., top].ravel()
        counts = np.bincount(cells, self.signs[..., top].ravel(), sizes.size * blocks)
        totals = counts.reshape(sites, levels + 1, blocks)[:, :-1].cumsum(axis=1, dtype=float)
        return totals[:, ::-1].reshape(*np.shape(level), blocks)

    def dispersion(self, level: ArrayLike) -> Floats:
        """How many times more the count varies between years than that of independent events."""
        counts = self.block_counts(level)
        return self.variance_ratio(counts, counts.sum(axis=-1))

    def variance_ratio(self, yearly_sums: np.ndarray, independent: PerSite) -> Floats:
        """The variance between years, each observed for its own time, over an `independent` one."""
        share, years = self.block_exposure / self.exposure, self.observed_blocks
        share = share[:, None] if share.ndim > 1 else share
        surplus = yearly_sums - yearly_sums.sum(axis=-1, keepdims=True) * share
        spread = (surplus * surplus).sum(axis=-1) * (independent > 0) * (years >= FEWEST_YEARS)
        ratio = spread / np.maximum(independent, 1e-300) * years / np.maximum(years - 1, 1)
        return np.maximum(ratio, 1)

    def describe(self, level: float, site: int = 0, extremes: str = "extremes") -> str:
        """The event at a level that has the user's sign; with NaN, what is measured."""
        qualifier = self.qualifier if self.marks.ndim == 1 else self.qualifier[site]
        if self.scale:
            side = {1: "above", -1: "below"}[self.scale.signs[0]]
            side = side if np.ptp(self.scale.signs) == 0 else "beyond"
            owner = "its own level" if len(self.scale.names) == 1 else "their own levels"
            return f"{self.subject} {side} {owner}{qualifier}"
        if math.isnan(level):
            of = "" if self.subject == "the value" else f" for {self.subject.rstrip(',')}"
            return f"{extremes}{of}{qualifier}"
        return f"{self.subject} {self.worded('above')} {level:g} {self.units}".rstrip() + qualifier


def worded(text: str, tail: str) -> str:
    """A sentence about an upper tail, with each word of direction turned for a lower one."""
    return text if tail == "upper" else _DIRECTION.sub(lambda m: _OPPOSITE[m[0]], text)


def envelope(marks: Floats, weights: Ints) -> Floats:
    """Where the running maximum of the summed weights grows, once for each unit gained."""
    if ((weights == 1) | (marks == -np.inf)).all():
        return marks
    if weights.min() < 0:
        totals = np.cumsum(weights, axis=-1) * _last_of_ties(marks)
        weights = np.diff(np.maximum.accumulate(np.maximum(totals, 0), axis=-1), prepend=0)
    levels = marks.ravel().repeat(weights.ravel())
    return levels if marks.ndim == 1 else padded(levels, weights.sum(axis=1), -np.inf)


def _last_of_ties(descending: Floats) -> np.ndarray:
    is_last = np.ones(descending.shape, dtype=bool)
    is_last[..., :-1] = descending[..., 1:] != descending[..., :-1]
    return is_last


def count_above(
    descending: Floats, level: ArrayLike, precision: float, sites: Ints | None = None
) -> Ints:
    """How many values lie above a level by more than their own rounding error.

    In a batch, `sites` may say which row each level is for.
    """
    limit, width = past_rounding(level, precision), descending.shape[-1]
    if descending.size == width:
        return width - descending.ravel()[::-1].searchsorted(limit, side="right")
    # Bisect all rows at once.
    rows = np.arange(len(descending))[:, None] if sites is None else sites
    count = np.zeros(np.broadcast_shapes(rows.shape, limit.shape), dtype=np.intp)
    flat, before = descending.ravel(), rows * width - 1
    for power in reversed(range(width.bit_length())):
        trial = np.minimum(count + 2**power, width)
        np.copyto(count, trial, where=flat[before + trial] > limit)
    return count
