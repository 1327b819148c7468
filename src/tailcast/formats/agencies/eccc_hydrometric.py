"""The Water Survey of Canada's flows and levels: daily means, and annual peaks.

Its symbols (estimated, ice, partial day, dry, revised) qualify published values, and reject none.
"""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FLOW, STAGE, Layout, Quantity, Series
from tailcast.formats.agencies.series import annual_maxima
from tailcast.record.arrays import Flags

_HEADER = r" *ID,(PARAM,Date,Value,SYM|Date,Parameter/[^,]*,Value/Valeur,Symbol/Symbole) *$"
_PEAKS_HEADER = r" *ID,Parameter/[^,]*,Date,Timezone/[^,]*,Type/[^,]*,Value/Valeur,"
_GEOMET_HEADER = r"(?=.*\bSTATION_NUMBER\b)(?=.*\bDATE\b).*,(DISCHARGE|LEVEL)_SYMBOL_EN\b"
_PARAMETERS = {"discharge": ("1", "discharge", "flow"), "level": ("2", "water level", "level")}
_QUANTITIES = {"discharge": Quantity("m3/s", FLOW), "level": Quantity("m", STAGE)}


def _read_daily(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ",")
    stations, stamps = cells.stations("ID"), cells.stamps("Date")
    values = cells.numbers(cells.names[3])
    for name, quantity, rows in _chosen(cells, cells.names[3]):
        yield Series(name, quantity, stations[rows], stamps[rows], values[rows])


def _read_peaks(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_PEAKS_HEADER), ",")
    stations, values = cells.stations("ID"), cells.numbers("Value/Valeur")
    year = cells.fields("Date", r"(1[89]\d\d|2[0-3]\d\d)(?:\D.*)?", "a date")[0]
    is_maximum = np.char.startswith(np.char.lower(cells.texts(cells.names[4])), "max")
    file.remarks.note("Annual maxima were placed by calendar year, and the minima left out.")
    for name, quantity, rows in _chosen(cells, "Value/Valeur"):
        rows &= is_maximum
        yield from annual_maxima(file, name, quantity, stations[rows], year[rows], values[rows])


def _chosen(cells: Cells, value_column: str) -> Iterator[tuple[str, Quantity, Flags]]:
    """The wanted parameters and their rows. A parameter is a number, or 'English/French'."""
    column = next(name for name in cells.names if name.upper().startswith("PARAM"))
    written = np.array([text.partition("/")[0].lower() for text in cells.texts(column)], str)
    rows = {name: np.isin(written, words) for name, words in _PARAMETERS.items()}
    unknown = ~(rows["discharge"] | rows["level"])
    if unknown.any():
        raise cells.file.fault(int(cells.indices[unknown.argmax()]), "it is of no known parameter")
    held = [name for name in rows if rows[name].any()]
    aliases = {value_column: held[0]} if len(held) == 1 else {}
    for key, name in cells.file.choose(held, aliases=aliases).items():
        yield name, _QUANTITIES[key], rows[key]


def _read_geomet(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_GEOMET_HEADER), ",")
    stations = cells.stations("STATION_NAME" if "STATION_NAME" in cells.names else "STATION_NUMBER")
    stamps, places = cells.stamps("DATE"), cells.places(stations, "y", "x")
    columns = [name for name in cells.names if name.lower() in _QUANTITIES]
    for column, name in file.choose(cells.filled(columns), columns).items():
        values = cells.numbers(column)
        yield Series(name, _QUANTITIES[column.lower()], stations, stamps, values, places=places)


DAILY = Layout(
    "the Water Survey of Canada's daily data",
    rf"^{_HEADER}\s+\w+,([12],)?\d{{4}}[-/]",
    _read_daily,
)
PEAKS = Layout("the Water Survey of Canada's annual peaks", f"^{_PEAKS_HEADER}", _read_peaks)
GEOMET = Layout(
    "the Water Survey of Canada's daily means (GeoMet)",
    rf"\A{_GEOMET_HEADER}.*\n.*\d{{4}}-\d\d-\d\d",
    _read_geomet,
)
