"""The rows of data, without comments and footer. Every other odd row is kept, or refused."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import TailcastError
from tailcast.formats.tables.header import Header, Row, is_datum
from tailcast.formats.tables.names import MISSING_WORD
from tailcast.formats.tables.table import Column, Table, as_text, clean

_MOST_FOOTER_LINES = 50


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
        raise table.refusal(
            f"is truncated: it stops in the middle of line {short[0]}. Download or copy it again, "
            "or remove that line."
        )
    for line, cells in rows:
        if any(cells[width:]) or (table.separator == " " and len(cells) < width):
            raise TailcastError(
                f"{table.origin}, line {line}: {len(cells)} cells under {width} names. Correct the "
                "line (NA marks a missing value), or set `separator`."
            )
    if short and table.separator and len(short) < len(table.lines) + len(rows):
        table.note(f"{len(short):,} lines from {short[0]} on end early. The rest is read as gaps.")
    return [(cells + [""] * width)[:width] for _, cells in rows]
