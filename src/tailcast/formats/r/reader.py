"""Reading R files: vectors, arrays, time series and data frames."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcast.formats.cf.field import Field
from tailcast.formats.cf.reader import parts_of
from tailcast.formats.choosing import choose_variables, find_name, require_name, wanted_variables
from tailcast.formats.r.objects import RValue, load_objects
from tailcast.formats.r.times import EPOCH, TIME_CLASSES, Times, index_of, offset_of, seconds_of
from tailcast.formats.tables.date_text import DATE_LIKE
from tailcast.formats.tables.reader import parts_of_frame
from tailcast.record.calendars import DAY, GREGORIAN, month_starts
from tailcast.record.containers import Variable
from tailcast.record.listing import listed
from tailcast.record.parts import Part, SeveralVariables
from tailcast.record.remarks import Options, Reading, Remarks

_ARRAY_KEYS = ("time_dimension", "member_dimension", "site_dimensions")

Objects = Mapping[str, RValue]


def recognises(path: str, head: bytes) -> bool:
    return bool(re.match(rb"RD[XAB][23]\r?\n|[XB]\n\0|A\r?\n[23]\r?\n\d{6}", head))


def read(path: str, options: Options, remarks: Remarks) -> list[Part]:
    objects = dict(_flattened(load_objects(path), ""))
    names, file = _choose_objects(objects, Reading(path, options, remarks))
    parts = []
    for name in names:
        if objects[name].inherits("data.frame"):
            found = parts_of_frame(_frame(objects[name], file), path, file.options, remarks)
            if found[0].stamps is None:  # its columns may be time series
                own = filter(None, (index_of(item, file) for item in objects[name].items))
                found = _dated(found, next(own, None))
        else:
            found = _array(name, objects, file)
        if (offset := offset_of(objects[name])) is not None:
            found = [replace(part, utc_offset=offset) for part in found]
        is_unnamed = found[0].variable == "value" or len(names) > 1
        parts += [replace(part, variable=name) if is_unnamed else part for part in found]
    return parts


def _flattened(objects: Objects, prefix: str) -> Iterator[tuple[str, RValue]]:
    """The objects, with those inside plain lists named as R would: list$item."""
    for name, value in objects.items():
        if value.items and not value.inherits("data.frame"):
            names = value.attribute("names").texts or [""] * len(value.items)
            inner = {names[n] or str(n + 1): item for n, item in enumerate(value.items)}
            yield from _flattened(inner, f"{prefix}{name}$")
        elif not name.startswith("."):  # .Random.seed
            yield prefix + name, value


def _length(value: RValue) -> int:
    """How long a series the object could be; 0 if it holds no values."""
    if value.inherits("data.frame"):
        return max((item.shape[0] for item in value.items), default=0)
    if value.numbers is None or value.inherits("factor", *TIME_CLASSES):
        return 0
    return max(value.shape)


def _choose_objects(objects: Objects, file: Reading) -> tuple[list[str], Reading]:
    """The objects to read, and how: `variable` is used up if it names them."""
    path, options, wanted = file.origin, file.options, wanted_variables(file.options)
    if not (names := [name for name, value in objects.items() if _length(value)]):
        raise file.refusal("it holds no vector, array or data frame of numbers.")
    if options.get("object") is not None:
        return [require_name(options["object"], names, "object", "object", path)], file
    columns = {name: labels for name in names if (labels := _columns(objects[name]))}
    holders = [n for n in columns if any(find_name(each, columns[n]) for each in wanted)]
    if wanted and not holders and (not columns or any(find_name(each, names) for each in wanted)):
        chosen = choose_variables(path, names, names, options)
        return chosen, replace(file, options={**options, "variable": None})
    # Coordinates and tables of stations are far shorter than the series that they describe.
    longest = max(_length(objects[name]) for name in holders or names)
    fitting = [name for name in holders or names if _length(objects[name]) * 20 > longest]
    if len(fitting) > 1:
        key = "object" if set(fitting) & set(columns) else "variable"
        text = f"{path} holds several objects: {listed(fitting, 30)}. Choose one with `{key}`."
        raise SeveralVariables(text, tuple(fitting), key)
    if len(names) > 1 and not holders:
        file.note(f"'{fitting[0]}', the longest object, was read. `object` chooses another.")
    return fitting, file


def _columns(value: RValue) -> list[str]:
    """The column names of a data frame, or of a matrix whose rows are the steps."""
    if value.inherits("data.frame"):
        return value.attribute("names").texts
    shape, names = value.shape, value.attribute("dimnames").items
    return names[1].texts if names and len(shape) == 2 and shape[0] > shape[1] else []


def _frame(value: RValue, file: Reading) -> Any:
    rows, columns = value.attribute("row.names").texts, []
    if _are_dates(rows) or (rows and _are_years(rows) and not find_name("year", _columns(value))):
        columns.append(pd.Series(rows, name="row names" if _are_dates(rows) else "year"))
    for label, item in zip(_columns(value), value.items, strict=True):
        if len(item.shape) > 1:
            raise file.refusal(f"column '{label}' is a matrix. In R, split it up.")
        cells: Any = item.texts or item.numbers
        if item.inherits("integer64"):  # whole numbers, kept in the bits of doubles
            cells = np.where(cells.view("i8") == np.iinfo("i8").min, np.nan, cells.view("i8"))
        elif item.inherits("factor"):
            levels = np.array(["", *item.attribute("levels").texts], object)
            cells = levels[np.nan_to_num(cells).astype(int)]
        elif item.numbers is not None and item.inherits(*TIME_CLASSES):
            cells = (seconds_of(item, file) - EPOCH).astype("m8[s]").view("M8[s]")
        if cells is not None:
            columns.append(pd.Series(cells, name=label))
    return pd.concat(columns, axis=1)


def _array(name: str, objects: Objects, file: Reading) -> list[Part]:
    """A vector, matrix or array, with its index, its names or another object as its times."""
    value, options = objects[name], file.options
    array = np.reshape(np.asarray(value.numbers), value.shape, order="F")
    dimnames = value.attribute("dimnames")
    labels = [item.texts for item in dimnames.items] or [value.attribute("names").texts]
    given = value.attribute("dimensions").texts or dimnames.attribute("names").texts
    dims = [dim or f"dimension {n}" for n, dim in enumerate(given or [""] * array.ndim, 1)]
    labels[0] = value.attribute("index").texts or labels[0]  # a zoo series, as `aggregate` makes
    axis, times = 0, index_of(value, file)
    for number, texts in enumerate(labels):
        if times is None and _are_dates(texts):
            axis, times = number, _stamps(texts, file)
    if times is None and not options.get("start"):
        axis, times = _times_beside(name, objects, file)
    if _columns(value) and not axis and not any(map(options.get, _ARRAY_KEYS)):
        frame = pd.DataFrame(array, columns=_columns(value))
        if labels[0] and _are_years(labels[0]) and not find_name("year", _columns(value)):
            frame.insert(0, "year", labels[0])
        parts = parts_of_frame(frame, file.origin, {**options, "step": None}, file.remarks)
    elif wanted_variables(options):
        raise file.refusal(f"'{name}' has no columns. Remove `variable` or `object`.")
    else:
        others = {
            dim: Variable((dim,), {}, _labels(texts))
            for dim, texts in zip(dims, labels, strict=False)
            if texts and not _are_dates(texts)
            if len(texts) * 3 <= max(array.shape) or _are_years(texts)
        }
        variable = Variable(tuple(dims), {"units": "".join(value.attribute("units").texts)}, array)
        options = {**options, "time_dimension": axis + 1} if times else options
        parts = parts_of(Field(file.origin, options, file.remarks, name, variable, others))
    return _dated(parts, times)


def _dated(parts: list[Part], times: Times | None) -> list[Part]:
    if times is None or len(parts[0].rows) != len(times[0]):
        return [replace(part, sample=None) for part in parts]
    stamps, known = np.nan_to_num(times[0]).astype(np.int64), ~np.isnan(times[0])
    return [replace(p, stamps=stamps, calendar=times[1], sample=None).at(known) for p in parts]


def _labels(texts: list[str]) -> np.ndarray:
    are_numbers = all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text) for text in texts)
    return np.array(texts, float if are_numbers else object)


def _are_years(texts: list[str]) -> bool:
    return all(re.fullmatch(r"(1[5-9]|2[0-4])\d\d", text) for text in texts)


def _are_dates(texts: list[str]) -> bool:
    return len(texts) > 1 and bool(DATE_LIKE.match(texts[0]) and DATE_LIKE.match(texts[-1]))


def _stamps(texts: list[str], file: Reading) -> Times:
    """Dates in text, read as those of a table whose values number its rows."""
    frame = pd.DataFrame({"date": [re.sub(r" [A-Z]{3,4}$", "", text) for text in texts]})
    frame["value"] = np.arange(len(texts)) + 0.5
    keys = {key: file.options.get(key) for key in ("date_order", "calendar")}
    (part,) = parts_of_frame(frame, file.origin, keys, file.remarks)
    stamps = np.full(len(texts), np.nan)
    stamps[part.values[0, part.rows, 0].astype(int)] = part.stamps  # type: ignore[index]
    return stamps, part.calendar


def _times_beside(name: str, objects: Objects, file: Reading) -> tuple[int, Times | None]:
    """The dates that another object holds for one of this one's dimensions, and which that is."""
    shape, home = objects[name].shape, name.rpartition("$")[0]
    for other in sorted(objects, key=lambda other: (not other.startswith(home), "end" in other)):
        value, length, numbers = objects[other], objects[other].shape[0], objects[other].numbers
        if length not in shape or length * 3 <= max(shape) or other == name:
            continue
        is_rising = numbers is not None and (np.diff(numbers) >= 1).all()
        if numbers is not None and value.inherits(*TIME_CLASSES):
            times = seconds_of(value, file), GREGORIAN
        elif is_rising and re.search(r"(?i)(^|\$)years?$", other):
            times = month_starts(GREGORIAN, np.array(numbers, int) * 12) * float(DAY), GREGORIAN
        elif _are_dates(value.texts):
            times = _stamps(value.texts, file)
        else:
            continue
        is_kin = home and other.startswith(f"{home}$")
        if not (is_kin or file.options.get("step") or (np.diff(times[0]) == DAY).all()):
            raise file.refusal(
                f"'{other}' seems to hold the times of '{name}', and they are not consecutive "
                "days. If it does, set `step`, or put both in one list in R."
            )
        file.note(f"the times of '{name}' were taken from '{other}'.")
        return shape.index(length), times
    return 0, None
