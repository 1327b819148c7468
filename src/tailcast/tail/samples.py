"""Many samples of any sizes in one flat array, so that one pass serves them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.record.arrays import Floats, Ints

# A few working arrays of this many values fit a processor's cache.
_VALUES_PER_PIECE = 16_384


@dataclass(frozen=True)
class Samples:
    """Samples laid end to end, each in ascending order."""

    values: Floats
    sizes: Ints

    @classmethod
    def from_rows(cls, rows: Floats) -> "Samples":
        return cls(np.sort(rows, axis=1).ravel(), np.full(len(rows), rows.shape[1]))

    @classmethod
    def from_sorted(cls, samples: Sequence[Floats]) -> "Samples":
        return cls(np.concatenate(samples), np.array([len(sample) for sample in samples]))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return self.sizes.cumsum() - self.sizes

    @cached_property
    def largest(self) -> Floats:
        return self.values[self.starts + self.sizes - 1]

    def spread(self, per_sample: Floats) -> Floats:
        """Repeat one number a sample for each of its values."""
        return per_sample.repeat(self.sizes)

    def mean(self, per_value: Floats) -> Floats:
        """Average along the last axis within each sample."""
        return np.add.reduceat(per_value, self.starts, axis=-1) / self.sizes

    def divided_by(self, per_sample: Floats) -> "Samples":
        return Samples(self.values / self.spread(per_sample), self.sizes)

    def take(self, rows: Ints) -> "Samples":
        """The samples at the given ascending, distinct positions."""
        if len(rows) == len(self):
            return self
        chosen = np.zeros(len(self), dtype=bool)
        chosen[rows] = True
        return Samples(self.values[chosen.repeat(self.sizes)], self.sizes[rows])

    def pieces(self) -> Iterator[tuple[slice, "Samples"]]:
        """Consecutive groups of whole samples, each small enough to stay in cache."""
        if len(self.values) <= _VALUES_PER_PIECE:
            yield slice(None), self
            return
        cuts = (np.flatnonzero(np.diff(self.starts // _VALUES_PER_PIECE)) + 1).tolist()
        edges = [*self.starts[[0, *cuts]].tolist(), len(self.values)]
        for index, (first, last) in enumerate(zip([0, *cuts], [*cuts, len(self)], strict=True)):
            values = self.values[edges[index] : edges[index + 1]]
            yield slice(first, last), Samples(values, self.sizes[first:last])
