"""From an .xlsx workbook to rows of cells. Formulas are not run: their saved results are read."""

import datetime
import warnings
import zipfile
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.formats.choosing import require_name
from tailcast.formats.tables.header import table_from_rows
from tailcast.formats.tables.table import Table
from tailcast.record.listing import label_of, listed
from tailcast.record.parts import SeveralVariables
from tailcast.record.remarks import Remarks

MAX_WORKBOOK_BYTES = 200_000_000  # unpacked


def read_excel_table(path: str, options: Mapping[str, Any], remarks: Remarks) -> Table:
    import openpyxl

    try:
        with Path(path).open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it skips
            _check_archive(zipfile.ZipFile(file), path)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, options.get("sheet"), path, remarks)
            rows = [[_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True)]
    except TailcastError:
        raise
    except Exception as error:  # openpyxl lets each of its parsers' own errors through
        raise TailcastError(
            f"{path} is truncated or damaged ({error}). Save or copy it again."
        ) from error
    filled = [cells for cells in rows if any(cells)]
    sample = filled[len(filled) // 2 :: len(filled) // 400 + 1]
    return table_from_rows(path, enumerate(rows, 1), sample, remarks)


def _check_archive(archive: zipfile.ZipFile, path: str) -> None:
    if not any(name.startswith("xl/workbook") for name in archive.namelist()):
        raise TailcastError(f"{path} is a zip archive but no .xlsx workbook. Unpack it first.")
    if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise TailcastError(
            f"{path} unpacks to more than {MAX_WORKBOOK_BYTES // 10**6} MB, the limit for "
            "workbooks. Save the sheet as CSV."
        )


def _choose_sheet(sheets: list[Any], wanted: object, path: str, remarks: Remarks) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state a size that would cut the sheet short
    titles = [sheet.title for sheet in sheets]
    if isinstance(wanted, int) and 1 <= wanted <= len(sheets):
        return sheets[wanted - 1]
    if wanted is not None:
        return sheets[titles.index(require_name(wanted, titles, "sheet", "sheet", path))]
    with_data = [sheet for sheet in sheets if _has_series(sheet)] or sheets[:1]
    if len(with_data) > 1:
        names = tuple(sheet.title for sheet in with_data)
        raise SeveralVariables(
            f"{path} has several sheets of data: {listed(names)}. Choose one with `sheet`.",
            names,
            "sheet",
        )
    if len(sheets) > 1:
        remarks.note(f"{path}: sheet '{with_data[0].title}' was read. `sheet` chooses another.")
    return with_data[0]


def _has_series(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(any(_text(cell)[:1].isdigit() for cell in row) for row in rows) >= 10


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat()
    if isinstance(cell, float) and not cell.is_integer():
        return f"{cell:.15e}"  # in a form that cannot be taken for a group of thousands
    return "" if cell is None else label_of(cell)
