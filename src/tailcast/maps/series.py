"""Each site's own series, as `project` would make them, for many sites at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.events.series import Series
from tailcast.events.windows import trailing
from tailcast.record.arrays import Floats, Ints
from tailcast.record.pieces import Piece
from tailcast.record.record import Record
from tailcast.record.sites import Sites

BATCH_VALUES = 2_000_000

Records = Mapping[str, Record]  # by run; the first one's sites are the map's


def first_of(records: Records) -> Record:
    return next(iter(records.values()))


def values_a_site(records: Records) -> int:
    return sum(len(record.members) * record.time.length for record in records.values())


def members_at(records: Records, sites: Ints) -> Iterable[tuple[Record, int, Ints]]:
    """Each member of each run, with its own indices of the first run's sites."""
    first, *_ = records
    own = records[first].sites
    for run, record in records.items():
        if record.sites.digest != own.digest:
            raise TailcastError(
                f"Runs '{first}' and '{run}' have different grids or sites. Runs must repeat one "
                "experiment: list gauges as the files of one run, or analyse them apart."
            )
        found = sites
        if record.sites.labels != own.labels:
            index = {name: at for at, name in enumerate(record.sites.labels)}
            found = np.array([index[own.labels[site]] for site in sites.tolist()])
        for member in range(len(record.members)):
            yield record, member, found


def read_sites(records: Records, sites: Ints) -> list[Floats]:
    """The (steps, sites) values of each member of each run."""
    return [
        joined(record.blocks(member, own), record.time.length)
        for record, member, own in members_at(records, sites)
    ]


def joined(blocks: Iterable[Floats], length: int) -> Floats:
    """Blocks of steps as one array, without holding them all twice."""
    values, start = None, 0
    for block in blocks:
        if values is None:
            values = np.empty_like(block, shape=(length, block.shape[1]))
        values = values.astype(np.result_type(values, block), copy=False)
        values[start : (start := start + len(block))] = block
    assert values is not None
    return values


def by_site(values: Floats) -> Floats:
    """(steps, sites) as (sites, steps). Copying a stretch that fits the cache is twice as fast."""
    rows = np.empty(values.shape[::-1], values.dtype)
    for start in range(0, len(values), 256):
        rows[:, start : start + 256] = values[start : start + 256].T
    return rows


def trial_values(length: int, seed: int = 0) -> Floats:
    """A site that nothing is wrong with."""
    return np.random.default_rng(seed).exponential(size=length)


def trial_runs(records: Records, projection: Projection) -> list[Series]:
    """The series of such a site in each member of each run: the model for all real ones."""
    runs: list[Series] = []
    for run, record in records.items():
        steps, seeds = np.arange(record.time.length), range(len(record.members))
        values = np.array([trial_values(len(steps), len(runs) + seed) for seed in seeds])
        piece = Piece(run, steps, steps, np.arange(1), values=values[..., None])
        alone = replace(record, sites=Sites((1,)), pieces=(piece,), site_units=(), site_warnings=())
        alone = replace(alone, needs_watching=False)
        keys = {key: getattr(projection, key) for key in ("accumulate", "average", "tail")}
        runs += [replace(one, warnings=()) for one in project(alone, Projection(**keys), run)]
    return runs


def site_series(model: Series, values: Floats, names: Sequence[str]) -> Series:
    """One member's batch, from (sites, steps) values. Only sums need double precision."""
    own = -values if model.tail == "lower" else values
    if model.accumulate > 1:
        own = trailing(own.astype(float), model.accumulate, np.add)
        own /= model.accumulate if model.averaged else 1
    return replace(model, values=own, sites=tuple(names), site_gaps=gaps_in(values))


def gaps_in(values: Floats) -> Ints:
    return np.array([np.count_nonzero(row) for row in np.isnan(values)], dtype=int)
