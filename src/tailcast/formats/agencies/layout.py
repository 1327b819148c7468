"""What a layout is: a signature, and a function from a file to its series."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from tailcast.formats.agencies.download import Download
from tailcast.record.arrays import Flags, Floats, Ints

# CF standard names, from which the statistics choose their prior.
RAIN = "precipitation_amount"
FLOW = "water_volume_transport_in_river_channel"
STAGE = "water_surface_height_above_reference_datum"
TEMPERATURE = "air_temperature"
WIND = "wind_speed"
GUST = "wind_speed_of_gust"
SNOW_DEPTH = "surface_snow_thickness"
SNOWFALL = "thickness_of_snowfall_amount"
SEA_LEVEL_PRESSURE = "air_pressure_at_mean_sea_level"

FAILED = "failed the agency's quality checks"
SEVERAL_DAYS = "accumulated over several days"


@dataclass(frozen=True)
class Quantity:
    """The unit of the numbers as the file writes them, and what they measure."""

    units: str = ""
    standard_name: str = ""


def quantities(table: Mapping[str, tuple[str, ...]]) -> dict[str, Quantity]:
    """One entry for each of the blank-separated names in the table's keys."""
    return {name: Quantity(*what) for names, what in table.items() for name in names.split()}


@dataclass(frozen=True, eq=False)
class Series:
    """The rows of one variable, at one station or several."""

    variable: str
    quantity: Quantity | None
    stations: str | np.ndarray  # one name, or that of each row
    stamps: Ints  # seconds since day 0
    values: Floats
    left_out: Mapping[str, Flags] = field(default_factory=dict)  # the rows, by the reason why
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # lat, lon by station
    utc_offset: int | None = 0  # the seconds by which the stamps are ahead of UTC; None if unstated


@dataclass(frozen=True)
class Layout:
    """`signature` is sought in a file's first lines, with ^ and $ matching at each line."""

    name: str
    signature: str
    read: Callable[[Download], Iterable[Series]]
    file_name: str = ""  # a pattern that the name must hold too, where the text says too little
    telltales: tuple[str, ...] = ()  # column names that survive a spreadsheet, to warn by
