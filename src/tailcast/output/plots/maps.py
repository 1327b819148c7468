"""Maps of an answer and of the width of its interval, on the data's own coordinates."""

import textwrap
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from tailcast.output import wording
from tailcast.output.plots.design import intervals
from tailcast.output.plots.ground import (
    DEGREES,
    Ground,
    degree_label,
    ground_of,
    site_names,
    west_to_east,
)
from tailcast.output.plots.style import GREY, PAGE_WIDTH, log_axis, new_figure, plain, styled
from tailcast.output.site_summary import (
    BOUNDS,
    QUESTION_DIMS,
    entries,
    interval_name,
    title_of,
    units_of,
)
from tailcast.record.arrays import Flags, Floats

if TYPE_CHECKING:
    import xarray as xr

_MOST_ROWS, _MOST_MAPS = 4, 120
_MARGINS = 0.48, 0.72, 0.3, 0.38  # inches to the left and right of a map, above and below it
_FOOT = 0.22
_BLANK, _ENDLESS = "#D9D9D9", "#000000"
_MARKS = {"no answer": _BLANK, "unbounded": _ENDLESS}


@styled()
def map_figure(answers: "xr.Dataset") -> Figure:
    """Each return level, rate and trend. Up to four have their interval's width beside them."""
    answers = west_to_east(answers)
    every, ground = entries(answers), ground_of(answers)
    shown = every[:_MOST_MAPS]
    stamp = wording.SYNTHETIC if "tailcast_synthetic" in answers.attrs else None
    status = answers["status"].values
    reasons = answers["status"].attrs["flag_meanings"].split()
    absent = np.isin(status, [reasons.index("not_chosen"), reasons.index("no_data")])
    if ground.y is None:
        figure, axes = new_figure(len(shown), stamp=stamp)
        for panel, (name, at) in zip(axes[:, 0], shown, strict=True):
            _by_site(panel, name, at)
        return figure
    maps = []
    for number, (name, at) in enumerate(shown, 1):
        maps.append((name, at, name))
        if len(shown) <= _MOST_ROWS or (number == len(shown) and number % 2):
            maps.append((name, at, "bound" if name == "ratio" else "width"))
    columns = 1 if len(shown) == 1 and ground.slope < 0.55 else 2  # one wide map gets the page
    figure, axes = _laid_out(len(maps) // columns, columns, ground.slope, stamp)
    marks: dict[str, None] = {}
    for panel, (name, at, kind) in zip(axes.flat, maps, strict=True):
        (field, lower, upper), title = (at[name + end].values for end in BOUNDS), title_of(name, at)
        if kind == "width":
            field, title = upper - lower, f"Width of its {interval_name(at)}"
        elif kind == "bound":  # a ratio's upper one is often infinite
            field, title, kind = lower, f"Lower bound of its {interval_name(at)}", name
        units = plain(units_of(name, at) or f"a {at.attrs['per']}" * name.endswith("per_year"))
        spread = field if kind == "width" else _in_all_climates(answers, name, at)
        scale = _colours(kind, spread, at.attrs["tail"], name.endswith(("per_year", "ratio")))
        marks |= dict.fromkeys(_draw(panel, ground, field, absent, units, scale))
        panel.set_title(plain(textwrap.shorten(title, 110 // columns)), loc="left")
    if rest := len(every) - len(shown):
        figure.text(0.5, 0.002, f"The file holds {rest:,} more maps.", ha="center")
    if marks:
        shape = "s" if status.ndim == 2 else "o"
        keys = [Line2D([], [], color=_MARKS[mark], marker=shape, ls="", ms=5) for mark in marks]
        figure.legend(keys, list(marks), loc="lower left", ncols=2)
    return figure


def _laid_out(rows: int, columns: int, slope: float, stamp: str | None) -> tuple[Figure, Any]:
    """By hand, as constrained layout cuts off the labels of axes that have a fixed aspect."""
    left, right, above, below = _MARGINS
    width = PAGE_WIDTH / columns - left - right
    height = rows * (above + slope * width + below) + _FOOT
    figure, axes = new_figure(rows, columns, height=height, stamp=stamp)
    figure.set_layout_engine(None)
    for (row, column), panel in np.ndenumerate(axes):
        x = column / columns + left / PAGE_WIDTH
        y = (_FOOT + (height - _FOOT) * (rows - 1 - row) / rows + below) / height
        panel.set_position((x, y, width / PAGE_WIDTH, slope * width / height))
    return figure, axes


def _in_all_climates(answers: "xr.Dataset", name: str, at: "xr.Dataset") -> Floats:
    """The values that share one colour scale, so that the climates can be compared."""
    own = {dim: at[dim].item() for dim in QUESTION_DIMS[1:] if dim in at[name].coords}
    plain_name = name.removeprefix("climate_")
    alike = [one for one in (plain_name, f"climate_{plain_name}") if one in answers]
    return np.concatenate([answers[one].sel(own).values.ravel() for one in alike])


def _colours(name: str, values: Floats, tail: str, is_log: bool) -> dict[str, Any]:
    """The ends leave out a few outliers, which would otherwise take up the whole scale."""
    usable = values[np.isfinite(values) & ((values > 0) | (not is_log))]
    share = 0.01 * (usable.size > 100)
    low, high = np.quantile(usable, [share, 1 - share]) if usable.size else (1.0, 10.0)
    norm: Normalize = Normalize(low, high)
    if name == "trend":
        norm = CenteredNorm(0, max(abs(low), abs(high)))
    elif name == "ratio":
        reach = min(max(high, 1 / low, 1.1), 1e3)
        norm = LogNorm(1 / reach, reach)
    elif is_log:
        norm = LogNorm(max(low, high / 1e4), high)
    names = {"trend": "RdBu_r", "ratio": "RdBu_r", "width": "plasma_r"}
    cmap = matplotlib.colormaps[names.get(name, "viridis" if tail == "lower" else "viridis_r")]
    return {"norm": norm, "cmap": cmap}


def _draw(
    panel: Axes, ground: Ground, values: Floats, absent: Flags, label: str, scale: dict[str, Any]
) -> list[str]:
    """Returns the marks that it used."""

    def paint(field: Floats, where: Flags, **colours: Any) -> Any:
        assert ground.y is not None
        if field.ndim == 2:
            field = np.where(where, field, np.nan)
            return panel.pcolormesh(ground.x, ground.y, field, rasterized=True, **colours)
        size = float(np.clip(14_000 / field.size * _page_share(panel) ** 2, 1.5, 40))
        at = np.flatnonzero(where)
        at = at[np.argsort(field[at], kind="stable")]
        return panel.scatter(ground.x[at], ground.y[at], size, field[at], linewidths=0, **colours)

    marked = {"no answer": np.isnan(values) & ~absent, "unbounded": np.isinf(values)}
    for mark, where in marked.items():
        if where.any():
            paint(np.zeros(values.shape), where, cmap=ListedColormap([_MARKS[mark]]))
    finite, norm = np.isfinite(values), scale["norm"]
    ends = (values[finite] < norm.vmin).any() + 2 * (values[finite] > norm.vmax).any()
    painted = paint(np.clip(values, norm.vmin, norm.vmax), finite, **scale)
    assert panel.figure is not None
    bar = panel.figure.colorbar(
        painted,
        cax=panel.inset_axes((1.03, 0, 0.018 / _page_share(panel), 1)),
        label=label,
        extend=("neither", "min", "max", "both")[ends],
    )
    if isinstance(norm, LogNorm):
        log_axis(bar.ax, "y")
    bar.outline.set_visible(False)
    panel.set(xlabel=plain(ground.labels[0]), ylabel=plain(ground.labels[1]), aspect=ground.aspect)
    panel.set(xlim=ground.limits[0], ylim=ground.limits[1])
    for axis, sides in [(panel.xaxis, "EW"), (panel.yaxis, "NS")] * (ground.labels == DEGREES):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(partial(degree_label, sides))
        axis.set_label_text("")
    panel.spines[:].set_visible(True)
    return [mark for mark, where in marked.items() if where.any()]


def _page_share(panel: Axes) -> float:
    grid = panel.get_gridspec()
    return 1 / grid.ncols if grid else 1.0


def _by_site(panel: Axes, name: str, at: "xr.Dataset") -> None:
    values, lower, upper = (at[name + end].values.ravel() for end in BOUNDS)
    places = np.arange(1, len(values) + 1)
    panel.plot(places, values, "o")
    if name.endswith(("per_year", "ratio")) and (values > 0).any():
        log_axis(panel)
    intervals([(panel, [(places, values, lower, upper, GREY)])])
    panel.set(xlim=(0.5, len(values) + 0.5), ylabel=plain(units_of(name, at)))
    panel.set_title(plain(f"{title_of(name, at)}, with its {interval_name(at)}"), loc="left")
    if len(values) <= 40:
        names = [plain(text[:20]) for text in site_names(at)]
        slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 80 else {}
        panel.set_xticks(places, names, **slant)
    else:
        panel.set_xlabel("Site, in the order of the table")
