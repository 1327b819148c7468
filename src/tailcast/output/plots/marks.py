"""What the diagnostic panels share: axis labels, limits, the answer's star, an empty panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from tailcast.inference.answer import Answer
from tailcast.inference.result import ReturnCurve
from tailcast.output import wording
from tailcast.output.plots.style import BLUE, GREY, INK, log_axis
from tailcast.record.arrays import Floats

BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}
DOTS: dict[str, Any] = {
    "marker": "o",
    "markersize": 2.4,
    "markeredgewidth": 0,
    "linestyle": "none",
    "color": BLUE,
}
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 10,
    "linestyle": "none",
    "color": INK,
    "markeredgecolor": "white",
    "markeredgewidth": 0.4,
    "zorder": 6,
    "clip_on": False,
}


def is_low(answer: Answer) -> bool:
    return answer.tail == "lower"


def with_units(quantity: str, answer: Answer) -> str:
    if answer.site_levels:
        return f"{quantity} (log rarity)"
    return f"{quantity} ({answer.units})" if answer.units else quantity


def band_label(answer: Answer, noun: str = "band") -> str:
    return f"{wording.percent(answer.confidence)} {noun}"


def events_label(answer: Answer) -> str:
    return f"Events in {wording.run_length(answer)}"


def finite(*values: ArrayLike) -> Floats:
    """All the finite numbers among the arguments."""
    together = np.concatenate([np.ravel(np.asarray(each, dtype=float)) for each in values])
    return together[np.isfinite(together)]


def positive(*values: ArrayLike) -> Floats:
    together = finite(*values)
    return together[together > 0]


def padded(*values: ArrayLike, margin: float = 0.04) -> tuple[float, float]:
    """Limits for a linear axis that hold all the finite values."""
    shown = finite(*values)
    if not shown.size:
        return -margin, 1 + margin
    low, high = float(shown.min()), float(shown.max())
    pad = margin * ((high - low) or abs(high) or 1.0)
    return low - pad, high + pad


def log_events(axes: Axes, needed: Floats, wanted: Floats, reach: float) -> tuple[float, float]:
    """Set a logarithmic y axis that holds `needed`, and `wanted` within a factor `reach` of it."""
    if not needed.size:
        needed = wanted.max(keepdims=True) if wanted.size else np.ones(1)
    shown = np.append(needed, np.clip(wanted, needed.min() / reach, needed.max() * reach))
    pad = max(1.3, float(shown.max() / shown.min()) ** 0.05)
    limits = float(shown.min()) / pad, float(shown.max()) * pad
    log_axis(axes, "y")
    axes.set_ylim(limits)
    return limits


def level_limits(
    axes: Axes, answer: Answer, levels: Floats, curves: Sequence[ReturnCurve]
) -> tuple[float, float]:
    """Set a y axis that holds the levels. A wide band may run off it, or would flatten all else."""
    low, high = padded(levels, answer.level)
    reach = 0.6 * (high - low)
    rare_ends = np.concatenate([curve.lower if is_low(answer) else curve.upper for curve in curves])
    limits = padded(low, high, np.clip(rare_ends, low - reach, high + reach), margin=0)
    axes.set_ylim(limits)
    return limits


def level_band(axes: Axes, curve: ReturnCurve, limits: tuple[float, float], **look: Any) -> None:
    """The band of a return-level curve; where it is unbounded it leaves the panel."""
    low, high = limits
    lower, upper = np.clip([curve.lower, curve.upper], 2 * low - high, 2 * high - low)
    axes.fill_between(curve.periods, lower, upper, **BAND | look)


def level_line(axes: Axes, answer: Answer) -> None:
    if np.isfinite(answer.level):
        axes.axhline(answer.level, color=GREY, lw=0.6, ls=":", label="level")


def within(values: ArrayLike, limits: tuple[float, float]) -> Floats:
    """Move zeros and infinities to just outside a logarithmic axis, so that lines run off it."""
    return np.clip(np.asarray(values, dtype=float), limits[0] / 10, limits[1] * 10)


def mark_on_floor(axes: Axes, x: ArrayLike, **look: Any) -> None:
    """Markers on the lower edge, for values that a logarithmic axis cannot hold."""
    at = np.atleast_1d(x)
    look.update(linestyle="none", clip_on=False, zorder=look.get("zorder", 4))
    axes.plot(at, np.zeros(at.shape), transform=axes.get_xaxis_transform(), **look)


def star_answer(axes: Axes, x: float, answer: Answer) -> None:
    """The answer on a logarithmic axis of events. One under the axis gives its value."""
    if answer.estimate >= axes.get_ylim()[0]:
        axes.plot([x], [answer.estimate], label="answer", **STAR)
    elif answer.estimate >= 0:
        label = f"answer: {wording.rounded(answer.estimate, 1)}"
        mark_on_floor(axes, x, label=label, markerfacecolor=GREY, **STAR)


def note_threshold(axes: Axes, threshold: float, side: str) -> None:
    axes.text(
        0.03 if side == "left" else 0.98,
        0.99,
        f"threshold {threshold:.5g}",
        transform=axes.transAxes,
        ha=side,
        va="top",
        size=8,
        color=GREY,
    )


def leave_empty(axes: Axes, why: str = "No tail was fitted.") -> None:
    axes.set_axis_off()
    axes.text(0.4, 0.5, why, transform=axes.transAxes, ha="center", va="center", color=GREY)
