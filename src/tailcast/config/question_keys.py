"""The keys of a target that say what is asked, from the forms in which people type them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.inference.priors.kinds import KINDS
from tailcast.inference.question import Question

_MOST_RESAMPLES, _MOST_RETURN_PERIODS, _MOST_CLIMATES = 100_000, 100, 50


def question_from(**keys: Any) -> Question:
    """A key that is None counts as left out."""
    return Question(**{key: _READERS[key](own) for key, own in keys.items() if own is not None})


def _checked_confidence(share: Any) -> float:
    if not 0.5 <= checks.number("confidence", share) <= 0.99:
        raise TailcastError(
            f"`confidence` is {share!r}. Give a share from 0.5 to 0.99, such as 0.9."
        )
    return float(share)


def _checked_periods(given: Any) -> tuple[float, ...]:
    periods = {checks.number("return_periods", period) for period in checks.listed(given)}
    if len(periods) > _MOST_RETURN_PERIODS or any(period <= 0 for period in periods):
        raise TailcastError(
            f"`return_periods` must be at most {_MOST_RETURN_PERIODS} positive numbers of years."
        )
    return tuple(sorted(periods))


def _checked_threshold(threshold: Any) -> str | float | tuple[float, float]:
    if isinstance(threshold, str) and threshold == "auto":
        return threshold
    ends = checks.listed(threshold)
    if isinstance(threshold, str) or len(ends) not in (1, 2):
        raise TailcastError(
            f"`threshold` is {threshold!r}. Give auto, a number, or a region such as [15, 25]."
        )
    low, high = checks.number("threshold", ends[0]), checks.number("threshold", ends[-1])
    if low > high:
        raise TailcastError(
            f"`threshold` [{low:g}, {high:g}] is reversed. Give the lower end first."
        )
    return low if len(ends) == 1 else (low, high)


def _checked_prior(setting: Any) -> str | dict[str, float]:
    if not isinstance(setting, Mapping):
        return checks.one_of("prior", setting, ("auto", "none", "weak", *KINDS))
    if set(setting) != {"mean", "sd"}:
        raise TailcastError("`prior` needs the keys mean and sd, as in {mean: 0.1, sd: 0.05}.")
    mean, sd = (checks.number(f"prior.{key}", setting[key]) for key in ("mean", "sd"))
    if not (abs(mean) <= 0.9 and 0 < sd <= 10):
        raise TailcastError(
            f"`prior` is a shape of {mean:g} ± {sd:g}. Give a mean from -0.9 to 0.9, and an sd "
            "above 0 and up to 10."
        )
    return {"mean": mean, "sd": sd}


def _checked_level(level: Any) -> float | dict[str, float]:
    if not isinstance(level, Mapping):
        return checks.number("level", level)
    if list(level) == ["year"]:
        return {"year": _checked_year("level.year", level["year"])}
    period = list(level) == ["return_period"] and level["return_period"]
    if not period or checks.number("level.return_period", period) < 0:
        raise TailcastError(
            f"`level` is {dict(level)}. Give a number, {{year: 2011}} or {{return_period: 50}}."
        )
    return {"return_period": float(period)}


def _checked_slope(slope: Any) -> dict[str, float]:
    if not isinstance(slope, Mapping):
        return {"mean": checks.number("slope", slope), "sd": 0.0}
    if set(slope) != {"mean", "sd"} or checks.number("slope.sd", slope["sd"]) < 0:
        raise TailcastError(
            f"`slope` is {dict(slope)}. Give a number, or a mean and a positive sd, as in "
            "{mean: 0.07, sd: 0.04}."
        )
    return {"mean": checks.number("slope.mean", slope["mean"]), "sd": float(slope["sd"])}


def _checked_year(key: str, year: Any) -> int:
    return checks.whole_number(key, year, -100_000, 100_000)


def _checked_climates(given: Any) -> tuple[tuple[str, str, Any], ...]:
    """From a mapping by name, or from a list of (name, key, value)."""
    if isinstance(given, list | tuple) and all(len(checks.listed(each)) == 3 for each in given):
        given = {name: {key: value} for name, key, value in given}
    if not isinstance(given, Mapping) or len(given) > _MOST_CLIMATES:
        raise TailcastError(
            f"`climates` must name up to {_MOST_CLIMATES} climates, as in "
            "{past: {value: -0.2}, now: {year: 2023}}."
        )
    return tuple((str(name), *_checked_climate(str(name), entry)) for name, entry in given.items())


def _checked_climate(name: str, entry: Any) -> tuple[str, Any]:
    keys = set(entry) if isinstance(entry, Mapping) else set()
    if keys == {"value"}:
        return "value", checks.number(f"climates.{name}.value", entry["value"])
    if keys - {"offset"} not in ({"year"}, {"years"}):
        raise TailcastError(
            f"The climate '{name}' must be one of {{value: -0.2}}, {{year: 2023}} and "
            "{years: [2025, 2074]}. The last two may have an `offset`."
        )
    key = f"climates.{name}.{'year' if 'year' in keys else 'years'}"
    ends = checks.listed(entry["years"]) if "years" in keys else (entry["year"],) * 2
    years = tuple(_checked_year(key, year) for year in ends)
    if len(years) != 2 or not 0 <= years[1] - years[0] < 10_000:
        raise TailcastError(
            f"`{key}` is {list(years)}. Give the first and the last year, as in [2025, 2074]."
        )
    return "years", (*years, checks.number(f"climates.{name}.offset", entry.get("offset", 0)))


_READERS: dict[str, Callable[[Any], Any]] = {
    "level": _checked_level,
    "confidence": _checked_confidence,
    "tail": partial(checks.one_of, "tail", options=("upper", "lower")),
    "estimator": partial(checks.one_of, "estimator", options=("mde3", "mde2", "mle")),
    "interval": partial(
        checks.one_of, "interval", options=("calibrated", "bootstrap", "plugin", "residual")
    ),
    "resamples": partial(checks.whole_number, "resamples", least=100, most=_MOST_RESAMPLES),
    "seed": partial(checks.whole_number, "seed", least=0),
    "return_periods": _checked_periods,
    "threshold": _checked_threshold,
    "prior": _checked_prior,
    "trend": partial(checks.one_of, "trend", options=("shift", "scale")),
    "climates": _checked_climates,
    "slope": _checked_slope,
}
