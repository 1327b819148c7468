"""The usual spellings of numbers, and of missing ones."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.names import MISSING_WORD
from tailcast.formats.tables.table import Column, Table, setting
from tailcast.record.arrays import Floats

UNSAVED = "formula"  # stands for a workbook's formula that has no saved result
STARTS_AS_A_NUMBER = rf"(?i)[-+−–<>]?\s?[.,]?\d|([-+]?inf(inity)?|t(r|race)?|{UNSAVED})$"
_TRACE = ("t", "tr", "trace")
_MOST_CODES = 12
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"(?ai)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?)")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’\s]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def read_numbers(table: Table, columns: Sequence[Column]) -> Floats:
    """These columns as (columns, rows), NaN where a word says that the value is missing."""
    words = {str(word).strip().casefold() for word in table.options.get("missing_values") or ()}
    written = [column for column in columns if pa.types.is_string(column.cells.type)]
    mark = table.options.get("decimal") or _decimal_mark(table, written, words)
    values = [_parse(table, column, mark, words, written) for column in columns]
    return np.stack(values) if len(values) > 1 else values[0][None]


def _decimal_mark(table: Table, columns: Sequence[Column], words: set[str]) -> str:
    """The mark of the first number that leaves no doubt. A cell with the other is refused later."""
    doubtful = None
    for cells in ("sample", "texts"):
        for column, text in ((c, text) for c in columns for text in getattr(c, cells)):
            marks = re.findall("[.,]", text)
            if not marks or text.casefold() in words:
                continue
            if not _EITHER_WAY.fullmatch(text):
                if marks.count(marks[-1]) == 1 and re.fullmatch(r"[\d\s.,'’eE+−-]*\d", text):
                    return str(marks[-1])
            # A point is a decimal point, except where semicolons suggest a decimal-comma country.
            elif not doubtful and (marks == [","] or table.separator == ";"):
                doubtful = (column, text)
    if doubtful:
        fault = "may have decimals or thousands, and no other number shows which. Set `decimal`"
        raise table.bad_cell(*doubtful, f"{fault}: `decimal: '.'` or `decimal: ','`.")
    return "."


def _parse(
    table: Table, column: Column, mark: str, words: set[str], written: list[Column]
) -> Floats:
    if not pa.types.is_string(column.cells.type):
        return np.asarray(column.cells)
    values = []
    for text in column.texts:
        number = np.nan if text.casefold() in words else _number(text, mark)
        if number is None and text.lower() in _TRACE:
            number = 0
            table.note(f"'{text}' was read as a trace, with the value 0.")
        if number is None:
            fault = "is not a number. Correct it"
            if text == UNSAVED:
                fault = "has no saved result. Open and save the workbook in a spreadsheet program"
            elif _number(text, "," if mark == "." else ".") is not None:
                fault = "is not a number, as decimal commas and points are mixed. Correct it"
            raise table.bad_cell(column, text, f"{fault}{_as_gaps(table, written, mark, words)}.")
        values.append(number)
    return column.spread(np.array(values, float))


def _as_gaps(table: Table, columns: list[Column], mark: str, words: set[str]) -> str:
    """The offer to read every such cell as a gap, unless they are dates, or too many."""
    texts = dict.fromkeys(text for column in columns for text in column.texts)
    odd = [t for t in texts if _number(t, mark) is None and t.casefold() not in (*words, *_TRACE)]
    if len(odd) > _MOST_CODES or any(map(DATE_LIKE.match, odd)):
        return f", and the {len(odd) - 1:,} other kinds of such cells" * (len(odd) > 1)
    gaps = setting("missing_values", [*(table.options.get("missing_values") or ()), *odd])
    return f", or add it to `missing_values`: {gaps}"


def _number(text: str, mark: str) -> float | None:
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    if MISSING_WORD.fullmatch(text):
        return np.nan
    text = text.replace("−", "-").replace("–", "-")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) else None
