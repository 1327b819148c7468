"""A map or a design table in a few lines, for the terminal and the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tailcast.output import wording
from tailcast.record.timeaxis import step_label

if TYPE_CHECKING:
    import xarray as xr

_MOST_ROWS, _MOST_COLUMNS = 24, 7
BOUNDS = ("", "_lower", "_upper")


@dataclass(frozen=True)
class SiteSummary:
    """What is said of a target that has an answer for each site or duration."""

    name: str
    event: str
    synthetic: bool
    notes: tuple[str, ...]
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...]


def views_of(summary: str, figures: Sequence[str]) -> dict[str, str]:
    """Among all targets' figures, the PDF files of the one that has this summary file."""
    views = {f"{Path(summary).stem}_{view}.pdf": view for view in ("map", "design")}
    return {views[Path(file).name]: file for file in figures if Path(file).name in views}


def summarise(name: str, answers: "xr.Dataset") -> SiteSummary:
    """One site's numbers with their intervals, or the range of many sites'."""
    attrs, is_one = answers.attrs, answers["status"].size == 1
    notes = [] if is_one else [attrs["summary"]]
    if attrs.get("prior", "none") != "none":
        notes.append(f"The shape leans on the {attrs['prior']} prior.")
    if "trend" in answers:
        notes.append("Levels and rates that name no climate are averages over the record.")
    found, shown = entries(answers), _MOST_ROWS
    if not is_one:
        headings = ["", "Lowest", "Median", "Highest", "Median interval", "Unbounded"]
        rows = [_of_many(*entry) for entry in found[:_MOST_ROWS]]
    elif "intensity" in answers:
        headings, rows = _design_table(answers.squeeze(answers["status"].dims))
        shown = answers.sizes["accumulate"] * (len(headings) - 1)
    else:
        headings = ["", "Estimate", "95 % interval"]
        rows = [[_label(name, at), *_with_bounds(name, at)] for name, at in found[:_MOST_ROWS]]
    if len(found) > shown:
        notes.append("The files hold more than this table.")
    return SiteSummary(
        name,
        attrs["title"],
        "tailcast_synthetic" in attrs,
        tuple(notes),
        tuple(headings),
        tuple(map(tuple, rows)),
        tuple(attrs["warnings"].splitlines()),
    )


def entries(answers: "xr.Dataset") -> list[tuple[str, "xr.Dataset"]]:
    """Each quantity's name, with the answers at each of its climates, durations and periods."""
    found = []
    for name in ("return_level", "per_year", "trend", "climate_return_level", "ratio"):
        if name in answers:
            dims = [
                d for d in ("climate", "accumulate", "return_period") if d in answers[name].dims
            ]
            for at in np.ndindex(*(answers.sizes[dim] for dim in dims)):
                if name != "ratio" or at[0]:
                    found.append((name, answers.isel(dict(zip(dims, at, strict=True)))))
    return found


def title_of(name: str, at: "xr.Dataset") -> str:
    """As in '100-year level in 6 hours'."""
    title = at[name].attrs["long_name"]
    if name == "trend":
        title = f"trend ({at.attrs['trend_model']}) for each unit of {at.attrs['covariate']}"
    if name == "ratio":
        title = "rate over the first climate's"
    if name.endswith("return_level"):
        title = f"{wording.exact(at['return_period'].item())}-{at.attrs['per']} level"
    if "accumulate" in at[name].coords:
        title += f" in {duration_label(at['duration_hours'].item())}"
    if "climate" in at[name].coords:
        title += f", {at['climate'].item()}"
    return title[0].upper() + title[1:]


def units_of(name: str, answers: "xr.Dataset") -> str:
    units = answers[name].attrs.get("units", "")
    return "" if units in ("1", "year-1") else units


def duration_label(hours: float) -> str:
    return step_label(round(hours * 3600)) if hours < 28 * 24 else f"{hours / 24:.0f} days"


def _label(name: str, at: "xr.Dataset") -> str:
    units = units_of(name, at)
    return title_of(name, at) + f" ({units})" * bool(units)


def _with_bounds(name: str, at: "xr.Dataset") -> tuple[str, str]:
    return wording.with_bounds(*(at[name + end].item() for end in BOUNDS))


def _design_table(site: "xr.Dataset") -> tuple[list[str], list[list[str]]]:
    """A column for each of the longest return periods, and three rows for each duration."""
    site = site.isel(return_period=slice(-_MOST_COLUMNS, None))
    periods = site["return_period"].values
    depth, intensity = (
        f"{word} ({units})" if (units := units_of(name, site)) else word
        for word, name in (("depth", "return_level"), ("intensity", "intensity"))
    )
    rows = []
    for row, hours in enumerate(site["duration_hours"].values.tolist()):
        cells = [site.isel(accumulate=row, return_period=at) for at in range(len(periods))]
        levels, bounds = zip(*(_with_bounds("return_level", at) for at in cells), strict=True)
        rates = (wording.rounded(at["intensity"].item(), 3) for at in cells)
        rows += [[f"{duration_label(hours)}: {depth}", *levels]]
        rows += [["  95 % interval", *bounds], [f"  {intensity}", *rates]]
    return ["", *(f"{wording.exact(period)}-{site.attrs['per']}" for period in periods)], rows


def _of_many(name: str, at: "xr.Dataset") -> list[str]:
    values, lower, upper = (at[name + end].values.ravel() for end in BOUNDS)
    known = ~np.isnan(values)
    if not known.any():
        return [_label(name, at), *[wording.NO_NUMBER] * 5]
    least, middle, most = np.quantile(values[known], [0, 0.5, 1], method="nearest").tolist()
    low, high = (np.quantile(end[known], 0.5, method="nearest") for end in (lower, upper))
    digits = wording.digits_apart([middle, low, high], 3, 5)
    least, middle, most, low, high = (
        wording.bound(each, digits) for each in (least, middle, most, low, high)
    )
    endless = np.count_nonzero(np.isinf(lower) | np.isinf(upper))
    return [_label(name, at), least, middle, most, f"{low} to {high}", f"{endless:,}"]
