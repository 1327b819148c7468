"""The usual spellings of numbers, and of missing ones."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.tables.table import Column, Table
from tailcast.record.arrays import Floats
from tailcast.record.remarks import Remarks

STARTS_AS_A_NUMBER = re.compile(r"(?i)[-+−–<>]?\s?[.,]?\d|[-+]?inf(inity)?$|t(r|race)?$")
_TRACE = re.compile(r"(?i)t|tr|trace")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"(?ai)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?)")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’\s]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def read_numbers(
    table: Table, columns: Sequence[Column], options: Mapping[str, Any], remarks: Remarks
) -> Floats:
    """These columns as (rows, columns), NaN where a word says that the value is missing."""
    words = {str(word).strip().casefold() for word in options.get("missing_values") or ()}
    written = [column for column in columns if not isinstance(column.distinct, np.ndarray)]
    mark = options.get("decimal") or _decimal_mark(table, written, words)
    values = np.empty((len(table.lines), len(columns)))
    for number, column in enumerate(columns):
        if isinstance(column.distinct, np.ndarray):
            values[:, number] = column.distinct[column.codes]
        else:
            values[:, number] = _parse(table, column, mark, words, remarks)[column.codes]
    return values


def _decimal_mark(table: Table, columns: Sequence[Column], words: set[str]) -> str:
    shown: dict[str, tuple[Column, str]] = {}
    open_cases: dict[str, tuple[Column, str]] = {}
    for column in columns:
        for text in column.texts:
            position = max(text.rfind("."), text.rfind(","))
            if position < 0 or text[position] in shown or text.casefold() in words:
                continue
            if _EITHER_WAY.fullmatch(text):
                open_cases.setdefault(text[position], (column, text))
            elif text.count(text[position]) == 1 and re.fullmatch(r"[\d\s.,'’eE+−-]*\d", text):
                shown[text[position]] = (column, text)

    def cell(column: Column, text: str) -> str:
        return table.first_cell(column, np.array([each == text for each in column.texts]))

    if len(shown) == 2:
        raise TailcastError(
            f"{cell(*shown[','])} has a decimal comma, but '{shown['.'][1]}' has a point. "
            "Use one decimal mark throughout; list any missing code in `missing_values`."
        )
    if shown:
        return next(iter(shown))
    # A point is a decimal point, except where semicolons suggest a decimal-comma country.
    doubtful = open_cases.get(",") or (table.separator == ";" and open_cases.get("."))
    if doubtful:
        raise TailcastError(
            f"{cell(*doubtful)} may have decimals or thousands, and no other number shows which. "
            "Set `decimal` to '.' or ','."
        )
    return "."


def _parse(table: Table, column: Column, mark: str, words: set[str], remarks: Remarks) -> Floats:
    values = np.full(len(column.texts), np.nan)
    wrong = np.zeros(len(values), bool)
    for index, text in enumerate(column.texts):
        if column.blank[index] or text.casefold() in words:
            continue
        number = _number(text, mark)
        if number is not None:
            values[index] = number
        elif _TRACE.fullmatch(text):
            values[index] = 0
            remarks.note(f"{table.origin}: '{text}' was read as a trace, with the value 0.")
        else:
            wrong[index] = True
    if wrong.any():
        raise TailcastError(
            f"{table.first_cell(column, wrong)} is not a number (with '{mark}' as `decimal`). "
            "Correct it, or add it to `missing_values`."
        )
    return values


def _number(text: str, mark: str) -> float | None:
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    text = text.replace("−", "-").replace("–", "-")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) else None
