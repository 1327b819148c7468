"""Reading R files: vectors, arrays, time series and data frames."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import Variable
from tailcast.formats.cf.packing import precision_of
from tailcast.formats.cf.reader import describe_variable
from tailcast.formats.choosing import (
    choose_variables,
    find_name,
    refuse_misnamed,
    require_name,
    wanted_variables,
)
from tailcast.formats.r.objects import RValue, load_objects
from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.reader import parts_of_table
from tailcast.formats.tables.table import Column, Table
from tailcast.formats.tables.times import find_times
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed
from tailcast.record.parts import Part, SeveralVariables
from tailcast.record.remarks import Remarks
from tailcast.runs import missing
from tailcast.runs.memory import in_record_order

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TIME_CLASSES = ("Date", "POSIXct", "yearmon")


def recognises(path: str, head: bytes) -> bool:
    if re.match(rb"RD[XAB][23]\r?\n|[XB]\n\0|A\r?\n[23]\r?\n\d{6}", head):
        return True
    refuse_misnamed(path, head, (".rdata", ".rda", ".rds"))
    return False


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    everything = dict(_flattened(load_objects(path), ""))
    objects = {name: value for name, value in everything.items() if _length(value)}
    if not objects:
        raise TailcastError(f"{path} holds no vector, array or data frame of numbers.")
    names, options = _choose_objects(path, objects, options, remarks)
    parts = []
    for name in names:
        value = objects[name]
        if value.inherits("data.frame") or _is_time_series(value):
            found = parts_of_table(_table(path, name, value, remarks), options, remarks)
            is_unnamed = found[0].variable == "value" or len(names) > 1
            parts += [replace(part, variable=name) if is_unnamed else part for part in found]
            continue
        if wanted_variables(options):
            raise TailcastError(f"{path}: '{name}' has no columns. Remove `variable` or `object`.")
        parts.append(_array(path, name, value, options, remarks))
        _refuse_loose_dates(path, name, everything, len(parts[-1].rows), options)
    return parts


def _flattened(objects: Mapping[str, RValue], prefix: str) -> Iterator[tuple[str, RValue]]:
    """The objects, with those inside plain lists named as R would: list$item."""
    for name, value in objects.items():
        if value.items and not value.inherits("data.frame", "POSIXlt"):
            names = value.attribute("names").texts or [""] * len(value.items)
            inner = {names[n] or str(n + 1): item for n, item in enumerate(value.items)}
            yield from _flattened(inner, f"{prefix}{name}$")
        elif not name.startswith("."):  # .Random.seed
            yield prefix + name, value


def _shape(value: RValue) -> tuple[int, ...]:
    dim = value.attribute("dim").numbers
    if dim is not None:
        return tuple(dim.astype(int).tolist())
    return (len(value.texts) if value.numbers is None else len(value.numbers),)


def _length(value: RValue) -> int:
    """How long a series the object could be; 0 if it holds no values."""
    if value.inherits("data.frame"):
        return max((_shape(item)[0] for item in value.items), default=0)
    if value.numbers is None or value.inherits("factor", *_TIME_CLASSES):
        return 0
    return max(_shape(value))


def _choose_objects(
    path: str, objects: Mapping[str, RValue], options: Mapping[str, Any], remarks: Remarks
) -> tuple[list[str], Mapping[str, Any]]:
    """The objects to read, and the options for them: `variable` is used up if it names them."""
    names, wanted = list(objects), wanted_variables(options)
    if options.get("object") is not None:
        return [require_name(options["object"], names, "object", "object", path)], options
    columns = {
        name: value.attribute("names").texts
        for name, value in objects.items()
        if value.inherits("data.frame")
    }
    holders = [n for n in columns if any(find_name(each, columns[n]) for each in wanted)]
    if wanted and not holders and (not columns or any(find_name(each, names) for each in wanted)):
        return choose_variables(path, names, names, options), {**options, "variable": None}
    # Coordinates and tables of stations are far shorter than the series that they describe.
    longest = max(_length(objects[name]) for name in holders or names)
    fitting = [name for name in holders or names if _length(objects[name]) * 20 > longest]
    if len(fitting) > 1:
        key = "object" if set(fitting) & set(columns) else "variable"
        raise SeveralVariables(
            f"{path} holds several objects: {listed(fitting, 30)}. Choose one with `{key}`.",
            tuple(fitting),
            key,
        )
    if len(names) > 1 and not holders:
        remarks.note(
            f"{path}: '{fitting[0]}', the longest object, was read. `object` chooses another."
        )
    return fitting, options


def _is_time_series(value: RValue) -> bool:
    frequency = value.attribute("tsp").numbers
    return value.inherits("zoo", "xts") or (frequency is not None and frequency[2] in (4, 12))


def _table(path: str, name: str, value: RValue, remarks: Remarks) -> Table:
    columns = []
    if value.inherits("data.frame"):
        if value.attribute("row.names").texts:
            columns.append(Column.of_texts("row names", value.attribute("row.names").texts))
        for label, item in zip(value.attribute("names").texts, value.items, strict=True):
            if item.inherits("POSIXlt") or len(_shape(item)) > 1:
                raise TailcastError(
                    f"{path}: column '{label}' of {name} is not a plain vector. In R, convert it "
                    "with as.POSIXct() or split it into columns."
                )
            if item.texts or item.numbers is not None:
                columns.append(_column(path, label, item, remarks))
    else:
        assert value.numbers is not None
        series = value.numbers.reshape(-1, _shape(value)[0])
        dimnames = value.attribute("dimnames").items
        labels = (dimnames[-1].texts if dimnames else []) or [
            f"V{n + 1}" for n in range(len(series))
        ]
        columns.append(_column(path, "date", _index(value), remarks))
        columns += map(Column.of_numbers, labels if len(series) > 1 else ["value"], series)
    return Table(path, tuple(columns), np.arange(1, len(columns[0].codes) + 1), "row")


def _index(series: RValue) -> RValue:
    """The times of a zoo, xts or ts object."""
    span = series.attribute("tsp").numbers
    if span is not None:
        years = span[0] + np.arange(_shape(series)[0]) / span[2]
        return RValue(years, attributes={"class": RValue(texts=["yearmon"])})
    index = series.attribute("index")
    if series.inherits("xts"):  # always in seconds, whatever class it is shown as
        return replace(index, attributes={**index.attributes, "class": RValue(texts=["POSIXct"])})
    return index


def _column(path: str, name: str, value: RValue, remarks: Remarks) -> Column:
    if value.numbers is None:
        return Column.of_texts(name, value.texts)
    if value.inherits("integer64"):  # whole numbers, kept in the bits of doubles
        whole = value.numbers.view(np.int64)
        return Column.of_numbers(name, np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
    column = Column.of_numbers(name, value.numbers)
    if not value.inherits("factor", *_TIME_CLASSES):
        return column
    numbers = np.asarray(column.distinct, float)
    known = np.isfinite(numbers)
    texts = np.full(len(numbers), "", object)
    if value.inherits("factor"):
        texts[known] = np.array(value.attribute("levels").texts, object)[
            numbers[known].astype(int) - 1
        ]
    else:
        texts[known] = _iso_dates(path, value, numbers[known], remarks)
    return Column(name, column.codes, texts.tolist())


def _iso_dates(path: str, value: RValue, numbers: Floats, remarks: Remarks) -> list[str]:
    if value.inherits("yearmon"):
        months = np.rint(numbers * 12).astype(int).tolist()
        return [f"{month // 12:04d}-{month % 12 + 1:02d}-01" for month in months]
    if value.inherits("Date"):
        return np.floor(numbers).astype("int64").astype("datetime64[D]").astype(str).tolist()
    zone = (value.attribute("tzone").texts or [""])[0]
    try:
        local = UTC if zone in ("UTC", "GMT") else ZoneInfo(zone)
    except (ValueError, KeyError, OSError):
        local = UTC
        remarks.note(f"{path}: the times are in no known time zone, and were read in UTC.")
    try:
        return [
            (_EPOCH + timedelta(0, round(n))).astimezone(local).isoformat()[:25]
            for n in numbers.tolist()
        ]
    except OverflowError:
        raise TailcastError(
            f"{path} has times outside the years 1 to 9999. Correct them."
        ) from None


def _array(
    path: str, name: str, value: RValue, options: Mapping[str, Any], remarks: Remarks
) -> Part:
    assert value.numbers is not None
    array = value.numbers.reshape(_shape(value), order="F").copy(order="K")
    dimnames = value.attribute("dimnames")
    labels = [item.texts for item in dimnames.items] or [value.attribute("names").texts]
    given = dimnames.attribute("names").texts or [""] * array.ndim
    dims = [dim or f"dimension {number}" for number, dim in enumerate(given, 1)]
    coordinates, times = {}, None
    for axis, texts in enumerate(labels):
        column = Column.of_texts(dims[axis], texts)
        if texts and column.mostly(DATE_LIKE):
            table = Table(path, (column,), np.arange(1, len(texts) + 1), "step")
            times = find_times(table, {**options, "time_column": None}, remarks)
            if times is None or not times.valid.all():
                raise TailcastError(
                    f"{path}: some names along {dims[axis]} of {name} are not dates. "
                    "Correct them, or set `date_order` or `calendar`."
                )
            options = {**options, "time_dimension": axis + 1}
        elif texts and len(texts) * 3 <= max(array.shape):
            coordinates[dims[axis]] = _coordinate(dims[axis], texts)
    variable = Variable(tuple(dims), {"units": "".join(value.attribute("units").texts)}, array)
    part, layout = describe_variable(path, name, variable, coordinates, options, remarks)
    missing.blank_missing(array, name, part.units, options, path, remarks)
    if times is not None:
        part = replace(part, stamps=times.stamps, calendar=times.calendar)
    sample = array.ravel(order="K")[:: array.size // 10_000 + 1]
    return replace(part, values=in_record_order(array, layout), precision=precision_of(sample))


def _coordinate(dimension: str, texts: list[str]) -> Variable:
    if re.match(r"(?i)lat|lon", dimension) and all(re.fullmatch(r"-?\d+\.?\d*", t) for t in texts):
        return Variable((dimension,), {}, np.array(texts, float))
    return Variable((dimension,), {}, np.array(texts, object))


def _refuse_loose_dates(
    path: str,
    name: str,
    objects: Mapping[str, RValue],
    length: int,
    options: Mapping[str, Any],
) -> None:
    """Dates in an object of their own may show gaps that the bare array hides."""
    for other, value in objects.items():
        if value.numbers is None or len(value.numbers) != length:
            continue
        is_daily = value.inherits("Date") and (np.diff(value.numbers) == 1).all()
        if value.inherits(*_TIME_CLASSES) and not is_daily and not options.get("step"):
            raise TailcastError(
                f"{path}: '{other}' seems to hold the times of '{name}', and they are not "
                "consecutive days. In R, put both in one data frame."
            )
