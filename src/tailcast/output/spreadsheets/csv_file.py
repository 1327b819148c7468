"""Rows as a CSV file that programs and spreadsheets both read as meant."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tailcast.output.wording import exact
from tailcast.storage.atomic import replacing

Row = dict[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@")


class Exact(float):
    """A number that keeps all its digits, so that it can be pasted back into a config."""


def write_csv(
    rows: Sequence[Mapping[str, Any]], path: str | Path, columns: Sequence[str] = ()
) -> None:
    """Write the rows, whole or not at all. `columns` gives a table with no rows its header.

    Floats have six significant digits unless they are `Exact`. NaN, None and a key that a row
    lacks are empty cells. Text that a spreadsheet would run as a formula gets a leading `'`.
    """
    header = list(dict.fromkeys([*columns, *(key for row in rows for key in row)]))
    lines = [_line(header)] if header else []
    lines += [_line(row.get(column) for column in header) for row in rows]
    with replacing(path) as partial:
        partial.write_bytes("".join(lines).encode("utf-8", "backslashreplace"))


def _line(values: Iterable[Any]) -> str:
    # The writer quotes a lone carriage return only when its own line end holds one.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_cell, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: Any) -> str:
    if getattr(value, "ndim", None) == 0:  # a numpy scalar
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        number = float(value) + 0.0  # no negative zero
        if math.isnan(number):
            return ""
        return exact(number if isinstance(value, Exact) else float(f"{number:.6g}"))
    text = str(value)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
