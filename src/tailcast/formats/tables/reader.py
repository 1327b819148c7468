"""From a table, wide or long, to the parts of a record. docs/tables.md gives the rules."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcast.formats.choosing import choose_variables, find_name, require_name, wanted_variables
from tailcast.formats.compression import open_unpacked
from tailcast.formats.tables import names
from tailcast.formats.tables.evidence import is_quantity
from tailcast.formats.tables.frames import read_parquet, with_frame
from tailcast.formats.tables.layout import lay_out, rows_with_dates
from tailcast.formats.tables.numbers import read_numbers
from tailcast.formats.tables.roles import Roles, assign_roles
from tailcast.formats.tables.table import Column, Table, setting
from tailcast.formats.tables.text import read_text
from tailcast.formats.tables.times import find_times
from tailcast.formats.tables.yearbooks import unfolded
from tailcast.record.arrays import Ints
from tailcast.record.calendars import DAY
from tailcast.record.listing import listed
from tailcast.record.packing import precision_of
from tailcast.record.parts import Part, SeveralVariables
from tailcast.record.remarks import Options, Remarks
from tailcast.record.sites import Sites
from tailcast.record.units import is_usual_unit


def recognises(path: str, head: bytes) -> bool:
    """Anything may be text, so this format is asked last."""
    return True


def read(path: str, options: Options, remarks: Remarks) -> list[Part]:
    with open_unpacked(path) as file:
        start, table = file.read(4), Table(path, options, remarks)
    if start == b"PK\x03\x04":
        from tailcast.formats.tables.excel import read_excel

        return _parts(read_excel(table))
    return _parts(read_parquet(table) if start == b"PAR1" else read_text(table))


def parts_of_frame(frame: Any, origin: str, options: Options, remarks: Remarks) -> list[Part]:
    """The parts of a pandas DataFrame, by the same rules as for a file."""
    return _parts(with_frame(Table(origin, options, remarks), frame))


def _parts(table: Table) -> list[Part]:
    options = table.options
    for name, label in (options.get("select") or {}).items():
        column = table.column(name, "select")
        table = table.where(column, require_name(label, column.texts, name, "select", table.origin))
    table = unfolded(table)
    given = (options.get("site_column"), options.get("member_dimension"))
    element = next((c for c in table.columns if c.name not in given and _names_variables(c)), None)
    held = list(dict.fromkeys(element.texts)) if element else []
    is_asked = any(find_name(name, held) for name in wanted_variables(options))
    if not element or (len(held) == 1 and not is_asked):
        parts = _parts_of_columns(table)
        return [replace(part, variable=held[0] if held else part.variable) for part in parts]
    # Each row says which variable it is of, so `variable` names rows and `value_columns` columns.
    columns = options.get("value_columns") or [c.name for c in table.called("(data )?value")[:1]]
    key = "value_columns" if len(columns) > 1 else "variable"
    keys = {"variable": None, "value_columns": None, key: columns}
    table = replace(table, options={**options, **keys})
    chosen = choose_variables(table.origin, held, held, options)
    try:
        found = {name: _parts_of_columns(table.where(element, name)) for name in chosen}
        return [replace(part, variable=name) for name in chosen for part in found[name]]
    except SeveralVariables as error:
        fault = f"has several columns of numbers: {listed(error.names)}. Name that of the values"
        raise table.refusal(f"{fault}: {setting('value_columns', error.names[:1])}.") from None


def _names_variables(column: Column) -> bool:
    if column.is_called(names.ELEMENT):
        return column.mostly(r"[^\W\d]")
    labels = set(column.sample)
    are_quantities = len(labels) > 1 and all(len(each) > 1 and is_quantity(each) for each in labels)
    return are_quantities and not column.is_called(f"{names.FLAG}|units?|statistic|station|site")


def _parts_of_columns(table: Table) -> Iterator[Part]:
    times = find_times(table)
    roles = assign_roles(table, times)
    if times and not times.valid.all():
        rows = rows_with_dates(table, times, read_numbers(table, roles.values))
        yield from _parts_of_columns(table.take(rows))
        return
    sites, site_of_row = _sites(table, roles)
    count = 1 if roles.is_wide else len(sites)
    is_sparse = times and len(table.lines) < 0.6 * count * len(times.stamps)
    keeps_own_hours = times and is_sparse and np.ptp(times.stamps % DAY)
    keeps_own_rows = count > 1 and table.options.get("absent_steps") == "zero"
    if (keeps_own_hours or keeps_own_rows) and roles.site and roles.site in table.columns:
        table = replace(table, options={**table.options, "site_column": roles.site.name})
        for rows in pd.Series(site_of_row).groupby(site_of_row).indices.values():
            yield from _parts_of_columns(table.take(rows))
        return
    members, member_of_row = _labels(table, roles.member)
    series = member_of_row * count + site_of_row if roles.member else site_of_row
    periods = [c for c in table.called(names.PERIOD) if c.mostly(r"\d\d?$") and c.texts[1:]]
    for columns in [roles.values] if roles.is_wide else [[column] for column in roles.values]:
        values = read_numbers(table, columns + periods[: not roles.is_wide])
        name = "value" if roles.is_wide else columns[0].label
        precision = precision_of(values[:, :: len(table.lines) // 1000 + 1])
        stamps = None
        if times:
            others = [c for c in table.columns if c not in (*roles.values, *times.columns)]
            stamps, values = lay_out(table, times, values, series, len(members) * count, others)
        # To (value and period, member, time, site).
        laid = values.reshape(len(values), len(members), count, -1).swapaxes(2, 3)
        laid = np.require(laid.swapaxes(0, 3) if roles.is_wide else laid, requirements="W")
        steps = np.arange(laid.shape[2])
        part = Part(table.origin, name, _units(table, columns), precision, sites, steps)
        if times:
            part = replace(part, stamps=stamps, calendar=times.calendar, utc_offset=times.offset)
        totals = laid[1] if len(laid) > 1 else None
        yield replace(part, members=members, values=laid[0], periods=totals)


def _units(table: Table, columns: list[Column]) -> str:
    """From the names, or from a column of units."""
    units = {column.units for column in columns}
    if units == {""}:
        units = {text for c in table.called("units?") for text in c.texts if is_usual_unit(text)}
    if len(units) > 1:
        raise table.refusal(f"has different units: {listed(sorted(units))}. Convert them to one.")
    return next(iter(units), "")


def _labels(table: Table, column: Column | None) -> tuple[tuple[str, ...], Ints]:
    """The sorted names in a column of sites or members, and which of them each row has."""
    if column is None:
        return ("",), np.broadcast_to(np.int32(0), len(table.lines))
    if "" in column.texts:
        raise table.bad_cell(column, "", "is empty. Fill it in on every row.")
    keys = [text.casefold() for text in column.texts]
    spellings = dict(zip(keys[::-1], column.texts[::-1], strict=True))
    order = sorted(spellings, key=lambda key: (len(key) * key.isdigit(), key))
    bare = pd.Index([re.sub(r"[^\w\s]+$", "", key) for key in order])
    if bare.has_duplicates:
        alike = listed(f"'{spellings[key]}'" for key in np.array(order)[bare.duplicated(False)])
        table.warn(
            f"{alike} in '{column.name}' were kept apart. If they are one, spell them alike."
        )
    of_text = pd.Index(order).get_indexer(keys).astype(np.int32)
    return tuple(spellings[key] for key in order), column.spread(of_text)


def _sites(table: Table, roles: Roles) -> tuple[Sites, Ints]:
    """The sites, and which of them each row of a long table is for."""
    labels, of_row = _labels(table, roles.site)
    if (named := pd.Index([column.label for column in roles.values])).has_duplicates:
        raise table.refusal(f"has two columns '{named[named.duplicated()][0]}'. Rename one.")
    if roles.is_wide:
        return Sites.named(named.tolist()), of_row
    sites = Sites((len(labels),), labels if roles.site else (table.station,) * bool(table.station))
    places = table.called(names.LATITUDE)[:1] + table.called(names.LONGITUDE)[:1]
    if len(places) == 2:
        last = np.empty(len(labels), int)
        last[of_row] = np.arange(len(of_row))
        texts = ([text.replace(",", ".") for text in column.at(last)] for column in places)
        lat, lon = (pd.to_numeric(each, errors="coerce").astype(float) for each in texts)
        sites = replace(sites, lat=lat, lon=lon) if np.isfinite(lat + lon).any() else sites
    return sites, of_row
