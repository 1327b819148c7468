"""A run's data on a regular time axis: what every reader gives and the statistics take."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.pieces import Piece, PieceReader
from tailcast.record.sites import Sites
from tailcast.record.slabs import as_slice
from tailcast.record.timeaxis import TimeAxis

BLOCK_VALUES = 1_000_000
HELD_VALUES = 16_000_000  # read ahead, to finish the chunks that a block begins


@dataclass(frozen=True)
class Source:
    """A file that a record was read from."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Record:
    """The time axis and sites of one run's files, and where their values lie."""

    time: TimeAxis
    sites: Sites
    members: tuple[str, ...]  # ("",) when the data have no member dimension
    variable: str
    units: str
    precision: float  # the relative rounding error of the values
    pieces: tuple[Piece, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    synthetic: bool = False
    standard_name: str = ""  # of CF, where the files or their layout leave no doubt

    def blocks(self, member: int, sites: Ints) -> Generator[Floats, None, None]:
        """Read-only (steps, sites) arrays that cover the axis in order; NaN where missing."""
        sites = np.asarray(sites)
        if not 0 <= member < len(self.members):
            raise IndexError(f"member {member} of {len(self.members)}")
        if not sites.size or sites.min() < 0 or sites.max() >= len(self.sites):
            raise IndexError(f"sites {sites} of {len(self.sites)}")
        terms = sorted({piece.term for piece in self.pieces})
        allowance = HELD_VALUES // len(terms)
        readers = [PieceReader(each, self.time, member, sites, allowance) for each in self.pieces]
        readers = [reader for reader in readers if reader.columns.size]
        window = max(1, BLOCK_VALUES // len(sites))
        try:
            for start in range(0, self.time.length, window):
                stop = min(start + window, self.time.length)
                block, *others = (
                    _gather([r for r in readers if r.piece.term == term], start, stop, len(sites))
                    for term in terms
                )
                if others:
                    block = sum(others, block.astype(float))
                block = block.view()
                block.flags.writeable = False
                yield block
        finally:
            for reader in readers:
                reader.close()


def _gather(readers: list[PieceReader], start: int, stop: int, width: int) -> Floats:
    """One variable's values in a window of steps, from all the pieces that have any."""
    block = None
    for reader in readers:
        which = reader.within(start, stop)
        if which.start == which.stop:
            continue
        values = reader.read(which)
        if which.stop == len(reader.piece.steps):
            reader.close()
        if block is None and values.shape == (stop - start, width):
            block = values if len(readers) == 1 else values.copy()
            continue
        if block is None:
            block = np.full((stop - start, width), np.nan, values.dtype)
        block = block.astype(np.result_type(block, values), copy=False)
        rows, columns = as_slice(reader.piece.steps[which] - start), as_slice(reader.columns)
        if not isinstance(rows, slice) and not isinstance(columns, slice):
            rows = rows[:, None]
        # Where pieces overlap they were found to agree, except that one may have a gap.
        block[rows, columns] = np.fmax(block[rows, columns], values)
    return np.full((stop - start, width), np.nan, np.float32) if block is None else block


def save_record(record: Record, path: str | Path) -> None:
    """Write a record. Values that lie in NetCDF or Zarr are not copied, only pointed to."""
    from tailcast.storage import store

    store.save(record, path)


def load_record(path: str | Path) -> Record:
    from tailcast.storage import store

    return store.load(Record, path)
