"""One pass over a record: its gaps and its largest values."""

from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Ints
from tailcast.record.record import Record

LARGEST = 5


@dataclass(frozen=True, eq=False)
class Survey:
    """Counts over all members, and over the months of the year in which there is any value."""

    months: tuple[int, ...]
    steps: int
    complete_steps: int  # with a value at every site that ever has one
    site_values: Ints  # how many values each site has
    smallest: float
    peaks: list[tuple[float, int, int, int]]  # value, member, step, site; one for a step


def survey(record: Record) -> Survey:
    sites = np.arange(len(record.sites))
    site_values = np.zeros(len(sites), np.int64)
    present = np.zeros((len(record.members), record.time.length), np.int32)
    smallest, peaks = np.nan, dict[tuple[int, int], tuple[float, int, int, int]]()
    for member in range(len(record.members)):
        for start, columns, block in record.tiles(member, sites):
            known, tops = ~np.isnan(block), np.fmax.reduce(block, axis=1)
            site_values[columns] += known.sum(axis=0)
            present[member, start : start + len(block)] += known.sum(axis=1)
            smallest = np.fmin(smallest, np.fmin.reduce(block, axis=None))
            for row in np.argsort(-tops, kind="stable")[:LARGEST].tolist():
                if tops[row] > peaks.get(when := (member, start + row), (-np.inf,))[0]:
                    peaks[when] = float(tops[row]), *when, int(columns[np.nanargmax(block[row])])
    month = record.time.dates()[1]
    months = np.unique(month[present.any(axis=0)])
    return Survey(
        tuple(months.tolist()),
        int(np.isin(month, months).sum()) * len(record.members),
        int((present == max(1, np.count_nonzero(site_values))).sum()),
        site_values,
        float(smallest),
        sorted(peaks.values(), key=lambda peak: (-peak[0], peak))[:LARGEST],
    )
