"""Tables with a column for each month or each day of the month, as in yearbooks."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tailcast.formats.tables import names
from tailcast.formats.tables.date_text import MONTH_WORD, month_number
from tailcast.formats.tables.table import Column, Table, as_text

_SUMMARY = r"ann(ual)?|total|sum|mean|max|min|djf|mam|jja|son|win|spr|aut|j-d|d-n"


def unfolded(table: Table) -> Table:
    """The table with a row for each time. Otherwise its months or days would pass for sites."""
    if not table.called(names.YEAR):
        return table
    numbered = {month_number(column.label): column for column in table.called(MONTH_WORD)}
    are_months = len(numbered) == 12 or (len(numbered) > 1 and list(numbered) == sorted(numbered))
    for column in table.columns:
        if match := re.fullmatch(r"(?i)(?:[dmxv]|day|month|value)?[ _]?(\d\d?)", column.label):
            numbered[int(match[1])] = column
    has_month, has_day = bool(table.called(names.MONTH)), bool(table.called(names.DAY))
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
