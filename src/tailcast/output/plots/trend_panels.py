"""The panels of a target with a trend, each drawn on given axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailcast.inference.result import TargetResult
from tailcast.output.plots import marks
from tailcast.output.plots.style import GREY, PALETTE, VERMILION, log_axis, plain

_MOST_BANDS = 3  # more would hide each other, so then only the first two have one
_NAME_END = 7  # a long name keeps so many letters at each end


def draw_trend(axes: Axes, result: TargetResult) -> None:
    fit = result.diagnostics.trend if result.diagnostics else None
    if fit is None:
        return marks.leave_empty(axes, "No trend was fitted.")
    dots: dict[str, Any] = marks.DOTS | {"markersize": 3 if fit.extremes.size < 300 else 1.5}
    axes.plot(fit.covariate, fit.extremes, label="one year", zorder=3, **dots)
    axes.plot(fit.line_at, fit.line, color=VERMILION, label="fitted trend", zorder=4)
    band = fit.line_at, fit.lower, fit.upper
    axes.fill_between(*band, color=VERMILION, label=marks.band_label(result.answer), **marks.BAND)
    axes.set_xlim(marks.padded(fit.covariate, fit.line_at))
    axes.set_ylim(marks.padded(fit.extremes, fit.line, margin=0.06))
    name = result.answer.covariate
    axes.set_xlabel("Year" if name == "year" else f"Covariate: {name}" if name else "Covariate")
    statistic = fit.statistic[:1].upper() + fit.statistic[1:]
    axes.set_ylabel(marks.with_units(statistic, result.answer))
    return None


def draw_climates(axes: Axes, result: TargetResult) -> None:
    answer = result.answer
    curves = result.diagnostics.climate_curves if result.diagnostics else ()
    if not curves or not (periods := marks.positive(*(c.periods for c in curves))).size:
        return marks.leave_empty(axes, "No climates to compare.")
    log_axis(axes, "x")
    axes.set_xlim(periods.min() / 1.3, periods.max() * 1.3)
    levels = marks.finite(*(c.levels for c in curves), *(c.observed_levels for c in curves))
    drawn = np.linspace(0, len(curves) - 1, min(len(curves), len(PALETTE))).round().astype(int)
    banded = drawn if len(drawn) <= _MOST_BANDS else drawn[:2]
    limits = marks.level_limits(axes, answer, levels, [curves[index] for index in banded])
    for index, colour in zip(drawn, PALETTE, strict=False):
        climate, curve = answer.each_climate[index], curves[index]
        name = climate.name
        if len(name) > 2 * _NAME_END + 1:
            name = f"{name[:_NAME_END]}…{name[-_NAME_END:]}"
        axes.plot(curve.periods, curve.levels, label=plain(name), zorder=3, color=colour)
        if index in banded:
            marks.level_band(axes, curve, limits, color=colour)
            dots: dict[str, Any] = marks.DOTS | {"color": colour, "markersize": 2}
            axes.plot(curve.observed_periods, curve.observed_levels, **dots)
        if periods.min() <= climate.return_period_years <= periods.max():
            star: dict[str, Any] = marks.STAR | {"color": colour}
            axes.plot(climate.return_period_years, answer.level, **star)
    marks.level_line(axes, answer)
    # Each climate has these in its own colour.
    grey: dict[str, Any] = {"color": GREY, "clip_on": True}
    axes.plot([], [], label="events", **marks.DOTS | grey)
    axes.fill_between([], [], [], label=marks.band_label(answer), **marks.BAND | grey)
    if np.isfinite(answer.level):
        axes.plot([], [], label="answer", **marks.STAR | grey)
    if len(curves) > len(drawn):
        axes.plot([], [], ls="none", label=f"{len(curves) - len(drawn)} more not drawn")
    axes.set(xlabel=f"Return period ({answer.per}s)", ylabel=marks.with_units("Level", answer))
    return None
