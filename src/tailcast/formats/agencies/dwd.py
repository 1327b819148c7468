"""Station files (produkt_*.txt) of the Deutscher Wetterdienst's Climate Data Center."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    GUST,
    RAIN,
    SNOW_DEPTH,
    SNOWFALL,
    TEMPERATURE,
    WIND,
    Layout,
    Series,
    quantities,
)
from tailcast.record.arrays import Flags, Ints
from tailcast.record.calendars import DAY, day_numbers

_HEADER = r"(?i: *STATIONS_ID *; *MESS_DATUM(_BEGINN)? *;)"
# Quality levels say how far a value was checked, not that it failed: those that did are -999.
_NO_MEASUREMENT = re.compile(
    r"(?i)STATIONS_ID|MESS_DATUM.*|QN.*|QUALITAETS.*|STRUKTUR.*|eor|\d+"
    r"|RSK?F|WRTR|.*_IND(_\d+)?|NIEDERSCHLAGSFORM"
)
_QUANTITIES = quantities(
    {
        "RS RSK R1 RWS_10 RS_01 RS_05 MO_RR MX_RS JA_RR JA_MX_RS NIEDERSCHLAGSHOEHE": ("mm", RAIN),
        "TMK TXK TNK TT_TU TT_10 TX_10 TN_10 TT TT_TER MO_TT MO_TX MO_TN MX_TX MX_TN JA_TT JA_TX "
        "JA_TN JA_MX_TX JA_MX_TN LUFTTEMPERATUR LUFTTEMPERATUR_MAXIMUM LUFTTEMPERATUR_MINIMUM": (
            "degC",
            TEMPERATURE,
        ),
        "TGK TM5_10 TX5_10 TN5_10 TD TD_10 LUFTTEMP_AM_ERDB_MINIMUM": ("degC",),
        "FX FX_10 FX_911 MX_FX JA_MX_FX WINDSPITZE_MAXIMUM": ("m/s", GUST),
        "FM F FF FF_10 FMX_10 FNX_10 WINDGESCHWINDIGKEIT": ("m/s", WIND),
        "SH_TAG SHK_TAG SCHNEEHOEHE": ("cm", SNOW_DEPTH),
        "NSH_TAG": ("cm", SNOWFALL),
        "PM P P0 PP_10 VPM DAMPFDRUCK LUFTDRUCK_STATIONSHOEHE": ("hPa",),
        "UPM RF_TU RF_10 REL_FEUCHTE": ("%", "relative_humidity"),
        "SDK SONNENSCHEINDAUER": ("h", "duration_of_sunshine"),
    }
)


def _read(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ";")
    cut = cells.texts("eor") == ""
    if cut.any() and not cut.all():
        raise file.fault(int(cells.indices[cut.argmax()]), "it does not end in 'eor'")
    stations, stamps = cells.stations(cells.names[0]), cells.stamps(cells.names[1])
    is_local = _before_the_change(stamps, file.calendar)
    if is_local.any() and len(cells.texts(cells.names[1])[0]) == len("YYYYMMDDhhmm"):
        stamps = stamps - 3600 * is_local
        file.remarks.note("The DWD's times before 2000 are in MEZ, and were put in UTC.")
    places = {station: _position(file, station) for station in set(stations.tolist())}
    offered = cells.filled(name for name in cells.names if not _NO_MEASUREMENT.fullmatch(name))
    for column, name in file.choose(offered, cells.names).items():
        quantity = _QUANTITIES.get(column.upper())
        yield Series(name, quantity, stations, stamps, cells.numbers(column), places=places)


def _before_the_change(stamps: Ints, calendar: str) -> Flags:
    """Stamps with minutes are in MEZ until 2000 begins there. The next is 199912312300, in UTC."""
    change = day_numbers(calendar, 2000, 1, 1) * DAY
    begins = np.flatnonzero(np.diff(stamps, prepend=stamps[:1]) <= 0)  # of each rising stretch
    first = np.repeat(stamps[begins], np.diff(begins, append=len(stamps)))
    return (stamps < change) & (first < change - 3600)


def _position(file: Download, station: str) -> tuple[float, float]:
    """The latest position in the station's history, which lies beside the data in its archive."""
    if not station.isdecimal():
        return place("", "")
    history = Path(file.path).with_name(f"Metadaten_Geographie_{station:0>5}.txt")
    try:
        lat, lon = history.read_text("latin-1").strip().splitlines()[-1].split(";")[2:4]
    except (OSError, IndexError, ValueError):
        return place("", "")
    return place(lat.strip(), lon.strip())


STATION = Layout(
    "the DWD's station data",
    # Where a row has a beginning and an end, and these are minutes, its length varies.
    rf"^{_HEADER}.*\s+\d+ *; *\d{{8}}(?(1)|(\d\d){{0,2}}) *;",
    _read,
)
