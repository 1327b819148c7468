"""The answers as a CF dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from tailcast import __version__
from tailcast.events.spans import span_of
from tailcast.maps.answers import About, SiteAnswers
from tailcast.maps.flags import WARNING_MASKS, Status
from tailcast.maps.frame import Frame
from tailcast.maps.request import Request
from tailcast.maps.tally import count_line, warning_lines
from tailcast.record.quantities import extremes_name
from tailcast.storage.store import FORMAT_VERSION

_BOUNDS = {"": "", "_lower": "lower", "_upper": "upper"}
_NOT_CHOSEN = {"numbers": np.nan, "years": np.nan, "status": Status.not_chosen, "warning": 0}
_STATUS = {
    "long_name": "whether the site is answered, or why not",
    "standard_name": "status_flag",
    "flag_values": np.array(list(Status), np.int8),
    "flag_meanings": " ".join(flag.name for flag in Status),
}
_WARNING = {
    "long_name": "reasons to doubt the site's answer",
    "standard_name": "status_flag",
    "flag_masks": np.array(list(WARNING_MASKS.values()), np.int32),
    "flag_meanings": " ".join(WARNING_MASKS),
}


def dataset_of(
    answers: SiteAnswers, request: Request, frame: Frame, names: Sequence[str]
) -> xr.Dataset:
    """With the warnings summed up. `names` are those of all the frame's sites."""
    frame, sites = frame.around(answers.sites)
    dataset = assemble(spread(answers, sites), answers.about, request, frame)
    dataset.attrs["summary"] = count_line(answers)
    dataset.attrs["warnings"] = "\n".join(warning_lines(answers, names))
    return dataset


def spread(answers: SiteAnswers, sites: np.ndarray) -> list[np.ndarray]:
    """The numbers, years, status and warning at an array of sites, chosen or not."""
    at = np.minimum(np.searchsorted(answers.sites, sites.ravel()), len(answers.sites) - 1)
    arrays = []
    for name, blank in _NOT_CHOSEN.items():
        array = getattr(answers, name)[at]
        array[answers.sites[at] != sites.ravel()] = blank
        arrays.append(array.reshape(sites.shape + array.shape[1:]))
    return arrays


def assemble(arrays: Sequence[Any], about: About, request: Request, frame: Frame) -> xr.Dataset:
    """From what `spread` gives, as numpy or dask arrays."""
    numbers, years, status, warning = arrays
    table = (request.window_key,) * bool(request.durations)
    coords, variables = _coordinates(about, request), {}
    interval = f"{100 * request.question.confidence:g} % interval"

    def variable(columns: slice, own: dict[str, int]) -> xr.Variable:
        shape = *frame.shape, *numbers.shape[-2:-1] * len(table), *own.values()
        laid = xr.Variable((*frame.dims, *table, *own), numbers[..., columns].reshape(shape))
        return laid.transpose(*own, *table, *frame.dims)

    def add(name: str, triple: list[xr.Variable], meaning: str, units: str) -> None:
        for (end, bound), each in zip(_BOUNDS.items(), triple, strict=True):
            long_name = f"{bound} bound of the {interval} of the {meaning}" if end else meaning
            each.attrs = {"long_name": long_name} | _units(units)
            variables[name + end] = each
        variables[name].attrs["ancillary_variables"] = f"{name}_lower {name}_upper status warning"

    meanings = _meanings(about, request)
    for name, own in request.quantities.items():
        start, stop = request.columns[name].start, request.columns[name].stop
        triple = [variable(slice(start + bound, stop, 3), own) for bound in range(3)]
        add(name, triple, *meanings[name])
        if table == ("accumulate",) and name.endswith("return_level"):
            unit, hours = ("h", 1) if about.step_days < 1 else ("day", 24)
            rates = [each / (coords["duration_hours"] / hours) for each in triple]
            units = about.units and f"{about.units}/{unit}"
            if about.step_units:
                rates, units = [each / coords["accumulate"] for each in triple], about.step_units
            meaning = f"{meanings[name][0]} per {'hour' if hours == 1 else 'day'} of its duration"
            add(name.replace("return_level", "intensity"), rates, meaning, units)
    variables["shape"] = variable(slice(1), {})
    variables["shape"].attrs = {"long_name": "shape of the generalized Pareto tail", "units": "1"}
    if isinstance(request.question.level, dict):
        variables["level"] = variable(slice(1, 2), {})
        variables["level"].attrs = {"long_name": _level_words(about, request)} | _units(about.units)
    meaning = f"{about.per}s observed" + " in the mean run" * (about.runs > 1)
    variables["years"] = xr.Variable(frame.dims, years, {"long_name": meaning, "units": "year"})
    variables["status"] = xr.Variable(frame.dims, status, _STATUS)
    variables["warning"] = xr.Variable(frame.dims, warning, _WARNING)
    taken = (variables.keys() | coords.keys()) & frame.coords.variables.keys()
    places = frame.coords.rename({name: f"site_{name}" for name in taken})
    if frame.grid_mapping:
        for each in variables.values():
            each.attrs["grid_mapping"] = frame.grid_mapping
    dataset = xr.Dataset(variables, places.coords, _attributes(about, request))
    return dataset.assign_coords(coords)


def _coordinates(about: About, request: Request) -> dict[str, xr.Variable]:
    question, key, steps = (
        request.question,
        request.window_key,
        np.array(request.durations, np.int32),
    )
    every: dict[str, tuple[str, Any, str, str]] = {
        "return_period": ("return_period", question.return_periods, "return period", "year"),
        key: (key, steps, f"steps in a {'mean' if key == 'average' else 'total'}", "1"),
        "duration_hours": (key, (steps * about.step_days * 24).round(9), "duration", "h"),
        "climate": ("climate", [name for name, _, _ in question.climates], "climate", ""),
    }
    return {
        name: xr.Variable(dim, np.array(values), {"long_name": meaning} | _units(units))
        for name, (dim, values, meaning, units) in every.items()
        if len(values)
    }


def _units(units: str) -> dict[str, str]:
    return {"units": units} if units else {}


def _meanings(about: About, request: Request) -> dict[str, tuple[str, str]]:
    """The long name and the units of each quantity."""
    question = request.question
    level = _level_words(about, request)
    rate = f"events a {about.per} {'above' if question.tail == 'upper' else 'below'} {level}"
    change, units = ("change", about.units) if question.trend == "shift" else ("fraction", "1")
    growth = "change" if question.trend == "shift" else "change in the logarithm"
    return {
        "return_level": ("return level", about.units),
        "per_year": (rate, "year-1"),
        "trend": (f"{growth} of the extremes for each unit of {about.covariate}", units),
        "climate_return_level": ("return level in the climate", about.units),
        "climate_per_year": (f"{rate} in the climate", "year-1"),
        "climate_probability": ("chance of at least one event in the climate's years", "1"),
        "ratio": ("rate of events over that in the first climate", "1"),
        "intensity_change": (f"{change} by which the extremes pass the first climate's", units),
    }


def _level_words(about: About, request: Request) -> str:
    question = request.question
    if (year := question.level_by("year")) is not None:
        return f"the site's most extreme value of {year}"
    if period := question.level_by("return_period"):
        return f"the site's {period:g}-{about.per} level"
    return "" if question.level is None else f"{question.level:g} {about.units}".strip()


def _title(about: About, request: Request) -> str:
    """As in "design rainfall by duration", or "low flows at each site, as 7-day means"."""
    projection, title = request.projection, extremes_name(about.kind, request.question.tail)
    if about.subject != "the value":
        title += f" for {about.subject.rstrip(',')}"
    title += " by duration" * bool(request.durations) + " at each site" * request.each_site
    if projection.window > 1 and not request.durations:
        window = span_of(projection.window, about.step_days)
        title += f", as {window} {'means' if projection.average else 'totals'}"
    return title + request.counting.describe()


def _attributes(about: About, request: Request) -> dict[str, Any]:
    question = request.question
    attributes = {
        "Conventions": "CF-1.8",
        "title": _title(about, request),
        "source": f"tailcast {__version__}",
        "history": f"Estimated by tailcast {__version__}.",
        "tailcast_format": np.int32(FORMAT_VERSION),
        "tailcast_version": __version__,
        "tail": question.tail,
        "level": question.level if isinstance(question.level, float) else None,
        "confidence": question.confidence,
        "per": about.per,
        "runs": np.int32(about.runs),
        "estimator": question.estimator,
        "interval": question.interval,
        "prior": about.prior,
        "trend_model": question.trend,
        "covariate": about.covariate,
        **{f"slope_{key}": value for key, value in (question.slope or {}).items()},
        "tailcast_synthetic": "These data are not real weather." * about.synthetic,
    }
    return {key: value for key, value in attributes.items() if value not in (None, "")}
