"""What a variable's attributes say that it measures (CF 3)."""

import numpy as np

from tailcast.formats.cf.field import Field
from tailcast.record.packing import SINGLE_PRECISION
from tailcast.record.parts import Part
from tailcast.record.quantities import is_difference
from tailcast.record.sites import Sites


def described(field: Field) -> Part:
    """A part that is still to be given its times, sites and values."""
    text = field.variable.text
    units = text("units") or text("unit")
    standard_name = text("standard_name").replace("unknown", "")
    differs = is_difference(f"{field.name} {standard_name} {text('long_name')}")
    differs = differs or "time: range" in text("cell_methods")
    is_era5 = text("GRIB_stepType") == "accum" or text("long_name") == "Total precipitation"
    return Part(
        field.origin,
        field.name,
        units,
        SINGLE_PRECISION,
        Sites((1,)),
        np.arange(0),
        standard_name=standard_name,
        is_difference="difference" in text("units_metadata") if text("units_metadata") else differs,
        may_be_hourly=is_era5 and units == "m" and "sum" not in text("cell_methods"),
    )
