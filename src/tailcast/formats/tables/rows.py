"""The rows below a table's header: data, comments, a footer, or a second table."""

import calendar
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import TailcastError
from tailcast.formats.choosing import plain_name
from tailcast.formats.tables.header import Header, Row, is_datum, is_text
from tailcast.formats.tables.names import MISSING_WORD, TIME
from tailcast.formats.tables.table import APART, Column, Table, as_text, clean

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
    rows = [(line, list(map(clean, row)) or [""]) for line, row in rows]
    table = replace(table, doubted_line=header.doubted, seam=_seam(table, rows, header))
    if rows := _data_rows(table, rows, header):
        lines = np.concatenate([table.lines, [line for line, _ in rows]])
        added = zip(*_fitted(table, rows, lines.max() if ends_abruptly else 0), strict=True)
        pairs = zip(table.columns, added, strict=True)
        columns = tuple(Column(c.name, as_text([c.cells, pa.array(a)])) for c, a in pairs)
        table = replace(table, columns=columns, lines=lines).take(np.argsort(lines, kind="stable"))
    return replace(table, has_header=any(header.names))


def _seam(table: Table, rows: list[Row], header: Header) -> int:
    """The first line of text with data below it, where a second table may begin; or 0."""
    key, width = header.key, len(header.names)
    data = (line for line, cells in rows if any(map(is_datum, cells[key : key + 1])))
    last = max(int(table.lines.max(initial=0)), max(data, default=0))
    texts = [row for row in rows if row[0] < last and is_text(row[1], key)]
    texts = [row for row in texts if not any(map(is_datum, row[1][1:])) or width == 1]
    # The pages of a printed table repeat what stands above the first.
    new = [row for row in texts if row[1] not in header.above and width > 1]
    for line, cells in new:
        filled = list(filter(None, cells))
        if len(filled) > 1 and (len(filled) >= width or re.fullmatch(TIME, plain_name(filled[0]))):
            raise table.refusal(
                f"has other names in line {line} ('{' '.join(filled)[:60]}'), so a second table "
                f"begins there. {APART} If it is a remark, start it with #."
            )
    if new:
        table.warn(
            f"line {new[0][0]} is text ('{' '.join(new[0][1]).strip()[:60]}'), and the rows below "
            "it were read as more of the same. If a second table begins there, save it alone."
        )
    comments = [row for row in rows if row[0] < last and re.match("#[ #]", row[1][0])]
    return (new or texts or comments or [(0, [])])[0][0]


def _data_rows(table: Table, rows: list[Row], header: Header) -> list[Row]:
    """Rows that are not like data are a footer if no data follow them."""
    width, last, kept = len(header.names), int(table.lines.max(initial=0)), []
    for line, cells in rows:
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


def _is_short_month(cells: list[str], width: int) -> bool:
    """Whether a row is a year, a month and just as many values as that month has days."""
    lead = width - 31
    date = re.fullmatch(r"([12]\d{3}) (0?[1-9]|1[0-2])", " ".join(cells[max(lead - 2, 0) : lead]))
    return bool(date and calendar.monthrange(int(date[1]), int(date[2]))[1] == len(cells) - lead)


def _fitted(table: Table, rows: list[Row], unfinished_line: int) -> list[list[str]]:
    width = len(table.columns)
    # An index's current year is published as far as it goes, and part of a year is never used.
    if (
        table.options.get("is_covariate")
        and width > 12
        and rows[-1][0] > table.lines.max(initial=0)
    ):
        rows = [*rows[:-1], (rows[-1][0], rows[-1][1] + [""] * (width - len(rows[-1][1])))]
    short = [n for n, cells in rows if len(cells) < width and not _is_short_month(cells, width)]
    if short == [unfinished_line]:
        remedy = "Download or copy it again, or remove that line."
        raise table.refusal(f"is truncated: it stops in the middle of line {short[0]}. {remedy}")
    for line, cells in rows:
        is_unaligned = table.separator == " " and len(cells) < width
        if any(cells[width:]) or (is_unaligned and not _is_short_month(cells, width)):
            remedy = "Correct the line (NA marks a missing value), or set `separator`."
            if 0 < table.seam <= line:
                remedy = f"A second table may begin at line {table.seam}. {APART}"
            raise TailcastError(
                f"{table.origin}, line {line}: {len(cells)} cells under {width} names. {remedy}"
            )
    if short and table.separator and len(short) < len(table.lines) + len(rows):
        table.note(f"{len(short):,} lines from {short[0]} on end early. The rest is read as gaps.")
    return [(cells + [""] * width)[:width] for _, cells in rows]
