"""Telling a table's rows apart: preamble, header, data, comments and footer."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from statistics import mode
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import TailcastError
from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.names import MISSING_WORD, TIME
from tailcast.formats.tables.table import Column, Table, as_text, clean
from tailcast.record.units import is_usual_unit

Row = tuple[int, list[str]]  # the line's number and its cells

MAX_COLUMNS = 20_000
_MOST_PREAMBLE_LINES = 2000
_MOST_FOOTER_LINES = 50
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?$", re.I)
_FAULTY_VALUE = re.compile(r"(?i)[-+]?inf(inity)?|.*\d[.,]\d+")  # no heading, even above numbers
_UNDER_A_NAME = re.compile(r"(?i)[-=_+: ]*|[ymdh]{2,4}([-/.: ]?[ymdhs]{2,4})+|utc|units?")
_STATION = re.compile(r"(?i)\W*(?:station|site|gauge)[ _]?(?:id|number|no|code)?\s*[:=]\s*(.+)")


@dataclass(frozen=True)
class Header:
    names: list[str]  # empty for a column that has none
    key: int  # the column that marks a row as data: the dates, if there are any
    first_line: int  # of data
    station: str  # as named in the preamble


def find_header(table: Table, rows: Iterable[Row], sample: list[list[str]]) -> Header:
    """`sample` is some rows from well inside the table: they show what a row of data is like."""
    key, width = _key_column([list(map(clean, cells)) for cells in sample], table)
    top, in_a_row = [], 0
    for line, row in islice(rows, _MOST_PREAMBLE_LINES):
        if any(cells := list(map(clean, row))):
            top.append((line, cells))
            in_a_row = in_a_row + 1 if len(cells) >= width and is_datum(cells[key]) else 0
        if in_a_row > 20:
            break
    first = _first_data_row([cells for _, cells in top], key, width, table)
    while width == 1 and first > 1 and _FAULTY_VALUE.fullmatch(" ".join(top[first - 1][1])):
        first -= 1
    names, header_line = _names(top[:first], top[first][1], width, table)
    while header_line and top[first - 1][0] > header_line and _is_all_missing(top[first - 1][1]):
        first -= 1
    preamble = (":".join(filter(None, cells)) for line, cells in top if line < header_line)
    station = next((match[1] for line in preamble if (match := _STATION.fullmatch(line))), "")
    return Header(names, key, top[first][0], station)


def later_half(rows: list[Any]) -> list[Any]:
    """Some 200 rows that are past any preamble."""
    return rows[len(rows) // 2 :: len(rows) // 400 + 1]


def is_datum(cell: str) -> bool:
    return bool(_NUMBER_LIKE.match(cell) or DATE_LIKE.match(cell))


def _is_all_missing(cells: list[str]) -> bool:
    return any(map(str.isalpha, "".join(cells))) and all(map(MISSING_WORD.fullmatch, cells))


def _key_column(sample: list[list[str]], table: Table) -> tuple[int, int]:
    """The key column, and the usual width."""
    data = Counter(n for cells in sample for n, cell in enumerate(cells) if is_datum(cell))
    if not data:
        raise table.refusal("holds no rows of numbers. If it does, set `separator` or `encoding`.")
    dates = Counter(n for cells in sample for n, cell in enumerate(cells) if DATE_LIKE.match(cell))
    counts = dates if dates and max(dates.values()) > max(data.values()) / 2 else data
    most = max(counts.values())
    key = min(n for n, count in counts.items() if count > 0.8 * most)
    width = mode(len(cells) for cells in sample if len(cells) > key)
    if width > MAX_COLUMNS:
        fault = f"has {width:,} columns, above the limit of {MAX_COLUMNS:,}"
        raise table.refusal(f"{fault}. Time must run down the table.")
    return key, width


def _first_data_row(top: list[list[str]], key: int, width: int, table: Table) -> int:
    keys = [cells[key] if len(cells) >= max(key + 1, min(2, width)) else "" for cells in top]
    is_data = list(map(is_datum, keys))
    for row in range(len(top)):
        soon = range(row + 1, min(row + 9, len(top)))
        # Numbers that come shortly before the header belong to the preamble.
        if not is_data[row] or any(
            re.fullmatch(TIME, keys[n].lower()) and top[n] not in top[:row] for n in soon
        ):
            continue
        if sum(is_data[n] for n in soon) >= len(soon) / 2 or not any(is_data[row + 9 :]):
            return row
    raise table.refusal(f"has no table in its first {_MOST_PREAMBLE_LINES} lines. Set `separator`.")


def _names(above: list[Row], data: list[str], width: int, table: Table) -> tuple[list[str], int]:
    """The column names, with any row of units folded in, and their line; or blanks, and 0."""
    units: list[str] = []
    for place, (line, cells) in reversed(list(enumerate(above))):
        names = cells[1:] if cells[0] == "#" and len(cells) > width else cells.copy()
        names[0] = names[0].lstrip("#% ")
        bare = [name.strip("[]()") for name in names]
        is_second = all(_UNDER_A_NAME.fullmatch(name) or is_usual_unit(name) for name in bare)
        if _is_all_missing(cells) or (is_second and place and len(above[place - 1][1]) >= width):
            units = bare if any(map(is_usual_unit, bare)) else units
            continue
        is_title = sum(map(bool, names)) == 1 and sum(map(bool, data)) > 1 + (not names[0])
        is_comment = cells[0].startswith("#")
        lacks_row_names = len(names) == width - 1 and " " not in names[0] and not is_comment
        is_prose = is_title or (is_comment and len(names) != width)
        if is_prose and not lacks_row_names and not re.fullmatch(TIME, names[0].lower()):
            continue
        if len(names) == width - 1 and data[-1]:
            # R leaves its row names without a heading.
            if not re.fullmatch(TIME, names[0].lower()) or not DATE_LIKE.match(data[0]):
                names.insert(0, "")
            elif re.fullmatch(r"\d\d?:\d\d(:\d\d)?", data[1]):
                names.insert(1, "time of day")
        if any(data[len(names) :]):
            raise TailcastError(
                f"{table.origin}, line {line}: the header has {len(names)} names, but the rows "
                f"below have {len(data)} cells. Name each one; or set `separator` and `decimal`."
            )
        if table.separator == " " and len(units) != len(names):  # nothing shows which have none
            units = []
        pairs = zip(names, units + [""] * len(names), strict=False)
        return [f"{name} ({unit})" if is_usual_unit(unit) else name for name, unit in pairs], line
    return [""] * width, 0


def with_body(table: Table, header: Header, others: Iterable[Row], ends_abruptly: bool) -> Table:
    """What lies below the header is in `table` if Arrow has split it, and else in `others`."""
    names = [name or f"column {number}" for number, name in enumerate(header.names, 1)]
    cells = [c.cells for c in table.columns] or [pa.chunked_array([], pa.string())] * len(names)
    table = replace(table, columns=tuple(map(Column, names, cells)), station=header.station)
    key, rows = table.columns[header.key], list(others)
    keys = key.encoded.dictionary.cast(pa.string()).fill_null("")
    is_plain = pc.match_substring_regex(keys, r"^ *-?\d[-\d.,:/TZ+ ]*$")
    if is_plain.false_count:
        odd = ~key.spread(np.asarray(is_plain))
        single = zip(*(column.at(np.flatnonzero(odd)) for column in table.columns), strict=True)
        rows = sorted(rows + list(zip(table.lines[odd].tolist(), map(list, single), strict=True)))
        table = table.take(np.flatnonzero(~odd))
    if rows := _data_rows(table, rows, header):
        lines = np.concatenate([table.lines, [line for line, _ in rows]])
        added = zip(*_fitted(table, rows, lines.max() if ends_abruptly else 0), strict=True)
        pairs = zip(table.columns, added, strict=True)
        columns = tuple(Column(c.name, as_text([c.cells, pa.array(a)])) for c, a in pairs)
        table = replace(table, columns=columns, lines=lines).take(np.argsort(lines, kind="stable"))
    return replace(table, has_header=any(header.names))


def _data_rows(table: Table, rows: list[Row], header: Header) -> list[Row]:
    """Rows that are not like data are a footer if no data follow them."""
    width, last, kept = len(header.names), int(table.lines.max(initial=0)), []
    for line, row in rows:
        cells = list(map(clean, row)) or [""]
        is_comment = cells[0].startswith("#") and not MISSING_WORD.fullmatch(cells[0])
        if len(cells) > header.key and is_datum(cells[header.key]):
            last = max(last, line)
        # With one column, an empty line is how a spreadsheet saves a missing value.
        elif is_comment or (cells[:width] == header.names if any(cells) else width > 1):
            continue
        kept.append((line, cells))
    while kept and kept[-1][0] > last and not any(kept[-1][1]):
        kept.pop()
    footer = [row for row in kept if row[0] > last][-_MOST_FOOTER_LINES:]
    while footer and len(footer[0][1]) == width and all(map(_is_gap_or_datum, footer[0][1])):
        footer.pop(0)
    if footer:
        table.note(f"the text from line {footer[0][0]} on was left out.")
    return kept[: len(kept) - len(footer)]


def _is_gap_or_datum(cell: str) -> bool:
    is_infinite = cell.lower().lstrip("-+") in ("inf", "infinity")
    return is_infinite or bool(MISSING_WORD.fullmatch(cell)) or is_datum(cell)


def _fitted(table: Table, rows: list[Row], unfinished_line: int) -> list[list[str]]:
    width = len(table.columns)
    short = [line for line, cells in rows if len(cells) < width]
    if short == [unfinished_line]:
        remedy = "Download or copy it again, or remove that line."
        raise table.refusal(f"is truncated: it stops in the middle of line {short[0]}. {remedy}")
    for line, cells in rows:
        if any(cells[width:]) or (table.separator == " " and len(cells) < width):
            raise TailcastError(
                f"{table.origin}, line {line}: {len(cells)} cells under {width} names. Correct the "
                "line (NA marks a missing value), or set `separator`."
            )
    if short and table.separator and len(short) < len(table.lines) + len(rows):
        table.note(f"{len(short):,} lines from {short[0]} on end early. The rest is read as gaps.")
    return [(cells + [""] * width)[:width] for _, cells in rows]
