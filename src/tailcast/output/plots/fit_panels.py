"""The panels that set the fitted tail against the data, each drawn on given axes."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailcast.inference.result import TargetResult
from tailcast.output.plots import marks
from tailcast.output.plots.style import BLUE, GREEN, INK, PURPLE, VERMILION, log_axis
from tailcast.record.arrays import Ints

_MOST_DOTS = 400
_TEXTBOOK: dict[str, dict[str, Any]] = {
    "gev": {"label": "GEV", "marker": "^", "color": GREEN},
    "gumbel": {"label": "Gumbel", "marker": "s", "color": PURPLE},
    "lp3": {"label": "LP3", "marker": "x", "color": INK},
}


def draw_fit(axes: Axes, result: TargetResult) -> None:
    answer = result.answer
    curve = result.diagnostics.fit if result.diagnostics else None
    # A lower bound near 0 would flatten the rest, so it may run off the axis.
    own = marks.positive(answer.estimate, max(answer.lower, answer.estimate / 40), answer.upper)
    if curve is None:
        limits = marks.log_events(axes, own, own, 1)
        axes.set_xlim(marks.padded(answer.level, margin=0.2))
    else:
        needed = marks.positive(curve.counted, answer.upper)
        limits = marks.log_events(
            axes, needed, marks.positive(own, needed / 3, curve.upper[:1]), 1e3
        )
        axes.set_xlim(marks.padded(curve.counted_at, curve.levels, answer.level, margin=0.02))
        counted, fitted, lower, upper = (
            marks.within(events, limits)
            for events in (curve.counted, curve.fitted, curve.lower, curve.upper)
        )
        # The count ends at the largest event, where it would fall to 0.
        counted[curve.counted <= 0] = marks.positive(curve.counted).min(initial=limits[1])
        axes.step(curve.counted_at, counted, where="post", color=BLUE, lw=1.1, label="counted")
        axes.plot(curve.levels, fitted, color=VERMILION, label="fitted")
        axes.fill_between(
            curve.levels,
            lower,
            upper,
            color=VERMILION,
            label=marks.band_label(result.answer),
            **marks.BAND,
        )
    bounds = marks.within([answer.lower, answer.upper], limits)
    if not math.isnan(answer.level):
        marks.star_answer(axes, answer.level, answer)
        axes.plot([answer.level] * 2, bounds, color=INK, lw=0.8, label="its interval")
    axes.set(xlabel=marks.with_units("Level", answer), ylabel=marks.events_label(answer))


def draw_residuals(axes: Axes, result: TargetResult) -> None:
    if result.diagnostics is None:
        return marks.leave_empty(axes)
    gaps = result.diagnostics.residuals
    axes.plot(gaps.levels, gaps.absolute, color=BLUE, lw=0.7, label="gap to the counts")
    axes.plot(gaps.levels, gaps.fitted, color=VERMILION, label="fitted size")
    axes.set_xlim(marks.padded(gaps.levels, margin=0.02))
    axes.set_ylim(0, marks.padded(0, gaps.absolute, gaps.fitted, margin=0.14)[1])
    axes.set(xlabel=marks.with_units("Level", result.answer), ylabel="Gap in tail probability")
    return marks.note_threshold(
        axes, gaps.threshold, "left" if marks.is_low(result.answer) else "right"
    )


def draw_qq(axes: Axes, result: TargetResult) -> None:
    if result.diagnostics is None:
        return marks.leave_empty(axes)
    quantiles = result.diagnostics.quantiles
    ascending = np.argsort(quantiles.fitted)
    shown = _thinned(ascending[::-1] if marks.is_low(result.answer) else ascending)
    fitted, observed = quantiles.fitted[shown], quantiles.observed[shown]
    across = marks.padded(fitted)
    axes.plot(fitted, observed, label="observed", zorder=3, **marks.DOTS)
    axes.plot(across, across, color=VERMILION, lw=1, label="perfect fit")
    band = quantiles.lower[shown], quantiles.upper[shown]
    axes.fill_between(
        fitted, *band, color=VERMILION, label=marks.band_label(result.answer), **marks.BAND
    )
    axes.set_xlim(across)
    axes.set_ylim(marks.padded(fitted, observed, margin=0.08))
    axes.set_xlabel(marks.with_units("Fitted quantile", result.answer))
    axes.set_ylabel(marks.with_units("Observed", result.answer))
    return marks.note_threshold(axes, quantiles.threshold, "left")


def draw_return_levels(axes: Axes, result: TargetResult) -> None:
    if result.diagnostics is None:
        return marks.leave_empty(axes)
    answer, curve = result.answer, result.diagnostics.return_curve
    # With a trend the curve is that of the mean climate, and the answer that of all the years.
    steady = not answer.trend_model
    asked = [r for r in answer.return_levels if steady and math.isfinite(r.level) and not r.site]
    textbook = answer.textbook_levels
    periods = marks.positive(curve.periods, curve.observed_periods, [r.period for r in asked])
    if not periods.size:
        return marks.leave_empty(axes, "No return levels.")
    # An answer far beyond the curve would squeeze the curve into a corner.
    starred = steady and periods.min() / 100 <= answer.return_period_years <= periods.max() * 100
    if starred:
        periods = np.append(periods, answer.return_period_years)
    log_axis(axes, "x")
    axes.set_xlim(periods.min() / 1.3, periods.max() * 1.3)
    levels = marks.finite(
        curve.levels, curve.observed_levels, [r.level for r in asked], [r.level for r in textbook]
    )
    limits = marks.level_limits(axes, answer, levels, [curve])

    shown = _thinned(np.argsort(curve.observed_periods))
    dots = curve.observed_periods[shown], curve.observed_levels[shown]
    axes.plot(*dots, label="observed", zorder=3, **marks.DOTS)
    axes.plot(curve.periods, curve.levels, color=VERMILION, label="fitted")
    marks.level_band(axes, curve, limits, color=VERMILION, label=marks.band_label(result.answer))
    marks.level_line(axes, answer)
    for method, look in _TEXTBOOK.items():
        if own := [(one.period, one.level) for one in textbook if one.method == method]:
            axes.plot(*np.transpose(own), ls="none", ms=4.5, mfc="none", mew=0.8, zorder=5, **look)
    if asked:
        at = [r.period for r in asked], [r.level for r in asked]
        axes.plot(*at, "D", color=VERMILION, markerfacecolor="white", zorder=4, label="asked")
    if starred:
        axes.plot([answer.return_period_years], [answer.level], label="answer", **marks.STAR)
    axes.set(xlabel=f"Return period ({answer.per}s)", ylabel=marks.with_units("Level", answer))
    return None


def _thinned(ascending: Ints) -> Ints:
    """All the rarest points, which come last, and a sample of the crowded rest."""
    if ascending.size <= _MOST_DOTS:
        return ascending
    half = _MOST_DOTS // 2
    spaced = np.linspace(0, ascending.size - half - 1, half).astype(int)
    return np.append(ascending[spaced], ascending[-half:])
