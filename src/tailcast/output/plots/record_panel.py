"""The record over time, with its events."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailcast.inference.result import TargetResult
from tailcast.output.panel_captions import LISTED
from tailcast.output.plots import marks
from tailcast.output.plots.style import VERMILION, log_axis

_NUMBERED = 5
_MOST_DOTS = 1500


def draw_record(axes: Axes, result: TargetResult) -> None:
    history, answer = result.history, result.answer
    if history is None:
        return marks.leave_empty(axes, "The record is not at hand.")
    known = np.flatnonzero(np.isfinite(history.least))
    at, least, most = (each[known] for each in (history.at, history.least, history.most))
    label = "all values" if answer.runs == 1 else f"all {answer.runs} runs"
    look: dict[str, Any] = {"color": "#C8C8C8", "label": label}
    if np.median(np.diff(known, prepend=known[0] - 2)) > 1:  # one value a year
        axes.vlines(at, least.min(), most, lw=0.8, **look)
    else:
        axes.fill_between(history.at, history.least, history.most, lw=0.3, step="mid", **look)
    times, values = history.event_at[:_MOST_DOTS], history.values[:_MOST_DOTS]
    if len(times) > LISTED:
        used = "counted" if answer.estimator == "count" else "fitted"
        axes.plot(times[LISTED:], values[LISTED:], label=f"{used} events", **marks.DOTS)
    if len(times):
        label = f"the {len(times[:LISTED])} most extreme"
        axes.plot(times[:LISTED], values[:LISTED], "o", color=VERMILION, ms=3.5, label=label)
    for rank, place in enumerate(zip(times[:_NUMBERED], values, strict=False), 1):
        axes.annotate(str(rank), place, (3, 0), textcoords="offset points", va="center", size=7)
    marks.level_line(axes, answer)
    axes.set_xlim(marks.padded(at, margin=0.02))
    if answer.logs and least.min() > 0:
        log_axis(axes, "y")  # or floods would flatten the lows
    else:
        axes.set_ylim(marks.padded(least, most, answer.level))
    axes.set(xlabel="Year", ylabel=marks.with_units("Value", answer))
    return None
