"""What is known of the shape before the data are seen. docs/method.md says how it was measured."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.events.pool import Pool


@dataclass(frozen=True)
class Prior:
    """A normal law for the shape, above thresholds passed `fewest` to `most` times a year."""

    name: str
    mean: float
    sd: float
    fewest: float
    most: float
    widening: float = 1.0  # of the draws, so that real records are covered 95 to 97 times in 100


WEAK = Prior("weak", 0.03, 0.19, 1, 8)
_UPPER = {
    prior.name: prior
    for prior in (
        Prior("rain", 0.105, 0.045, 3, 16, widening=0.93),
        Prior("flow", 0.16, 0.085, 1.5, 8),
        # The worst heat waves come together in a few dry summers, more than their counts show.
        Prior("temperature", -0.155, 0.065, 0.7, 3.5, widening=1.18),
        Prior("wind", -0.085, 0.045, 3, 16, widening=0.88),
    )
}
_LOWER = {"temperature": Prior("temperature", -0.17, 0.07, 0.5, 2.5)}
NAMES = ("auto", "none", "weak", *_UPPER)
NEVER_NEGATIVE = ("rain", "flow", "wind")

# How an event differs from one gauge's storms: the spread that each feature adds, and how far it
# moves the mean for each kind.
_CHANGES = {
    "several sites": (0.04, {"rain": -0.04, "flow": -0.08, "temperature": -0.04, "wind": -0.03}),
    "a spell": (0.04, {"rain": -0.02, "flow": -0.06, "temperature": -0.04, "wind": -0.08}),
    "doubling a total": (
        0.015,
        {"rain": -0.028, "flow": -0.028, "temperature": -0.01, "wind": -0.025},
    ),
    "every day of a storm": (0.04, {"flow": 0.04, "temperature": 0.06, "wind": 0.03}),
    "less than a day": (0.06, {}),
}

_STANDARD_NAMES = {
    "rain": r"(lwe_|lwe_thickness_of_|thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)",
    "flow": r"(outgoing_)?water_volume_transport_(in|along)_river_channel",
    "temperature": r"air_temperature",
    "wind": r"wind_speed(_of_gust)?",
}
# Millimetres may be snow or evaporation, and metres a second a current: they tell no kind.
_UNITS = {
    "flow": r"(m|ft)(3|³)(/s(ec)?|s-1|s⁻¹)|cfs|cumecs?",
    "temperature": r"(°|deg(rees?)?_?)[cfk]|(degrees?_)?(celsius|fahrenheit)|kelvin|℃",
}


def checked_prior(setting: Any) -> str | dict[str, float]:
    if not isinstance(setting, Mapping):
        return checks.one_of("prior", setting, NAMES)
    if set(setting) != {"mean", "sd"}:
        raise TailcastError("`prior` needs the keys mean and sd, as in {mean: 0.1, sd: 0.05}.")
    mean, sd = (checks.number(f"prior.{key}", setting[key]) for key in ("mean", "sd"))
    if not (abs(mean) <= 0.9 and 0 < sd <= 10):
        raise TailcastError(
            f"`prior` is a shape of {mean:g} ± {sd:g}. Give a mean from -0.9 to 0.9, and an sd "
            "above 0 and up to 10."
        )
    return {"mean": mean, "sd": sd}


@cache
def kind_of(standard_name: str, units: str) -> str:
    """The kind of quantity, where its description leaves no doubt; otherwise `weak`."""
    if name := standard_name.strip():
        return next((k for k, v in _STANDARD_NAMES.items() if re.fullmatch(v, name)), "weak")
    if units.strip() == "K":
        return "temperature"
    bare = re.sub(r"[\s^*.]", "", units).lower()
    return next((kind for kind, form in _UNITS.items() if re.fullmatch(form, bare)), "weak")


def find_prior(pool: Pool, setting: Any) -> Prior | None:
    """The prior that a checked setting means for this event."""
    if setting == "none":
        return None
    if isinstance(setting, Mapping):
        return replace(WEAK, name="custom", **setting)
    kind = kind_of(pool.standard_name, pool.units) if setting == "auto" else setting
    prior = (_UPPER if pool.tail == "upper" else _LOWER).get(kind, WEAK)
    # The kinds were measured on days, and on the largest day of each year.
    if prior is WEAK or (pool.step_days > 1.5 and not (pool.annual and pool.accumulate == 1)):
        return WEAK
    days = pool.accumulate * pool.step_days
    amounts = {
        "several sites": pool.joint,
        "a spell": pool.duration > 1,
        "doubling a total": math.log2(days) if pool.accumulate > 1 and days > 1 else 0,
        "every day of a storm": pool.storm_length > 1,
        "less than a day": days < 0.9,
    }
    if not any(amounts.values()):
        return prior
    mean, sd = prior.mean, prior.sd
    for feature, amount in amounts.items():
        spread, shifts = _CHANGES[feature]
        mean, sd = mean + amount * shifts.get(kind, 0), math.hypot(sd, amount * spread)
    return replace(prior, mean=mean, sd=min(sd, WEAK.sd))


def is_never_negative(pool: Pool, setting: Any) -> bool:
    return setting in NEVER_NEGATIVE or kind_of(pool.standard_name, pool.units) in NEVER_NEGATIVE
