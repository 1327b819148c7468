"""One projection's statistic at each step, built from blocks of any steps and sites."""

from collections.abc import Callable

import numpy as np

from tailcast.events.definition import Projection
from tailcast.events.windows import trailing
from tailcast.record.arrays import Floats, Ints
from tailcast.record.slabs import as_slice

# A site is not named in an event while it stays this far below its level, in logs of rarity.
_WORTH_NAMING = -5.0


class Reduction:
    """The statistic of the sites present, the sites absent at each step, and each site's gaps.

    `columns` are the chosen sites' positions, rising, among those that the blocks cover.
    `rescale` takes the values of some of them to the scale on which they are compared.
    """

    def __init__(
        self,
        projection: Projection,
        columns: Ints,
        length: int,
        weights: Floats | None = None,
        rescale: Callable[[Floats, Ints], Floats] | None = None,
    ) -> None:
        self.projection, self._columns, self._weights = projection, columns, weights
        self._rescale = rescale
        rank = projection.at_least
        self.depth = 0 if rank in (1, "all") else int(rank)  # values held for each step
        # What stands in for a missing site without changing the statistic of the others.
        self._neutral = 0.0 if projection.aggregate else np.inf if rank == "all" else -np.inf
        self.values = np.full(length, self._neutral)
        self.absent = np.zeros(length, dtype=np.int64)
        self.weight_present = np.zeros(0 if weights is None else length)
        self.site_gaps = np.zeros(len(columns), dtype=np.int64)
        lengths = projection.window, projection.within or 1
        self._totals, self._recent = (np.full((n - 1, len(columns)), np.nan) for n in lengths)
        self._large: list[tuple[Ints, Ints, Floats]] = []  # steps, sites and rescaled values
        self._largest: dict[int, tuple[int, Floats]] = {}  # by first step: sites seen, values

    def add(self, start: int, columns: Ints, block: Floats, has_gaps: bool) -> None:
        """Take in a (steps, columns) block. Each site's steps must come in order."""
        found = np.minimum(np.searchsorted(self._columns, columns), len(self._columns) - 1)
        inside = np.flatnonzero(self._columns[found] == columns)
        if not inside.size:
            return
        own, steps = as_slice(found[inside]), slice(start, start + len(block))
        block = block[:, as_slice(inside)]
        missing = np.isnan(block) if has_gaps else None
        if missing is not None:
            self.site_gaps[own] += missing.sum(axis=0)
        if len(self._totals):
            block = _running(block, self._totals, own, np.add) / (self.projection.average or 1)
            missing = np.isnan(block)
        if self._rescale:
            block = self._rescale(block, found[inside])
        elif self.projection.tail == "lower":
            block = -block
        if len(self._recent):
            block = _running(block, self._recent, own, np.fmax)
        if self._rescale:
            step, site = np.nonzero(block > _WORTH_NAMING)
            self._large.append((start + step, found[inside][site], block[step, site]))
        if missing is not None and missing.any():
            self.absent[steps] += missing.sum(axis=1)
            block = np.where(missing, self._neutral, block)
        else:
            missing = None
        values = self.values[steps]
        if self._weights is not None:
            weights = self._weights[own]
            values += np.einsum("ts,s->t", block, weights)
            self.weight_present[steps] += weights.sum() if missing is None else ~missing @ weights
        elif self.projection.aggregate:
            values += block.sum(axis=1, dtype=float)
        elif self.depth:
            self._rank(steps, block)
        elif self.projection.at_least == "all":
            np.minimum(values, block.min(axis=1), out=values)
        else:
            np.maximum(values, block.max(axis=1), out=values)

    def taking_part(self) -> Ints:
        """Steps, rising, and the sites that pass their levels there, or else that come nearest."""
        if not self._large:
            return np.empty((2, 0), int)
        step, site, values = map(np.concatenate, zip(*self._large, strict=True))
        kept = np.flatnonzero((values > 0) | (values >= self.values[step]))
        return np.array([step, site])[:, kept[np.lexsort((site[kept], step[kept]))]]

    def _rank(self, steps: slice, block: Floats) -> None:
        """Keep each step's `depth` largest values, the least of them first."""
        seen, largest = self._largest.pop(steps.start, (0, block[:, :0]))
        if seen < self.depth:
            largest = self._top(np.concatenate([largest, block], axis=1) if seen else block)
        else:
            largest = largest.astype(np.result_type(largest, block), copy=False)
            rows = np.flatnonzero(block.max(axis=1) > largest[:, 0])
            largest[rows] = self._top(np.concatenate([largest[rows], block[rows]], axis=1))
        seen += block.shape[1]
        if seen < len(self._columns):
            self._largest[steps.start] = (
                seen,
                largest.copy() if largest.base is not None else largest,
            )
        else:
            self.values[steps] = largest[:, 0]

    def _top(self, block: Floats) -> Floats:
        position = max(0, block.shape[1] - self.depth)
        ordered = np.array(block, order="C")
        ordered.partition(position, axis=1)
        return ordered[:, position:]


def _running(block: Floats, carried: Floats, own: slice | Ints, combine: np.ufunc) -> Floats:
    """Windows that reach back into the steps `carried` from the last block, which it renews."""
    block = np.concatenate([carried[:, own], block])
    carried[:, own] = block[-len(carried) :]
    return trailing(block.T, len(carried) + 1, combine).T[len(carried) :]
