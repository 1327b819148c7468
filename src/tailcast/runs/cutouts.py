"""The wanted parts of a remote array's chunks, kept on disk as a Zarr array of smaller chunks.

A chunk may span the globe, and all of an ensemble's may fill a terabyte. Only the tiles that
hold a wanted site are kept, each written whole or not at all, so that a kill loses no more than
the chunks in flight.
"""

import json
import math
import os
import shutil
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.containers import Variable
from tailcast.record.slabs import Stored
from tailcast.storage.atomic import replacing

_TILE_SITES, _TILE_VALUES = 64, 4096  # the least that is worth a file
_DECODINGS = 3

Index = tuple[int, ...]  # of a chunk or a tile, along each axis


class Cutouts:
    def __init__(self, variable: Variable, stored: Stored, cache: Path) -> None:
        self._variable, self._stored, self._cache = variable, stored, cache
        self.chunk_bytes = math.prod(stored.chunks) * variable.dtype.itemsize
        sites = max(_TILE_SITES, _TILE_VALUES // stored.chunks[stored.time_axis])
        tile = list(stored.chunks)
        for axis in stored.site_axes:
            side, chunk = round(sites ** (1 / len(stored.site_axes))), stored.chunks[axis]
            fits = (n for n in range(side, chunk) if chunk % n == 0 or chunk == stored.shape[axis])
            tile[axis] = next(fits, chunk)
        self.tile = tuple(tile)
        self.wanted: dict[Index, set[Index]] = {}  # the tiles, by their chunk

    def want(self, rows: Ints, sites: Ints, fixed: Iterable[tuple[int, int]]) -> None:
        """Ask for these times and sites, of every member."""
        stored, tile = self._stored, self.tile
        along: list[Iterable[int]] = [[0]] * len(tile)
        for axis, index in fixed:
            along[axis] = [index // tile[axis]]
        if (members := stored.member_axis) is not None:
            along[members] = range(math.ceil(stored.shape[members] / tile[members]))
        along[stored.time_axis] = np.unique(rows // tile[stored.time_axis]).tolist()
        sides = np.array([tile[axis] for axis in stored.site_axes] or [1])
        for place in np.unique(stored.places(sites).T // sides, axis=0).tolist():
            for axis, index in zip(stored.site_axes, place, strict=False):
                along[axis] = [index]
            for found in product(*along):
                chunk = tuple(
                    i * t // c for i, t, c in zip(found, tile, stored.chunks, strict=True)
                )
                self.wanted.setdefault(chunk, set()).add(found)

    @property
    def tile_bytes(self) -> int:
        return math.prod(self.tile) * self._variable.dtype.itemsize

    def lacking(self) -> list[Index]:
        """The chunks that hold a wanted tile which is not on disk."""

        def is_kept(file: Path) -> bool:
            return file.is_file() and file.stat().st_size == self.tile_bytes

        return sorted(
            c for c, ts in self.wanted.items() if not all(map(is_kept, map(self._file, ts)))
        )

    def fetch(self, chunk: Index, keep_all: bool) -> None:
        """Fetch one chunk, and keep its wanted tiles or all of them."""
        low = np.multiply(chunk, self._stored.chunks)
        high = np.minimum(low + self._stored.chunks, self._stored.shape)
        every = product(*map(range, low // self.tile, -(-high // self.tile)))
        tiles = list(every if keep_all else self.wanted[chunk])
        low = np.min(tiles, axis=0) * self.tile
        high = np.minimum((np.max(tiles, axis=0) + 1) * self.tile, high)
        numbers = self._decoded(tuple(map(slice, low.tolist(), high.tolist())), chunk)
        numbers = np.pad(numbers, [(0, extra) for extra in (low - high) % self.tile], "edge")
        for tile in tiles:
            first = np.multiply(tile, self.tile) - low
            cut = numbers[tuple(map(slice, first, first + self.tile))]
            with replacing(self._file(tile)) as partial:
                partial.write_bytes(cut.astype(self._variable.dtype).tobytes())

    def sample(self, shape: Sequence[int]) -> np.ndarray:
        """Fetched numbers, from the middle of the first tiles, repeated to fill a shape."""
        tiles = sorted(self.wanted[min(self.wanted)])
        numbers = self._numbers(tiles[len(tiles) // 2])
        return numbers[np.ix_(*map(np.mod, map(np.arange, shape), numbers.shape))]

    def fetched(self, most: int) -> np.ndarray:
        """The wanted tiles' numbers in a row: all, or just over `most` from all over them."""
        tiles, found, count = sorted(set().union(*self.wanted.values())), [], 0
        for at in np.random.default_rng(0).permutation(len(tiles)).tolist():
            found.append(self._numbers(tiles[at]).ravel())
            if (count := count + found[-1].size) > most:
                break
        return np.concatenate(found) if found else np.empty(0, self._variable.dtype)

    def _numbers(self, tile: Index) -> np.ndarray:
        """Without the padding, and at the labels in `select` only."""
        key = [slice(size) for size in self._stored.shape - np.multiply(tile, self.tile)]
        for axis, index in self._stored.fixed:
            key[axis] = slice(at := index % self.tile[axis], at + 1)
        return np.fromfile(self._file(tile), self._variable.dtype).reshape(self.tile)[tuple(key)]

    def lay_out(self, folder: Path) -> None:
        """Make a store of the wanted tiles that stays whole if the cache is cleared."""
        array, dtype = folder / self._stored.name, self._variable.dtype
        array.mkdir(parents=True, exist_ok=True)
        fills = (
            int(f) for f in self._stored.packing.fills if abs(f) < 2.0 ** (8 * dtype.itemsize - 1)
        )
        description = {"zarr_format": 2, "shape": self._stored.shape, "chunks": self.tile}
        description |= {"dtype": dtype.str, "order": "C", "compressor": None, "filters": None}
        description |= {"fill_value": "NaN" if dtype.kind == "f" else next(fills, 0)}
        for group in Path(self._stored.name).parents:
            (folder / group / ".zgroup").write_text(json.dumps({"zarr_format": 2}))
        (array / ".zarray").write_text(json.dumps(description))
        (array / ".zattrs").write_text(json.dumps({"_ARRAY_DIMENSIONS": self._variable.dims}))
        for file in (self._file(tile) for tiles in self.wanted.values() for tile in tiles):
            try:
                os.link(file, array / file.name)
            except OSError:
                shutil.copyfile(file, array / file.name)

    def _file(self, tile: Index) -> Path:
        return self._cache / ".".join(map(str, tile))

    def _decoded(self, key: tuple[slice, ...], chunk: Index) -> np.ndarray:
        # A transfer of unstated length that was cut short shows only when it is unpacked.
        for _ in range(_DECODINGS):
            try:
                return self._variable.read(key)
            except TailcastError:
                raise
            except Exception as error:
                fault = type(error).__name__
        raise TailcastError(
            f"{self._stored.path}: chunk {chunk} of {self._stored.name} cannot be unpacked "
            f"({fault}). The store is damaged, or the server altered its reply."
        )
