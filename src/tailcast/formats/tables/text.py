"""From the bytes of a text table to rows of cells."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from tailcast.errors import TailcastError
from tailcast.formats.compression import unpacked_bytes
from tailcast.formats.tables.header import Row, table_from_rows
from tailcast.formats.tables.table import Table
from tailcast.record.remarks import Remarks

MAX_TEXT_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_DIGIT = re.compile("[\uff0d\uff0e\uff10-\uff19]")  # as East Asian keyboards type them
_BLANK_SEPARATED = re.compile(r'"[^"]*"|\S+')


def read_text_table(path: str, options: Mapping[str, Any], remarks: Remarks) -> Table:
    text = decode(unpacked_bytes(path, MAX_TEXT_BYTES), options.get("encoding"), path, remarks)
    lines = re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
    del text
    sample = [line for line in _later_lines(lines) if re.search(r"\d", line) and line[0] != "#"]
    separator = options.get("separator") or _separator(lines, sample, path)
    return table_from_rows(
        path,
        _rows(lines, separator, path),
        [cells for line in sample for _, cells in _rows([line], separator, path, strict=False)],
        remarks,
        separator=separator,
        ends_abruptly=bool(lines[-1].strip()),
    )


def decode(data: bytes, encoding: str | None, path: str, remarks: Remarks) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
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
        text = _decode_by_guess(data, path, remarks)
    text = text.rstrip("\x1a")
    if re.search(r"[\0-\x08]", text):
        raise TailcastError(
            f"{path} is damaged, or is not a text table, NetCDF, R or .xlsx file. "
            "If it is text, set `encoding`."
        )
    if text.isascii():
        return text
    text = _WIDE_DIGIT.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text))


def _decode_by_guess(data: bytes, path: str, remarks: Remarks) -> str:
    """Digits are alike in every code page, so a wrong guess can only garble names."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    if len(re.findall("[^\0-\x7f]", text)) - stray > 3 * stray:
        remarks.note(f"{path}: {stray:,} bytes that are not UTF-8 were read as cp1252.")
        return _STRAY_BYTE.sub(
            lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace"), text
        )
    remarks.note(f"{path} is not UTF-8 and was read as cp1252. `encoding` says otherwise.")
    return data.decode("cp1252", "replace")


def _later_lines(lines: list[str]) -> list[str]:
    """Up to 200 lines from the second half, which is past any preamble."""
    filled = [line for line in lines if line.strip(' \t,;|"')]
    later = filled[len(filled) // 2 :]
    return later[:: len(later) // 200 + 1]


def _separator(lines: list[str], sample: list[str], path: str) -> str:
    if re.fullmatch(r'"?sep=."?', lines[0]):  # Excel's hint
        return lines[0].strip('"')[4]
    bare = [re.sub(r'"[^"]*"', "q", line) for line in sample]
    for separator in "\t;|":
        if sum(separator in line.lstrip("\t") for line in bare) > len(bare) / 2:
            return separator
    with_commas = [line for line in bare if "," in line]
    if with_commas and all(re.fullmatch(r"\s*-?\d+,\d+\s*", line) for line in with_commas):
        header = next(
            (line for line in lines[:1000][::-1] if re.search(r"[^\W\d]{2}|[a-z]", line)), ""
        )
        if not header and len(with_commas) == len(bare):
            raise TailcastError(
                f"{path}: '{with_commas[0]}' is one number or two. Set `separator` to ';' for "
                "one column with decimal commas, or to ',' for two columns."
            )
        if "," not in header and (len(with_commas) < len(bare) or not re.match(r"\d{4}", bare[0])):
            return ";"
    # In "2001-05-03 1,5" the comma is a decimal mark; in "3 May 2001,1.5" it cannot be.
    has_spaced_decimals = sum(
        bool(re.search(r"\d\s+-?\d+,\d", line)) and not re.search(r"\d,\d+[.,]\d", line)
        for line in with_commas
    )
    if len(with_commas) > len(bare) / 2 and has_spaced_decimals < 0.9 * len(with_commas):
        return ","
    if with_commas and any(re.search(r"[a-zA-Z]\"?,\s*\"?[a-zA-Z]", line) for line in lines[:1]):
        return ","
    widths = Counter(len(line.split()) for line in bare)
    return " " if widths and widths.most_common(1)[0][0] > 1 else ";"


def _rows(lines: list[str], separator: str, path: str, strict: bool = True) -> Iterator[Row]:
    quoted: list[str] = []
    for number, line in enumerate(lines, 1):
        if separator == " ":
            cells = _BLANK_SEPARATED.findall(line) if '"' in line else line.split()
            yield number, [cell.strip('"') for cell in cells]
        elif not quoted and '"' not in line:
            yield number, line.split(separator)
        else:
            # A quoted cell may run over lines; a stray quote must not swallow the rows after it.
            quoted.append(line)
            whole = " ".join(quoted)
            opens = re.search(rf'(^|{re.escape(separator)})\s*"', whole)
            if strict and opens and whole.count('"') % 2:
                if len(quoted) > 10 or number == len(lines):
                    raise TailcastError(
                        f"{path}, line {number - len(quoted) + 1}: a quotation mark is never "
                        "closed. Close or remove it; the file may also be truncated."
                    )
                continue
            quoted.clear()
            if len(whole) > csv.field_size_limit():
                yield number, [cell.strip('"') for cell in whole.split(separator)]
            else:
                yield number, next(csv.reader([whole], delimiter=separator, skipinitialspace=True))
