"""From a table, wide or long, to the parts of a record."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import choose_variables
from tailcast.formats.tables.excel import read_excel_table
from tailcast.formats.tables.numbers import read_numbers
from tailcast.formats.tables.roles import LATITUDE, LONGITUDE, Roles, assign_roles
from tailcast.formats.tables.table import Column, Table
from tailcast.formats.tables.text import read_text_table
from tailcast.formats.tables.times import Times, find_times
from tailcast.formats.tables.yearbook import unfolded
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import moment_label
from tailcast.record.codes import USUAL_CODES, declared_codes
from tailcast.record.packing import precision_of
from tailcast.record.parts import MAX_HELD_VALUES, Part
from tailcast.record.remarks import Remarks
from tailcast.record.sites import Sites


def recognises(path: str, head: bytes) -> bool:
    """Anything may be text, so this format is asked last."""
    return True


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    with Path(path).open("rb") as file:
        kind = "excel" if file.read(4) == b"PK\x03\x04" else "text"
    return read_table_file(path, kind, options, remarks)


def parts_of_frame(
    frame: Any, origin: str, options: Mapping[str, Any], remarks: Remarks
) -> list[Part]:
    """The parts of a pandas DataFrame, by the same rules as for a file."""
    import pandas as pd

    frame = frame.reset_index(drop=isinstance(frame.index, pd.RangeIndex) and not frame.index.name)
    columns = tuple(
        Column.of_numbers(str(name), cells.to_numpy(float, na_value=np.nan))
        if cells.dtype.kind in "iuf"
        else Column.of_texts(str(name), ["" if pd.isna(cell) else str(cell) for cell in cells])
        for name, cells in frame.items()
    )
    return parts_of_table(
        Table(origin, columns, np.arange(len(frame)) + 1, "row"), options, remarks
    )


def read_table_file(
    path: str, kind: str, options: Mapping[str, Any], remarks: Remarks
) -> list[Part]:
    read = read_excel_table if kind == "excel" else read_text_table
    return parts_of_table(read(path, options, remarks), options, remarks)


def parts_of_table(table: Table, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """One part for a wide table; one for each site and variable of a long one."""
    table = unfolded(table)
    times = find_times(table, options, remarks)
    roles = assign_roles(table, times, options, remarks)
    if times is None and not table.has_header and len(table.columns) > 1:
        remarks.warn(
            f"{table.origin} has neither dates nor a header, so its first row was read as values. "
            "If those are station numbers, start them with a letter."
        )
    members, member_of_row = _labels(table, roles.member)
    parts = []
    for name, columns, rows in _variables(table, roles, options):
        values = read_numbers(table, columns, options, remarks)
        values[np.isin(np.arange(len(values)), rows, invert=True)] = np.nan
        gaps = np.isin(values, USUAL_CODES + declared_codes(options))
        if roles.is_wide and not options.get("value_columns"):
            doubt_unlike_columns(values, [c.name for c in columns], table.origin, remarks)
        rows = _dated_rows(table, times, np.where(gaps, np.nan, values), rows)
        precision = precision_of(values[rows[:: len(rows) // 1000 + 1]])
        for sites, own in _sites(table, roles, columns, rows):
            part = Part(table.origin, name, columns[0].units, precision, sites, np.arange(len(own)))
            if times is None:
                parts.append(replace(part, values=values[None, own]))
                continue
            stamps, laid = _lay_out(table, times, values, own, member_of_row, len(members), remarks)
            part = replace(part, rows=np.arange(len(stamps)), members=members, values=laid)
            parts.append(replace(part, stamps=stamps, calendar=times.calendar))
    return parts


def _variables(
    table: Table, roles: Roles, options: Mapping[str, Any]
) -> Iterator[tuple[str, list[Column], Ints]]:
    """Each wanted variable's name, columns and rows."""
    rows = np.arange(len(table.lines))
    if roles.element is not None:
        held = list(roles.element.texts)
        for name in choose_variables(table.origin, held, held, options):
            yield name, roles.values, rows[roles.element.codes == held.index(name)]
    elif roles.is_wide:
        if len({column.units for column in roles.values}) > 1:
            raise TailcastError(
                f"{table.origin}: the columns in `value_columns` are in different units. "
                "Convert them to one."
            )
        yield "value", roles.values, rows
    else:
        for column in roles.values:
            yield column.label, [column], rows


def _dated_rows(table: Table, times: Times | None, values: Floats, rows: Ints) -> Ints:
    """A date that does not exist, such as 31 April, may be listed only without a value."""
    if times is None:
        return rows
    wrong = rows[~times.valid[rows] & ~np.isnan(values[rows]).all(axis=1)]
    if wrong.size or not times.valid[rows].any():
        row = int(wrong[0] if wrong.size else rows[0])
        written = " ".join(column.texts[column.codes[row]][:60] for column in times.columns)
        raise TailcastError(
            f"{table.place(row)}: '{written}' is not a date of the {times.calendar} calendar "
            f"({max(1, wrong.size):,} such rows). Correct it, or set `date_order`, `time_column` "
            "or `calendar`."
        )
    return rows[times.valid[rows]]


def _labels(table: Table, column: Column | None) -> tuple[tuple[str, ...], Ints]:
    """The sorted names in a column of sites or members, and which of them each row has."""
    if column is None:
        return ("",), np.zeros(len(table.lines), int)
    unnamed = np.array([not text for text in column.texts])
    if unnamed.any():
        raise TailcastError(
            f"{table.first_cell(column, unnamed)} is empty. Fill it in on every row."
        )
    spellings: dict[str, str] = {}
    for text in column.texts:
        spellings.setdefault(text.casefold(), text)
    keys = sorted(spellings, key=lambda key: (len(key) * key.isdigit(), key))
    index = {key: number for number, key in enumerate(keys)}
    of_text = np.array([index[text.casefold()] for text in column.texts])
    return tuple(spellings[key] for key in keys), of_text[column.codes]


def _sites(
    table: Table, roles: Roles, columns: list[Column], rows: Ints
) -> Iterator[tuple[Sites, Ints]]:
    """The sites that the table holds, each with its rows."""
    if roles.is_wide:
        yield Sites.named([column.label for column in columns]), rows
        return
    names, site_of_row = _labels(table, roles.site)
    rows = rows[np.argsort(site_of_row[rows], kind="stable")]
    places = table.called(LATITUDE)[:1] + table.called(LONGITUDE)[:1]
    for own in np.split(rows, np.flatnonzero(np.diff(site_of_row[rows])) + 1):
        name = names[site_of_row[own[0]]] or table.station
        try:
            lat, lon = ([float(c.texts[c.codes[own[-1]]].replace(",", "."))] for c in places)
        except ValueError:
            lat = lon = []
        yield Sites((1,), (name,) if name else (), np.array(lat), np.array(lon)), own


def _lay_out(
    table: Table,
    times: Times,
    values: Floats,
    rows: Ints,
    member_of_row: Ints,
    members: int,
    remarks: Remarks,
) -> tuple[Ints, Floats]:
    """The distinct times of these rows, and the values as (member, time, site)."""
    stamps, time_of_row = np.unique(times.stamps[rows], return_inverse=True)
    if members * len(stamps) * values.shape[1] > MAX_HELD_VALUES:
        raise TailcastError(
            f"{table.origin} comes to over {MAX_HELD_VALUES:,} values, the limit for tables. "
            "Convert it to NetCDF."
        )
    laid = np.full((members, len(stamps), values.shape[1]), np.nan)
    places, values = (member_of_row[rows], time_of_row), values[rows]
    slots = places[0] * len(stamps) + places[1]
    repeats = len(rows) - np.count_nonzero(np.bincount(slots))
    if not repeats:
        laid[places] = values
        return stamps, laid
    np.fmax.at(laid, places, values)
    differs = values < laid[places]
    if differs.any():
        row, site = np.argwhere(differs)[0]
        other = ((slots == slots[row]) & (values[:, site] > values[row, site])).argmax()
        raise TailcastError(
            f"{table.origin} has duplicate times with different values: "
            f"{moment_label(times.calendar, stamps[time_of_row[row]])} has {values[row, site]:g} "
            f"in {table.line_word} {table.lines[rows[row]]} and {values[other, site]:g} in "
            f"{table.line_word} {table.lines[rows[other]]}. Remove the wrong one; or, if they are "
            "different sites or times of day, set `site_column` or `time_column`."
        )
    remarks.note(f"{table.origin} has duplicate times. Their values agree, and each counts once.")
    return stamps, laid


def doubt_unlike_columns(values: Floats, names: list[str], where: str, remarks: Remarks) -> None:
    """Rain beside temperature or flow, in (rows, columns) that were taken to be sites."""
    counts = (~np.isnan(values)).sum(axis=0)
    zeros = np.where(counts >= 50, (values == 0).sum(axis=0) / np.maximum(counts, 1), np.nan)
    if (zeros > 0.2).any() and (zeros < 0.02).any():
        often, seldom = names[np.nanargmax(zeros)], names[np.nanargmin(zeros)]
        remarks.warn(
            f"{where}: '{often}' is often 0 and '{seldom}' hardly ever, yet both were taken as "
            "sites of one variable. If they are not, set `variable`; if they are, list them in "
            "`value_columns`."
        )
