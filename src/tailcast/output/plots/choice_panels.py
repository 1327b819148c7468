"""The panels that show how the answer depends on the threshold and on the estimator."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailcast.inference.answer import Answer
from tailcast.inference.result import Alternative, TargetResult, ThresholdScan
from tailcast.output.plots import marks
from tailcast.output.plots.style import ESTIMATOR_COLOURS, ESTIMATOR_LINES, GREY, INK, ORANGE
from tailcast.record.arrays import Flags

_CROSS: dict[str, Any] = {
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.7,
    "linestyle": "none",
}
_TRIANGLE: dict[str, Any] = {"marker": "v", "markersize": 3.5, "markeredgewidth": 0}
_UNUSABLE = "unusable fit"
_NO_LEVEL = "No level was asked about."
_NEIGHBOURS = 8  # thresholds shown on each side of a single one


def draw_thresholds(axes: Axes, result: TargetResult) -> None:
    if result.diagnostics is None:
        return marks.leave_empty(axes)
    answer, scan = result.answer, _worth_showing(result.diagnostics.scan, result.answer)
    if answer.estimator == "count" or math.isnan(answer.level):
        return _draw_shapes(axes, answer, scan)
    own = scan.estimators.index(answer.estimator)
    needed = marks.positive(
        answer.upper, marks.finite(scan.estimates[own][scan.usable[own]]).max(initial=0)
    )
    wanted = marks.positive(answer.estimate, scan.estimates[scan.usable])
    limits = marks.log_events(axes, needed, wanted, 1e4)
    axes.set_xlim(marks.padded(scan.thresholds, answer.threshold_low, answer.threshold_high))

    shown = np.clip(np.nan_to_num(scan.estimates), *limits)
    for row in range(len(scan.estimators)):
        look = _line_look(scan.estimators[row], answer)
        line = np.where(scan.usable[row], marks.within(scan.estimates[row], limits), np.nan)
        axes.plot(scan.thresholds, line, markevery=_isolated(scan.usable[row]), **look)
        under = scan.usable[row] & (scan.estimates[row] < limits[0])
        if under.any():
            at, order = scan.thresholds[under], look["zorder"] + 1
            marks.mark_on_floor(axes, at, color=look["color"], zorder=order, **_TRIANGLE)
        if (bad := ~scan.usable[row]).any():
            at = scan.thresholds[bad]
            axes.plot(at, shown[row][bad], color=look["color"], clip_on=False, **_CROSS)
    _shade_region(axes, answer)
    if answer.estimate >= limits[0]:
        axes.axhline(answer.estimate, color=INK, lw=0.7, ls="--", label="answer")
    if (scan.usable & (scan.estimates < limits[0])).any():
        axes.plot([], [], color=GREY, ls="none", label="0, or under the axis", **_TRIANGLE)
    if not scan.usable.all():
        axes.plot([], [], color=GREY, label=_UNUSABLE, **_CROSS)
    axes.set(xlabel=marks.with_units("Threshold", answer), ylabel=marks.events_label(answer))
    return None


def draw_zoom(axes: Axes, result: TargetResult) -> None:
    answer = result.answer
    if result.diagnostics is None or math.isnan(answer.threshold_low):
        return marks.leave_empty(axes, "No threshold to show.")
    if math.isnan(answer.level):
        return marks.leave_empty(axes, _NO_LEVEL)
    scan = _worth_showing(result.diagnostics.scan, answer)
    own, near = scan.estimators.index(answer.estimator), _near_region(answer, scan)
    at, estimates, usable = scan.thresholds[near], scan.estimates[own][near], scan.usable[own][near]
    colour = ESTIMATOR_COLOURS[scan.estimators[own]]

    top = marks.padded(0, estimates[usable], answer.estimate, margin=0.08)[1]
    # An interval many times the estimates would flatten them, so it may run off the top.
    widest = marks.padded(0, top, answer.upper)[1]
    top = min(widest, 4 * top) if marks.positive(estimates[usable]).size else widest
    axes.set_ylim(-0.03 * top, top)
    axes.set_xlim(marks.padded(at, answer.threshold_low, answer.threshold_high))

    line = np.where(usable, estimates, np.nan)
    axes.plot(at, line, "o-", color=colour, lw=0.9, ms=2.2, label=scan.estimators[own], zorder=4)
    axes.axhline(answer.estimate, color=INK, lw=0.7, ls="--", label="answer")
    for bound in marks.finite(answer.lower, answer.upper):
        axes.axhline(bound, color=INK, lw=0.8, ls=":", label=marks.band_label(answer, "interval"))
    _shade_region(axes, answer)
    if not usable.all():
        crossed = np.clip(np.nan_to_num(estimates[~usable]), 0, top)
        axes.plot(at[~usable], crossed, color=INK, label=_UNUSABLE, clip_on=False, **_CROSS)
    axes.set(xlabel=marks.with_units("Threshold", answer), ylabel=marks.events_label(answer))
    return None


def draw_estimators(axes: Axes, result: TargetResult) -> None:
    answer = result.answer
    if math.isnan(answer.level):
        return marks.leave_empty(axes, _NO_LEVEL)
    alternatives = result.diagnostics.alternatives if result.diagnostics else ()
    # Like is set beside like: the answer's own interval comes in addition when it is another kind.
    others = [
        other
        for other in alternatives
        if other.interval == "calibrated"
        and (other.estimator, other.interval) != (answer.estimator, answer.interval)
    ]
    shown: list[Answer | Alternative] = [answer, *others]
    limits = marks.log_events(
        axes,
        marks.positive([each.upper for each in shown]),
        marks.positive([(each.estimate, each.lower) for each in shown]),
        1e4,
    )
    for x, each in enumerate(shown):
        colour = ESTIMATOR_COLOURS.get(each.estimator, INK)
        bounds = marks.within([each.lower, each.upper], limits)
        axes.plot([x, x], bounds, color=colour, marker="_", markersize=7, markeredgewidth=1.2)
        if each is answer:
            marks.star_answer(axes, x, answer)
        elif each.estimate >= limits[0]:
            axes.plot([x], [each.estimate], "o", color=colour, markersize=5)
        elif each.estimate >= 0:
            marks.mark_on_floor(axes, x, color=colour, marker="v", markersize=5)
    if others:
        axes.plot([], [], "o", color=GREY, markersize=5, label="estimate")
    axes.plot([], [], color=GREY, label=marks.band_label(answer, "interval"))
    axes.set_xlim(-0.5, len(shown) - 0.5)
    axes.set_xticks(
        range(len(shown)),
        [f"{each.estimator}\n{each.interval}" for each in shown],
        linespacing=1.15,
    )
    axes.set_ylabel(marks.events_label(answer))
    return None


def _worth_showing(scan: ThresholdScan, answer: Answer) -> ThresholdScan:
    """The scan less what would mislead the eye."""
    at = scan.thresholds
    keep = np.ones(at.shape, bool)
    used, fitted = at[scan.weights > 0], at[scan.usable.any(axis=0)]
    if answer.prior != "none" and used.size:  # free fits between informed ones would zigzag
        keep = (scan.weights > 0) | (at < used.min()) | (at > used.max())
    if fitted.size > 1:  # a failed fit far out in the bulk would squeeze the rest
        low, high = marks.padded(fitted, answer.threshold_low, answer.threshold_high, margin=0.5)
        keep &= (low <= at) & (at <= high)
    arrays = {name: each for name, each in vars(scan).items() if isinstance(each, np.ndarray)}
    kept: dict[str, Any] = {name: each[..., keep] for name, each in arrays.items()}
    return replace(scan, **kept)


def _draw_shapes(axes: Axes, answer: Answer, scan: ThresholdScan) -> None:
    """With a count or with no level, what rests on the threshold is the shape."""
    prior = marks.finite(answer.prior_mean - answer.prior_sd, answer.prior_mean + answer.prior_sd)
    limits = marks.padded(0, scan.shapes[scan.usable], prior, margin=0.08)
    if prior.size:
        axes.axhspan(*prior, color=GREY, label="prior ± 1 sd", **marks.BAND)
    axes.axhline(0, color=GREY, lw=0.5)
    for row in range(len(scan.estimators)):
        look = _line_look(scan.estimators[row], answer)
        line = np.where(scan.usable[row], scan.shapes[row], np.nan)
        axes.plot(scan.thresholds, line, markevery=_isolated(scan.usable[row]), **look)
    if not scan.usable.all():
        at = np.broadcast_to(scan.thresholds, scan.usable.shape)[~scan.usable]
        marks.mark_on_floor(axes, at, color=GREY, label=_UNUSABLE, **_CROSS)
    _shade_region(axes, answer)
    axes.set(xlim=marks.padded(scan.thresholds), ylim=limits)
    axes.set(xlabel=marks.with_units("Threshold", answer), ylabel="Fitted shape")


def _line_look(name: str, answer: Answer) -> dict[str, Any]:
    own = name == answer.estimator
    return {
        "label": name,
        "color": ESTIMATOR_COLOURS[name],
        "linestyle": ESTIMATOR_LINES[name],
        "linewidth": 1.4 if own else 0.7,
        "zorder": 3.5 if own else 3,
        "marker": "o",
        "markersize": 1.5,
    }


def _isolated(usable: Flags) -> list[int]:
    """The usable fits with no usable neighbour, which a line alone would not show."""
    around = np.pad(usable, 1)
    return np.flatnonzero(usable & ~around[:-2] & ~around[2:]).tolist()


def _shade_region(axes: Axes, answer: Answer) -> None:
    low, high = answer.threshold_low, answer.threshold_high
    if low < high:
        axes.axvspan(low, high, color=ORANGE, label="region", zorder=0, **marks.BAND)
    elif low == high:
        axes.axvline(low, color=ORANGE, lw=1.6, label="threshold", zorder=1)


def _near_region(answer: Answer, scan: ThresholdScan) -> Flags:
    low, high = answer.threshold_low, answer.threshold_high
    if answer.prior != "none" and low < high:  # the free fits outside would look like a drift
        return (scan.thresholds >= low) & (scan.thresholds <= high)
    margin = 0.15 * (high - low)
    near = (scan.thresholds >= low - margin) & (scan.thresholds <= high + margin)
    if near.sum() <= _NEIGHBOURS:
        middle = int(np.argmin(np.abs(scan.thresholds - (low + high) / 2)))
        near[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS + 1] = True
    return near
