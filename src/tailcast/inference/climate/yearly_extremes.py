"""One number for each year of a run: the average of its most extreme values."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints

# Fewer storms leave the slope noisy, and more reach into ordinary weather.
_STORMS_A_YEAR, _MOST_DAYS, _STEPS_FOR_EACH = 9, 18, 10
_LEAST_SHARE = 0.7  # of a usual year's extremes, that a year's gaps must let through


@dataclass(frozen=True)
class Years:
    """A run that has some values, as a row of steps for each year."""

    spells: Spells

    @cached_property
    def _table(self) -> Floats:
        year = self.spells.run.year
        starts = np.searchsorted(year, np.arange(year[0], int(year[-1]) + 2, dtype=year.dtype))
        lengths = np.diff(starts)[:, None]
        table = np.full((len(lengths), lengths.max()), -np.inf)
        table[np.arange(lengths.max()) < lengths] = np.fmax(self.spells.lowest, -np.inf)
        return table

    @cached_property
    def _ranked(self) -> Floats:
        return np.sort(self._table, axis=1)[:, ::-1]

    def usual_count(self) -> int:
        """How many values to average: more where one storm or heatwave gives several."""
        most = int(self.spells.by_month[0].sum(axis=1).max()) // _STEPS_FOR_EACH
        if most <= _STORMS_A_YEAR:
            return max(most, 1)
        above = self._table > self._ranked[:, _STORMS_A_YEAR, None]
        steps = int(np.count_nonzero(above))
        storms = steps - int(np.count_nonzero(above[:, 1:] & above[:, :-1]))
        longest = max(_MOST_DAYS / self.spells.run.step_days, _STORMS_A_YEAR)
        return round(min(_STORMS_A_YEAR * max(steps, 1) / max(storms, 1), longest, most))

    def extremes(self, count: int, by_roots: bool) -> tuple[Ints, Floats]:
        """The years that are nearly whole, and the average of their largest values.

        A year with gaps gives fewer, so many that an exponential tail keeps its average. Square
        roots steady that of a heavy tail nearly as logs would, and a dry year does no harm.
        """
        share = self._share_seen(count)
        whole = np.flatnonzero(share >= _LEAST_SHARE)
        counts = share[whole, None] * (count + 0.5) - 0.5 if count > 1 else np.ones((len(whole), 1))
        largest = self._ranked[whole, : math.ceil(counts.max())]
        weights = np.clip(counts - np.arange(largest.shape[1]), 0, 1) * np.isfinite(largest)
        largest = np.where(weights > 0, largest, 0)
        if by_roots:
            largest = np.sign(largest) * np.sqrt(np.abs(largest))
        means = (weights * largest).sum(axis=1) / weights.sum(axis=1)
        return whole + self.spells.run.year[0], means * np.abs(means) if by_roots else means

    def _share_seen(self, count: int) -> Floats:
        """Of each year's extremes, by the months in which they fall, against a usual year."""
        run, seen = self.spells.run, self.spells.by_month[0]
        least = self._ranked[:, :count][:, -1]
        usual = np.sort(least)[-(np.count_nonzero(seen.any(axis=1)) + 1) // 2]
        by_month = np.bincount(run.month[self.spells.lowest >= usual] - 1, minlength=12)
        share = seen @ (by_month / np.maximum(seen.sum(axis=0), 1))
        some = np.sort(share[share > 0])
        return share / some[3 * len(some) // 4]
