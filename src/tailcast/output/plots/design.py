"""Depth and intensity against duration, with a curve for each return period."""

from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.output import wording
from tailcast.output.plots.ground import site_names
from tailcast.output.plots.style import legend_above, log_axis, new_figure, plain, styled
from tailcast.output.site_summary import BOUNDS, climate_views, quantity_name

if TYPE_CHECKING:
    import xarray as xr

_MOST_SITES, _MOST_TICKS = 3, 12


@styled()
def design_figure(answers: "xr.Dataset") -> Figure:
    """Of many sites, the lowest, the median and the highest; the climates are the median's."""
    status = answers["status"]
    depths = (
        answers["return_level"]
        .isel(return_period=-1)
        .max(answers["duration_hours"].dims)
        .values.ravel()
    )
    ranked = np.argsort(depths, kind="stable")[: max(1, np.count_nonzero(~np.isnan(depths)))]
    sites, names = ranked[_spread(len(ranked), _MOST_SITES)], site_names(answers)
    roles = ["lowest", "median", "highest"] if len(ranked) > _MOST_SITES else [""] * len(sites)
    stamp = wording.SYNTHETIC if "tailcast_synthetic" in answers.attrs else None
    rows = []
    for site, role in zip(sites, roles, strict=True):
        at = answers.isel(dict(zip(status.dims, np.unravel_index(site, status.shape), strict=True)))
        place = f"Site {names[site][:40]}" + f": the {role} of {len(ranked):,}" * bool(role)
        for climate, prefix, own in climate_views(at)[: None if role in ("", "median") else 1]:
            title = ". ".join(filter(None, [place * bool(status.dims), climate[:60]]))
            rows.append((title, prefix, own))
    quantities = [name for name in ("return_level", "intensity") if name in answers]
    # One scale for all climates, so that their differences show.
    height, shared = 3.2 if len(rows) == 1 else None, "col" if len(sites) == 1 else False
    figure, axes = new_figure(len(rows), len(quantities), height=height, stamp=stamp, sharey=shared)
    bars = []
    for panels, (title, prefix, own) in zip(axes, rows, strict=True):
        for panel, name in zip(panels, quantities, strict=True):
            bars.append((panel, _curves(panel, own, prefix, name)))
        panels[0].set_title(plain(title), loc="left")
    intervals(bars)
    legend_above(figure)
    return figure


def _spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _curves(panel: Axes, at: "xr.Dataset", prefix: str, name: str) -> list[tuple[Any, ...]]:
    """Returns what `intervals` takes."""
    hours, periods = at["duration_hours"].values, at["return_period"].values
    unit, lengths = ("hours", hours) if hours[0] < 24 else ("days", hours / 24)
    values, lower, upper = (at[prefix + name + end].values for end in BOUNDS)
    log_axis(panel, "x")
    if name == "intensity" and (lower[~np.isnan(lower)] > 0).all():
        log_axis(panel, "y")
    colours = matplotlib.colormaps["viridis"](np.linspace(0.75, 0, len(periods)))
    # So that the intervals lie side by side.
    step = min(0.012, 0.06 / len(periods)) * max(np.log(lengths[-1] / lengths[0]), 0.5)
    places = lengths * np.exp(step * (np.arange(len(periods)) - (len(periods) - 1) / 2))[:, None]
    for row, period in enumerate(periods):
        text = f"{wording.exact(period)} {at.attrs['per']}{'s' * int(period != 1)}"
        panel.plot(places[row], values[row], "o-", color=colours[row], label=text)
    ticks = lengths[_spread(len(lengths), _MOST_TICKS)]
    panel.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    label = quantity_name(name, at)
    panel.set(xlabel=f"Duration ({unit})", ylabel=plain(label[0].upper() + label[1:]))
    return list(zip(places, values, lower, upper, colours, strict=True))


def intervals(panels: list[tuple[Axes, list[tuple[Any, ...]]]]) -> None:
    """Bars from (places, values, lower, upper, colour). An unbounded one runs off, dotted."""
    for panel, series in panels:
        for places, values, lower, upper, colour in series:
            low, high = (np.where(np.isinf(end), values, end) for end in (lower, upper))
            panel.vlines(places, low, high, colors=[colour], linewidths=0.7)
    for panel, series in panels:
        limits = panel.set_ylim(panel.get_ylim())
        for places, _, lower, upper, colour in series:
            endless = np.isinf(lower) | np.isinf(upper)
            low, high = (np.clip(end[endless], *limits) for end in (lower, upper))
            panel.vlines(places[endless], low, high, colors=[colour], lw=0.7, linestyles=":")
