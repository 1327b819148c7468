"""Daily series of the European Climate Assessment & Dataset, blended or not."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    FAILED,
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

_HEADER = r" *(STAID, *(SOUID, *)?|SOUID, *)DATE, *[A-Z]{2}, *Q_[A-Z]{2} *$"
_QUANTITIES = quantities(
    {
        "RR": ("0.1 mm", RAIN),
        "TG TN TX": ("0.1 degC", TEMPERATURE),
        "FG": ("0.1 m/s", WIND),
        "FX": ("0.1 m/s", GUST),
        "PP": ("0.1 hPa", SEA_LEVEL_PRESSURE),
        "SD": ("cm", SNOW_DEPTH),
        "SS": ("0.1 h", "duration_of_sunshine"),
        "HU": ("%", "relative_humidity"),
        "QQ": ("W m-2",),
    }
)


def _read(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    cells = Cells(file, header, ",")
    column, flag = cells.names[-2:]
    (name,) = file.choose([column]).values()
    # A blended series changes its source (SOUID) over time, and stays one station.
    stations = cells.stations("STAID", file.stated(r"\(STAID: *0*(\d+)\)", header))
    values, quality = cells.numbers(column), cells.fields(flag, "([019])", "0, 1 or 9")[0]
    values[quality == 9] = np.nan
    stamps = cells.stamps("DATE")
    yield Series(name, _QUANTITIES.get(column), stations, stamps, values, {FAILED: quality == 1})


SERIES = Layout(
    "ECA&D's daily series",
    rf"^{_HEADER}\s+(\d+, *){{1,2}}\d{{8}}, *-?\d+,",
    _read,
    telltales=("SOUID", "DATE", "Q_[A-Z]{2}"),
)
