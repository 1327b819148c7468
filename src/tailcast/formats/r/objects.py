"""The vectors and lists in an R file. Functions, promises and environments are never looked at."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from tailcast.formats.compression import unpacked_bytes
from tailcast.record.containers import refusing_damage
from tailcast.record.listing import label_of
from tailcast.record.parts import require_holdable

MAX_R_BYTES = 400_000_000  # unpacked


@dataclass(frozen=True, eq=False)
class RValue:
    """Numbers (NaN for NA), texts ("" for NA) or a list's items, with R's attributes."""

    numbers: np.ndarray | None = None
    texts: list[str] = field(default_factory=list)
    items: list["RValue"] = field(default_factory=list)
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        if (dim := self.attribute("dim").numbers) is not None:
            return tuple(dim.astype(int).tolist())
        return (len(self.texts if self.numbers is None else self.numbers),)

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
        constructors[name] = partial(_expanded, constructors[name])
    guard = refusing_damage(path, Exception, otherwise="save the data alone with saveRDS()")
    with guard, catch_warnings(action="ignore"):  # rdata has no error type, and wants a file name
        top = parser.parse_data(data, altrep_constructor_dict=constructors).object
        return _pairs(top) if data.startswith(b"RD") else {Path(path).stem: _value(top)}


def _expanded(expand: Any, sequence: Any) -> Any:
    """R stores 1:n in a few bytes, whatever n is."""
    require_holdable((sequence.value[0],), "A sequence in an R file", "Save the data without it.")
    return expand(sequence)


def _pairs(node: Any) -> dict[str, RValue]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        head, tail = node.value
        symbol = node.tag.referenced_object or node.tag
        pairs[label_of(symbol.value.value)] = _value(head)
        node = tail
    return pairs


def _value(node: Any) -> RValue:
    kind = node.info.type.name
    if kind in ("REAL", "INT"):
        numbers = np.ma.filled(node.value.astype(float, copy=False), np.nan)
        return RValue(numbers=numbers, attributes=_pairs(node.attributes))
    if kind == "STR":
        texts = [label_of(each.value or "") for each in node.value]
        return RValue(texts=texts, attributes=_pairs(node.attributes))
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
