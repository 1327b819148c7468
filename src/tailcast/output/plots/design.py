"""Depth and intensity against duration, with a curve for each return period."""

from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.output import wording
from tailcast.output.plots.ground import site_names
from tailcast.output.plots.style import legend_above, log_axis, new_figure, plain, styled
from tailcast.output.site_summary import BOUNDS, units_of

if TYPE_CHECKING:
    import xarray as xr

_MOST_SITES, _MOST_PERIODS, _MOST_TICKS = 3, 7, 9


@styled()
def design_figure(answers: "xr.Dataset") -> Figure:
    """Of many sites, those with the lowest, the median and the highest depth."""
    status = answers["status"]
    depths = answers["return_level"].isel(return_period=-1).max("accumulate").values.ravel()
    ranked = np.argsort(depths, kind="stable")[: max(1, np.count_nonzero(~np.isnan(depths)))]
    sites, names = ranked[_spread(len(ranked), _MOST_SITES)], site_names(answers)
    roles = ["lowest", "median", "highest"] if len(ranked) > _MOST_SITES else [""] * len(sites)
    stamp = wording.SYNTHETIC if "tailcast_synthetic" in answers.attrs else None
    height = 3.2 if len(sites) == 1 else None
    figure, axes = new_figure(len(sites), 2, height=height, stamp=stamp)
    for (left, right), site, role in zip(axes, sites, roles, strict=True):
        at = answers.isel(dict(zip(status.dims, np.unravel_index(site, status.shape), strict=True)))
        _curves(left, at, "return_level", "Depth")
        _curves(right, at, "intensity", "Intensity")
        if status.dims:
            title = f"Site {names[site][:40]}" + f": the {role} of {len(ranked):,}" * bool(role)
            left.set_title(plain(title), loc="left")
    legend_above(figure)
    return figure


def _spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _curves(panel: Axes, at: "xr.Dataset", name: str, label: str) -> None:
    hours, periods = at["duration_hours"].values, at["return_period"].values
    unit, lengths = ("hours", hours) if hours[0] < 24 else ("days", hours / 24)
    shown = _spread(len(periods), _MOST_PERIODS)
    values, lower, upper = (at[name + end].values[shown] for end in BOUNDS)
    log_axis(panel, "x")
    if name == "intensity" and (lower[~np.isnan(lower)] > 0).all():
        log_axis(panel, "y")
    colours = matplotlib.colormaps["viridis"](np.linspace(0.75, 0, len(shown)))
    step = 0.012 * max(np.log(lengths[-1] / lengths[0]), 0.5)  # so that intervals lie side by side
    places = lengths * np.exp(step * (np.arange(len(shown)) - (len(shown) - 1) / 2))[:, None]
    for row, period in enumerate(periods[shown]):
        text = f"{wording.exact(period)} {at.attrs['per']}{'s' * int(period != 1)}"
        panel.plot(places[row], values[row], "o-", color=colours[row], label=text)
    intervals(panel, list(zip(places, values, lower, upper, colours, strict=True)))
    ticks = lengths[_spread(len(lengths), _MOST_TICKS)]
    panel.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    units = units_of(name, at)
    label += f" ({units})" * bool(units)
    panel.set(xlabel=f"Duration ({unit})", ylabel=plain(label))


def intervals(panel: Axes, series: list[tuple[Any, ...]]) -> None:
    """Bars from (places, values, lower, upper, colour). An unbounded one runs off, dotted."""
    for places, values, lower, upper, colour in series:
        low, high = (np.where(np.isinf(end), values, end) for end in (lower, upper))
        panel.vlines(places, low, high, colors=[colour], linewidths=0.7)
    limits = panel.get_ylim()
    for places, _, lower, upper, colour in series:
        endless = np.isinf(lower) | np.isinf(upper)
        low, high = (np.clip(end[endless], *limits) for end in (lower, upper))
        panel.vlines(places[endless], low, high, colors=[colour], linewidths=0.7, linestyles=":")
    panel.set_ylim(limits)
