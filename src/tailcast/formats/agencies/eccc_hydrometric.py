"""The Water Survey of Canada's daily flows and levels: the Water Office's CSV, and GeoMet's.

Its symbols (estimated, ice, partial day, dry, revised) qualify published values, and reject none.
"""

from collections.abc import Iterator

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FLOW, STAGE, Layout, Quantity, Series

_HEADER = r" *ID,PARAM,Date,Value,SYM *$"
_GEOMET_HEADER = r"(?=.*\bSTATION_NUMBER\b)(?=.*\bDATE\b).*,(DISCHARGE|LEVEL)_SYMBOL_EN\b"
_PARAMETERS = {"discharge": 1, "level": 2}
_QUANTITIES = {"discharge": Quantity("m3/s", FLOW), "level": Quantity("m", STAGE)}


def _read_daily(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ",")
    stations, stamps, values = cells.stations("ID"), cells.stamps("Date"), cells.numbers("Value")
    parameter = cells.fields("PARAM", "([12])", "1 or 2")[0]
    held = [name for name, code in _PARAMETERS.items() if code in parameter]
    aliases = {"flow": "discharge"} if "discharge" in held else {}
    aliases |= {"Value": held[0]} if len(held) == 1 else {}
    for key, name in file.choose(held, aliases=aliases).items():
        rows = parameter == _PARAMETERS[key]
        yield Series(name, _QUANTITIES[key], stations[rows], stamps[rows], values[rows])


def _read_geomet(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_GEOMET_HEADER), ",")
    stations = cells.stations("STATION_NAME" if "STATION_NAME" in cells.names else "STATION_NUMBER")
    stamps, places = cells.stamps("DATE"), cells.places(stations, "y", "x")
    columns = [name for name in cells.names if name.lower() in _QUANTITIES]
    for column, name in file.choose(cells.filled(columns), columns).items():
        values = cells.numbers(column)
        yield Series(name, _QUANTITIES[column.lower()], stations, stamps, values, places=places)


DAILY = Layout(
    "the Water Survey of Canada's daily data", rf"^{_HEADER}\s+\w+,[12],\d{{4}}[-/]", _read_daily
)
GEOMET = Layout(
    "the Water Survey of Canada's daily means (GeoMet)",
    rf"\A{_GEOMET_HEADER}.*\n.*\d{{4}}-\d\d-\d\d",
    _read_geomet,
)
