"""The Australian Bureau of Meteorology's Climate Data Online: daily rain, temperature and sun."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    RAIN,
    SEVERAL_DAYS,
    TEMPERATURE,
    Layout,
    Quantity,
    Series,
)
from tailcast.formats.agencies.series import counted

_STATION = "Bureau of Meteorology station number"
_HEADER = rf'"?Product code"?,"?{_STATION}"?,"?Year"?,"?Month"?,"?Day"?,'
_QUANTITIES = {
    "millimetres": Quantity("mm", RAIN),
    "Degree C": Quantity("degC", TEMPERATURE),
    "MJ/m*m": Quantity("MJ m-2"),
}


def _read(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ",")
    column = cells.names[5]
    bare, _, unit = column.removesuffix(")").partition(" (")
    (name,) = file.choose([bare], aliases={column: bare, bare.partition(" ")[0]: bare}).values()
    # The period is blank on dry days and in many early years.
    periods = [each for each in cells.names if re.match("Period over|Days of accumulation", each)]
    days = cells.numbers(periods[0]) if periods else np.ones(len(cells))
    values = cells.numbers(column)
    unchecked = int(((cells.texts("Quality") == "N") & ~np.isnan(values)).sum())
    if unchecked:
        file.remarks.note(
            f"{file.path}: {counted(unchecked, 'value')} used before the agency's quality control."
        )
    stations, stamps = cells.stations(_STATION), cells.stamps("Year", "Month", "Day")
    yield Series(name, _QUANTITIES.get(unit), stations, stamps, values, {SEVERAL_DAYS: days > 1})


DAILY = Layout("the Bureau of Meteorology's daily data", f"^{_HEADER}", _read)
