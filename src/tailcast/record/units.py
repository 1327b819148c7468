"""Converting between units, with rain as a depth, a mass, or a rate of either."""

import math
import re
from dataclasses import dataclass
from functools import cache

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats

# Spellings in data files that pint lacks or takes for something else (C is a coulomb to it).
_SPELLINGS = {
    "mm": r"mm|millimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "m": r"m|met(er|re)s?",
    "inch": r"in|inch|inches",
    "ft": r"ft|feet|foot",
    "kg": r"kg|kilograms?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    "day": r"d|days?",
    "week": r"weeks?",
    "month": r"mon|months?",
    "year": r"a|yrs?|years?",
    "degC": r"(°|deg|degrees?)?_?(c|celsius)",
    "degF": r"(°|deg|degrees?)?_?(f|fahrenheit)",
    "K": r"(°|deg|degrees?)?_?(k|kelvin)",
    "mbar": r"mb",
    "knot": r"kts?|knots?",
    "percent": r"%",
}
_ABBREVIATIONS = {
    "ft3/s": r"cfs|cusecs?|cubic f(ee|oo)t per second",
    "1000 ft3/s": r"kcfs",
    "43560 ft3/day": r"(acre|ac)[- _]?(ft|f(ee|oo)t)(/| per )d(ay)?|afd",
    "m3/s": r"cms|cumecs?|m3s|cubic met(er|re)s? per second",
    "ML/day": r"mld|megalit(er|re)s? per day",
    "mile/h": r"mph",
    "km/h": r"kph|kmh",
}
_DAYS = {"s": 1 / 86_400, "min": 1 / 1440, "h": 1 / 24, "day": 1, "week": 7}
_DAYS |= {"month": 365.25 / 12, "year": 365.25}
_DEPTHS = ({"mm": 1}, {"cm": 1}, {"m": 1}, {"inch": 1}, {"kg": 1, "m": -2})
_FACTOR = re.compile(
    r"\s*(?P<over>/)?\s*(?P<number>\d+\.?\d*(?:[eE][-+]?\d{1,2})?)?\s*"
    r"(?:(?P<name>[^\W\d]+|°\w|%)(?:(?:\^|\*\*)?(?P<power>[-+]?\d)(?!\d))?)?\s*[.*·]?"
)


@dataclass(frozen=True)
class Conversion:
    """wanted = stored * scale * (the step's length in days) ** step_power + offset"""

    scale: float = 1.0
    offset: float = 0.0
    step_power: int = 0
    step_lengths: Floats | None = None  # the days behind each step's value, if not its own


@dataclass(frozen=True)
class _Unit:
    factor: float
    powers: dict[str, int]  # without the time that a rate is per
    per_days: float | None  # that time
    per_calendar_unit: bool  # whether it is in months or years, whose length varies

    def is_per_step(self, step_days: float) -> bool:
        slack = 0.02 if self.per_calendar_unit else 1e-9
        return self.per_days is None or math.isclose(self.per_days, step_days, rel_tol=slack)


def same_units(first: str, second: str) -> bool:
    """Whether these are spellings of one unit."""
    return first == second or (_parse(first) is not None and _parse(first) == _parse(second))


def is_water(units: str) -> bool:
    """Whether this is a unit of rain that is not also usual for wind or heights."""
    unit = _parse(units)
    return unit is not None and unit.powers in _DEPTHS and unit.powers != {"m": 1}


def is_usual_unit(text: str) -> bool:
    """Whether a word in a table's header is a unit, and not part of a name."""
    unit = _parse(text)
    if unit is None or re.fullmatch(r"\s*[AaCcDdFfHhKkMSs]\s*|[A-Z]\d|.*\d\d", text):
        return text.strip() == "K"
    known = {*_SPELLINGS, "km", "mile", "l", "ML", "hPa", "Pa", "W"}
    return bool(unit.powers) and set(unit.powers) <= known


def conversion(stored: str, wanted: str, step_days: float) -> Conversion | None:
    """How to turn values in one unit into another, if at all. An amount is that of one step."""
    source, target = _parse(stored), _parse(wanted)
    if source is None or target is None:
        return None
    is_rain = source.powers in _DEPTHS and target.powers in _DEPTHS
    are_rates = is_rain or bool(source.per_days and target.per_days)
    scale, step_power, products = source.factor / target.factor, 0, []
    for unit, sign in ((source, 1), (target, -1)):
        powers = {"mm": 1} if is_rain and "kg" in unit.powers else unit.powers  # as water
        terms = [f"{name}**{power}" for name, power in sorted(powers.items())]
        # mm/month at monthly steps is each month's total, however long the month.
        is_total = are_rates and unit.per_calendar_unit and unit.is_per_step(step_days)
        if unit.per_days and not is_total:
            scale, step_power = scale / unit.per_days**sign, step_power + sign * are_rates
            terms += [] if are_rates else ["day**-1"]
        products.append("*".join(terms) or "1")
    line = (1.0, 0.0) if products[0] == products[1] else _slope_and_zero(*products)
    if line is None or (are_rates and line[1]):
        return None
    return Conversion(line[0] * scale, line[1] / target.factor, step_power)


def readable_units(units: str, rain: bool, step_days: float) -> str:
    """Millimetres for rain, unless it is in inches; nobody states a level in kg m-2 s-1."""
    unit = _parse(units)
    if unit is None or unit.powers not in _DEPTHS:
        return units
    is_flux = is_water(units) and unit.per_days is not None
    if not (rain or is_flux) or (unit.powers == {"inch": 1} and unit.is_per_step(step_days)):
        return units
    return "mm/day" if step_days >= 1 >= (unit.per_days or 2) else "mm"


def total_units(units: str, step_days: float) -> str:
    """The unit of a sum of consecutive steps."""
    unit = _parse(units)
    if unit is None or unit.per_days is None:
        return units
    terms = [name if power == 1 else f"{name}{power}" for name, power in unit.powers.items()]
    amount = " ".join(([f"{unit.factor:g}"] if unit.factor != 1 else []) + terms)
    if unit.is_per_step(step_days):
        return amount
    factor = step_days / unit.per_days * unit.factor
    wanted = "mm" if "kg" in unit.powers else next(iter(unit.powers), "")
    raise TailcastError(
        f"Values in {units} do not add up to a total at these steps. Set `units: {wanted}`, which "
        f"converts them to each step's amount; in Python, multiply them by {factor:.6g} before you "
        f"call their unit {wanted}. For a running mean, use `average`."
    )


def is_amount(units: str, step_days: float) -> bool | None:
    """Whether values in this unit add up over time, as rain does; None if it does not tell."""
    unit = _parse(units)
    if unit is None:
        return None
    if unit.per_days:
        return unit.is_per_step(step_days) or is_water(units)
    states = {"degC", "degF", "K", "percent", "knot", "mbar", "hPa", "kPa", "Pa", "W"}
    return False if states & set(unit.powers) and "day" not in unit.powers else None


def _parse(text: str) -> _Unit | None:
    """Split a unit, as UDUNITS or a person writes it, into powers of names."""
    text = text.strip().translate(str.maketrans("⁻¹²³−", "-123-"))
    text = next((k for k, v in _ABBREVIATIONS.items() if re.fullmatch(v, text, re.I)), text)
    text = re.sub(r"(?i)\s*(of )?water( equivalent)?|\s*(/|per)\s*(time ?)?step", "", text)
    text = re.sub(r"(?i)\b(deg|degrees?|°) (?=[cfk])", r"\1", text)
    text = re.sub(r"(?i)^hundredths( of)?( an?)? ", "0.01 ", text)
    text = re.sub(r"(?i)^tenths( of)?( an?)? ", "0.1 ", text).replace(" per ", "/")
    text = re.sub(r"/\s*\(([a-z]+\^?\d?)[ *.]([a-z]+)\)", r"/\1/\2", text)
    text = re.sub(r"/\s*\((\d+ ?[a-z]+)\)", r"/\1", text)
    factor, powers, per_days, per_name, position = 1.0, dict[str, int](), None, "", 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if match is None or not (match["number"] or match["name"]):
            return None
        position, sign = match.end(), -1 if match["over"] else 1
        number, power = float(match["number"] or 1), sign * int(match["power"] or 1)
        name = match["name"] or ""
        name = next((k for k, v in _SPELLINGS.items() if re.fullmatch(v, name, re.I)), name)
        if number == 0:
            return None
        if name in _DAYS and power == -1 and per_days is None:
            per_days, per_name = _DAYS[name] * number**-sign, name
            continue
        factor *= number**sign
        if name:
            powers[name] = powers.get(name, 0) + power
    powers = {name: power for name, power in powers.items() if power}  # kg/kg is a number
    return _Unit(factor, powers, per_days, per_name in ("month", "year")) if text else None


@cache
def _slope_and_zero(old: str, new: str) -> tuple[float, float] | None:
    import pint  # takes longer to load than most files take to read

    try:
        zero, far = (float(pint.Quantity(x, old).to(new).magnitude) for x in (0.0, 1e9))
    except (pint.PintError, ValueError, TypeError, KeyError):
        return None
    return float(f"{(far - zero) / 1e9:.14g}"), zero
