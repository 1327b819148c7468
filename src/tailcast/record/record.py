"""A run's data on a regular time axis: what every reader gives and the statistics take."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.listing import capped, listed
from tailcast.record.pieces import Piece, PieceReader
from tailcast.record.sites import Sites
from tailcast.record.slabs import OpenFiles, Stored, as_slice
from tailcast.record.timeaxis import TimeAxis

BLOCK_VALUES = 1_000_000
BAND_VALUES = 2_000_000
HELD_VALUES = 16_000_000  # read ahead, to finish the chunks that a block begins

NO_SITE = -1  # stands for sites that were left out of the record

Fault = tuple[str, int, str]  # the template of a warning, a site, and what to say of it
Places = tuple[tuple[int, str], ...]  # sites, and what to say of each
SiteWarning = tuple[str, str, Places]  # as it stands in `warnings`, and its template
Blocks = Generator[Floats, None, None]
Tiles = Generator[tuple[int, Ints, Floats], None, None]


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
    site_units: tuple[str, ...] = ()  # only where the sites are different quantities
    site_warnings: tuple[SiteWarning, ...] = ()  # those that concern some sites only
    needs_watching: bool = False  # its series are screened where they are used, not on reading
    may_hold_codes: bool = False  # only a sample was searched for missing codes

    def warnings_at(self, sites: Ints, faults: Iterable[Fault] = ()) -> tuple[str, ...]:
        """The warnings, with none about other sites than these, and those of further faults."""
        chosen = set(sites.tolist()) if self.site_warnings else set()
        chosen |= {NO_SITE} if len(sites) == len(self.sites) else set()
        tied = {text for text, _, _ in self.site_warnings}
        kinds = [
            (template, [place for place in places if place[0] in chosen])
            for _, template, places in self.site_warnings
        ]
        own = (self.naming(*kind) for kind in (*by_kind(faults).items(), *kinds) if kind[1])
        return (*(text for text in self.warnings if text not in tied), *capped(own))

    def naming(self, template: str, places: Sequence[tuple[int, str]]) -> str:
        return naming(template, places, self.sites.names)

    @cached_property
    def zarr_chunk(self) -> int:
        """The fewest steps in a chunk of its Zarr stores; 0 if it has none."""
        stores = [p.stored for p in self.pieces if p.stored and not p.stored.file_size]
        return min((each.chunks[each.time_axis] for each in stores), default=0)

    def bands(self, sites: Ints, width: int) -> list[Ints]:
        """Positions in `sites`, in boxes of whole chunks that have `width` sites if they can."""
        return self._stored.boxes(sites, width) if self._stored else [np.arange(len(sites))]

    def blocks(self, member: int, sites: Ints) -> Blocks:
        """Read-only (steps, sites) arrays that cover the axis in order; NaN where missing."""
        sites = self._checked(member, sites)
        window = max(1, BLOCK_VALUES // len(sites))
        with closing(OpenFiles()) as files:
            yield from self._blocks(member, sites, range(0, self.time.length, window), files)

    def tiles(self, member: int, sites: Ints, depth: int = 0) -> Tiles:
        """Every value once, in the files' order: (first step, positions in `sites`, block).

        Each site's steps come in order, and all sites' blocks begin at the same steps. A caller
        that holds `depth` values for each step until all its sites have come stays in memory.
        """
        sites = self._checked(member, sites)
        stretch = min(self.time.length, max(1, HELD_VALUES // (2 * depth + 1)))
        along = min(self._stored.steps_together, stretch) if self._stored else 1
        bands = self.bands(sites, max(BAND_VALUES // along, depth))
        is_whole = len(bands) == 1 or stretch == self.time.length
        stretch = self.time.length if is_whole else stretch - stretch % along
        window = max(1, BLOCK_VALUES // max(map(len, bands)))
        with closing(OpenFiles()) as files:
            for first in range(0, self.time.length, stretch):
                starts = range(first, min(first + stretch, self.time.length), window)
                for band in bands:
                    blocks = self._blocks(member, sites[band], starts, files)
                    for start, block in zip(starts, blocks, strict=True):
                        yield start, band, block

    @cached_property
    def _stored(self) -> Stored | None:
        """The file of a piece whose sites are the record's, and whose chunks stand for all."""
        for piece in self.pieces:
            own = piece.columns == np.arange(len(piece.columns))
            if len(own) == len(self.sites) and (own | (piece.columns < 0)).all():
                return piece.stored
        return None

    def _checked(self, member: int, sites: Ints) -> Ints:
        sites = np.asarray(sites)
        if not 0 <= member < len(self.members):
            raise IndexError(f"member {member} of {len(self.members)}")
        if not sites.size or sites.min() < 0 or sites.max() >= len(self.sites):
            raise IndexError(f"sites {sites} of {len(self.sites)}")
        return sites

    def _blocks(self, member: int, sites: Ints, starts: range, files: OpenFiles) -> Blocks:
        terms = sorted({piece.term for piece in self.pieces})
        allowance = HELD_VALUES // len(terms)
        readers = [PieceReader(p, self.time, member, sites, allowance, files) for p in self.pieces]
        readers = [reader for reader in readers if reader.columns.size]
        for start in starts:
            stop = min(start + starts.step, starts.stop)
            block, *others = (
                _gather([r for r in readers if r.piece.term == term], start, stop, len(sites))
                for term in terms
            )
            block = sum(others, block.astype(float)) if others else block.view()
            block.flags.writeable = False
            yield block


def by_kind(faults: Iterable[Fault]) -> dict[str, Places]:
    """For each template its sites in order, each once, with what was first said of it."""
    kinds: dict[str, dict[int, str]] = {}
    for template, site, detail in sorted(faults, key=lambda fault: fault[1]):
        kinds.setdefault(template, {}).setdefault(site, detail)
    return {template: tuple(places.items()) for template, places in kinds.items()}


def naming(template: str, places: Sequence[tuple[int, str]], names: Sequence[str]) -> str:
    return template.format(listed((f"site {names[site]}{detail}" for site, detail in places), 4))


def _gather(readers: list[PieceReader], start: int, stop: int, width: int) -> Floats:
    """One variable's values in a window of steps, from all the pieces that have any."""
    block = None
    for reader in readers:
        which = slice(*np.searchsorted(reader.piece.steps, [start, stop]).tolist())
        if which.start == which.stop:
            continue
        values = reader.read(which)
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
