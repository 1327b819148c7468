"""Tables with a column for each month or each day of the month, as in yearbooks."""

import re
from dataclasses import replace

import numpy as np

from tailcast.formats.tables.date_text import month_number
from tailcast.formats.tables.table import Column, Table
from tailcast.formats.tables.times import DAY_OF_MONTH, MONTH, YEAR

_SUMMARY = r"ann(ual)?|total|sum|mean|max|min"


def unfolded(table: Table) -> Table:
    """The table with a row for each time. Otherwise its months or days would pass for sites."""
    if not table.called(YEAR):
        return table
    numbered = {}
    for column in table.columns:
        match = re.fullmatch(r"(?i)(?:[dmxv]|day|month|value)?[ _]?(\d\d?)", column.label)
        is_month = column.label.isalpha() and len(column.label) <= 10 and month_number(column.label)
        if match or is_month:
            numbered[int(match[1]) if match else month_number(column.label)] = column
    has_month, has_day = bool(table.called(MONTH)), bool(table.called(DAY_OF_MONTH))
    if not has_month and sorted(numbered) == list(range(1, 13)):
        unit = "month"
    elif has_month and not has_day and sorted(numbered) in (list(range(1, n)) for n in (31, 32)):
        unit = "day"
    else:
        return table
    count = len(numbered)
    kept = [c for c in table.columns if c not in numbered.values() and not c.is_called(_SUMMARY)]
    cells = [column.texts[code] for column in numbered.values() for code in column.codes]
    columns = (
        *(Column(column.name, np.tile(column.codes, count), column.distinct) for column in kept),
        Column.of_numbers(unit, np.repeat(np.array(list(numbered), float), len(table.lines))),
        Column.of_texts("value", cells),
    )
    return replace(table, columns=columns, lines=np.tile(table.lines, count))
