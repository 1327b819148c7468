"""Where a table's data begin, and which line above them, if any, names the columns."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import TailcastError
from tailcast.formats.choosing import plain_name
from tailcast.formats.tables import names as words
from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.evidence import WEAK, belies_its_name, evidence_of_sites, is_quantity
from tailcast.formats.tables.names import MISSING_WORD, TIME
from tailcast.formats.tables.table import Table, clean
from tailcast.record.units import is_usual_unit

Row = tuple[int, list[str]]  # the line's number and its cells

MAX_COLUMNS = 20_000
_MOST_PREAMBLE_LINES = 2000
_LEAST_TABLE_ROWS = 8
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?$", re.I)
_PART_OF_A_DATE = re.compile(r"\d+([.,]0*)?|[12]\d{3}\D.*|\d{8}.*")
_FAULTY_VALUE = re.compile(r"(?i)[-+]?inf(inity)?|.*\d[.,]\d+")  # no heading, even above numbers
_UNDER_A_NAME = re.compile(r"(?i)[-=_+: ]*|[ymdh]{2,4}([-/.: ]?[ymdhs]{2,4})+|utc|units?")
_STATION = re.compile(r"(?i)\W*(?:station|site|gauge)[ _]?(?:id|number|no|code)?\s*[:=]\s*(.+)")
_NAMING_KEYS = ("variable", "value_columns", "time_column", "site_column", "member_dimension")


@dataclass(frozen=True)
class Header:
    names: list[str]  # empty for a column that has none
    key: int  # the column that marks a row as data: the dates, if there are any
    first_line: int  # of data
    station: str  # as named in the preamble
    above: list[list[str]]  # the cells of every line above the data
    doubted: int  # with no names, the line that might have given them


def find_header(table: Table, rows: Iterable[Row], sample: list[list[str]]) -> Header:
    """`sample` is some rows from well inside the table: they show what a row of data is like."""
    sample = [list(map(clean, cells)) for cells in sample]
    key, width = _key_column(sample, table)
    top, in_a_row = [], 0
    for line, row in islice(rows, _MOST_PREAMBLE_LINES):
        if any(cells := list(map(clean, row))):
            top.append((line, cells))
            in_a_row = in_a_row + 1 if len(cells) >= width and is_datum(cells[key]) else 0
        if in_a_row > 20:
            break
    sample = [cells for cells in sample if len(cells) == width]
    first = _first_data_row(top, key, sample, table)
    while width == 1 and first > 1 and _FAULTY_VALUE.fullmatch(" ".join(top[first - 1][1])):
        first -= 1
    names, at = _names(top[:first], top[first][1], key, sample, table)
    while names and top[first - 1][0] > at and _is_all_missing(top[first - 1][1]):
        first -= 1
    preamble = (":".join(filter(None, cells)) for line, cells in top if names and line < at)
    station = next((match[1] for line in preamble if (match := _STATION.fullmatch(line))), "")
    above = [cells for _, cells in top[:first]]
    return Header(names or [""] * width, key, top[first][0], station, above, 0 if names else at)


def later_half(rows: list[Any]) -> list[Any]:
    """Some 200 rows that are past any preamble."""
    return rows[len(rows) // 2 :: len(rows) // 400 + 1]


def is_datum(cell: str) -> bool:
    return bool(_NUMBER_LIKE.match(cell) or DATE_LIKE.match(cell))


def is_text(cells: list[str], key: int) -> bool:
    """Whether a line is words: no row of data, whole or with gaps, and no comment."""
    if cells[0].startswith("#") or any(map(is_datum, cells[key : key + 1])):
        return False
    return any(re.search(r"[^\W\d_]", c) and not MISSING_WORD.fullmatch(c) for c in cells)


def _is_date(cell: str) -> bool:
    """Eight digits may as well be a gauge's number."""
    return bool(DATE_LIKE.match(cell)) and not cell.isdigit()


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


def _first_data_row(top: list[Row], key: int, sample: list[list[str]], table: Table) -> int:
    rows, usual = [cells for _, cells in top], sample[len(sample) // 2]
    keys = [cells[key] if len(cells) >= max(key + 1, min(2, len(usual))) else "" for cells in rows]
    is_data, dates = list(map(is_datum, keys)), list(map(_is_date, usual))
    for row, cells in enumerate(rows):
        if dates[key] and not DATE_LIKE.match(keys[row]) and sum(map(is_datum, cells)) == 1:
            is_data[row] &= not any(map(str.isalpha, "".join(cells)))  # a legend: 5 - missing
        pairs = zip(cells, usual, strict=False)  # a header may begin with numbers: 1, ... 31, year
        is_data[row] &= not any(re.fullmatch(TIME, a.lower()) and is_datum(b) for a, b in pairs)
    # Numbers of another form, with text below them, are settings or another table.
    alike = (n for n, cells in enumerate(rows) if is_data[n] and len(cells) >= len(usual))
    like = next((n for n in alike if list(map(_is_date, rows[n][: len(usual)])) == dates), 0)
    begin = next((n for n in reversed(range(like)) if is_text(rows[n], key)), 0)
    for row in range(begin, len(rows)):
        soon = range(row + 1, min(row + 9, len(rows)))
        # So are numbers that come shortly before the header.
        if not is_data[row] or any(
            re.fullmatch(TIME, keys[n].lower()) and rows[n] not in rows[:row] for n in soon
        ):
            continue
        if sum(is_data[n] for n in soon) >= len(soon) / 2 or not any(is_data[row + 9 :]):
            other = [line for line, cells in top[:row] if sum(map(is_datum, cells[:2])) == 2]
            if len(other) >= _LEAST_TABLE_ROWS:
                table.warn(
                    f"a second table begins at line {top[row][0]}, and was read. The numbers in "
                    f"lines {other[0]} to {other[-1]} were left out: save them alone to read them."
                )
            return row
    raise table.refusal(f"has no table in its first {_MOST_PREAMBLE_LINES} lines. Set `separator`.")


def _names(
    above: list[Row], data: list[str], key: int, sample: list[list[str]], table: Table
) -> tuple[list[str], int]:
    """The column names, with any row of units folded in, and their line; or a doubtful line."""
    units: list[str] = []
    width, doubted, is_next = len(sample[0]), 0, True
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
        is_time = re.fullmatch(TIME, names[0].lower()) and not (is_title and " " in names[0])
        if is_prose and not lacks_row_names and not is_time:
            is_next = is_next and is_comment
            continue
        if len(names) == width - 1 and data[-1]:
            # R leaves its row names without a heading.
            if not re.fullmatch(TIME, names[0].lower()) or not DATE_LIKE.match(data[0]):
                names.insert(0, "")
            elif re.fullmatch(r"\d\d?:\d\d(:\d\d)?", data[1]):
                names.insert(1, "time of day")
        is_sure = width == 1 or _is_asked_for(names, table) or _names_times(names, data, table)
        # The last line of a legend has the right number of words too often.
        ends_legend = is_comment and place and len(above[place - 1][1]) > 1
        is_next = is_next and not (ends_legend and table.separator == " " and _is_date(data[key]))
        if not is_sure and not _could_be_names(names, key, sample, table, is_next):
            doubted, is_next = doubted or line, False
            continue
        if any(data[len(names) :]):
            raise TailcastError(
                f"{table.origin}, line {line}: the header has {len(names)} names, but the rows "
                f"below have {len(data)} cells. Name each one; or set `separator` and `decimal`."
            )
        if table.separator == " " and len(units) != len(names):  # nothing shows which have none
            units = []
        pairs = zip(names, units + [""] * len(names), strict=False)
        return [f"{name} ({unit})" if is_usual_unit(unit) else name for name, unit in pairs], line
    return [], doubted


def _is_asked_for(names: list[str], table: Table) -> bool:
    """Whether the config names one of these columns."""
    asked = [name for key in _NAMING_KEYS for name in np.ravel(table.options.get(key) or [])]
    asked += table.options.get("select") or []
    return bool(set(map(plain_name, asked)) & set(map(plain_name, names)))


def _is_sentence(names: list[str], table: Table) -> bool:
    """Between blanks, any line of the right number of words would fit the columns."""
    return table.separator == " " and any(re.fullmatch(words.OF_A_SENTENCE, n) for n in names[1:])


def _names_times(names: list[str], data: list[str], table: Table) -> bool:
    """Whether a word for time stands above a time, and is no setting as in 'start date, 1.1.50'."""
    if _is_sentence(names, table) or sum(map(_is_date, names)) in (1, 2):
        return False
    is_time = _is_date if any(map(_is_date, data)) else _PART_OF_A_DATE.fullmatch
    return any(
        re.fullmatch(TIME, name) and not re.fullmatch(words.TIME_SETTING, name)
        for name, cell in zip(map(plain_name, names), data, strict=False)
        if is_time(cell)
    )


def _could_be_names(
    names: list[str], key: int, sample: list[list[str]], table: Table, is_next: bool
) -> bool:
    """Words of an unknown language pass if each column has one, and none is out of place."""
    if _is_sentence(names, table) or sum(map(_is_date, names)) in (1, 2):
        return False
    columns = list(zip(*sample, strict=True))
    if table.separator == " " and len(names) > len(columns):
        return False
    plain = [*map(plain_name, names), *[""] * len(columns)][: len(columns)]
    if len(columns) == 2 and is_next and is_quantity(plain[1 - key]):
        return True  # the only values there are, and so named rightly even by a title
    for number, (name, cells) in enumerate(zip(plain, columns, strict=True)):
        is_unnamed = not name and number not in (0, key) and any(map(is_datum, cells))
        if is_unnamed or re.search(r"=|:( |$)", name) or belies_its_name(name, cells, plain):
            return False
    own = [plain[key], *plain[key].split()] if _is_date(columns[key][0]) else []
    if is_next and not any(re.fullmatch(words.NO_TIME, word) or word.isdigit() for word in own):
        return True
    # 'Station, Bern, Thun' is a header above two gauges, and a setting above flow and stage.
    cells_of = [[c.replace(",", ".") for c in each] for each in columns[key + 1 :]]
    series = [pd.to_numeric(each, errors="coerce").astype(float) for each in cells_of]
    labels = names[key + 1 : len(columns)]
    are_series = len(labels) > 1 and all(pd.Series(each).nunique() > 2 for each in series)
    return are_series and evidence_of_sites(labels, lambda: series) not in ("", WEAK)
