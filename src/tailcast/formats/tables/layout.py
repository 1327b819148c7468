"""Laying a table's values out along time, from annual peaks and changing clocks too."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from zoneinfo import ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from tailcast.errors import TailcastError
from tailcast.formats.tables import names
from tailcast.formats.tables.table import APART, Column, Table, combined
from tailcast.formats.tables.times import Times, holds_years
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, from_datetime64, moment_label
from tailcast.record.codes import USUAL_CODES, declared_codes
from tailcast.record.listing import listed
from tailcast.record.parts import require_holdable
from tailcast.record.stamps import annual_stamps

# One zone for each common rule of when the clocks change.
_ZONES = ["Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York"]
_ZONES += ["Australia/Sydney", "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo"]
_MOST_LABELS = 50
PEAKS = "If the rows are a list of peaks, keep only the largest of each year."


def rows_with_dates(table: Table, times: Times, values: Floats) -> Ints:
    """A date that does not exist, such as 31 April, may be listed only without a value."""
    valid = times.valid[times.codes]
    rows, codes = np.flatnonzero(~valid), USUAL_CODES + declared_codes(table.options)
    is_gap = (np.isnan(values[:, rows]) | np.isin(values[:, rows], codes)).all(axis=0)
    # A line with the wrong separator is one long cell, and must not pass for such a date.
    longest = np.quantile([len(text) for text in times.columns[0].sample or [""]], 0.9)
    is_long = [len(text) > longest and text[0].isdigit() for text in times.columns[0].at(rows)]
    if (wrong := rows[~is_gap | np.array(is_long, bool)] if valid.any() else rows).size:
        written = " ".join(column.at(wrong[:1])[0][:60] for column in times.columns)
        remedy = "Correct it, or set `date_order`, `time_column` or `calendar`."
        if 0 < table.seam < table.lines[wrong[0]] and wrong.size > 1:
            remedy += f" {_about_duplicates(table, times)}"
        raise TailcastError(
            f"{table.origin}, {table.line(wrong[0])}: '{written}' is not a date of the "
            f"{times.calendar} calendar ({wrong.size:,} such rows). {remedy}"
        )
    return np.flatnonzero(valid)


def lay_out(
    table: Table, times: Times, values: Floats, series: Ints, count: int, others: Sequence[Column]
) -> tuple[Ints, Floats]:
    """The stamps in order, and (column, row) values with `count` series end to end."""
    stamps = times.stamps
    if len(series) <= 1000 * count:
        stamps = annual_stamps(stamps, times.codes, series, times.calendar, table)
    stamps, ranks = np.unique(stamps, return_inverse=True)
    require_holdable((len(values), count, len(stamps)), table.origin, "Convert it to NetCDF.")
    slots = series * np.int32(len(stamps))
    slots += times.codes if (np.diff(ranks) == 1).all() else ranks.astype(np.int32)[times.codes]
    if len(slots) == count * len(stamps) and (slots[1:] > slots[:-1]).all():
        return stamps, values
    laid = np.full((len(values), count * len(stamps)), np.nan, values.dtype)
    filled = np.zeros(laid.shape[1], bool)
    laid[:, slots], filled[slots] = values, True
    if np.count_nonzero(filled) == len(slots):
        return stamps, laid
    if steady := _without_summer_time(table, times, slots):
        return lay_out(table, steady, values, series, count, others)
    np.fmax.at(laid.T, slots, values.T)
    if (differs := values < laid[:, slots]).any():
        row, column = np.argwhere(differs.T)[0]
        other = ((slots == slots[row]) & (values[column] > values[column, row])).argmax()
        moment = moment_label(times.calendar, times.stamps[times.codes[row]])
        first, second = (f"{values[column, each]:g} in {table.line(each)}" for each in (row, other))
        raise table.refusal(
            f"has duplicate times with different values: {moment} has {first} and {second}. "
            + (choice_of_rows(table, others, slots) or _about_duplicates(table, times))
        )
    table.note("there are duplicate times. Their values agree, and each counts once.")
    return stamps, laid


def choice_of_rows(table: Table, others: Sequence[Column], slots: Ints) -> str:
    """The offer to select among labels that tell the rows of one slot apart; empty if none do."""
    labels = [c for c in others if 1 < len(c.encoded.dictionary) <= _MOST_LABELS]
    labels.sort(key=lambda column: (column.is_called(names.FLAG), len(column.texts)))
    for columns in [*combinations(labels, 1), *combinations(labels[:6], 2)]:
        if combined([slots, *(column.codes for column in columns)]).max() + 1 == len(slots):
            key = combined([column.codes for column in columns])
            counts = np.bincount(key)
            row = np.flatnonzero(key == counts.argmax())[:1]
            chosen = table.selecting({column.name: column.at(row)[0] for column in columns})
            differ = " and ".join(f"'{c.name}' ({listed(sorted(c.texts))})" for c in columns)
            return (
                f"They differ in {differ}. Read one kind of row with `select`: {chosen} keeps "
                f"{counts.max():,} of the {len(slots):,}."
            )
    return ""


def _about_duplicates(table: Table, times: Times) -> str:
    if table.seam:
        return f"A second table may begin at line {table.seam}. {APART}"
    return (
        "Remove the wrong one; or, if they are different sites or times, write their dates in full "
        "or set `site_column` or `time_column`."
    ) + f" {PEAKS}" * (len(times.columns) == 1 and holds_years(times.columns[0]))


def _without_summer_time(table: Table, times: Times, slots: Ints) -> Times | None:
    """The times on a steady clock, if they repeat and skip just the hours that some zone does."""
    stamps = times.stamps[times.codes]
    if len(set(times.stamps % DAY)) < 2 or times.calendar != "standard":
        return None
    is_later = pd.Index(slots).duplicated("first" if stamps[0] <= stamps[-1] else "last")
    local = pd.DatetimeIndex(np.datetime64("0001-01-01", "s") + stamps)
    for zone in _ZONES:
        with suppress(ZoneInfoNotFoundError):
            is_fold = local[is_later].tz_localize(zone, "NaT", "shift_forward").isna().all()
            if is_fold and not (zoned := local.tz_localize(zone, ~is_later, "NaT")).hasnans:
                table.note(f"the clock keeps daylight-saving time as in {zone}, which was undone.")
                universal = from_datetime64(zoned.tz_convert(None).to_numpy())
                steady, codes = np.unique(universal + min(stamps - universal), return_inverse=True)
                return replace(times, codes=codes, stamps=steady)
    return None
