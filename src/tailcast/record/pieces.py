"""One file's share of a record, and reading it in the wanted units."""

from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.record.slabs import OpenFiles, SlabReader, Stored, as_slice
from tailcast.record.timeaxis import TimeAxis
from tailcast.record.units import Conversion


@dataclass(frozen=True, eq=False)
class Piece:
    """Values for some steps and sites of a record: either held here, or left in their file."""

    origin: str
    rows: Ints  # the piece's own time indices ...
    steps: Ints  # ... and the record's steps that they belong to, rising
    columns: Ints  # the record's index of each of the piece's sites; -1 leaves one out
    conversion: Conversion = Conversion()
    term: int = 0  # which of the summed variables
    values: np.ndarray | None = None  # (member, time, site) or (member, time, row, column)
    stored: Stored | None = None


class PieceReader:
    """Reads those of the chosen sites that a piece has, a window of steps at a time."""

    def __init__(
        self, piece: Piece, time: TimeAxis, member: int, sites: Ints, room: int, files: OpenFiles
    ) -> None:
        self.piece, self._time, self._member = piece, time, member
        order = np.argsort(piece.columns, kind="stable")
        found = order[np.minimum(np.searchsorted(piece.columns[order], sites), len(order) - 1)]
        self.columns = np.flatnonzero(piece.columns[found] == sites)
        self._sites = found[self.columns]
        self._slabs = None
        if piece.stored is not None and self.columns.size:
            share = max(1, room * self.columns.size // len(sites))
            self._slabs = SlabReader(piece.stored, member, self._sites, share, files)

    def read(self, which: slice | Ints) -> Floats:
        """Some of the piece's rows as (steps, sites). This may be a view: do not write to it."""
        rows, steps = self.piece.rows[which], self.piece.steps[which]
        values = self._slabs.read(rows) if self._slabs else self._from_memory(rows)
        if self._slabs and steps[-1] == self.piece.steps[-1]:
            self._slabs.release()
        if (infinite := np.isinf(values)).any():
            raise TailcastError(
                f"{self.piece.origin}: there is an infinite value at "
                f"{self._time.label(int(steps[infinite.any(axis=1).argmax()]))}. Replace it with "
                "NaN; for a file, `missing_values: [inf, -inf]` reads such values as missing."
            )
        return self._converted(values, steps)

    def _from_memory(self, rows: Ints) -> Floats:
        assert self.piece.values is not None
        values = self.piece.values[self._member][as_slice(rows)]
        values = values.reshape(len(rows), -1)[:, as_slice(self._sites)]
        if values.dtype not in (np.float32, np.float64):
            values = values.astype(float)
        return np.ma.filled(values, np.nan) if type(values) is not np.ndarray else values

    def _converted(self, values: Floats, steps: Ints) -> Floats:
        how, time = self.piece.conversion, self._time
        if how.step_power and (time.step_months or how.step_lengths is not None):
            stated = how.step_lengths
            days = time.lengths_in_days(steps) if stated is None else stated[steps]
            return (values * days[:, None] ** how.step_power * how.scale).astype(values.dtype)
        scale = float(f"{how.scale * time.step_days**how.step_power:.15g}")
        if how.offset:
            # 298.25 K must be 25.1 degC, but subtracting magnifies the stored value's rounding.
            exact = values.astype(float) * scale + how.offset
            return exact.round(4 if values.dtype == np.float32 else 10).astype(values.dtype)
        return values if scale == 1 else values * scale
