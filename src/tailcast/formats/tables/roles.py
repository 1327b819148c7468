"""What each column of a table is for, other than time: sites, members, values or nothing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import MEMBER_NAME, choose_variables, plain_name, wanted_variables
from tailcast.formats.tables.date_text import CLOCK, DATE_LIKE
from tailcast.formats.tables.numbers import STARTS_AS_A_NUMBER
from tailcast.formats.tables.table import Column, Table
from tailcast.formats.tables.times import PART_OF_A_DATE, TIME_NAME, Times
from tailcast.record.listing import listed
from tailcast.record.remarks import Remarks

LATITUDE, LONGITUDE = r"lat(itude)?|breite", r"lon(g|gitude)?|lng|länge"
_SITE = (
    r"(stations?|site|gauge|gage|location|stn|sta|estaci[oó]n|poste)"
    r"[ .]?(id|no|nr|number|code|name)?|num poste|id|name"
)
_ELEMENT = r"element|variable|parameter|datatype"
_FLAG = r"(.*[ .])?(\w?flags?|qc|qa|qn|quality|attributes|cd|status|symbol)([ .].*)?|q \w+"
_ABOUT_THE_ROW = "|".join(
    (_SITE, LATITUDE, LONGITUDE, PART_OF_A_DATE, r"elev(ation)?|alt(itude)?|souid|index|unnamed.*")
)
_VARIABLE_WORD = re.compile(
    r"pr|prcp|prec[cl]?|pr[eé]cip\w*|rain(fall)?|ppt|tp|rr|rs[kf]?|rd|rh|niederschlag\w*|neerslag"
    r"|t(mp|emp|emperatur|emperature|max|min|avg|mean|as|asmax|asmin|[xng]|obs|dew)|dewpoint"
    r"|wind(speed)?|ws|gust|awnd|snow(fall)?|snwd|sx|pressure|slp|humidity|sun(shine)?|radiation"
    r"|flow|streamflow|discharge|runoff|stage|evap\w*|pet|value|count|error|std"
    r"|[pqt]|q(obs|sim)|et[0op]?|level|abfluss|pegel|d[eé]bit|caudal|pluie|lluvia|chuva|temp[eé]ra\w+"
)
_STATISTICS = {"max", "min", "mean", "avg", "sum", "total", "std", "dir", "speed", "depth", "cum"}


@dataclass(frozen=True, eq=False)
class Roles:
    """A long table has `site`; a wide one has a column of `values` for each site."""

    values: list[Column]
    is_wide: bool
    site: Column | None
    member: Column | None
    element: Column | None  # says which variable each row is of


def assign_roles(
    table: Table, times: Times | None, options: Mapping[str, Any], remarks: Remarks
) -> Roles:
    taken = [column.codes for column in times.columns] if times else []
    free = [c for c in table.columns if not any(c.codes is codes for codes in taken)]
    member = _member_column(table, free, options)
    element = next((c for c in free if c.is_called(_ELEMENT) and _holds_words(c)), None)
    free = [column for column in free if column not in (member, element)]
    site = _site_column(table, free, times, [member, element], options, remarks)
    free = [column for column in free if column is not site]
    if times is None:
        _refuse_unread_times(table, free, site or member)
    if options.get("value_columns"):
        if wanted_variables(options) or options.get("site_column"):
            raise TailcastError(
                "`value_columns` is for a wide table, with a column for each site. "
                "Remove it, or remove `variable` and `site_column`."
            )
        chosen = [table.column(name, "value_columns") for name in options["value_columns"]]
        return Roles(chosen, True, None, member, None)
    numeric = [c for c in free if _holds_numbers(c) and not _holds_times(c)]
    fitting = [
        c for c in numeric if not c.is_called(f"{_FLAG}|{_ABOUT_THE_ROW}") and not _counts_rows(c)
    ]
    fitting = (
        fitting
        or [c for c in numeric if c.is_called("mm")]
        or numeric[-1:] * (not table.has_header)
    )
    flags = [column.name for column in free if column.is_called(_FLAG) and column.sample]
    if flags:
        remarks.note(f"Quality flags ({listed(flags)}) were not applied: every value is used.")
    wanted = {} if element else options
    may_be_wide = site is None and not wanted_variables(wanted)
    not_a_site = f"{_FLAG}|{_ABOUT_THE_ROW}|column \\d+|comments?|notes?|remarks?"
    empty = [c.name for c in free if not c.sample and not c.is_called(not_a_site)]
    if may_be_wide and empty:
        remarks.warn(f"{table.origin}: columns with no value at all are left out: {listed(empty)}.")
    is_wide = may_be_wide and len(fitting) > 1
    if is_wide and _are_sites(fitting):
        used = set(fitting)
        left_out = [column.name for column in free if column not in used]
        remarks.note(
            f"{table.origin}: each of {listed(column.name for column in fitting)} was taken as a "
            f"site{f', but not {listed(left_out)}' * bool(left_out)}. "
            "`variable` or `value_columns` says otherwise."
        )
        return Roles(_distinctly_named(table, fitting), True, None, member, element)
    try:
        names = choose_variables(
            table.origin, [c.name for c in fitting], [c.name for c in free], wanted
        )
    except TailcastError as error:
        if site is None and len(fitting) > 1:
            error.args = (
                f"{error} If the columns are sites, list them in `value_columns` instead.",
            )
        raise
    chosen = [column for name in names for column in free if column.name == name]
    return Roles(_distinctly_named(table, chosen), False, site, member, element)


def _holds_numbers(column: Column) -> bool:
    """A gauge that mostly has some unknown word for a gap must not drop out as a text column."""
    if column.mostly(STARTS_AS_A_NUMBER):
        return True
    cells = column.texts[:: len(column.texts) // 200 + 1]
    numbers = sum(bool(re.fullmatch(r"\(?-?\d[\d.,]*\)?", text)) for text in cells)
    return numbers > max(2, len(cells) / 2)


def _holds_words(column: Column) -> bool:
    return bool(column.sample) and not column.mostly(STARTS_AS_A_NUMBER)


def _holds_times(column: Column) -> bool:
    return column.mostly(DATE_LIKE) or column.mostly(CLOCK)


def _counts_rows(column: Column) -> bool:
    """Whether it is a row number: whole numbers, all different, and in order or with no name."""
    if len(column.codes) < 3 or len(column.distinct) < len(column.codes):
        return False
    if not all(text.isdigit() for text in column.sample):
        return False
    numbers = [int(text) if text.isdecimal() else -1 for text in column.texts]
    in_order = (np.diff(np.array(numbers, float)[column.codes]) == 1).all()
    is_long = len(column.codes) > 50
    return bool(
        column.is_called(r"column 1|x|row names|no|nr|n|#")
        or (in_order and (is_long or numbers[0] < 2))
    )


def _member_column(table: Table, free: list[Column], options: Mapping[str, Any]) -> Column | None:
    if options.get("member_dimension") is not None:
        return table.column(options["member_dimension"], "member_dimension")
    named = [c for c in free if MEMBER_NAME.fullmatch(plain_name(c.name).replace(" ", "_"))]
    return next((c for c in named if _is_label(c) and not c.is_called("number|sim")), None)


def _is_label(column: Column) -> bool:
    """Whether it could name sites or members: few distinct cells, and no fractions."""
    is_repeated = len(column.distinct) <= max(1, len(column.codes) / 2)
    return (
        is_repeated
        and bool(column.sample)
        and not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text) for text in column.sample)
    )


def _site_column(
    table: Table,
    free: list[Column],
    times: Times | None,
    others: list[Column | None],
    options: Mapping[str, Any],
    remarks: Remarks,
) -> Column | None:
    if options.get("site_column") is not None:
        return table.column(options["site_column"], "site_column")
    if options.get("value_columns"):
        return None
    wanted = list(map(plain_name, wanted_variables(options)))
    labels = [c for c in free if plain_name(c.name) not in wanted and _is_label(c)]
    named = [column for column in labels if column.is_called(_SITE)]
    if named or times is None:
        return max(named, key=lambda column: len(column.distinct), default=None)
    key = np.unique(times.stamps, return_inverse=True)[1]
    for column in filter(None, others):
        key = key * len(column.distinct) + column.codes
    distinct = len(np.unique(key))
    if distinct > 0.75 * len(key):
        return None
    places = table.called(LATITUDE)[:1] + table.called(LONGITUDE)[:1]
    if len(places) == 2:
        lat, lon = places
        pairs = zip(lat.codes.tolist(), lon.codes.tolist(), strict=True)
        labels = [
            Column.of_texts("position", [f"{lat.texts[a]}, {lon.texts[b]}" for a, b in pairs])
        ]
    # Times repeat, so look for the one column that tells the rows of a time apart.
    telling = [
        column
        for column in labels
        if len(column.distinct) <= 20 * len(key) / distinct
        and not column.is_called(f"{_FLAG}|{PART_OF_A_DATE}")
        and len(np.unique(key * len(column.distinct) + column.codes)) > 0.99 * len(key)
    ]
    if len(telling) != 1:
        return None
    remarks.note(
        f"{table.origin}: times repeat, and '{telling[0].name}' was taken to name the sites. "
        "`site_column`, `time_column` or `member_dimension` says otherwise."
    )
    return telling[0]


def _refuse_unread_times(table: Table, free: list[Column], label: Column | None) -> None:
    """Rows may stand for consecutive steps only if nothing in the table says otherwise."""
    if sum(bool(DATE_LIKE.match(column.name)) for column in free) > max(2, len(free) / 2):
        raise TailcastError(f"{table.origin} has its dates along the top. Time must run downwards.")
    for column in free:
        # Serial numbers count from 1900, 1904 or 1970, depending on who wrote them.
        is_counter = _counts_rows(column) and column.texts[column.codes[0]] in ("0", "1")
        if column.is_called(TIME_NAME) and not is_counter or column.mostly(CLOCK):
            raise TailcastError(
                f"{table.first_cell(column, ~column.blank)} is not a date in a known form. Write "
                "dates like 2001-12-31, or name the year, month and day columns in `time_column`."
            )
    if label is not None and len(label.distinct) > 1:
        raise TailcastError(
            f"{table.origin} has a column '{label.name}' but no dates to line its rows up by. "
            "Add a column of dates, or name it in `time_column`."
        )


def _are_sites(columns: Sequence[Column]) -> bool:
    """Whether columns are one variable at several sites, judged by their names."""
    words = [set(re.findall(r"[^\W\d_]+", column.label.casefold())) for column in columns]
    variables = [frozenset(filter(_VARIABLE_WORD.fullmatch, each)) for each in words]
    statistics = [frozenset(each & _STATISTICS) for each in words]
    units = {column.units for column in columns}
    if len(units) > 1:
        return False
    if len(columns) > 15 and sum(map(bool, variables)) < len(columns) / 10:
        return True  # among many gauges, one may be at Snow Lake
    return len(set(variables)) == len(set(statistics)) == 1


def _distinctly_named(table: Table, columns: list[Column]) -> list[Column]:
    seen = set()
    for column in columns:
        if column.label in seen:
            raise TailcastError(f"{table.origin} has two columns '{column.label}'. Rename one.")
        seen.add(column.label)
    return columns
