"""Reading chosen sites of a stored variable: stretches of time, in boxes of whole chunks."""

import math
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.record.containers import Variable, open_container, refusing_damage
from tailcast.record.packing import Packing

TILE_VALUES = 2_000_000
_MOST_CHUNKS = 4096  # along time in one read: HDF5 takes kilobytes for each
_MOST_OPEN = 3  # a run may be a thousand gauges' files, and HDF5 keeps a cache for each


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
    fixed: tuple[tuple[int, int], ...] = ()  # (axis, index) of other dimensions, where not 0

    @property
    def site_chunks(self) -> tuple[int, ...]:
        return tuple(self.chunks[axis] for axis in self.site_axes) or (1,)

    @property
    def is_time_last(self) -> bool:
        return all(axis < self.time_axis for axis in self.site_axes)

    @property
    def steps_together(self) -> int:
        """How many of a site's steps are best read at once."""
        return (self.shape if self.is_time_last else self.chunks)[self.time_axis]

    def key(self, time: slice, other: slice) -> list[slice]:
        """An index for some steps, with `other` along each dimension that is not fixed."""
        own = {self.time_axis: time} | {axis: slice(at, at + 1) for axis, at in self.fixed}
        return [own.get(axis, other) for axis in range(len(self.shape))]

    def central_key(self, time: slice) -> tuple[slice, ...]:
        """An index for some steps of the first member, at a few sites in the middle."""
        key = self.key(time, slice(0, 1))
        for axis in self.site_axes:
            first = max(0, self.shape[axis] // 2 - 2)
            key[axis] = slice(first, first + 4)
        return tuple(key)

    def arranged(self, variable: Variable) -> np.ndarray:
        """All the stored numbers as (member, time, sites...): a view, if they are in memory."""
        numbers = variable.read((*self.key(slice(None), slice(None)),))[..., None, None]
        member = -2 if self.member_axis is None else self.member_axis
        order = [member, self.time_axis, *(self.site_axes or [-1])]
        numbers = np.moveaxis(numbers, order, range(len(order)))
        return numbers.reshape(numbers.shape[: len(order)])

    def places(self, sites: Ints) -> Ints:
        """The sites' indices along each site axis."""
        return np.array(np.unravel_index(sites, [self.shape[a] for a in self.site_axes] or [1]))

    def boxes(self, sites: Ints, width: int) -> list[Ints]:
        """Positions in `sites`, in boxes of one chunk, or of as many as span `width` sites."""
        places, box = self.places(sites), list(self.site_chunks)
        places -= (places.min(axis=1) // box * box)[:, None]
        extent = places.max(axis=1) + 1
        for axis in np.argsort(self.site_axes)[::-1]:
            box[axis] = min(box[axis] * max(1, width // math.prod(box)), int(extent[axis]))
        keys = np.ravel_multi_index(tuple(places // np.array(box)[:, None]), extent)
        order = np.argsort(keys, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


class OpenFiles:
    """The few variables that were read last, kept open."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, str], tuple[Variable, ExitStack]] = {}

    def variable(self, stored: Stored) -> Variable:
        key = stored.path, stored.name
        if key not in self._open:
            if len(self._open) == _MOST_OPEN:
                self._open.pop(next(iter(self._open)))[1].close()
            with ExitStack() as file:
                found = file.enter_context(open_container(stored.path)).variables.get(stored.name)
                size = size_of(stored.path)
                if not found or (found.shape, size) != (stored.shape, stored.file_size):
                    raise TailcastError(f"{stored.path} has changed since it was read. Run again.")
                self._open[key] = found, file.pop_all()
        return self._open[key][0]

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1][1].close()


class SlabReader:
    """Reads one member's chosen sites, holding one chunk or about `allowance` values at most."""

    def __init__(self, stored: Stored, member: int, sites: Ints, allowance: int, files: OpenFiles):
        self._stored, self._member, self._count, self._files = stored, member, len(sites), files
        self._places = stored.places(sites)
        least_read = np.minimum(stored.site_chunks, np.ptp(self._places, axis=1) + 1).prod()
        along = stored.chunks[stored.time_axis]
        wanted = max(TILE_VALUES // max(self._count, int(least_read)), stored.steps_together)
        room = max(allowance, along * math.prod(stored.site_chunks)) // self._count
        rows = min(wanted, room, along * _MOST_CHUNKS, stored.shape[stored.time_axis])
        # A stretch ends where chunks end, unless even one row of chunks is too much to hold.
        is_ragged = along < rows < stored.shape[stored.time_axis]
        self._rows = rows - rows % along if is_ragged else max(1, rows)
        self._boxes = stored.boxes(sites, TILE_VALUES // self._rows)
        self._held: tuple[int, Floats] | None = None

    def read(self, rows: Ints) -> Floats:
        """The values at these stored times, as (rows, sites)."""
        number = int(rows.min()) // self._rows
        if number == rows.max() // self._rows:
            return self._stretch(number)[as_slice(rows - number * self._rows)]
        numbers = rows // self._rows
        values = np.empty_like(self._stretch(number), shape=(len(rows), self._count))
        for number in np.unique(numbers).tolist():
            inside = np.flatnonzero(numbers == number)
            values[as_slice(inside)] = self.read(rows[inside])
        return values

    def release(self) -> None:
        self._held = None

    def _stretch(self, number: int) -> Floats:
        if self._held is None or self._held[0] != number:
            self._held = None
            times = slice(number * self._rows, (number + 1) * self._rows)
            values = first = self._read_box(times, self._boxes[0])
            if len(self._boxes) > 1:
                values = np.empty_like(first, shape=(len(first), self._count))
                for index, box in enumerate(self._boxes):
                    values[:, as_slice(box)] = self._read_box(times, box) if index else first
            self._held = number, values
        return self._held[1]

    def _read_box(self, times: slice, box: Ints) -> Floats:
        stored, places = self._stored, self._places[:, box]
        low, high = places.min(axis=1), places.max(axis=1) + 1
        key = stored.key(times, slice(0, 1))
        if stored.member_axis is not None:
            key[stored.member_axis] = slice(self._member, self._member + 1)
        for axis, first, stop in zip(stored.site_axes, low.tolist(), high.tolist(), strict=False):
            key[axis] = slice(first, stop)
        with refusing_damage(stored.path):
            numbers = self._files.variable(stored).read(tuple(key))
        # Sites are picked in the stored order, and series that are stored whole stay so:
        # transposing takes longer than reading.
        order = np.argsort(stored.site_axes or [0])
        picks = np.ravel_multi_index(tuple((places - low[:, None])[order]), (high - low)[order])
        if stored.is_time_last:
            series = numbers.reshape(-1, numbers.shape[stored.time_axis])
            return stored.packing.unpack(series[as_slice(picks)].T)
        numbers = np.moveaxis(numbers, stored.time_axis, 0)
        numbers = numbers.reshape(len(numbers), -1)[:, as_slice(picks)]
        return stored.packing.unpack(np.ascontiguousarray(numbers))


def as_slice(indices: Ints) -> Ints | slice:
    """A slice if the indices are consecutive, so that indexing needs no copy."""
    if indices.size and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def size_of(path: str) -> int:
    """A file's size; 0 for a folder, whose own size depends on the file system."""
    return Path(path).stat().st_size if Path(path).is_file() else 0
