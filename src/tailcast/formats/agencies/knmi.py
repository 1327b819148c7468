"""The KNMI's rain gauges (neerslaggeg) and weather stations, by day (etmgeg) or hour (uurgeg)."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    GUST,
    RAIN,
    SEA_LEVEL_PRESSURE,
    SNOW_DEPTH,
    TEMPERATURE,
    WIND,
    Layout,
    Series,
    quantities,
)

_HEADER = r"[# ]*STN, *YYYYMMDD,"
_POSITION = re.compile(r"[# ]*(\d+):? +(-?\d+\.\d+) +(-?\d+\.\d+) ")  # station, east, north
_QUANTITIES = quantities(
    {
        "RD RH RHX": ("0.1 mm", RAIN),
        "TG TN TX T": ("0.1 degC", TEMPERATURE),
        "T10N T10 TD": ("0.1 degC",),
        "FG FHX FHN FHVEC FH FF": ("0.1 m/s", WIND),
        "FXX FX": ("0.1 m/s", GUST),
        "PG PX PN P": ("0.1 hPa", SEA_LEVEL_PRESSURE),
        "UG UX UN U": ("%", "relative_humidity"),
        "SX": ("cm", SNOW_DEPTH),
        "SQ DR": ("0.1 h",),
        "EV24": ("0.1 mm",),
        "Q": ("J cm-2",),
    }
)
# What stands for less than half the unit, or for a broken snow cover of less than 1 cm.
_NEXT_TO_NOTHING = {"RH": -1, "RHX": -1, "SQ": -1, "SX": 997}


def _read(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    cells = Cells(file, header, ",")
    hours = [name for name in cells.names[2:3] if name in ("HH", "H")]
    stations, stamps = cells.stations("STN"), cells.stamps("YYYYMMDD", also=hours)
    for hour in hours:  # 1 to 24: the hour's end
        stamps = stamps + 3600 * cells.fields(hour, r"([01]?\d|2[0-4])", "an hour")[0]
    positions = filter(None, map(_POSITION.match, file.lines[:header]))
    places = {match[1]: place(match[3], match[2]) for match in positions}
    columns = cells.names[2 + len(hours) :]
    offered = cells.filled(name for name in columns if name in _QUANTITIES) or cells.filled(columns)
    for column, name in file.choose(offered, columns).items():
        values = cells.numbers(column)
        values[values == _NEXT_TO_NOTHING.get(column, np.nan)] = 0
        left_out = {
            "broken snow cover or dunes, of no one depth": (values > 997) & (column == "SX")
        }
        yield Series(name, _QUANTITIES.get(column), stations, stamps, values, left_out, places)


STATIONS = Layout(
    "the KNMI's station data",
    rf"^{_HEADER}.*[#\s]+\d+, *\d{{8}},[^.\n]*$",
    _read,
    telltales=("STN", "YYYYMMDD"),
)
