"""Screening a grid or a large file at the chosen sites, while their values pass anyway."""

from collections.abc import Iterable

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.faults import faults_of
from tailcast.record.record import Fault, Record
from tailcast.record.slabs import as_slice

_MOST_SITES, _LEAST_SITES = 100, 4
_MOST_VALUES = 2_000_000
_GOLDEN = (5**0.5 - 1) / 2  # even strides could all fall in one column of a grid


def spread(sites: Ints, count: int) -> Ints:
    """Up to so many of some rising sites, from all over them."""
    if len(sites) <= count:
        return sites
    return np.unique(sites[((np.arange(count) * _GOLDEN + 0.5) % 1 * len(sites)).astype(int)])


def watched(record: Record, chosen: Ints) -> Ints:
    """The chosen sites to screen; none if that was done on reading."""
    count = min(max(_MOST_VALUES // record.time.length, _LEAST_SITES), _MOST_SITES)
    return spread(chosen, count) if record.needs_watching else chosen[:0]


def faults_among(record: Record, chosen: Ints, sites: Ints, values: Floats) -> list[Fault]:
    """In (steps, sites) values that hold whole series of some of the chosen sites."""
    own = np.flatnonzero(np.isin(sites, watched(record, chosen))).tolist()
    return [fault for at in own for fault in faults_of(record, int(sites[at]), values[:, at])]


class Watch:
    """Keeps, out of one member's blocks, the series that are watched for some choices of sites."""

    def __init__(self, record: Record, choices: Iterable[Ints]) -> None:
        sites = [watched(record, chosen) for chosen in choices]
        self._record, self._sites = record, np.unique(np.concatenate([np.empty(0, int), *sites]))
        self._series = np.empty((len(self._sites), record.time.length), np.float32)
        self._found: dict[int, list[Fault]] = {}

    def add(self, start: int, sites: Ints, block: Floats) -> None:
        if self._sites.size:
            _, own, columns = np.intersect1d(self._sites, sites, True, return_indices=True)
            self._series[as_slice(own), start : start + len(block)] = block[:, as_slice(columns)].T

    def warnings_at(self, chosen: Ints) -> tuple[str, ...]:
        """The record's warnings for one of the choices, once all its values have passed."""
        sites = watched(self._record, chosen).tolist()
        for site in set(sites) - self._found.keys():
            series = self._series[np.searchsorted(self._sites, site)]
            self._found[site] = faults_of(self._record, site, series)
        return self._record.warnings_at(chosen, (f for site in sites for f in self._found[site]))
