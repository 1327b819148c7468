"""What a variable's name and unit say about the quantity that it holds."""

import re

from tailcast.record.units import is_amount, is_water

_RAIN = re.compile(
    r"(?i)(?<![a-z])(rain|prec|prcp|niederschlag|neerslag|nedb|pluie|lluvia|chuva)"
    r"|^(pr|tp|ppt|rr|rs|rsk|rd)($|[\W_])"
)
_DIFFERENCE = re.compile(r"(?i)anom|differen|departure|depression|temp\w* (change|range)|\bdtr\b")
_STANDARD_NAMES = {
    "precipitation_amount": r"pr|tp|ppt|prcp|prec([clt]|ip(itation)?)?|rain(fall)?|rx\dday",
    "air_temperature": r"tas(max|min)?|t2m|m[xn]2t|t ?(max|min|mean|avg)|air temp(erature)?",
    "water_volume_transport_in_river_channel": r"(river )?(discharge|flow)|stream ?flow",
    "wind_speed": r"sfcwind(max)?|wind ?speed",
    "wind_speed_of_gust": r"(wind ?)?gust|i10fg|fg10",
}


def is_rain(name: str, units: str = "") -> bool:
    """Whether the name or the unit suggests precipitation."""
    return (bool(_RAIN.search(name)) or is_water(units)) and not is_difference(name)


def is_difference(name: str) -> bool:
    return bool(_DIFFERENCE.search(name.replace("_", " ")))


def standard_name_of(name: str) -> str:
    """CF's name for a variable whose own name leaves no doubt; otherwise nothing."""
    plain = re.sub(r" (mm|in|inch|cfs|m3s|c|degc)$", "", name.lower().replace("_", " "))
    return next((cf for cf, names in _STANDARD_NAMES.items() if re.fullmatch(names, plain)), "")


def can_be_summed(units: str, standard_name: str, step_days: float) -> bool:
    """Unless the unit or the name shows a state, such as a temperature, or a flow at an instant."""
    if (by_unit := is_amount(units, step_days)) is not None:
        return by_unit or "precipitation" in standard_name and units.startswith("m")
    return not re.search("temperature|wind_speed|sea_surface_height|humidity", standard_name)


def sum_units(units: str, step: str) -> str:
    """For the sum of values that are no amounts: degree-days, or m3/s-days."""
    name = (
        "degree"
        if re.fullmatch(r"(?i)(°|deg(rees?)?[ _]?)?(c|f|k|celsius|kelvin)", units)
        else units
    )
    return name and f"{name}-{step.removeprefix('1 ') if step.startswith('1 ') else 'step'}s"
