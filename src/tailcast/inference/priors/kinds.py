"""What is known of the shape before the data are seen. docs/method.md says where it comes from."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.events.pool import Pool
from tailcast.events.series import RARITY, Series
from tailcast.inference.tuning import JOINT_SHIFT


@dataclass(frozen=True)
class Prior:
    """A normal law for the shape, above thresholds that up to `storms` pass a year."""

    name: str
    mean: float
    sd: float
    storms: float


WEAK = Prior("weak", 0.03, 0.19, 8)
_UPPER = {
    prior.name: prior
    for prior in (
        Prior("rain", 0.09, 0.07, 10),
        Prior("flow", 0.10, 0.14, 4),
        Prior("temperature", -0.17, 0.08, 3.5),
        Prior("wind", -0.07, 0.06, 12),
        Prior("sea_level", 0.10, 0.20, 4),
    )
}
_LOWER = {
    "temperature": Prior("temperature", -0.13, 0.12, 2.5),
    "flow": Prior("flow", -0.15, 0.12, 1),  # of the logs; a year seldom has two droughts
}
# Logs of return periods have an exponential tail, also jointly (Ledford and Tawn 1996).
OF_RARITY = Prior("rarity", 0.0, 0.02, 4)
NAMES = ("auto", "none", "weak", *_UPPER)
NEVER_NEGATIVE = ("rain", "flow", "wind")
_HIGHS = {
    "rain": "design rainfall",
    "flow": "design floods",
    "temperature": "extreme heat",
    "wind": "design wind speeds",
    "sea_level": "extreme sea levels",
}

_STANDARD_NAMES = {
    "rain": r"(lwe_|lwe_thickness_of_|thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)",
    "flow": r"(outgoing_)?water_volume_transport_(in|along)_river_channel",
    "temperature": r"air_temperature",
    "wind": r"wind_speed(_of_gust)?",
    "sea_level": r"(non_tidal_elevation_of_)?sea_surface_height\w*",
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


def known_kind(data: Pool | Series, setting: Any) -> str:
    """The kind that the setting names, or else the data's description."""
    return setting if setting in list(_UPPER) else kind_of(data.standard_name, data.units)


def extremes_name(kind: str, tail: str) -> str:
    if tail == "lower":
        return {"flow": "low flows", "temperature": "extreme cold"}.get(kind, "extreme lows")
    return _HIGHS.get(kind, "extreme highs")


def kind_prior(data: Pool | Series, setting: Any) -> Prior | None:
    """The prior that a checked setting means for one gauge's storms."""
    if setting == "none":
        return None
    if isinstance(setting, Mapping):
        return replace(WEAK, name="custom", **setting)
    if data.standard_name == RARITY and setting != "weak":
        return OF_RARITY
    # The kinds were measured on days, and on the largest day of each year.
    is_measured = data.step_days <= 1.5 or (data.step_days > 300 and data.accumulate == 1)
    priors = _UPPER if data.tail == "upper" else _LOWER
    return (
        priors.get(known_kind(data, setting), WEAK) if is_measured and setting != "weak" else WEAK
    )


def find_prior(pool: Pool, setting: Any) -> Prior | None:
    """The same for this event."""
    prior = kind_prior(pool, setting)
    if not prior or prior.name not in _UPPER:
        return prior
    if prior is _LOWER["flow"]:
        # It was measured on droughts, and says less of their single days.
        is_apart = np.any(pool.separation) or np.isfinite(pool.extremal_index).any()
        return (
            prior
            if is_apart or pool.annual or pool.duration > 1
            else replace(prior, sd=2 * prior.sd)
        )
    days = pool.accumulate * pool.step_days
    doublings = max(math.log2(days), 0) if pool.accumulate > 1 else 0
    features = pool.joint, pool.duration > 1, doublings / 4
    # Nothing was measured for less than a day.
    sd = math.hypot(prior.sd, *(JOINT_SHIFT / 2 * each for each in (*features, days < 0.9)))
    return replace(prior, mean=prior.mean - JOINT_SHIFT * max(features), sd=sd)
