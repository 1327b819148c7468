"""What each column of a table is for, other than time: sites, members, values or nothing."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.formats.choosing import MEMBER_NAME, choose_variables, plain_name, wanted_variables
from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import CLOCK, DATE_LIKE
from tailcast.formats.tables.evidence import WEAK, belies_its_name, evidence_of_sites, not_places
from tailcast.formats.tables.layout import PEAKS, choice_of_rows
from tailcast.formats.tables.numbers import STARTS_AS_A_NUMBER, read_numbers
from tailcast.formats.tables.table import Column, Table, combined, setting
from tailcast.formats.tables.times import Times, holds_years
from tailcast.record.arrays import Floats
from tailcast.record.calendars import DAY
from tailcast.record.listing import listed
from tailcast.record.parts import SeveralVariables

_NO_SITE = (
    rf"(.*\W)?({names.SERIES}|{names.PLAIN_SERIES}|{names.PART_OF_A_DATE}|level|depth)(\W.*)?"
)


@dataclass(frozen=True, eq=False)
class Roles:
    """A long table has `site`; a wide one has a column of `values` for each site."""

    values: list[Column]
    is_wide: bool
    site: Column | None
    member: Column | None


def assign_roles(table: Table, times: Times | None) -> Roles:
    options, wanted = table.options, list(map(plain_name, wanted_variables(table.options)))
    wide = [table.column(name, "value_columns") for name in options.get("value_columns") or ()]
    if wide and (wanted or options.get("site_column")):
        remedy = "Remove `value_columns`, or `variable` and `site_column`."
        raise table.refusal(f"cannot be both wide and long. {remedy}")
    site, member = (
        table.column(options[key], key) if options.get(key) else None
        for key in ("site_column", "member_dimension")
    )
    free = [c for c in table.columns if c not in (site, member, *(times.columns if times else ()))]
    others = [c for c in free if plain_name(c.name) not in wanted and c not in wide]
    labels = list(filter(_is_label, others))
    member = member or next(filter(_names_members, labels), None)
    if not site and not wide:
        site = max(filter(_names_sites, labels), key=lambda c: len(c.texts), default=None)
    roles = Roles(wide, bool(wide), site, member)
    if flags := [column.name for column in free if column.is_called(names.FLAG) and column.sample]:
        table.remarks.note(
            f"Quality flags ({listed(flags)}) were not applied: every value is used."
        )
    if times is None:
        _refuse_unread_times(table, others, site or member)
    elif telling := _telling(table, labels, times, roles):
        _require_site_labels(table, telling, free, times, roles)
        roles = replace(roles, site=telling)
    if wide:
        return roles
    free = [column for column in free if column not in (roles.site, member)]
    values = list(filter(_holds_numbers, free)) if wanted else _values(table, free, roles.site)
    if len(values) > 1 and not wanted:
        if times and len(values) == 31 and (np.diff(np.sort(times.stamps)) >= 28 * DAY).all():
            sites = setting("value_columns", [column.name for column in values])
            raise table.refusal(
                "has a row for each month and 31 columns, which may be its days. If so, leave days "
                f"such as 31 April empty. If they are sites, set {sites}."
            )
        if times and (codes := [c for c in values if c in labels and len(c.texts) <= 3]):
            rows = combined([times.codes, *(c.codes for c in (roles.site, member) if c)])
            if rows.max() + 1 < len(rows) and (choice := choice_of_rows(table, codes, rows)):
                raise table.refusal(f"has duplicate times. {choice}")
        _require_site_columns(table, values, is_long=bool(roles.site), dated=bool(times))
        return replace(roles, values=values, is_wide=True)
    fitting, everything = ([column.name for column in each] for each in (values, free))
    chosen = choose_variables(table.origin, fitting, everything, options)
    return replace(roles, values=[c for name in chosen for c in free if c.name == name])


def _is_label(column: Column) -> bool:
    """Whether it could name sites or members: no fractions, and few distinct cells."""
    is_whole = not any(re.fullmatch(r"-?\d*[.,]\d*[1-9].*", text) for text in column.sample)
    most = max(1, len(column.cells) / 2)
    return bool(column.sample) and is_whole and len(column.encoded.dictionary) <= most


def _names_members(column: Column) -> bool:
    is_named = MEMBER_NAME.fullmatch(plain_name(column.name).replace(" ", "_"))
    return bool(is_named) and not column.is_called("number|sim")


def _names_sites(column: Column) -> bool:
    is_vague = column.is_called("name|id") and len(column.texts) > 1  # it may as well list models
    return column.is_called(names.SITE) and not (is_vague and not_places(column.texts))


def _holds_numbers(column: Column) -> bool:
    """A gauge that mostly has some unknown word for a gap must not drop out as a text column."""
    if column.mostly(STARTS_AS_A_NUMBER):
        return not column.mostly(DATE_LIKE) and not column.mostly(CLOCK)
    numbers = {text for text in column.sample if re.fullmatch(r"\(?-?\d[\d.,]*\)?", text)}
    return len(numbers) > max(2, len(set(column.sample)) / 2)


def _counts_rows(column: Column) -> bool:
    """Whether it is a row number: whole numbers, all different, and in order or with no name."""
    rows = len(column.cells)
    if rows < 3 or not all(map(str.isdigit, column.sample)) or len(column.texts) < rows:
        return False
    numbers = np.array([int(text) if text.isdecimal() else -1 for text in column.texts], float)
    in_order = (np.diff(numbers) == 1).all() and (rows > 50 or numbers[0] < 2)
    return bool(in_order) or column.is_called(r"column 1|x|row names|no|nr|n|#")


def _is_constant(column: Column, site: Column | None) -> bool:
    """At each site, if there are several."""
    if len(set(column.sample)) > (len(site.texts) if site else 1) or not column.mostly(r"-?\d"):
        return False
    if site:
        return bool(combined([site.codes, column.codes]).max() < len(site.texts))
    return sum(not names.MISSING_WORD.fullmatch(text) for text in set(column.texts)) == 1


def _values(table: Table, free: list[Column], site: Column | None) -> list[Column]:
    """The columns of numbers that are not about the row: its date, place, quality or number."""
    if table.stacked:
        return [column for column in free if column.name == table.stacked]
    numeric = list(filter(_holds_numbers, free))
    values = [c for c in numeric if not c.is_called(names.ABOUT_THE_ROW) and not _counts_rows(c)]
    values = values or [c for c in numeric if c.is_called("mm")]
    plain = [plain_name(column.name) for column in table.columns]
    for column in numeric if values and not site else ():
        is_time = column.is_called(names.PART_OF_A_DATE)  # a decimal day or year
        if not is_time and belies_its_name(plain_name(column.name), column.sample, plain):
            table.warn(
                f"'{column.name}' looks like measurements, but was passed over for its name. "
                "Name the column of the values in `variable`."
            )
    values = values or numeric[-1:] * (not table.has_header)
    if len(values) > 1 and len(table.lines) >= 10:
        varying = [column for column in values if not _is_constant(column, site)] or values
        if constant := [column.name for column in values if column not in varying]:
            say = table.warn if len(varying) > 1 else table.note
            say(f"constant columns are left out: {listed(constant)}.")
        values = varying
    no_gauge = f"{names.ABOUT_THE_ROW}|column \\d+|comments?|notes?|remarks?"
    if not site and (empty := [c.name for c in free if not c.sample and not c.is_called(no_gauge)]):
        text = f"{table.origin}: columns with no value at all are left out: {listed(empty)}."
        table.remarks.warn(text, empty)
    return values


def _require_site_columns(table: Table, columns: list[Column], is_long: bool, dated: bool) -> None:
    """Refuse several columns of numbers, unless they show that they are sites."""
    labels, held = [column.label for column in columns], [column.name for column in columns]
    if not is_long and len({column.units for column in columns}) == 1 and not table.doubted_line:
        found = evidence_of_sites(labels, lambda: list(read_numbers(table, columns)))
        if dated and not table.has_header:  # with no names, the values are the only evidence
            found = WEAK if found == "values" else ""
        if found:
            return _note_sites(table, f"each of {listed(held)}", found, "value_columns", held)
    shown, why = held, ""
    if not table.has_header:
        shown = [f"{c.name} ({', '.join(c.at(np.arange(len(c.cells))[:3]))})" for c in columns]
        line = f"Nothing shows that line {table.doubted_line} names them"
        why = f"{line if table.doubted_line else 'No line names them'}, so they are numbered"
        why += ", and no flag among them is applied. "
    # Only the gauges' own mean or total is left out of the line, and that is said.
    summaries = [column.name for column in columns if column.is_called(names.STATISTIC)]
    summaries = summaries if len(held) - len(summaries) > 1 else []
    sites = setting("value_columns", [name for name in held if name not in summaries])
    sites += f", which leaves out {listed(summaries)}" * bool(summaries)
    raise SeveralVariables(
        f"{table.origin} holds several variables: {listed(shown, 30)}. {why}Choose one with "
        f"`variable` (on the command line, --variable), as in {setting('variable', held[0])}."
        + ("" if is_long else f" If they are sites, list them in `value_columns`: {sites}."),
        tuple(held),
    )


def _note_sites(table: Table, what: str, evidence: str, key: str, value: object) -> None:
    if evidence == WEAK:
        doubt = f"{what} was taken as a site of one variable, but the only evidence is the {WEAK}"
        line = setting(key, value)
        table.warn(f"{doubt}. If that is right, set {line}; if not, `variable` or `select`.")
    else:
        table.note(f"{what} was taken as a site, judging by the {evidence}.")


def _telling(table: Table, labels: list[Column], times: Times, roles: Roles) -> Column | None:
    """Where times repeat, the column that tells their rows apart."""
    known = [column for column in (roles.site, roles.member) if column]
    labels = [c for c in labels if c not in known and c.texts[1:] and not c.is_called(names.FLAG)]
    places = table.called(names.LATITUDE)[:1] + table.called(names.LONGITUDE)[:1]
    if len(places) == 2 and not roles.site:
        degrees = (pa.array(column.texts).take(column.codes) for column in places)
        labels = [c for c in labels if c not in places]
        labels.append(Column("point", pc.binary_join_element_wise(*degrees, ", ")))
    if not labels:
        return None
    key = combined([times.codes, *(column.codes for column in known)])
    rows, distinct = len(key), key.max() + 1
    for column in sorted(labels, key=lambda c: (not c.is_called(names.PLACE), len(c.texts))):
        is_few = distinct < 0.9 * rows and len(column.texts) <= 20 * rows / distinct
        if is_few and combined([key, column.codes]).max() + 1 > 0.99 * rows:
            return column
    return None


def _require_site_labels(
    table: Table, column: Column, free: list[Column], times: Times, roles: Roles
) -> None:
    """Refuse a column that tells rows of one time apart, unless it shows that it names sites."""

    def series() -> list[Floats]:
        values = _values(table, [each for each in free if each is not column], column)
        numbers = read_numbers(table, values[:1] or [column])[0]
        order = np.argsort(column.codes, kind="stable")
        return np.split(numbers[order], np.cumsum(np.bincount(column.codes))[:-1])

    texts, name, has_sites = sorted(set(column.texts)), column.name, roles.site or roles.is_wide
    is_count = column.mostly(r"-?\d{1,3}\b") and len(texts) <= 31  # months, hours, lead times
    found = "names" if not has_sites and column.is_called(names.PLACE) else ""
    if not (found or has_sites or is_count or column.is_called(_NO_SITE)):
        found = evidence_of_sites(texts, series)
        found = WEAK if found == "values" else found
    if found:
        return _note_sites(table, f"each '{name}' ({listed(texts)})", found, "site_column", name)
    remedies = [f"{table.selecting({name: column.commonest})} to read one"]
    remedies += [f"{setting('member_dimension', name)} for members"] * (not roles.member)
    remedies += [f"{setting('site_column', name)} for sites"] * (not has_sites)
    parts = range(1, 13) if times.columns[-1].mostly(r"\d{4}$") else range(25)
    if all(text.isdecimal() and int(text) in parts for text in texts):
        as_time = setting("time_column", [each.name for each in (*times.columns, column)])
        remedies.append(f"{as_time} for {'months' if parts.start else 'hours'}")
    raise table.refusal(
        f"has duplicate times, whose rows differ in '{name}' ({listed(texts)}), and nothing shows "
        f"that these are sites. Set {', or '.join(remedies)}."
    )


def _names_periods(column: Column) -> bool:
    """Whether each row has a label such as WY1990, 1990Q1 or 90/91, and so is hardly a day."""
    is_period = column.mostly(r"(?=.*[^-\d.,'’\se+])\D*(1[89]|20)\d\d(?![\d.,])|\d+ ?[-/] ?\d+$")
    return is_period and len(column.texts) == len(column.cells)


def _runs_day_by_day(months: Column) -> bool:
    """Whether it goes through all twelve months, with a row for each of their days."""
    lengths = np.diff(np.flatnonzero(np.diff(months.codes)))
    return len(months.texts) == 12 and bool(((lengths >= 28) & (lengths <= 31)).all())


def _refuse_unread_times(table: Table, columns: list[Column], label: Column | None) -> None:
    """Rows may stand for consecutive steps only if nothing in the table says otherwise."""
    if sum(bool(DATE_LIKE.match(column.name)) for column in columns) > max(2, len(columns) / 2):
        raise table.refusal("has its dates along the top. Time must run downwards.")
    remedy = "Add a column of full dates, or name the year, month and day in `time_column`."
    if not table.has_header and len(table.columns) > 1:
        doubt = "If those are station numbers, start them with a letter."
        table.warn(f"with no dates or header, the first row was read as values. {doubt}")
    may_have_gaps = len(table.columns) > 1 and not table.options.get("start")
    for column in columns:
        is_counter = _counts_rows(column) and column.texts[0] in ("0", "1")
        is_time = (column.is_called(names.TIME) and not is_counter) or column.mostly(CLOCK)
        is_part = holds_years(column) or column.is_called(names.SEASON)
        is_part = is_part or (column.is_called(names.MONTH) and not _runs_day_by_day(column))
        is_part = is_part or (column.mostly(r"\D+(19|20)\d\d$") and len(column.texts) > 1)
        if is_time or (may_have_gaps and is_part and _is_label(column)):
            remedy += " If the rows are consecutive steps, set `start`." * (not is_time)
            remedy += f" {PEAKS}" * holds_years(column)
            raise table.bad_cell(
                column, column.commonest, f"is not a date in a known form. {remedy}"
            )
        if may_have_gaps and not table.options.get("step") and _names_periods(column):
            fault = f"is not a date. {remedy} If the rows are consecutive periods, set `step`."
            raise table.bad_cell(column, column.texts[0], fault)
    if label and len(label.texts) > 1:
        raise table.refusal(f"has a column '{label.name}' but no dates to align it by. {remedy}")
