"""What a variable's name and unit say about the quantity that it holds."""

import re
from functools import cache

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
_KINDS_BY_NAME = {
    "rain": r"(lwe_|lwe_thickness_of_|thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)",
    "flow": r"(outgoing_)?water_volume_transport_(in|along)_river_channel",
    "temperature": r"air_temperature",
    "wind": r"wind_speed(_of_gust)?",
    "sea_level": r"(non_tidal_elevation_of_)?sea_surface_height\w*",
}
# Millimetres may be snow or evaporation, and metres a second a current: they tell no kind.
_KINDS_BY_UNIT = {
    "flow": r"(m|ft)(3|³)(/s(ec)?|s-1|s⁻¹)|cfs|cumecs?",
    "temperature": r"(°|deg(rees?)?_?)[cfk]|(degrees?_)?(celsius|fahrenheit)|kelvin|℃",
}
NEVER_NEGATIVE = ("rain", "flow", "wind")
_HIGHS = {
    "rain": "design rainfall",
    "flow": "design floods",
    "temperature": "extreme heat",
    "wind": "design wind speeds",
    "sea_level": "extreme sea levels",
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


@cache
def kind_of(standard_name: str, units: str) -> str:
    """The kind of quantity, where its description leaves no doubt; otherwise `weak`."""
    if name := standard_name.strip():
        return next((k for k, v in _KINDS_BY_NAME.items() if re.fullmatch(v, name)), "weak")
    if units.strip() == "K":
        return "temperature"
    bare = re.sub(r"[\s^*.]", "", units).lower()
    return next((kind for kind, form in _KINDS_BY_UNIT.items() if re.fullmatch(form, bare)), "weak")


def extremes_name(kind: str, tail: str) -> str:
    if tail == "lower":
        return {"flow": "low flows", "temperature": "extreme cold"}.get(kind, "extreme lows")
    return _HIGHS.get(kind, "extreme highs")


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
