"""From the bytes of a text table to cells: the layout from its start, the body by Arrow."""

import codecs
import csv
import mmap
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import mode
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from tailcast.errors import TailcastError
from tailcast.formats.choosing import plain_name
from tailcast.formats.compression import compression_of, unpacked_bytes
from tailcast.formats.tables.header import Header, Row, find_header, later_half
from tailcast.formats.tables.names import PLACE
from tailcast.formats.tables.rows import with_body
from tailcast.formats.tables.table import Column, Table
from tailcast.record.remarks import Remarks

MAX_TEXT_BYTES = 1_000_000_000
_SAMPLE_BYTES = 200_000
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
# Lines of numbers, one with a point that cannot mark thousands.
_DECIMALS = r"(?s)(?=.*\.(\d\d?|\d{4,})\n)([-+.\de \n]|NA)+"
_LINE_END = r"\r*\n|\r"


def read_text(table: Table) -> Table:
    path, data = table.origin, _utf8_bytes(table)
    if re.search(rb"\r[^\n]", data[:_SAMPLE_BYTES]):
        data = re.sub(_LINE_END.encode(), b"\n", data)
    start = data[: data.find(b"\n", _SAMPLE_BYTES) + 1 or None]
    lines = re.split(_LINE_END, start.decode("utf-8-sig"))
    filled = later_half([line for line in lines if line.strip(' \t,;|"')])
    sample = [line for line in filled if re.search(r"\d", line) and line[0] != "#"]
    separator = table.options.get("separator") or _separator(lines, sample, path)
    top = _rows(enumerate(lines, 1), separator, path)
    rows = [_cells(line, separator) for line in sample]
    table = replace(table, separator=separator)
    header = find_header(table, top, rows)
    table, others = _split(table, data, header, _types(table, header, rows))
    return with_body(table, header, others, ends_abruptly=data[-1] not in b"\r\n")


def _utf8_bytes(table: Table) -> Any:
    """A file that is plain UTF-8 is mapped into memory, not copied."""
    path, encoding = table.origin, table.options.get("encoding")
    if not encoding and not compression_of(path) and Path(path).stat().st_size <= MAX_TEXT_BYTES:
        with Path(path).open("rb") as file, suppress(OSError, ValueError):
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            buffers = [None, pa.py_buffer(np.array([0, len(data)])), pa.py_buffer(data)]
            pa.Array.from_buffers(pa.large_string(), 1, buffers).validate(full=True)
            if data.find(b"\0") < 0 and data[-1] != 0x1A:
                return data
    return decode(unpacked_bytes(path, MAX_TEXT_BYTES), encoding, path, table.remarks).encode()


def decode(data: bytes, encoding: str | None, path: str, remarks: Remarks) -> str:
    """Digits are alike in every code page, so a wrong guess can only garble names."""
    encoding = encoding or next((name for name in _MARKS if data.startswith(_MARKS[name])), None)
    start = data[:2000]
    if not encoding and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise TailcastError(
                f"{path} cannot be read as {encoding} ({error}). Set `encoding` to the right one."
            ) from None
        remarks.note(f"{path}: what is not UTF-8 was read as cp1252. `encoding` says otherwise.")
        strays = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
        text = data.decode("utf-8", "surrogateescape")
        text = re.sub("[\udc80-\udcff]", lambda stray: strays[ord(stray[0])], text)
    if "\0" in text:
        raise TailcastError(
            f"{path} is damaged, or is not a text table, NetCDF, R, Parquet or .xlsx file. "
            "If it is text, set `encoding`."
        )
    return text.replace("\ufeff", "").rstrip("\x1a")


def _separator(lines: list[str], sample: list[str], path: str) -> str:
    if re.fullmatch(r'"?sep=."?', lines[0]):  # Excel's hint
        return lines[0].strip('"')[4]
    bare = [re.sub(r'"[^"]*"', "q", line) for line in sample]
    for separator in "\t;|":
        if sum(separator in line.lstrip("\t") for line in bare) > len(bare) / 2:
            return separator
    with_commas = [line for line in bare if "," in line]
    if with_commas and all(re.fullmatch(r"\s*-?\d+,\d+\s*", line) for line in with_commas):
        header = next((x for x in lines[:1000][::-1] if re.search(r"[^\W\d]{2}|[a-z]", x)), "")
        if not header and len(with_commas) == len(bare):
            raise TailcastError(
                f"{path}: '{with_commas[0]}' is one number or two. Set `separator: ';'` for "
                "one column with decimal commas, or `separator: ','` for two columns."
            )
        if "," not in header and (len(with_commas) < len(bare) or not re.match(r"\d{4}", bare[0])):
            return ";"
    # In "2001-05-03 1,5" the comma is a decimal mark; in "3 May 2001,1.5" it cannot be.
    spaced_decimals = sum(
        bool(re.search(r"\d\s+-?\d+,\d", line)) and not re.search(r"\d,\d+[.,]\d", line)
        for line in with_commas
    )
    if len(with_commas) > len(bare) / 2 and spaced_decimals < 0.9 * len(with_commas):
        return ","
    if with_commas and re.search(r"[a-zA-Z]\"?,\s*\"?[a-zA-Z]", lines[0]):
        return ","
    return " " if bare and mode(len(line.split()) for line in bare) > 1 else ";"


def _types(table: Table, header: Header, sample: list[list[str]]) -> list[Any]:
    """Arrow converts plain dates and decimals faster than it stores their text."""
    rows = [row for row in sample if len(row) == len(header.names)]
    types = [pa.string()] * len(header.names)
    site = plain_name(table.options.get("site_column") or "id")
    for number, cells in enumerate(zip(*rows, strict=True)):
        name, text = plain_name(header.names[number]), "\n".join(cells) + "\n"
        if re.fullmatch(r"(\d{4}-\d\d-\d\d\n)+", text):
            types[number] = pa.date32()
        elif re.fullmatch(_DECIMALS, text) and name != site and not re.fullmatch(PLACE, name):
            types[number] = pa.float64()  # but gauges 2.1 and 2.10 must stay two
    return types


def _split(
    table: Table, data: bytes, header: Header, types: list[Any]
) -> tuple[Table, Iterable[Row]]:
    """Arrow puts the lines of the usual width into columns, and hands back the others."""
    first, separator = header.first_line, table.separator
    start = 3 if data[:3] == codecs.BOM_UTF8 else 0
    for end in islice(re.finditer(b"\n", data), first - 1):
        start = end.end()
    if separator == " ":
        data, start = _single_spaced(data[start:]), 0
    stop = len(data) - len(data[-1000:]) + len(data[-1000:].rstrip(b"\r\n"))
    others: list[tuple[int, str]] = []

    def set_aside(row: Any) -> str:
        others.append((first + row.number - 1, row.text))
        return "skip"

    names = [str(number) for number in range(len(header.names))]
    block, quote = 10**6 + 2000 * len(names), data.find(b'"', start) >= 0 and '"'
    reading = ReadOptions(use_threads=False, block_size=block, column_names=names)
    parsing = ParseOptions(ignore_empty_lines=False, invalid_row_handler=set_aside)
    for kinds in (types, [pa.string()] * len(names)):
        others.clear()
        typed = dict(zip(names, kinds, strict=True))
        converting = ConvertOptions(check_utf8=False, column_types=typed, null_values=["", "NA"])
        with suppress(ValueError):  # a cell of another type, or a line longer than a block
            parsing.delimiter, parsing.quote_char = separator, quote
            cells = read_csv(pa.py_buffer(data)[start:stop], reading, parsing, converting)
            lines = np.arange(first, first + len(cells) + len(others), dtype=np.int32)
            if quote and _spans_lines(data, start, stop, len(lines)):
                break
            lines = np.delete(lines, [line - first for line, _ in others]) if others else lines
            table = replace(table, columns=tuple(map(Column, names, cells.columns)), lines=lines)
            return table, _rows(others, separator, table.origin)
    every = enumerate(re.split(_LINE_END, data[start:stop].decode()), first)
    return table, _rows(every, separator, table.origin)


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ").replace(b"\r\n", b"\n").replace("\u00a0".encode(), b" ")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _spans_lines(data: bytes, start: int, stop: int, rows: int) -> bool:
    """Whether a quotation runs past the end of its line, and so may have swallowed rows."""
    last = data[data.rfind(b"\n", 0, stop) + 1 : stop]
    blocks = np.array_split(np.frombuffer(data, np.uint8)[start:stop], stop // 10**6 + 1)
    lines = 1 + sum(np.count_nonzero(block == ord("\n")) for block in blocks)
    return lines != rows or last.count(b'"') % 2 == 1


def _rows(lines: Iterable[tuple[int, str]], separator: str, path: str) -> Iterator[Row]:
    """A quoted cell may run over a few lines."""
    opening = re.compile(rf'(^|{re.escape(separator)})\s*"')
    lines = iter(lines)
    for number, line in lines:
        following = islice(lines, 10)
        while line.count('"') % 2 and opening.search(line):
            if (more := next(following, None)) is None:
                raise TailcastError(
                    f"{path}, line {number}: a quotation mark is never closed. Close or remove "
                    "it; the file may also be truncated."
                )
            line += " " + more[1]
        yield number, _cells(line, separator)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"(\.\d+)(?=-99)", r"\1 ", line)  # a code that fills its field: 1.5-999.9
        return re.findall(r'"[^"]*"|\S+', line)
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
