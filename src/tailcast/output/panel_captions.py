"""The title and the caption of each diagnostic panel, and which panels a result has."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailcast.inference.answer import Answer
    from tailcast.inference.result import TargetResult

# Every target has these. They say "beyond" a level, which `caption` turns to "above" or "below".
PANEL_CAPTIONS: dict[str, tuple[str, str]] = {
    "fit": (
        "Counted and fitted events",
        "Events beyond each level. The star is the answer, or is grey when that lies under the "
        "axis. The fit should follow the counts until they run out.",
    ),
    "return_levels": (
        "Return levels",
        "The level passed once in each period on average. Dots are the observed events at their "
        "counted periods. At the periods asked for stand any textbook fits to the yearly extremes: "
        "GEV, Gumbel and log-Pearson III (LP3).",
    ),
    "record": (
        "The record",
        "The range of the values over time, and the peak of each event. Numbers give the ranks of "
        "the most extreme.",
    ),
    "thresholds": (
        "Every threshold",
        "The estimate from each threshold and estimator; with no fitted rate, the shape. "
        "The answer comes from the shaded region or the marked threshold. An unusable fit did not "
        "converge or ended on a bound.",
    ),
    "zoom": (
        "The chosen thresholds",
        "The estimates in the region on a linear scale, against the answer's interval. They "
        "should show no steady drift.",
    ),
    "estimators": (
        "Estimators side by side",
        "The same thresholds with each estimator: minimum distance with three or two parameters "
        "(mde3, mde2), and maximum likelihood (mle).",
    ),
    "qq": (
        "Quantile plot",
        "Observed against fitted quantiles beyond one threshold. Under a good fit most dots lie "
        "in the band.",
    ),
    "residuals": (
        "Residuals",
        "The gap between the counted and the fitted share of values beyond each level. The smooth "
        "curve sets the width of the paper's residual interval.",
    ),
}
# A target with a trend has these too.
TREND_PANEL_CAPTIONS: dict[str, tuple[str, str]] = {
    "trend": (
        "Extremes against the covariate",
        "Each dot is one year. The dots should scatter evenly about the fitted trend.",
    ),
    "climates": (
        "Return levels in each climate",
        "Stars mark the target's level. Dots are the observed events, moved to each climate.",
    ),
}
WIDE_PANELS = "record", "thresholds"
LISTED = 10  # of the most extreme events, in a report
SITE_CAPTIONS = {
    "map": (
        "Map",
        "Each site's answer, fitted by itself, and the width of its interval. A pointed end "
        "of a colour bar holds the few sites beyond it.",
    ),
    "design": (
        "Design curves",
        "The levels by duration, for each return period. Bars are their intervals, and a "
        "dotted one is unbounded.",
    ),
    "fits": ("The fit against the data, for each duration", PANEL_CAPTIONS["return_levels"][1]),
    "records": PANEL_CAPTIONS["record"],
    "figure": ("Figure", "A map; or a design table's curves, fits or record."),
    "table": ("Table", "A row for each site, duration and return period."),
}


def caption(name: str, answers: Sequence["Answer"]) -> tuple[str, str]:
    """A panel's title and caption, in the words that suit these answers."""
    title, text = (PANEL_CAPTIONS | TREND_PANEL_CAPTIONS)[name]
    sides = {"below" if answer.tail == "lower" else "above" for answer in answers}
    if len(sides) == 1:
        text = text.replace("beyond", sides.pop())
    if name == "thresholds" and any(answer.prior != "none" for answer in answers):
        text += " Only the answer's own estimator, inside the region, uses the prior."
    if name in ("fit", "return_levels", "zoom") and any(answer.trend_model for answer in answers):
        text += " A record with a trend is moved to its mean climate."
    return title, text


def panel_names(result: "TargetResult") -> list[str]:
    """The panels that have something to show of this result; the first shows the answer."""
    diagnostics = result.diagnostics
    if diagnostics is None:
        return ["record"] * bool(result.history)
    fitted = result.answer.estimator != "count" and not math.isnan(result.answer.level)
    shown = {
        "climates": bool(diagnostics.climate_curves),
        "return_levels": True,
        "trend": diagnostics.trend is not None,
        "fit": True,
        "qq": True,
        "zoom": fitted,
        "estimators": fitted,
        "residuals": True,
        "thresholds": True,
        "record": result.history is not None,
    }
    return [name for name, wanted in shown.items() if wanted]


def panel_rows(names: Sequence[str]) -> list[list[str]]:
    """Two panels a row, and the wide ones last, each in a row of its own."""
    narrow = [name for name in names if name not in WIDE_PANELS]
    rows = [narrow[start : start + 2] for start in range(0, len(narrow), 2)]
    return rows + [[name] for name in names if name in WIDE_PANELS]
