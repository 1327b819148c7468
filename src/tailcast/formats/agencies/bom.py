"""The Australian Bureau of Meteorology's daily data: weather, and reference streamflow."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    FAILED,
    FLOW,
    GUST,
    RAIN,
    SEVERAL_DAYS,
    TEMPERATURE,
    Layout,
    Quantity,
    Series,
)
from tailcast.formats.agencies.series import counted
from tailcast.record.arrays import Floats

_STATION = "Bureau of Meteorology station number"
_HEADER = rf'"?Product code"?,"?{_STATION}"?,"?Year"?,"?Month"?,"?Day"?,'
_QUANTITIES = {
    "millimetres": Quantity("mm", RAIN),
    "Degree C": Quantity("degC", TEMPERATURE),
    "MJ/m*m": Quantity("MJ m-2"),
}
_ORDERED_HEADER = r"dc,Station Number,Year,Month,Day,.*,Quality of"
_ORDERED = {
    "Precipitation": Quantity("mm", RAIN),
    "M(ax|in)imum temperature": Quantity("degC", TEMPERATURE),
    "Speed of maximum wind gust in km/h": Quantity("km/h", GUST),
}
_FLOW_HEADER = r"Date,(Q,QCode|Flow \(ML\),Bureau QCode) *$"
# Floods above the gauged range may get poor codes, so leaving those out would lower the rate.
_DOUBTFUL_FLOW = {"flagged or unreliable": ("E", "150"), "filled in by a model": ("G", "300")}


def _read_online(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ",")
    column = cells.names[5]
    bare, _, unit = column.removesuffix(")").partition(" (")
    (name,) = file.choose([bare], aliases={column: bare, bare.partition(" ")[0]: bare}).values()
    # The period is blank on dry days and in many early years.
    periods = [each for each in cells.names if re.match("Period over|Days of accumulation", each)]
    days = cells.numbers(periods[0]) if periods else np.ones(len(cells))
    values = cells.numbers(column)
    _note_unchecked(file, cells.texts("Quality"), values)
    stations, stamps = cells.stations(_STATION), cells.stamps("Year", "Month", "Day")
    yield Series(name, _QUANTITIES.get(unit), stations, stamps, values, {SEVERAL_DAYS: days > 1})


def _read_ordered(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_ORDERED_HEADER), ",")
    stations, stamps = cells.stations("Station Number"), cells.stamps("Year", "Month", "Day")
    # Each measurement is followed by its quality, and then by any counts of days.
    starts = [n - 1 for n, name in enumerate(cells.names) if name.startswith("Quality of")]
    groups = {
        cells.names[a]: cells.names[a + 1 : b] for a, b in pairwise([*starts, len(cells.names)])
    }
    short = {re.split(" in 24| in the 24", column)[0]: column for column in groups}
    offered = [key for key, column in short.items() if cells.filled([column])]
    for key, name in file.choose(offered, short, {v: k for k, v in short.items()}).items():
        quality, *counts = groups[short[key]]
        values, flags = cells.numbers(short[key]), cells.texts(quality)
        _note_unchecked(file, flags, values)
        left_out = {FAILED: np.isin(flags, ["W", "S", "I"])}  # wrong, suspect, inconsistent
        for days in filter(re.compile("Accumulated number|Days of accumulation").match, counts):
            left_out[SEVERAL_DAYS] = cells.numbers(days) > 1
        quantity = next((q for start, q in _ORDERED.items() if re.match(start, key)), None)
        yield Series(name, quantity, stations, stamps, values, left_out)


def _read_flow(file: Download) -> Iterator[Series]:
    header = file.find(_FLOW_HEADER)
    cells = Cells(file, header, ",")
    (name,) = file.choose(["Flow"], aliases=dict.fromkeys(["Q", "discharge"], "Flow")).values()
    values, codes = cells.numbers(cells.names[1]), cells.texts(cells.names[2])
    for what, doubtful in _DOUBTFUL_FLOW.items():
        used = values[np.isin(codes, doubtful) & ~np.isnan(values)]
        if used.size:
            file.remarks.warn(
                f"{file.path}: used, but {what}: {counted(used.size, 'value')}, up to "
                f"{used.max():g} ML/day."
            )
    station = file.stated(r'^#,.*\((\w*\d{3}[\w.]*)\)[",]*$', header)
    south, east = (file.stated(rf'([\d.]+),"?degrees {side}', header) for side in "SE")
    quantity, places = Quantity("ML/day", FLOW), {station: place(f"-{south}", east)}
    yield Series(name, quantity, station, cells.stamps("Date"), values, places=places)


def _note_unchecked(file: Download, quality: np.ndarray, values: Floats) -> None:
    count = int(((quality == "N") & ~np.isnan(values)).sum())
    if count:
        file.remarks.note(f"{file.path}: used, but not yet checked: {counted(count, 'value')}.")


DAILY = Layout(
    "the Bureau of Meteorology's daily data",
    f"^{_HEADER}",
    _read_online,
    telltales=(_STATION, "Year", "Month", "Day"),
)
ORDERED = Layout(
    "the Bureau of Meteorology's ordered daily data", f"^{_ORDERED_HEADER}", _read_ordered
)
STREAMFLOW = Layout(
    "the Bureau of Meteorology's Hydrologic Reference Stations",
    rf"^#.*ML/day(.*\n)+?{_FLOW_HEADER}\s+\d{{4}}-\d\d-\d\d,",
    _read_flow,
    telltales=("Bureau QCode", "Date"),
)
