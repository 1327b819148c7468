"""CF's attributes for fill values, valid ranges and packing (CF 2.5, 8.1)."""

import math

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.record.containers import Variable
from tailcast.record.packing import Packing

LIMITS = {"valid_min": [0], "valid_max": [1], "valid_range": [0, 1]}
# What NetCDF leaves in unwritten places; bytes have no such value, and floats' are huge.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_DEFAULT_FILLS |= {"i8": -9223372036854775806, "u8": 18446744073709551614}


def values_of(variable: Variable) -> Floats:
    """A whole variable, unpacked, in double precision."""
    return packing_of(variable).unpack(np.array(variable.read(), ndmin=1)).astype(float)


def packing_of(variable: Variable) -> Packing:
    dtype, attrs = variable.dtype, variable.attrs
    # A single-precision 0.1 stands for the 0.1 that was typed, not for 0.10000000149.
    scale = float(str(np.ravel(attrs.get("scale_factor", 1))[0])) or 1.0
    offset = float(str(np.ravel(attrs.get("add_offset", 0))[0]))
    unsigned = _is_unsigned(variable)

    def as_stored(name: str) -> list[float]:
        try:
            numbers = np.ravel(attrs.get(name, ())).astype(float).tolist()
        except ValueError:
            return []
        return [number + 256**dtype.itemsize * (unsigned and number < 0) for number in numbers]

    fills = as_stored("_FillValue") + as_stored("missing_value")
    if "_FillValue" not in attrs and dtype.str[1:] in _DEFAULT_FILLS and not unsigned:
        fills.append(_DEFAULT_FILLS[dtype.str[1:]])
    limits: list[float | None] = [None, None]
    for name, places in LIMITS.items():
        # CF wants limits in stored numbers, but NOAA's packed files give them as values.
        as_values = dtype.kind != "f" and np.asarray(attrs.get(name, 0)).dtype.kind == "f"
        numbers = np.ravel(attrs[name]).tolist() if as_values else as_stored(name)
        for place, limit in zip(places, numbers, strict=False):
            if as_values and math.isfinite(limit):
                limits[place if scale > 0 else 1 - place] = round((limit - offset) / scale)
            else:
                limits[place] = limit
    return Packing(tuple(fills), limits[0], limits[1], scale, offset, unsigned)


def _is_unsigned(variable: Variable) -> bool:
    """By `_Unsigned`, or by a valid range that only unsigned numbers of this size could fill."""
    if variable.dtype.kind != "i" or "_Unsigned" in variable.attrs:
        return variable.dtype.kind == "i" and variable.text("_Unsigned").lower() == "true"
    names = ["valid_range"] if "valid_range" in variable.attrs else ["valid_min", "valid_max"]
    limits = np.concatenate([np.ravel(variable.attrs.get(name, 0)) for name in names])
    if limits.dtype.kind not in "iu" or len(limits) != 2 or limits[0] < 0:
        return False
    most = np.iinfo(variable.dtype).max
    return most < int(limits[1]) <= 2 * most + 1 or (int(limits[1]) < 0 and len(names) == 1)
