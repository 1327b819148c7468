"""Dividing a map's sites into tiles that fit in memory, and the tiles among jobs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tailcast.maps.request import Request
from tailcast.maps.series import Records, first_of, joined, members_at, read_sites, values_a_site
from tailcast.record.arrays import Floats, Ints

TILE_VALUES = 16_000_000
# A job's work, in fits to 40 years of days: several times what it costs to start one.
JOB_FITS = 2500
_VALUES_OF_A_FIT = 14_600
_MOST_JOBS = 500
_MOST_READINGS = 3  # of one chunk, before it pays to copy its values out


@dataclass(frozen=True)
class Tiling:
    """The chosen sites in the order of their tiles, and the tiles of each job."""

    sites: Ints
    edges: Ints  # tile n is sites[edges[n] : edges[n + 1]]
    jobs: int
    wide_chunks: Ints  # (first tile, stop) of each stretch of tiles that share stored chunks

    def tile(self, number: int) -> Ints:
        return self.sites[self.edges[number] : self.edges[number + 1]]

    def tiles_of(self, job: int) -> list[int]:
        return np.array_split(np.arange(len(self.edges) - 1), self.jobs)[job].tolist()


def plan_tiles(records: Records, request: Request, width: int | None = None) -> Tiling:
    """Tiles of up to `width` sites: boxes of whole chunks, or equal parts of a larger chunk."""
    record, values = first_of(records), values_a_site(records)
    chosen = record.sites.select(request.projection.sites)
    list(members_at(records, chosen[:1]))  # refuses runs on different grids
    job_sites = JOB_FITS / len(request.rows) / (0.5 + 0.5 * values / _VALUES_OF_A_FIT)
    width = width or max(1, int(min(TILE_VALUES / values, job_sites)))
    is_stored = any(piece.stored for piece in record.pieces)
    tiles: list[Ints] = []
    wide = []
    for band in record.bands(chosen, width):
        if tiles and len(tiles[-1]) + len(band) <= width:
            tiles[-1] = np.append(tiles[-1], chosen[band])
            continue
        parts = np.array_split(chosen[band], math.ceil(len(band) / width))
        if is_stored and len(parts) > _MOST_READINGS:
            wide.append((len(tiles), len(tiles) + len(parts)))
        tiles += parts
    jobs = min(math.ceil(len(chosen) / max(job_sites, width)), len(tiles), _MOST_JOBS)
    edges = np.cumsum([0, *map(len, tiles)])
    tiles = [np.sort(tile) for tile in tiles]
    return Tiling(np.concatenate(tiles), edges, jobs, np.array(wide, int).reshape(-1, 2))


def copy_out(records: Records, tiling: Tiling, folder: Path) -> None:
    """Unpack wide chunks once, into a file for each tile.

    Where a chunk is a whole map, every tile would otherwise unpack the whole file, and the time
    would grow with the square of the sites.
    """
    for first, stop in tiling.wide_chunks.tolist():
        edges = tiling.edges[first : stop + 1]
        sites = tiling.sites[edges[0] : edges[-1]]
        for record, member, own in members_at(records, sites):
            for blocks in _held_together(record.blocks(member, own)):
                for tile, low, high in zip(range(first, stop), edges, edges[1:], strict=False):
                    columns = slice(low - edges[0], high - edges[0])
                    with _copy_of(tile, folder).open("ab") as file:
                        np.save(file, np.concatenate([block[:, columns] for block in blocks]))


def read_tile(records: Records, tiling: Tiling, tile: int, folder: Path) -> list[Floats]:
    """As `read_sites`; from the tile's copy while there is one."""
    sites, copy = tiling.tile(tile), _copy_of(tile, folder)
    if not copy.exists():
        return read_sites(records, sites)

    def blocks(steps: int) -> Iterator[Floats]:
        while steps:
            yield (block := np.load(file))
            steps -= len(block)

    with copy.open("rb") as file:
        lengths = [record.time.length for record, _, _ in members_at(records, sites)]
        return [joined(blocks(length), length) for length in lengths]


def drop_copies(tiles: list[int], folder: Path) -> None:
    for tile in tiles:
        _copy_of(tile, folder).unlink(missing_ok=True)


def _copy_of(tile: int, folder: Path) -> Path:
    return folder / f"values-{tile}.npy"


def _held_together(blocks: Iterator[Floats]) -> Iterator[list[Floats]]:
    """A block of a large grid is a few steps, too little to write for each tile."""
    held: list[Floats] = []
    for block in blocks:
        held.append(block)
        if sum(each.size for each in held) >= TILE_VALUES:
            yield held
            held.clear()
    if held:
        yield held
