"""Finding the header and the body among rows of cells, past any preamble and footer."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.table import Column, Table, is_missing_word
from tailcast.formats.tables.times import TIME_NAME
from tailcast.record.remarks import Remarks
from tailcast.record.units import is_usual_unit

Row = tuple[int, list[str]]  # the line's number and its cells

MAX_COLUMNS = 20_000
_MOST_PREAMBLE_LINES = 2000
_MOST_FOOTER_LINES = 50
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?$", re.I)
_UNDER_A_NAME = re.compile(r"(?i)[-=_+: ]*|\d+[sdn]|[ymdh]{2,4}([-/.: ]?[ymdhs]{2,4})+|utc|units?")
_STATION = re.compile(r"(?i)\W*(?:station|site|gauge)[ _]?(?:id|number|no|code)?\s*[:=]\s*(.+)")


def table_from_rows(
    origin: str,
    rows: Iterable[Row],
    sample: list[list[str]],
    remarks: Remarks,
    separator: str = "",
    ends_abruptly: bool = False,
) -> Table:
    """`sample` is some rows from well inside the table: they show what a row of data is like."""
    rows = iter(rows)
    top = [
        (number, list(map(_clean, cells))) for number, cells in islice(rows, _MOST_PREAMBLE_LINES)
    ]
    sample = [list(map(_clean, cells)) for cells in sample]
    key, width = _key_column(sample, origin)
    first = _first_data_row(top, key, width, origin)
    while width == 1 and first > 1 and _is_faulty_value(top[first - 1][1]):
        first -= 1
    above = [row for row in top[:first] if any(row[1])]
    names, header_line = _names(above, top[first][1], width, origin)
    while header_line and top[first - 1][0] > header_line and _is_all_missing(top[first - 1][1]):
        first -= 1
    body = _Body(origin, names or [""] * width, key, separator)
    body.read(chain(top[first:], rows), ends_abruptly, remarks)
    preamble = (":".join(filter(None, cells)) for number, cells in above if number < header_line)
    station = next((match[1] for line in preamble if (match := _STATION.fullmatch(line))), "")
    word = "line" if separator else "row"
    return Table(
        origin, body.columns(), np.array(body.lines), word, separator, station, bool(names)
    )


def _clean(cell: str) -> str:
    """Without padding, or the marks by which spreadsheets keep a cell as text."""
    cell = cell.strip()
    if cell.startswith(('="', "'")):
        return cell.lstrip("=").strip("\"'").strip()
    return cell


def _is_datum(cell: str) -> bool:
    return bool(_NUMBER_LIKE.match(cell) or DATE_LIKE.match(cell))


def _is_all_missing(cells: list[str]) -> bool:
    return any(map(str.isalpha, "".join(cells))) and all(map(is_missing_word, cells))


def _is_faulty_value(cells: list[str]) -> bool:
    """A lone cell such as 'Inf' or 'ca. 12.5', which is no heading even right above numbers."""
    return len(cells) == 1 and bool(re.fullmatch(r"(?i)[-+]?inf(inity)?|.*\d[.,]\d+", cells[0]))


def _key_column(sample: list[list[str]], origin: str) -> tuple[int, int]:
    """The column that marks a row as data (the dates, if there are any), and the usual width."""
    data = Counter(n for cells in sample for n, cell in enumerate(cells) if _is_datum(cell))
    if not data:
        raise TailcastError(
            f"{origin} holds no rows of numbers. If it is a table, set `separator` or `encoding`."
        )
    dates = Counter(n for cells in sample for n, cell in enumerate(cells) if DATE_LIKE.match(cell))
    counts = dates if dates and max(dates.values()) > max(data.values()) / 2 else data
    most = max(counts.values())
    key = min(n for n, count in counts.items() if count > 0.8 * most)
    width = Counter(len(cells) for cells in sample if len(cells) > key).most_common(1)[0][0]
    if width > MAX_COLUMNS:
        raise TailcastError(
            f"{origin} has {width:,} columns, above the limit of {MAX_COLUMNS:,}. "
            "Time must run down the table."
        )
    return key, width


def _first_data_row(top: list[Row], key: int, width: int, origin: str) -> int:
    filled = [index for index, (_, cells) in enumerate(top) if any(cells)]
    is_data = [len(top[i][1]) > key and _is_datum(top[i][1][key]) for i in filled]
    for place, index in enumerate(filled):
        following = is_data[place + 1 : place + 9]
        is_lone = len(top[index][1]) < min(2, width)
        if not is_data[place] or is_lone or _is_followed_by_names(top, filled[place:], key):
            continue
        if sum(following) >= len(following) / 2 or not any(is_data[place + 9 :]):
            return index
    raise TailcastError(
        f"{origin} has no table in its first {_MOST_PREAMBLE_LINES:,} lines. "
        "If it has, set `separator`."
    )


def _is_followed_by_names(top: list[Row], filled: list[int], key: int) -> bool:
    """Whether a header comes soon, so that numbers here belong to the preamble."""
    seen = {tuple(cells) for _, cells in top[: filled[0]]}
    return any(
        len(cells) > key
        and re.fullmatch(TIME_NAME, cells[key].lower())
        and tuple(cells) not in seen
        for cells in (top[index][1] for index in filled[1:9])
    )


def _names(above: list[Row], data: list[str], width: int, origin: str) -> tuple[list[str], int]:
    """The column names, with any row of units folded in, and their line; or none, and 0."""
    units: list[str] = []
    for place, (number, cells) in reversed(list(enumerate(above))):
        names = cells[1:] if cells[0] == "#" and len(cells) > width else cells.copy()
        names[0] = names[0].lstrip("#% ")
        bare = [name.strip("[]()") for name in names]
        is_second_row = all(_UNDER_A_NAME.fullmatch(name) or is_usual_unit(name) for name in bare)
        if _is_all_missing(cells) or (
            is_second_row and place and len(above[place - 1][1]) >= width
        ):
            units = bare if any(map(is_usual_unit, bare)) else units
            continue
        is_title = sum(map(bool, names)) == 1 and sum(map(bool, data)) > 1 + (not names[0])
        is_comment = cells[0].startswith("#")
        lacks_row_names = len(names) == width - 1 and " " not in names[0] and not is_comment
        is_prose = is_title or (is_comment and len(names) != width)
        if is_prose and not lacks_row_names and not re.fullmatch(TIME_NAME, names[0].lower()):
            continue
        if len(names) == width - 1 and data[-1]:
            # R leaves its row names without a heading.
            if not re.fullmatch(TIME_NAME, names[0].lower()) or not DATE_LIKE.match(data[0]):
                names.insert(0, "")
            elif re.fullmatch(r"\d\d?:\d\d(:\d\d)?", data[1]):
                names.insert(1, "time of day")
        if any(data[len(names) :]):
            raise TailcastError(
                f"{origin}, line {number}: the header has {len(names)} names, but the rows below "
                f"have {len(data)} cells. Name every column; or set `separator` and `decimal`."
            )
        units += [""] * len(names)
        pairs = zip(names, units, strict=False)
        return [f"{name} ({unit})" if is_usual_unit(unit) else name for name, unit in pairs], number
    return [], 0


class _Body:
    """Collects the rows of data, a batch at a time so that few cells are in memory at once."""

    def __init__(self, origin: str, names: list[str], key: int, separator: str) -> None:
        self._origin, self._names, self._key, self._separator = origin, names, key, separator
        self._distinct: list[dict[str, int]] = [{} for _ in names]
        self._codes = [array("i") for _ in names]
        self.lines = array("i")

    def read(self, rows: Iterator[Row], ends_abruptly: bool, remarks: Remarks) -> None:
        data = self._without_footer(rows, remarks)
        width, short = len(self._names), []
        while batch := list(islice(data, 1 + 200_000 // width)):
            for number, cells in batch:
                if len(cells) != width:
                    short += [number] * (len(cells) < width)
                    self._fit(number, cells)
            self.lines.extend(number for number, _ in batch)
            columns = zip(*(cells for _, cells in batch), strict=True)
            for cells_of, index, codes in zip(columns, self._distinct, self._codes, strict=True):
                codes.extend([index.setdefault(cell, len(index)) for cell in cells_of])
        if ends_abruptly and short == [self.lines[-1]]:
            raise self._truncated(short[0])
        if short and self._separator and len(short) < len(self.lines):
            remarks.note(
                f"{self._origin}: {len(short):,} lines, the first being {short[0]}, end early. "
                "Their last columns were read as missing."
            )

    def columns(self) -> tuple[Column, ...]:
        columns = []
        for number, name in enumerate(self._names):
            merged = Column.of_texts("", [_clean(cell) for cell in self._distinct[number]])
            codes = merged.codes[np.array(self._codes[number])]
            columns.append(
                Column(" ".join(name.split()) or f"column {number + 1}", codes, merged.distinct)
            )
        return tuple(columns)

    def _without_footer(self, rows: Iterator[Row], remarks: Remarks) -> Iterator[Row]:
        """Rows that are not like data wait: they are a footer if no data follow."""
        waiting: list[Row] = []
        key, is_one_column = self._key, len(self._names) == 1
        for number, cells in rows:
            cell = cells[key] if len(cells) > key else ""
            if (
                cell[-1:].isdigit()
                and cell[0].isdigit()
                and cell.isascii()
                or _is_datum(_clean(cell))
            ):
                yield from waiting
                waiting.clear()
                yield number, cells
                continue
            cleaned = list(map(_clean, cells))
            if not any(cleaned):
                # With one column, an empty line is how a spreadsheet saves a missing value.
                waiting += [(number, [""])] * is_one_column
                continue
            is_comment = cleaned[0].startswith("#") and not is_missing_word(cleaned[0])
            if not is_comment and cleaned[: len(self._names)] != self._names:
                waiting.append((number, cells))
        while waiting and not "".join(waiting[-1][1]):
            waiting.pop()
        while waiting and (
            len(waiting) > _MOST_FOOTER_LINES or self._has_gap_at_key(waiting[0][1])
        ):
            yield waiting.pop(0)
        if waiting:
            remarks.note(f"{self._origin}: the text from line {waiting[0][0]} on was left out.")

    def _has_gap_at_key(self, cells: list[str]) -> bool:
        cleaned = list(map(_clean, cells))
        return len(cells) == len(self._names) and (
            cleaned[self._key].lower().lstrip("-+") in ("inf", "infinity")
            or all(is_missing_word(cell) or _is_datum(cell) for cell in cleaned)
        )

    def _fit(self, number: int, cells: list[str]) -> None:
        width = len(self._names)
        if "".join(cells[width:]).strip() or (self._separator == " " and len(cells) < width):
            raise TailcastError(
                f"{self._origin}, line {number}: {len(cells)} cells under {width} names, so it is "
                "not known which belongs where. Correct the line (NA marks a missing value), "
                "or set `separator`."
            )
        cells[:] = (cells + [""] * width)[:width]

    def _truncated(self, number: int) -> TailcastError:
        return TailcastError(
            f"{self._origin} is truncated: it stops in the middle of line {number}. "
            "Download or copy it again, or remove that line."
        )
