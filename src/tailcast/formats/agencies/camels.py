"""CAMELS, the data set of US catchments: basin-mean forcing, and USGS streamflow."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import BLANKS, Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    FLOW,
    TEMPERATURE,
    Layout,
    Quantity,
    Series,
    quantities,
)

_TIME = ("Year", "Mnth", "Day", "Hr")
# A few of the Maurer files lack the names of the time columns.
_HEADER = r"(?i:[ \t]*(Year\s+Mnth\s+Day\s+Hr\s+)?dayl\(s\))"
_QUANTITIES = quantities(
    {
        "prcp": ("mm/day", "lwe_precipitation_rate"),
        "tmax tmin": ("degC", TEMPERATURE),
        "swe": ("mm", "lwe_thickness_of_surface_snow_amount"),
        "srad": ("W m-2",),
        "vp": ("Pa", "water_vapor_partial_pressure_in_air"),
        "dayl": ("s",),
    }
)


def _read_forcing(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    columns = {name.partition("(")[0]: name for name in file.lines[header].split() if "(" in name}
    cells = Cells(file, header, BLANKS, [*_TIME, *columns.values()])
    stamps = cells.stamps(*_TIME[:3], also=_TIME)
    gauge = re.match(r"\d{8,15}(?=_)|", file.name)
    pair = [key for key in columns if key.lower() in ("tmax", "tmin")]
    for key, name in file.choose(list(columns)).items():
        values = cells.numbers(columns[key])
        other = [cells.numbers(columns[k]) for k in pair if key in pair and k != key]
        if other and np.array_equal(values, other[0], equal_nan=True):
            file.remarks.warn(
                "Tmax equals Tmin on every day, as in CAMELS' NLDAS forcing. It is the daily mean, "
                "so heat and frost come out far too mild. Use the Daymet forcing for those."
            )
        yield Series(name, _QUANTITIES.get(key.lower()), gauge[0] if gauge else "", stamps, values)


def _read_streamflow(file: Download) -> Iterator[Series]:
    cells = Cells(file, -1, BLANKS, ["gauge", *_TIME[:3], "discharge", "flag"], optional=1)
    aliases = dict.fromkeys(["streamflow", "flow", "QObs", "column 5"], "discharge")
    (name,) = file.choose(["discharge"], aliases=aliases).values()
    stamps, values = cells.stamps(*_TIME[:3]), cells.numbers("discharge")
    yield Series(name, Quantity("ft3/s", FLOW), cells.stations("gauge"), stamps, values)


FORCING = Layout("CAMELS basin forcing", f"^{_HEADER}", _read_forcing)
STREAMFLOW = Layout(
    "CAMELS streamflow",
    r"\A\s*\d{8,15}[ \t]+[12]\d{3}([ \t]+\d\d?){2}[ \t]+-?\d+\.\d+[ \t]+[AMP](:\S+)? *$",
    _read_streamflow,
)
