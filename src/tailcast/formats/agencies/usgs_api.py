"""The US Geological Survey's daily values as its Water Data API serves them, in CSV."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import Layout, Series
from tailcast.formats.agencies.usgs_values import parameter, variable_name

_COLUMNS = ("monitoring_location_id", "parameter_code", "statistic_id", "time", "value")
_HEADER = "".join(rf"(?=(.*,)?{name}(,|$))" for name in _COLUMNS)


def _read(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_HEADER), ",")
    # Without the agency's prefix, a site has the name that it has in RDB files.
    stations = np.char.replace(cells.stations("monitoring_location_id"), "USGS-", "")
    stamps, values = cells.stamps("time"), cells.numbers("value", [-999999])
    places = cells.places(stations, "y", "x")
    codes, statistics = (np.char.zfill(cells.texts(name), 5) for name in _COLUMNS[1:3])
    pairs = dict.fromkeys(zip(codes.tolist(), statistics.tolist(), strict=True))
    held = {variable_name(*pair): pair for pair in pairs}
    aliases = {"value": next(iter(held))} if len(held) == 1 else {}
    for key, name in file.choose(list(held), aliases=aliases).items():
        code, statistic = held[key]
        rows = (codes == code) & (statistics == statistic)
        quantity = parameter(code)[1]
        yield Series(name, quantity, stations[rows], stamps[rows], values[rows], places=places)


DAILY = Layout(
    "the USGS's daily values (Water Data API)", rf"\A{_HEADER}.*\n(.*,)?\d{{4}}-\d\d-\d\d,", _read
)
