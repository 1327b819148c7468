"""One number for each year of a run: the average of its most extreme values."""

import math

import numpy as np

from tailcast.events.batch import picked, row_sums
from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints

_STEPS_FOR_EACH = 10
_LEAST_SHARE = 0.7  # of a usual year's extremes, that a year's gaps must let through


class Years:
    """A run as (site, year, step)."""

    def __init__(self, spells: Spells) -> None:
        self._spells, self._table = spells, spells.by_year()
        self._ranked = np.sort(self._table)[..., ::-1]

    def usual_count(self, storms: int, most_days: int) -> Ints:
        """How many values so many storms give: more, where each lasts for days."""
        most = self._spells.windows.max(axis=1, keepdims=True) // _STEPS_FOR_EACH
        if most.max() <= storms:
            return np.maximum(most, 1)
        above = self._table > self._ranked[..., storms, None]
        steps = np.array([[np.count_nonzero(site)] for site in above])
        ongoing = np.array([[np.count_nonzero(site)] for site in above[..., 1:] & above[..., :-1]])
        length = np.maximum(steps, 1) / np.maximum(steps - ongoing, 1)
        longest = max(most_days / self._spells.run.step_days, storms)
        return np.clip(np.minimum(storms * length, most), 1, longest).round().astype(int)

    def extremes(self, count: Ints, by_roots: bool) -> Floats:
        """The average of each year's largest values; NaN unless it is nearly whole.

        A year with gaps gives fewer, so many that an exponential tail keeps its average. Square
        roots steady that of a heavy tail nearly as logs would, and a dry year does no harm.
        """
        share = self._share_seen(count)
        counts = np.where(count > 1, share * (count + 0.5) - 0.5, 1) * (share >= _LEAST_SHARE)
        largest = self._ranked[..., : math.ceil(np.fmax.reduce(counts, None, initial=1))]
        weights = np.clip(counts[..., None] - np.arange(largest.shape[-1]), 0, 1)
        weights *= np.isfinite(largest)
        largest = np.where(weights > 0, largest, 0)
        if by_roots:
            largest = np.sign(largest) * np.sqrt(np.abs(largest))
        means = (weights * largest).sum(axis=-1) / weights.sum(axis=-1)
        return means * np.abs(means) if by_roots else means

    def _share_seen(self, count: Ints) -> Floats:
        """Of each year's extremes, by the months in which they fall, against a usual year."""
        spells, seen, sites = self._spells, self._spells.by_month[0], len(count)
        last = np.minimum(count[:, 0], self._ranked.shape[-1]) - 1
        least = self._ranked[np.arange(sites), :, last]
        usual = picked(np.sort(least), -(row_sums(spells.windows > 0) + 1) // 2)
        site, step = np.divmod(np.flatnonzero(spells.lowest >= usual), spells.lowest.shape[1])
        by_month = np.bincount(site * 12 + spells.run.month[step] - 1, minlength=sites * 12)
        rates = by_month.reshape(-1, 12) / np.maximum(seen.sum(axis=1), 1)
        share = np.vecdot(seen, rates[:, None])
        some = row_sums(share > 0)
        return share / picked(np.sort(share), 3 * some // 4 - some)
