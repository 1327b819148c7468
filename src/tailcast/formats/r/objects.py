"""The vectors and lists in an R file. Functions, promises and environments are never looked at."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.compression import unpacked_bytes
from tailcast.record.listing import label_of
from tailcast.record.parts import MAX_HELD_VALUES

MAX_R_BYTES = 400_000_000  # unpacked


@dataclass(frozen=True, eq=False)
class RValue:
    """Numbers (NaN for NA), texts ("" for NA) or a list's items, with R's attributes."""

    numbers: np.ndarray | None = None
    texts: list[str] = field(default_factory=list)
    items: list["RValue"] = field(default_factory=list)
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def attribute(self, name: str) -> "RValue":
        return self.attributes.get(name, RValue())

    def inherits(self, *classes: str) -> bool:
        return any(name in self.attribute("class").texts for name in classes)


def load_objects(path: str) -> dict[str, RValue]:
    """The objects in an .RData file by name; that of an .rds file is named after the file."""
    from rdata import parser  # takes longer to load than most files take to read

    data = unpacked_bytes(path, MAX_R_BYTES)
    constructors = dict(parser.DEFAULT_ALTREP_MAP)
    for name in (b"compact_intseq", b"compact_realseq"):
        constructors[name] = _bounded(constructors[name])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the file's name, which rdata is not given
            top = parser.parse_data(data, altrep_constructor_dict=constructors).object
        return _pairs(top) if data.startswith(b"RD") else {Path(path).stem: _value(top)}
    except Exception as error:  # rdata has no error type of its own
        raise TailcastError(
            f"{path} is truncated, damaged, or holds R objects that cannot be read "
            f"({type(error).__name__}: {error}). Copy it again, or save the data alone with "
            "saveRDS()."
        ) from error


def _bounded(expand: Any) -> Any:
    """R stores 1:n in a few bytes, whatever n is."""

    def expand_if_small(state: Any) -> Any:
        if state.value[0] > MAX_HELD_VALUES:
            raise ValueError(f"a sequence is longer than the limit of {MAX_HELD_VALUES:,}")
        return expand(state)

    return expand_if_small


def _pairs(node: Any) -> dict[str, RValue]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        head, tail = node.value
        symbol = node.tag.referenced_object or node.tag
        pairs[_text(symbol.value)] = _value(head)
        node = tail
    return pairs


def _value(node: Any) -> RValue:
    kind = node.info.type.name
    if kind in ("REAL", "INT"):
        numbers = np.ma.filled(node.value.astype(float, copy=False), np.nan)
        return RValue(numbers=numbers, attributes=_pairs(node.attributes))
    if kind == "STR":
        return RValue(texts=list(map(_text, node.value)), attributes=_pairs(node.attributes))
    if kind == "VEC":
        value = RValue(items=list(map(_value, node.value)), attributes=_pairs(node.attributes))
        return _by_the_clock(value.items) if value.inherits("POSIXlt") else value
    return RValue()


def _by_the_clock(fields: list[RValue]) -> RValue:
    """A POSIXlt, which lists seconds, minutes, hours, days, months and years, as a POSIXct."""
    second, minute, hour, day, month, year = (np.asarray(each.numbers) for each in fields[:6])
    first = ((year - 70) * 12 + month).astype("m8[M]").view("M8[M]") - np.datetime64(0, "s")
    seconds = first / np.timedelta64(1, "s") + ((day - 1) * 24 + hour) * 3600 + minute * 60 + second
    zoned = {"class": RValue(texts=["POSIXct"]), "tzone": RValue(texts=["UTC"])}
    return RValue(seconds, attributes=zoned)


def _text(node: Any) -> str:
    return "" if node.value is None else label_of(node.value)
