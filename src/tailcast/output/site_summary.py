"""A map or a design table in a few lines, for the terminal and the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tailcast.inference.result import TargetResult
from tailcast.output import attribution, wording
from tailcast.record.timeaxis import step_label
from tailcast.record.units import is_water

if TYPE_CHECKING:
    import xarray as xr

_MOST_ROWS = 1000
QUESTION_DIMS = "climate", "accumulate", "average", "return_period"
VIEWS = "map", "design", "fits", "records"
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
    results: tuple[TargetResult, ...] = ()  # of each row of one event's design table

    def blocks(self, width: int) -> list[tuple[list[str], list[list[str]]]]:
        """The table in parts that fit so many characters: by columns, and under each title row."""
        full = (self.headings, *(row for row in self.rows if any(row[1:])))
        first, *widths = (max(map(len, column)) + 2 for column in zip(*full, strict=True))
        count = min(-(-sum(widths) // max(width - first, 1)), len(widths))
        starts = [at for at, row in enumerate(self.rows) if not at or not any(row[1:])]
        tables = (
            [[line[at] for at in (0, *own)] for line in (self.headings, *self.rows[start:stop])]
            for start, stop in pairwise([*starts, None])
            for own in np.array_split(np.arange(1, len(self.headings)), count)
        )
        return [(headings, rows) for headings, *rows in tables]


def views_of(summary: str, figures: Sequence[str]) -> dict[str, str]:
    """Among all targets' figures, the PDF files of the one that has this summary file."""
    views = {f"{Path(summary).stem}_{view}.pdf": view for view in VIEWS}
    return {views[Path(file).name]: file for file in figures if Path(file).name in views}


def summarise(
    name: str, answers: "xr.Dataset", results: Sequence[TargetResult] = ()
) -> SiteSummary:
    """One site's numbers with their intervals, or the range of many sites'."""
    attrs, is_one, found = answers.attrs, answers["status"].size == 1, entries(answers)
    if not is_one:
        headings = ["", "Lowest", "Median", "Highest", "Median interval", "Unbounded"]
        rows = [_of_many(*entry) for entry in found[:_MOST_ROWS]]
    elif "duration_hours" in answers.coords:
        headings, rows = _design_table(answers.squeeze(answers["status"].dims))
    else:
        headings = ["", "Estimate", interval_name(answers)]
        rows = [[_label(name, at), *_with_bounds(name, at)] for name, at in found[:_MOST_ROWS]]
    notes = [attrs["summary"]] * (not is_one) + _notes(answers, results)
    notes += ["The files hold more than this table."] * (len(rows) == _MOST_ROWS < len(found))
    about = name, attrs["title"], "tailcast_synthetic" in attrs, tuple(notes)
    table = tuple(headings), tuple(map(tuple, rows))
    return SiteSummary(*about, *table, tuple(attrs["warnings"].splitlines()), tuple(results))


def _notes(answers: "xr.Dataset", results: Sequence[TargetResult]) -> list[str]:
    attrs = answers.attrs
    notes = [f"From {wording.record_length(first.answer)}." for first in results[:1]]
    if attrs.get("prior", "none") != "none":
        notes.append(f"The shape leans on the {attrs['prior']} prior.")
    if "trend" in answers:
        notes.append("Levels and rates that name no climate are averages over the record.")
    if results and (trend := attribution.trend(results[0].answer)):
        notes.append(trend.replace("Trend", f"Trend of the {results[0].name} row", 1))
    elif "slope_mean" in attrs:
        prior = f"weighed against {attrs['slope_mean']:g} ± {attrs['slope_sd']:g}"
        slope = prior if attrs["slope_sd"] else f"fixed at {attrs['slope_mean']:g}"
        notes.append(f"The slope is {slope}, so the changes rest on an assumption.")
    return notes


def interval_name(answers: "xr.Dataset") -> str:
    return f"{wording.percent(answers.attrs.get('confidence', 0.95))} interval"


def climate_views(answers: "xr.Dataset") -> list[tuple[str, str, "xr.Dataset"]]:
    """For the record and each climate: a title, the prefix of its variables, and its answers."""
    names = answers["climate"].values.tolist() if "climate" in answers.coords else []
    whole = "Averaged over the record" if "trend" in answers else ""
    each = ((f'In the climate "{name}"', "climate_", answers.sel(climate=name)) for name in names)
    return [(whole, "", answers), *each]


def entries(answers: "xr.Dataset") -> list[tuple[str, "xr.Dataset"]]:
    """Each quantity's name, with the answers at each of its climates, durations and periods."""
    found = []
    names = "return_level", "climate_return_level", "per_year", "climate_per_year", "trend", "ratio"
    for name in names:
        if name in answers:
            dims = [dim for dim in QUESTION_DIMS if dim in answers[name].dims]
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
    if "duration_hours" in at[name].coords:
        word = "over" if "average" in at.coords else "in"
        title += f" {word} {duration_label(at['duration_hours'].item())}"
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
    """A column for each return period, and rows for each duration in each climate."""
    periods, dim = site["return_period"].values, site["duration_hours"].dims[0]
    rows: list[list[str]] = []
    for title, prefix, own in climate_views(site):
        rows += [[title, *[""] * len(periods)]] * bool(title)
        for row, hours in enumerate(site["duration_hours"].values.tolist()):
            cells = [own.isel({dim: row, "return_period": at}) for at in range(len(periods))]
            found = (_with_bounds(f"{prefix}return_level", at) for at in cells)
            levels, bounds = zip(*found, strict=True)
            rows += [[f"{duration_label(hours)}: {quantity_name('return_level', site)}", *levels]]
            rows += [[f"  {interval_name(site)}", *bounds]]
            if "intensity" in site:
                rates = (wording.rounded(at[f"{prefix}intensity"].item(), 3) for at in cells)
                rows += [[f"  {quantity_name('intensity', site)}", *rates]]
    return ["", *(f"{wording.exact(period)}-{site.attrs['per']}" for period in periods)], rows


def quantity_name(name: str, answers: "xr.Dataset") -> str:
    """In a design table, as in 'depth (mm)'."""
    units, is_depth = units_of(name, answers), is_water(units_of("return_level", answers) or "mm")
    words = ("depth", "intensity") if is_depth else ("total", "mean")
    word = "mean" if "average" in answers.coords else words[name == "intensity"]
    return word + f" ({units})" * bool(units)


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
