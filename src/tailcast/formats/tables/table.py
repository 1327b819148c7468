"""A table as named columns, whatever file it came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcast.formats.choosing import plain_name, require_name
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.listing import label_of
from tailcast.record.units import is_usual_unit

_MISSING_WORD = re.compile(
    r"(?i)|n/?a|-?nan|n\.[ad]\.?|nd|null|none|nil|m|missing|no ?data|<na>|\\n|#n/[av]|#nv"
    r"|#[a-z/0]+[!?]|[-–—.?*/_]+"
)


def is_missing_word(text: str) -> bool:
    return bool(_MISSING_WORD.fullmatch(text))


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell once, so that it is parsed once, and which of them each row has."""

    name: str
    codes: Ints
    distinct: Sequence[str] | Floats

    @classmethod
    def of_texts(cls, name: str, texts: Sequence[str]) -> "Column":
        index: dict[str, int] = {}
        codes = [index.setdefault(text, len(index)) for text in texts]
        return cls(name, np.array(codes, np.int32), list(index))

    @classmethod
    def of_numbers(cls, name: str, numbers: Floats) -> "Column":
        distinct, codes = np.unique(numbers, return_inverse=True)
        return cls(name, codes.astype(np.int32), distinct)

    @cached_property
    def texts(self) -> Sequence[str]:
        if isinstance(self.distinct, np.ndarray):
            return ["" if np.isnan(each) else label_of(each) for each in self.distinct.tolist()]
        return self.distinct

    @cached_property
    def blank(self) -> Flags:
        """Which distinct cells say that there is no value."""
        if isinstance(self.distinct, np.ndarray):
            return np.isnan(self.distinct)
        return np.array([is_missing_word(text) for text in self.distinct], bool)

    @cached_property
    def sample(self) -> list[str]:
        """The cells of up to 200 rows from all over the column, blank ones apart."""
        codes = self.codes[~self.blank[self.codes]]
        cells = [self.distinct[code] for code in codes[:: len(codes) // 200 + 1]]
        return [cell if isinstance(cell, str) else label_of(float(cell)) for cell in cells]

    @property
    def units(self) -> str:
        """The unit that the name gives in brackets, if any."""
        match = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", self.name)
        return match[1].strip() if match and is_usual_unit(match[1]) else ""

    @property
    def label(self) -> str:
        """The name without its unit."""
        bare = re.sub(r"\s*[(\[][^()\[\]]+[)\]]\s*$", "", self.name)
        return bare if self.units and bare else self.name

    def is_called(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, plain_name(self.name)))

    def mostly(self, pattern: re.Pattern[str]) -> bool:
        return sum(bool(pattern.match(text)) for text in self.sample) > len(self.sample) / 2


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, and what is needed to point at a cell in a message."""

    origin: str
    columns: tuple[Column, ...]
    lines: Ints  # each row's number in the file
    line_word: str = "line"
    separator: str = ""
    station: str = ""  # as named above the header
    has_header: bool = True

    def column(self, wanted: object, key: str) -> Column:
        """The column that the config key `key` names."""
        names = [column.name for column in self.columns]
        return self.columns[names.index(require_name(wanted, names, "column", key, self.origin))]

    def called(self, pattern: str) -> list[Column]:
        return [column for column in self.columns if column.is_called(pattern)]

    def place(self, row: int) -> str:
        return f"{self.origin}, {self.line_word} {self.lines[row]}"

    def first_cell(self, column: Column, flagged: Flags) -> str:
        """Where the first row with one of the flagged distinct cells is, and what it says."""
        row = int(flagged[column.codes].argmax())
        return f"{self.place(row)}: '{column.texts[column.codes[row]][:60]}' in '{column.name}'"
