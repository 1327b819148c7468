"""Telling values from the codes that stand for a missing one."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.record.codes import (
    FILL_MAGNITUDE,
    HIGH_CODES,
    NEVER_RAIN,
    NEVER_VALUES,
    declared_codes,
)
from tailcast.record.remarks import Remarks
from tailcast.record.units import is_water

_RAIN_NAME = re.compile(
    r"(?i)(?<![a-z])(rain|prec|prcp|niederschlag|neerslag|nedb|pluie|lluvia|chuva)"
    r"|^(pr|tp|ppt|rr|rs|rsk|rd)($|[\W_])"
)


def is_rain(name: str, units: str = "") -> bool:
    """Whether the name or the unit says that this is precipitation."""
    return bool(_RAIN_NAME.search(name)) or is_water(units)


def may_guess(options: Mapping[str, Any]) -> bool:
    """`missing_values: []` says that every number is a value."""
    return options.get("missing_values") is None or len(options["missing_values"]) > 0


def guess_codes(
    values: Floats, rain: bool, options: Mapping[str, Any], where: str, remarks: Remarks
) -> tuple[float, ...]:
    """The usual missing codes that lie far outside the other values. Remarks on each."""
    if not may_guess(options):
        return ()
    values = values[np.isfinite(values)]
    outlying = values[(values <= -9) | (values >= 99)]
    huge = np.unique(outlying[np.abs(outlying) >= FILL_MAGNITUDE])[:20].tolist()
    usual = NEVER_VALUES + NEVER_RAIN + HIGH_CODES + tuple(huge)
    counts = {code: int((outlying == values.dtype.type(code)).sum()) for code in usual}
    present = [code for code in usual if counts[code]]
    others = values[~np.isin(values, np.array(present, values.dtype))] if present else values
    low, high = float(others.min(initial=0)), float(others.max(initial=0))
    codes = []
    for code in present:
        found = f"{where}: {code:g} ({counts[code]:,} values)"
        if code in huge or (code < 0 and (rain or code < (2 if code <= -99 else 20) * low)):
            codes.append(code)
            remarks.note(f"{found} was read as missing.")
        elif _is_heap(code, counts[code], others) or (code > 0 and code > 2 * high):
            convincing = code >= 9999 or code in (999.9, 999.99) or counts[code] >= 3
            if convincing and code > 2 * high and options.get("missing_values") is None:
                codes.append(code)
                remarks.warn(
                    f"{found} was read as missing. If it is real, set `missing_values: []`."
                )
            else:
                remarks.warn(
                    f"{found} looks like a missing code but was read as a value. "
                    "If it is a code, add it to `missing_values`."
                )
    if rain and low <= -1:
        remarks.warn(
            f"{where}: precipitation of {low:g} was read as a value. If it stands for a missing "
            "one, add it to `missing_values`."
        )
    return tuple(codes)


def unseen_codes(sample: Floats, rain: bool, options: Mapping[str, Any]) -> tuple[float, ...]:
    """The codes that cannot be values, for a file of which only a sample has been seen."""
    if not rain:
        return NEVER_VALUES
    usual = sample[~np.isin(sample, np.array(HIGH_CODES, sample.dtype))]
    reach = max(999.0, 5 * float(np.fmax.reduce(usual, initial=0)))
    high = [code for code in HIGH_CODES if code > reach and options.get("missing_values") is None]
    return (*NEVER_VALUES, *NEVER_RAIN, *high)


def _is_heap(code: float, count: int, others: Floats) -> bool:
    """Whether a code is far more frequent than all the values near it or beyond it together."""
    return count >= 5 and count > 2 * int((others / code > 0.9).sum())


def blank_missing(
    values: Floats, name: str, units: str, options: Mapping[str, Any], where: str, remarks: Remarks
) -> None:
    """Set the declared and the guessed codes to NaN, in place."""
    rain = is_rain(name, options.get("file_units") or units or options.get("units") or "")
    values[np.isin(values, declared_codes(options))] = np.nan
    values[np.isin(values, guess_codes(values, rain, options, where, remarks))] = np.nan
