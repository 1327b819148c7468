"""Laying a table's values out along time: from yearbooks, annual peaks and changing clocks too."""

import re
from contextlib import suppress
from dataclasses import replace
from zoneinfo import ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.errors import TailcastError
from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import MONTH_WORD, month_number
from tailcast.formats.tables.table import Column, Table, as_text
from tailcast.formats.tables.times import Times
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, civil_dates, from_datetime64, moment_label, month_starts
from tailcast.record.codes import USUAL_CODES, declared_codes
from tailcast.record.parts import require_holdable

# One zone for each common rule of when the clocks change.
_ZONES = ["Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York"]
_ZONES += ["Australia/Sydney", "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo"]
_SUMMARY = r"ann(ual)?|total|sum|mean|max|min|djf|mam|jja|son|win|spr|aut|j-d|d-n"


def unfolded(table: Table) -> Table:
    """The table with a row for each time. Otherwise its months or days would pass for sites."""
    if not table.called(names.YEAR) or table.options.get("value_columns"):
        return table
    numbered = {month_number(column.label): column for column in table.called(MONTH_WORD)}
    are_months = len(numbered) == 12 or (len(numbered) > 1 and list(numbered) == sorted(numbered))
    has_month, has_day = bool(table.called(names.MONTH)), bool(table.called(names.DAY))
    word = r"[^\W\d]*" if has_month else "[dmxv]|month|value|"  # twelve gauges are common; 31 not
    for column in table.columns:
        match = re.fullmatch(rf"(?i)({word})[ _]?(\d\d?)", column.label)
        if match and not column.is_called(rf"({names.PLACE}|{names.FLAG}) ?\d+"):
            numbered[int(match[2])] = column
    if not has_month and (are_months or sorted(numbered) == list(range(1, 13))):
        unit = "month"
    elif has_month and not has_day and sorted(numbered) in (list(range(1, n)) for n in (31, 32)):
        unit = "day"
    else:
        return table
    kept = [c for c in table.columns if c not in numbered.values() and not c.is_called(_SUMMARY)]
    units = Column(unit, pa.array(np.repeat(list(numbered), len(table.lines))))
    values = Column("value", as_text([column.cells for column in numbered.values()]))
    rows = np.tile(np.arange(len(table.lines)), len(numbered))
    table = replace(table, columns=tuple(kept)).take(rows)
    return replace(table, columns=(*table.columns, units, values))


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
        raise TailcastError(
            f"{table.origin}, {table.line(wrong[0])}: '{written}' is not a date of the "
            f"{times.calendar} calendar ({wrong.size:,} such rows). Correct it, or set "
            "`date_order`, `time_column` or `calendar`."
        )
    return np.flatnonzero(valid)


def lay_out(
    table: Table, times: Times, values: Floats, series: Ints, count: int
) -> tuple[Ints, Floats]:
    """The stamps in order, and (column, row) values with `count` series end to end."""
    stamps, ranks = np.unique(_annual_stamps(table, times, series, count), return_inverse=True)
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
        return lay_out(table, steady, values, series, count)
    np.fmax.at(laid.T, slots, values.T)
    if (differs := values < laid[:, slots]).any():
        row, column = np.argwhere(differs.T)[0]
        other = ((slots == slots[row]) & (values[column] > values[column, row])).argmax()
        moment = moment_label(times.calendar, times.stamps[times.codes[row]])
        first, second = (f"{values[column, each]:g} in {table.line(each)}" for each in (row, other))
        raise table.refusal(
            f"has duplicate times with different values: {moment} has {first} and {second}. Remove "
            "the wrong one; or, if they are different sites or times, write their dates in full "
            "or set `site_column` or `time_column`."
        )
    table.note("there are duplicate times. Their values agree, and each counts once.")
    return stamps, laid


def _annual_stamps(table: Table, times: Times, series: Ints, count: int) -> Ints:
    """Values dated by the day of each year's peak are steps of a year, not days between gaps."""
    if table.options.get("step") not in (None, "1 year") or len(series) > 1000 * count:
        return times.stamps
    year, month, day = civil_dates(times.calendar, times.stamps // DAY)
    for first in (1, 10, 11, 9, 7, 4, 8, 6, 5, 3, 2, 12) if np.ptp(day) > 3 else ():
        years = year - (month < first)
        is_one_a_year = pd.Index(years[times.codes] * count + series).is_unique
        if is_one_a_year and len(set(years)) > max(7, np.ptp(years) / 2):
            table.note(f"years from month {first} have one value each, read as annual maxima.")
            return month_starts(times.calendar, years * 12 + first - 1) * DAY
    return times.stamps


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
