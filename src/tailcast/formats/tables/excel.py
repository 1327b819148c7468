"""From an .xlsx workbook to a table. Formulas are not run: their saved results are read."""

import datetime
import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from tailcast.formats.choosing import require_name
from tailcast.formats.tables.header import find_header, later_half
from tailcast.formats.tables.numbers import UNSAVED
from tailcast.formats.tables.rows import with_body
from tailcast.formats.tables.table import Table, setting
from tailcast.record.containers import refusing_damage
from tailcast.record.listing import label_of, listed
from tailcast.record.parts import SeveralVariables

MAX_WORKBOOK_BYTES = 200_000_000  # unpacked


def read_excel(table: Table) -> Table:
    guard = refusing_damage(table.origin, Exception)  # openpyxl lets its parsers' errors through
    with guard, Path(table.origin).open("rb") as file, warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(file)
        if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
            limit = f"{MAX_WORKBOOK_BYTES // 10**6} MB, the limit for workbooks"
            raise table.refusal(f"unpacks to more than {limit}. Save the sheet as CSV.")
        sheets = _sheets(file, results=True)
        title = _choose_sheet(table, sheets)
        cells = list(sheets[title].iter_rows())
        rows = [[_text(cell.value) for cell in row] for row in cells]
        if any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in archive.namelist()):
            is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            _mark_unsaved(rows, cells, _sheets(file, results=False)[title], is_stale)
    numbered = list(enumerate(rows, 1))
    header = find_header(table, numbered, later_half(list(filter(any, rows))))
    return with_body(table, header, numbered[header.first_line - 1 :], ends_abruptly=False)


def _sheets(file: Any, results: bool) -> dict[str, Any]:
    sheets = openpyxl.load_workbook(file, read_only=True, data_only=results).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state a size that would cut the sheet short
    return {sheet.title: sheet for sheet in sheets}


def _choose_sheet(table: Table, sheets: dict[str, Any]) -> str:
    titles, wanted = list(sheets), table.options.get("sheet")
    if isinstance(wanted, int) and 1 <= wanted <= len(titles):
        return titles[wanted - 1]
    if wanted is not None:
        return require_name(wanted, titles, "sheet", "sheet", table.origin)
    with_data = [title for title in titles if _has_series(sheets[title])] or titles[:1]
    if len(with_data) > 1:
        choice = f"Choose one with `sheet`, as in {setting('sheet', with_data[0])}."
        message = f"{table.origin} has several sheets of data: {listed(with_data)}. {choice}"
        raise SeveralVariables(message, tuple(with_data), "sheet")
    if len(titles) > 1:
        table.note(f"sheet '{with_data[0]}' was read. `sheet` chooses another.")
    return with_data[0]


def _has_series(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(any(_text(cell)[:1].isdigit() for cell in row) for row in rows) >= 10


def _mark_unsaved(rows: list[list[str]], results: list[Any], sheet: Any, is_stale: bool) -> None:
    """Programs that write formulas without running them save no result, or 0 for every one."""
    formulas = [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    saved = {(c.row - 1, c.column - 1): results[c.row - 1][c.column - 1] for c in formulas}
    all_zero = is_stale and all(cell.value == 0 for cell in saved.values())
    for (row, column), cell in saved.items():
        if all_zero or (cell.value is None and cell.data_type != "str"):
            rows[row][column] = UNSAVED


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat()
    if isinstance(cell, float) and not cell.is_integer():
        return f"{cell:.15e}"  # in a form that cannot be taken for a group of thousands
    return "" if cell is None else label_of(cell)
