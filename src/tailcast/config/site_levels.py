"""A table of each site's own level."""

import csv
import re
from os import PathLike
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError

_FORM = "Each row needs a site's name and its level, and may add `above` or `below`."


def with_table_read(site_levels: Any) -> Any:
    """The mapping that the path of a table stands for; anything else as it is."""
    if not isinstance(site_levels, str | PathLike):
        return site_levels
    try:
        lines = Path(site_levels).read_text("utf-8-sig").splitlines()
    except (OSError, ValueError) as error:
        raise TailcastError(
            f"`site_levels` cannot be read from {site_levels}: {error}. Give a CSV file in UTF-8, "
            "or a mapping such as {Bern: 420, Thun: 310}."
        ) from None
    numbered = [
        (n, line) for n, line in enumerate(lines, 1) if line.strip(" \t,;")[:1] not in ("", "#")
    ]
    mark = next((mark for mark in "\t;" if numbered and mark in numbered[0][1]), ",")
    levels: dict[str, Any] = {}
    for number, line in numbered:
        name, level, side, *more = [
            *map(str.strip, next(csv.reader([line], delimiter=mark))),
            "",
            "",
        ]
        if mark == ";" and re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", level):
            raise TailcastError(
                f"{site_levels}, line {number}: {level} may have a decimal mark or a thousands "
                "mark. Drop the mark, or add a 0 after the decimals."
            )
        side, value = side.lower(), _number(level.replace(",", ".") if mark == ";" else level)
        if value is None and number == numbered[0][0] and level[:1].isalpha():
            continue  # the header
        if value is None or side not in ("", "above", "below") or any(more):
            raise TailcastError(f"{site_levels}, line {number}, is '{line:.80}'. {_FORM}")
        if name in levels:
            raise TailcastError(f"{site_levels} lists the site '{name}' twice. Remove one row.")
        levels[name] = {side: value} if side else value
    if not levels:
        raise TailcastError(f"{site_levels} has no levels. {_FORM}")
    return levels


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
