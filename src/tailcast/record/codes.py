"""The numbers that commonly stand for a missing value. `runs.missing` decides where they do."""

import re
from contextlib import suppress

from tailcast.record.remarks import Options

NEVER_VALUES = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
NEVER_RAIN = (-9.0, -9.9, -9.99, -99.0, -99.9, -99.99, -888.0, -8888.0, -32767.0, -32768.0)
_NINES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9)
HIGH_CODES = (*_NINES, 8888.0, 999999.0, 32767.0, 65535.0)
USUAL_CODES = NEVER_VALUES + NEVER_RAIN + HIGH_CODES
FILL_MAGNITUDE = 1e19  # models fill with 1e20, NetCDF with 9.97e36
_REPEATED_DIGITS = re.compile(r"7{4,}|8{3,}|9{3,}[0678]?|327\d\d")


def is_code_like(value: float) -> bool:
    digits = f"{abs(value):.6g}".replace(".", "")
    is_patterned = abs(value) >= 99 and bool(_REPEATED_DIGITS.fullmatch(digits))
    is_usual = float(f"{value:.7g}") in USUAL_CODES
    return is_patterned or is_usual or abs(value) >= FILL_MAGNITUDE


def declared_codes(options: Options) -> tuple[float, ...]:
    """The numbers among `missing_values`."""
    codes = []
    for code in options.get("missing_values") or ():
        with suppress(ValueError):  # a word, which only a table can hold
            codes.append(float(str(code).replace(",", ".").replace(".inf", "inf")))
    return tuple(codes)
