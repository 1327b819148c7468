"""One pass over a record: its gaps and its largest values."""

from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Ints
from tailcast.record.record import Record

LARGEST = 5


@dataclass(frozen=True)
class Peak:
    """The largest value of one step."""

    value: float
    member: int
    step: int
    site: int


@dataclass(frozen=True, eq=False)
class Survey:
    """Counts over all members, and over the months of the year in which there is any value."""

    months: tuple[int, ...]
    steps: int
    complete_steps: int  # with a value at every site that ever has one
    site_values: Ints  # how many values each site has
    smallest: float
    peaks: tuple[Peak, ...]


def survey(record: Record) -> Survey:
    sites = np.arange(len(record.sites))
    site_values = np.zeros(len(sites), np.int64)
    present = np.zeros((len(record.members), record.time.length), np.int32)
    smallest, peaks = np.nan, list[Peak]()
    for member in range(len(record.members)):
        highest, place = np.full(record.time.length, -np.inf), np.zeros(record.time.length, int)
        for start, columns, block in record.tiles(member, sites):
            steps, known = np.arange(start, start + len(block)), ~np.isnan(block)
            site_values[columns] += known.sum(axis=0)
            present[member, steps] += known.sum(axis=1)
            smallest = np.fmin(smallest, np.fmin.reduce(block, axis=None))
            tops = np.fmax.reduce(block, axis=1)
            rows = np.argsort(-tops, kind="stable")[:LARGEST]
            rows = rows[tops[rows] > highest[steps[rows]]]
            highest[steps[rows]] = tops[rows]
            place[steps[rows]] = columns[np.nan_to_num(block[rows], nan=-np.inf).argmax(axis=1)]
        for step in np.argsort(-highest, kind="stable")[:LARGEST].tolist():
            if present[member, step]:
                peaks.append(Peak(float(highest[step]), member, step, int(place[step])))
    month = record.time.dates()[1]
    months = np.unique(month[present.any(axis=0)])
    return Survey(
        tuple(months.tolist()),
        int(np.isin(month, months).sum()) * len(record.members),
        int((present == max(1, np.count_nonzero(site_values))).sum()),
        site_values,
        float(smallest),
        tuple(sorted(peaks, key=lambda peak: -peak.value)[:LARGEST]),
    )
