"""From stored numbers to values: fill values, valid ranges and packing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailcast.record.arrays import Floats
from tailcast.record.codes import FILL_MAGNITUDE

SINGLE_PRECISION = 2e-7
DOUBLE_PRECISION = 1e-12


@dataclass(frozen=True)
class Packing:
    """How a variable's numbers are stored. Fills and limits apply before unpacking."""

    fills: tuple[float, ...] = ()
    low: float | None = None
    high: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    unsigned: bool = False
    codes: tuple[float, ...] = ()  # missing codes that the file does not declare, as values

    @property
    def is_packed(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    def unpack(self, stored: np.ndarray) -> Floats:
        """The values, NaN where missing. May change `stored`, and keeps single precision."""
        if self.unsigned:
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        is_single = stored.dtype.itemsize <= (4 if stored.dtype.kind == "f" else 2)
        values = stored.astype(np.float32 if is_single else float, copy=not stored.flags.writeable)
        if not values.size:
            return values
        # Two passes for the extremes spare one for each of the many ways of being missing.
        least, most = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        with np.errstate(over="ignore"):
            codes = [(code - self.offset) / self.scale for code in self.codes]
            if stored.dtype.kind != "f":
                codes = [round(code) for code in codes if abs(code - np.rint(code)) < 1e-3]
            for fill in np.array([*self.fills, *codes], values.dtype):
                if least <= fill <= most:
                    values[values == fill] = np.nan
        if self.low is not None and least < self.low:
            values[values < self.low] = np.nan
        if self.high is not None and most > self.high:
            values[values > self.high] = np.nan
        if stored.dtype.kind == "f" and max(-least, most) >= FILL_MAGNITUDE:
            values[(np.abs(values) >= FILL_MAGNITUDE) & np.isfinite(values)] = np.nan
        if self.is_packed:
            # In double precision, or a large offset would swallow the last digits.
            unpacked = values.astype(float) * self.scale + self.offset
            unpacked[np.abs(unpacked) < 1e-12 * abs(self.offset)] = 0
            return unpacked.astype(values.dtype, copy=False)
        return values


def precision_of(sample: np.ndarray) -> float:
    """The relative rounding error of values like these, which may once have been single."""
    if sample.dtype.kind != "f":
        return DOUBLE_PRECISION
    if sample.dtype.itemsize < 8:
        return SINGLE_PRECISION if sample.dtype.itemsize == 4 else 1e-3
    with np.errstate(over="ignore", invalid="ignore"):
        fine = sample[np.isfinite(sample) & (sample * 64 != np.rint(sample * 64))]
        was_single = fine.size and (fine.astype(np.float32) == fine).all()
    return SINGLE_PRECISION if was_single else DOUBLE_PRECISION


def past_rounding(level: ArrayLike, precision: float) -> Floats:
    """What a value must exceed to lie above a level by more than its own rounding error."""
    return np.multiply(level, 1 + precision * np.sign(level))
