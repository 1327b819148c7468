"""The rows under an agency's header, as columns of text, numbers and times."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.agencies.download import Download
from tailcast.formats.choosing import find_name
from tailcast.record.arrays import Floats, Ints

BLANKS = " "  # as a separator, any run of them
NO_VALUE = (-999.0, -999.9, -9999.0, -99999.0)
_NO_VALUE_WORDS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "m", "-", "--", "---")
_NUMBER = re.compile(r"(?a)[-+]?(\d{1,15}\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
_MOMENT = re.compile(r"(?a)(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:[ T]?(\d\d)(?::?(\d\d)(?::00)?Z?)?)?")
_BATCH = 5000  # rows
_PROSE = re.compile(r"\W*[^\W\d_][a-z]{2}")


class OtherTable(Exception):
    """The config gives the columns other roles than the layout does; the argument is its key."""


class Cells:
    """The table whose header is the line with index `header`, and which ends before `stop`.

    With `names`, the rows follow that line whatever it holds. A row parted by blanks must have
    all but the last `optional` cells, since nothing else shows which of them it lacks.
    """

    def __init__(
        self,
        file: Download,
        header: int,
        separator: str,
        names: Sequence[str] = (),
        stop: int | None = None,
        optional: int = 0,
    ) -> None:
        self.file, self._separator = file, separator
        self.names = _distinct(names or self._split(file.lines[header].lstrip("# ")))
        indices = self._rows(header, len(file.lines) if stop is None else stop)
        self.indices = np.array(indices, np.int64)  # of each row's line
        self._columns = self._parse(optional)
        if self._named_in("member_dimension"):
            raise OtherTable("member_dimension")
        if len(self._named_in("value_columns")) > 1:
            raise OtherTable("value_columns")

    def __len__(self) -> int:
        return len(self.indices)

    def spellings(self, name: str) -> list[str]:
        """The distinct cells of a column, with their padding."""
        return self._column(name)[0]

    def texts(self, name: str) -> np.ndarray:
        """A column without its padding; all empty if the file does not have it."""
        if name not in self.names:
            return np.full(len(self), "")
        distinct, codes = self._column(name)
        return np.array([text.strip()[:200] for text in distinct], str)[codes]

    def filled(self, names: Iterable[str]) -> list[str]:
        """Those of the columns that hold some value."""

        def is_value(text: str) -> bool:
            return bool(_NUMBER.fullmatch(text.strip())) and float(text) not in NO_VALUE

        return [name for name in names if any(map(is_value, self.spellings(name)))]

    def numbers(
        self,
        name: str,
        missing: Sequence[float] = NO_VALUE,
        words: Mapping[str, float] | None = None,
    ) -> Floats:
        """A column's values; `words` gives those of the cells that are not numbers."""
        declared = [str(word).strip() for word in self.file.options.get("missing_values") or ()]
        known = {word.casefold(): value for word, value in (words or {}).items()}
        known |= {word.casefold(): np.nan for word in (*_NO_VALUE_WORDS, *declared)}
        distinct, codes = self._column(name)
        values = np.empty(len(distinct))
        for code, text in enumerate(map(str.strip, distinct)):
            if _NUMBER.fullmatch(text):
                values[code] = float(text)
            elif text.casefold() in known:
                values[code] = known[text.casefold()]
            else:
                raise self.file.fault(
                    int(self.indices[(codes == code).argmax()]),
                    f"'{text[:60]}' in '{name}' is not a number",
                    "Correct it, or add it to `missing_values`.",
                )
        return np.where(np.isin(values, missing), np.nan, values)[codes]

    def fields(self, name: str, pattern: str | re.Pattern[str], what: str) -> Ints:
        """The whole numbers that the pattern's groups find in each cell, as (groups, rows)."""
        distinct, codes = self._column(name)
        compiled = re.compile(pattern)
        found = np.empty((len(distinct), compiled.groups), np.int64)
        for code, text in enumerate(map(str.strip, distinct)):
            match = compiled.fullmatch(text)
            if match is None:
                index = int(self.indices[(codes == code).argmax()])
                raise self.file.fault(index, f"'{text[:60]}' in '{name}' is not {what}")
            found[code] = [int(group) for group in match.groups("0")]
        return found[codes].T

    def integers(self, name: str) -> Ints:
        return self.fields(name, r"(\d{1,4})(?:\.0)?", "part of a date")[0]

    def stamps(self, *names: str, also: Sequence[str] = (), century: int = 0) -> Ints:
        """The times in one column, year first; or in those of year, month, day, hour, minute.

        `also` names other columns that tell the same time.
        """
        if not set(self._named_in("time_column")) <= {*names, *also}:
            raise OtherTable("time_column")
        if len(names) == 1:
            fields = list(self.fields(names[0], _MOMENT, "a date"))
        else:
            fields = [self.integers(name) for name in names]
        year, month, day, hour, minute = (*fields, *[np.zeros(len(self), np.int64)] * 2)[:5]
        wrong = (hour > 24) | (minute > 59)
        if wrong.any():
            raise self.file.fault(int(self.indices[wrong.argmax()]), "there is no such time of day")
        year = np.where(year < 100, year + century, year)
        return self.file.stamps(self.indices, year, month, day) + hour * 3600 + minute * 60

    def stations(self, name: str, otherwise: str = "") -> np.ndarray:
        """Each row's station: in `site_column`, or this column, or failing both `otherwise`."""
        name = next(iter(self._named_in("site_column")), name)
        if name not in self.names:
            return np.full(len(self), otherwise)
        stations = self.texts(name)
        if (stations == "").any():
            raise self.file.fault(int(self.indices[(stations == "").argmax()]), "it has no station")
        return stations

    def places(self, stations: np.ndarray, lat: str, lon: str) -> dict[str, tuple[float, float]]:
        """Each station's last position in these columns."""
        rows = zip(
            *(each.tolist() for each in (stations, *map(self.texts, (lat, lon)))), strict=True
        )
        found = {station: place(north, east) for station, north, east in dict.fromkeys(rows)}
        return {station: where for station, where in found.items() if np.isfinite(where).all()}

    def _column(self, name: str) -> tuple[list[str], Ints]:
        if name not in self.names:
            raise TailcastError(
                f"{self.file.path} has lost its column '{name}'. Download it again."
            )
        return self._columns[self.names.index(name)]

    def _named_in(self, key: str) -> list[str]:
        """The columns that a key of the config names; it may be meant for a run's other files."""
        wanted = self.file.options.get(key) or []
        wanted = wanted if isinstance(wanted, list | tuple) else [wanted]
        return [name for each in wanted if (name := find_name(each, self.names))]

    def _split(self, line: str) -> list[str]:
        if self._separator == BLANKS:
            return line.split()
        if '"' not in line or len(line) > csv.field_size_limit():
            return line.split(self._separator)
        return next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))

    def _rows(self, header: int, stop: int) -> list[int]:
        """The lines of data: not blank ones, comments, the header again or a closing text."""
        lines = self.file.lines
        heading = lines[header] if header >= 0 and re.search("[A-Za-z]", lines[header]) else None
        rows = [
            index
            for index in range(header + 1, stop)
            if (bare := lines[index].lstrip(' \t,;"'))
            and bare[0] != "#"
            and lines[index] != heading
        ]
        footer = None
        while rows and _PROSE.match(last := lines[rows[-1]]):
            if len(self._split(last)) == len(self.names) and re.search(r"\d{4}", last):
                break
            footer = rows.pop()
        if footer is not None:
            self.file.remarks.note(
                f"{self.file.path}: the text from line {footer + 1} on was left out."
            )
        return rows

    def _parse(self, optional: int) -> list[tuple[list[str], Ints]]:
        """Each column's distinct cells, so that each is parsed once, and those of the rows."""
        width = len(self.names)
        distinct = [defaultdict[str, int](count().__next__) for _ in self.names]
        codes = np.empty((width, len(self)), np.int32)
        widths = np.empty(len(self), int)
        for start in range(0, len(self), _BATCH):
            batch = slice(start, start + _BATCH)
            indices = self.indices[batch].tolist()
            rows = [self._split(self.file.lines[index]) for index in indices]
            widths[batch] = list(map(len, rows))
            for row in np.flatnonzero(widths[batch] != width).tolist():
                cells = rows[row]
                is_short = self._separator == BLANKS and len(cells) < width - optional
                if is_short or "".join(cells[width:]).strip():
                    raise self.file.fault(indices[row], f"{len(cells)} cells, not {width}")
                rows[row] = (cells + [""] * width)[:width]
            for own, seen, column in zip(codes, distinct, zip(*rows, strict=True), strict=True):
                own[batch] = list(map(seen.__getitem__, column))
        if len(self) > 1:
            self._refuse_truncated(widths)
            short = self.indices[widths < min(width - optional, widths.max())]
            if short.size and self._separator != "\t":  # editors strip tabs from a line's end
                self.file.remarks.note(
                    f"{self.file.path}: {short.size:,} lines, the first being {short[0] + 1}, "
                    "end early. Their last columns were read as missing."
                )
        return list(zip(map(list, distinct), codes, strict=True))

    def _refuse_truncated(self, widths: Ints) -> None:
        """A last line with no line break must be as complete as those before it."""
        *before, last = (self.file.lines[index] for index in self.indices[-200:])
        if self.indices[-1] == len(self.file.lines) - 1:
            is_fixed = len(before) > 20 and len(set(map(len, before))) == 1
            is_cut = is_fixed and len(last) < len(before[-1].rstrip())
            if is_cut or widths[-1] < widths[-200:-1].min() or last.count('"') % 2:
                raise self.file.fault(int(self.indices[-1]), "it is cut short")


def place(lat: str, lon: str) -> tuple[float, float]:
    """A position from its text; NaN if that is not one."""
    lat, lon = lat.replace(",", "."), lon.replace(",", ".")
    if _NUMBER.fullmatch(lat) and _NUMBER.fullmatch(lon) and abs(float(lat)) <= 90:
        return float(lat), float(lon)
    return np.nan, np.nan


def _distinct(names: Sequence[str]) -> list[str]:
    """Names without padding; a blank or repeated one gets its position."""
    distinct: list[str] = []
    for number, name in enumerate(" ".join(name.split()) for name in names):
        distinct.append(name if name and name not in distinct else f"{name} {number + 1}".strip())
    return distinct
