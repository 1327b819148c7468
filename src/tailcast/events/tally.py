"""The largest marks of the runs so far, so that memory does not grow with the runs."""

from itertools import pairwise

import numpy as np

from tailcast.events.batch import padded, picked
from tailcast.events.spells import Marks, Spells
from tailcast.events.storms import steps_and_storms
from tailcast.record.arrays import Flags, Floats, Ints

MOST_MARKS = 400_000
# Extremes bunch if, of this many or more, this many come in a row on average.
_FEWEST_FOR_A_LENGTH, _LONG_STORM = 20, 1.25


class Tally:
    """Each site keeps the marks of its `most` largest storms, and any that tie with the last."""

    def __init__(self, sites: int, most: int) -> None:
        self._most = most
        self.floor = np.full((sites, 1), -np.inf)
        self.dropped = np.zeros((sites, 1), dtype=int)
        self._parts: list[tuple[np.ndarray, ...]] = []  # sites, levels, signs, blocks and months
        self._bunching = np.zeros((2, sites, 1))  # extreme steps, and the storms that they make
        self._least = np.full((sites, 1), np.inf)
        self._at_least, self._windows = np.zeros((2, sites, 1), dtype=int)

    @property
    def storm_length(self) -> Floats:
        steps, storms = self._bunching
        bunched = steps >= np.maximum(_FEWEST_FOR_A_LENGTH, _LONG_STORM * storms)
        return np.where(bunched, steps / np.maximum(storms, 1), 1.0)

    @property
    def _depth(self) -> Ints:
        return np.minimum(self._most * self.storm_length, MOST_MARKS).astype(int)

    def survey(self, spells: Spells, counts_steps: Flags, everywhere: bool) -> None:
        """What the sorted steps tell: how they bunch, how many are dry, and which can go."""
        ordered, sizes = np.sort(spells.lowest), spells.windows.sum(axis=1, keepdims=True)
        if spells.run.step_days < 28:
            self._bunching += steps_and_storms(spells.lowest, ordered, sizes) * counts_steps
        if not everywhere:
            return
        least = np.fmin(self._least, ordered[:, :1])
        ties = [
            row.searchsorted(own, "right")
            for row, own in zip(ordered, least.astype(ordered.dtype), strict=True)
        ]
        self._least, self._at_least = least, self._at_least * (least == self._least) + ties
        self._windows += sizes
        last = picked(ordered, np.maximum(sizes - self._depth, 0)).astype(float)
        self._raise_floor(np.where(sizes > self._depth, last, -np.inf))

    def _raise_floor(self, last_kept: Floats) -> None:
        """A mass of dry days is not kept for the sake of its ties."""
        floor = np.where(last_kept > self._least, np.nextafter(last_kept, -np.inf), last_kept)
        self.floor = np.maximum(self.floor, floor)

    def add(self, marks: Marks, blocks: Ints, months: Ints) -> None:
        self._parts.append((marks.site, marks.level.astype(float), marks.sign, blocks, months))
        if len(self._parts) > 1 and sum(len(p[0]) for p in self._parts) > 1.5 * self._depth.sum():
            self._keep_largest()

    def _keep_largest(self) -> Ints:
        """Leaves one part, in the order of the sites. Returns where each site's marks begin."""
        columns, numbers = self._parts[0], np.arange(len(self.floor) + 1)
        if len(self._parts) > 1:
            columns = tuple(map(np.concatenate, zip(*self._parts, strict=True)))
            order = np.argsort(columns[0], kind="stable")
            columns = tuple(column[order] for column in columns)
        edges, last = np.searchsorted(columns[0], numbers), np.full_like(self.floor, -np.inf)
        surplus = np.diff(edges) - self._depth[:, 0]
        for site in np.flatnonzero(surplus > 0):
            levels = columns[1][edges[site] : edges[site + 1]]
            last[site] = np.partition(levels, surplus[site])[surplus[site]]
        self._raise_floor(last)
        if not (kept := columns[1] > self.floor[columns[0], 0]).all():
            columns = tuple(column[kept] for column in columns)
        self._parts = [columns]
        return np.searchsorted(columns[0], numbers)

    def finish(self, precision: float) -> tuple[Floats, Ints, Ints, Ints]:
        """Levels, signs, blocks and months as (site, mark), with the largest level first."""
        edges = self._keep_largest()
        (_, levels, *others), sizes = self._parts[0], np.diff(edges)
        order = np.concatenate(
            [a + levels[a:b].argsort()[::-1] for a, b in pairwise(edges.tolist())]
        )
        signs, blocks, months = (padded(column[order], sizes, 0) for column in others)
        self.dropped = (self._windows - self._at_least - sizes[:, None]) * (self.floor > -np.inf)
        return (
            _equalise_ties(padded(levels[order], sizes, -np.inf), precision),
            signs,
            blocks,
            months,
        )


def _equalise_ties(marks: Floats, precision: float) -> Floats:
    """Sums and unit conversions split ties by rounding; give each group its smallest value."""
    with np.errstate(invalid="ignore"):
        gaps = marks[:, :-1] - marks[:, 1:]
        near = (gaps <= precision * np.abs(marks[:, 1:])) & (gaps < np.inf)
    for site in np.flatnonzero((near & (gaps > 0)).any(axis=1)):
        last = np.flatnonzero(np.append(~near[site], True))
        marks[site] = marks[site, last].repeat(np.diff(last, prepend=-1))
    return marks
