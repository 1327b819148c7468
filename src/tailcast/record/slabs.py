"""Reading chosen sites of a stored variable in time order, unpacking each chunk once.

A band is a stretch of time that ends where chunks end. It is read in tiles of neighbouring
sites. When chunks run along the whole record, a band is too large to hold, and its tiles wait
in a temporary file instead.
"""

import math
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import Variable, open_container
from tailcast.formats.cf.packing import Packing
from tailcast.record.arrays import Floats, Ints

TILE_VALUES = 2_000_000
_MOST_CHUNKS = 4096  # along time in one read: HDF5 takes kilobytes for each


@dataclass(frozen=True)
class Stored:
    """Where a variable lies and what its dimensions are for."""

    path: str
    file_size: int
    name: str
    shape: tuple[int, ...]
    chunks: tuple[int, ...]
    time_axis: int
    site_axes: tuple[int, ...]  # rows before columns
    member_axis: int | None
    packing: Packing


@dataclass(frozen=True)
class _Tile:
    box: tuple[slice, ...]  # one for each site axis
    picks: Ints | slice  # the chosen sites within the flattened box
    columns: Ints | slice  # where they go in the output


def as_slice(indices: Ints) -> Ints | slice:
    """A slice if the indices are consecutive, so that indexing needs no copy."""
    if indices.size and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


class SlabReader:
    """Reads one member's chosen sites, holding about `allowance` values at most."""

    def __init__(self, stored: Stored, member: int, sites: Ints, allowance: int) -> None:
        self._stored, self._member, self._count = stored, member, len(sites)
        shape = tuple(stored.shape[axis] for axis in stored.site_axes)
        places = np.array(np.unravel_index(sites, shape) if shape else np.empty((0, 1)), int)
        chunk = [stored.chunks[axis] for axis in stored.site_axes]
        least_read = math.prod(np.minimum(chunk, np.ptp(places, axis=1) + 1).tolist())
        rows = min(TILE_VALUES // max(self._count, least_read), allowance // self._count)
        along = stored.chunks[stored.time_axis]
        self._band_rows = along * max(1, min(rows // along, _MOST_CHUNKS))
        self._band_rows = min(self._band_rows, stored.shape[stored.time_axis])
        self._tiles = self._lay_tiles(places, chunk, shape)
        self._spills = self._band_rows * self._count > allowance
        # Series that are stored whole stay so in memory: transposing takes longer than reading.
        self._keeps_series = stored.time_axis == len(stored.shape) - 1 and not self._spills
        self._spill: IO[bytes] | None = None
        self._file = ExitStack()
        self._variable: Variable | None = None
        self._band = -1
        self._held: list[Floats] = []
        self._offsets: list[tuple[int, int, np.dtype]] = []

    def read(self, rows: Ints) -> Floats:
        """The values at these stored times, as (rows, sites)."""
        bands = rows // self._band_rows
        if bands.min() == bands.max():
            return self._read_in_band(int(bands[0]), rows)
        values = None
        for band in np.unique(bands):
            inside = np.flatnonzero(bands == band)
            found = self._read_in_band(int(band), rows[inside])
            if values is None:
                values = np.empty((len(rows), self._count), found.dtype)
            values[as_slice(inside)] = found
        assert values is not None
        return values

    def close(self) -> None:
        self._drop_band()
        self._file.close()
        self._variable = None

    def _drop_band(self) -> None:
        self._band, self._held, self._offsets = -1, [], []
        if self._spill is not None:
            self._spill.close()
            self._spill = None

    def _lay_tiles(self, places: Ints, tile: list[int], shape: tuple[int, ...]) -> list[_Tile]:
        for axis in np.argsort(self._stored.site_axes)[::-1]:
            room = max(1, TILE_VALUES // (self._band_rows * math.prod(tile)))
            tile[axis] = min(tile[axis] * room, shape[axis])
        if not shape:
            return [_Tile((), slice(None), slice(None))]
        keys = np.ravel_multi_index(tuple(places // np.array(tile)[:, None]), shape)
        order = np.argsort(keys, kind="stable")
        tiles = []
        for columns in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            low, high = places[:, columns].min(axis=1), places[:, columns].max(axis=1) + 1
            picks = np.ravel_multi_index(tuple(places[:, columns] - low[:, None]), high - low)
            box = tuple(map(slice, low.tolist(), high.tolist()))
            tiles.append(_Tile(box, as_slice(picks), as_slice(columns)))
        return tiles

    def _read_in_band(self, band: int, rows: Ints) -> Floats:
        if band != self._band:
            self._load(band)
        rows = rows - band * self._band_rows
        values = self._take(0, rows)
        if len(self._tiles) == 1:
            return values
        joined = np.empty_like(values, shape=(len(rows), self._count))
        for number, tile in enumerate(self._tiles):
            joined[:, tile.columns] = self._take(number, rows) if number else values
        return joined

    def _take(self, tile: int, rows: Ints) -> Floats:
        if self._spill is None:
            return self._held[tile][as_slice(rows)]
        offset, width, dtype = self._offsets[tile]
        first = int(rows.min())
        values = np.empty((int(rows.max()) + 1 - first, width), dtype)
        self._spill.seek(offset + first * width * dtype.itemsize)
        self._spill.readinto(values.data)  # type: ignore[attr-defined]
        return values[as_slice(rows - first)]

    def _load(self, band: int) -> None:
        self._drop_band()
        times = slice(band * self._band_rows, (band + 1) * self._band_rows)
        if self._spills:
            self._spill = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        with self._file:
            variable, self._variable = self._variable or self._open(), None
            for tile in self._tiles:
                self._keep(self._read_tile(variable, times, tile))
            # Small bands may be those of a thousand gauges' files, which cannot all stay open.
            if not self._spills and self._band_rows * self._count > TILE_VALUES // 4:
                self._file, self._variable = self._file.pop_all(), variable
        self._band = band

    def _open(self) -> Variable:
        stored = self._stored
        variable = self._file.enter_context(open_container(stored.path)).variables.get(stored.name)
        if not variable or (variable.shape, size_of(stored.path)) != (
            stored.shape,
            stored.file_size,
        ):
            raise TailcastError(f"{stored.path} has changed since it was read. Run again.")
        return variable

    def _read_tile(self, variable: Variable, times: slice, tile: _Tile) -> Floats:
        stored = self._stored
        key = [slice(0, 1)] * len(stored.shape)
        if stored.member_axis is not None:
            key[stored.member_axis] = slice(self._member, self._member + 1)
        leading = (stored.time_axis, *stored.site_axes)
        for axis, extent in zip(leading, (times, *tile.box), strict=True):
            key[axis] = extent
        numbers = np.moveaxis(variable.read(tuple(key)), leading, range(len(leading)))
        if self._keeps_series:
            series = np.moveaxis(numbers, 0, -1).reshape(-1, len(numbers))
            return stored.packing.unpack(series[tile.picks].T)
        numbers = numbers.reshape(len(numbers), -1)[:, tile.picks]
        return stored.packing.unpack(np.ascontiguousarray(numbers))

    def _keep(self, values: Floats) -> None:
        if self._spill is None:
            self._held.append(values)
            return
        self._offsets.append((self._spill.tell(), values.shape[1], values.dtype))
        try:
            self._spill.write(values.data)
        except OSError as error:
            raise TailcastError(
                f"Reading {self._stored.path} needs scratch space in {tempfile.gettempdir()} "
                f"({error.strerror}). Set TMPDIR to a folder with room for the chosen sites."
            ) from error


def size_of(path: str) -> int:
    """A file's size; 0 for a folder, whose own size depends on the file system."""
    return Path(path).stat().st_size if Path(path).is_file() else 0
