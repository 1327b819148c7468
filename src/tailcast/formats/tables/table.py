"""A table as named columns, whatever file it came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import yaml

from tailcast.errors import TailcastError
from tailcast.formats.choosing import plain_name, require_name
from tailcast.formats.tables.names import MISSING_WORD
from tailcast.record.arrays import Ints
from tailcast.record.listing import label_of
from tailcast.record.remarks import Reading
from tailcast.record.units import is_usual_unit

APART = "Save each table to a file of its own."


def clean(cell: str) -> str:
    """Without padding, invisible differences, or the marks by which spreadsheets keep text."""
    if not cell.isascii():
        cell = re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), cell)
        cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u00ad]", "", cell))
    cell = " ".join(cell.split())
    return cell.lstrip("=").strip("\"'").strip() if cell.startswith(('="', "'", '"')) else cell


@dataclass(frozen=True, eq=False)
class Column:
    """Python sees only the distinct cells, which are few even in a long table."""

    name: str
    cells: Any  # an Arrow array of text or of numbers

    @cached_property
    def encoded(self) -> Any:
        if pa.types.is_date32(self.cells.type) and not self.cells.null_count and len(self.cells):
            # Where no day is left out, counting from the first is faster than hashing.
            days = np.concatenate(self.cells.cast(pa.int32()).chunks)
            first = days.min()
            days -= first
            is_seen = np.zeros(days.max() + 1, bool)
            is_seen[days] = True
            if is_seen.all():
                every = pa.array(first + np.arange(len(is_seen), dtype=np.int32), pa.date32())
                return pa.DictionaryArray.from_arrays(days, every, safe=False)
        encoded = self.cells.dictionary_encode("encode")
        return encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded

    @property
    def codes(self) -> Ints:
        """Which of `texts` each row has."""
        return np.asarray(self.encoded.indices)

    @cached_property
    def texts(self) -> list[str]:
        return _texts(self.encoded.dictionary)

    @cached_property
    def sample(self) -> list[str]:
        """Up to 200 cells from all over the column, blank ones apart."""
        rows = np.random.default_rng(0).choice(len(self.cells), min(len(self.cells), 200), False)
        texts = [text for text in self.at(rows) if not MISSING_WORD.fullmatch(text)]
        if len(texts) < 20 and len(self.cells) > 200:
            return [text for text in self.texts if not MISSING_WORD.fullmatch(text)]
        return texts

    @cached_property
    def units(self) -> str:
        """The unit that the name gives in brackets, if any."""
        match = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", self.name)
        return match[1].strip() if match and is_usual_unit(match[1]) else ""

    @property
    def label(self) -> str:
        """The name without its unit."""
        bare = re.sub(r"\s*[(\[][^()\[\]]+[)\]]\s*$", "", self.name)
        return bare if self.units and bare else self.name

    def at(self, rows: Any) -> list[str]:
        is_long = len(self.cells) > 100_000  # `take` would first join all its chunks
        return _texts(pa.array([self.cells[n] for n in rows]) if is_long else self.cells.take(rows))

    def spread(self, of_text: np.ndarray) -> np.ndarray:
        """For each row, what is given for its text."""
        return np.asarray(pa.array(of_text).take(self.encoded.indices))

    @property
    def commonest(self) -> str:
        counts = np.bincount(self.codes)
        return min(self.texts[code] for code in np.flatnonzero(counts == counts.max()))

    def is_called(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, plain_name(self.name)))

    def mostly(self, pattern: re.Pattern[str] | str) -> bool:
        cells = self.sample[:101]
        return sum(map(bool, map(re.compile(pattern).match, cells))) > len(cells) / 2


@dataclass(frozen=True, eq=False)
class Table(Reading):
    """Columns of equal length, the keys to read them by, and the means to remark on them."""

    columns: tuple[Column, ...] = ()
    lines: Ints = field(default_factory=lambda: np.empty(0, int))  # each row's, in the file
    separator: str = ""  # of a text file
    station: str = ""  # as named above the header
    has_header: bool = True
    doubted_line: int = 0  # above the data, but with no evidence that it is their header
    seam: int = 0  # a line of text among the data
    stacked: str = ""  # the column into which a yearbook's months or days were put

    def column(self, wanted: object, key: str) -> Column:
        """The column that the config key `key` names."""
        names = [column.name for column in self.columns]
        return self.columns[names.index(require_name(wanted, names, "column", key, self.origin))]

    def called(self, pattern: str) -> list[Column]:
        return [column for column in self.columns if column.is_called(pattern)]

    def take(self, rows: Ints) -> "Table":
        columns = tuple(Column(column.name, column.cells.take(rows)) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows])

    def where(self, column: Column, label: str) -> "Table":
        """The rows that have this label in a column, without that column."""
        has_label = np.array([text.casefold() == label.casefold() for text in column.texts])
        rest = replace(self, columns=tuple(each for each in self.columns if each is not column))
        return rest.take(np.flatnonzero(column.spread(has_label)))

    def selecting(self, labels: dict[str, str]) -> str:
        """The line for the config that reads only these rows, of those selected so far."""
        return setting("select", {**(self.options.get("select") or {}), **labels})

    def refusal(self, text: str) -> TailcastError:
        return TailcastError(f"{self.origin} {text}")

    def line(self, row: Any) -> str:
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def bad_cell(self, column: Column, text: str, fault: str) -> TailcastError:
        """A refusal that points at the first cell with this text."""
        line = self.line((column.codes == column.texts.index(text)).argmax())
        return TailcastError(f"{self.origin}, {line}: '{text[:60]}' in '{column.name}' {fault}")


def setting(key: str, value: object) -> str:
    """A line for the config, as messages print it."""
    line = yaml.safe_dump({key: value}, default_flow_style=True, allow_unicode=True, width=10**9)
    return f"`{line.strip()[1:-1]}`"


def combined(codes: Sequence[Ints]) -> Ints:
    """A code for each distinct combination of codes."""
    key = codes[0]
    for more in codes[1:]:
        key = pd.factorize(key.astype(np.int64) * (int(more.max()) + 1) + more)[0]
    return key


def as_text(arrays: Sequence[Any]) -> Any:
    """Arrays of any types, end to end."""
    return pa.chunked_array([each.cast(pa.string()) for each in arrays], pa.string())


def _texts(cells: Any) -> list[str]:
    if pa.types.is_floating(cells.type):
        return ["" if cell is None else label_of(cell) for cell in cells.to_pylist()]
    return [clean(cell or "") for cell in cells.cast(pa.string()).to_pylist()]
