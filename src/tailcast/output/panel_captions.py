"""The title and the caption of each diagnostic panel, and their order on a page."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailcast.inference.results import TargetResult

PANEL_CAPTIONS: dict[str, tuple[str, str]] = {
    "fit": (
        "Counted and fitted events",
        "Events above each level. The star is the answer, or is grey when that lies under the "
        "axis. The fit should follow the counts until they run out.",
    ),
    "return_levels": (
        "Return levels",
        "The level passed once in each period on average. Dots are the observed events at their "
        "counted periods; diamonds are the periods asked for.",
    ),
    "thresholds": (
        "Every threshold",
        "The estimate from each threshold and estimator; for a counted answer, the fitted shape. "
        "The answer comes from the shaded region or the marked threshold. An unusable fit did not "
        "converge or ended on a bound, and enters no average.",
    ),
    "zoom": (
        "The chosen thresholds",
        "A closer view on a linear scale. The estimates should wander inside the answer's "
        "interval, with no steady drift.",
    ),
    "estimators": (
        "Estimators side by side",
        "The same thresholds with each estimator: minimum distance with three or two parameters "
        "(mde3, mde2), and maximum likelihood (mle).",
    ),
    "qq": (
        "Quantile plot",
        "Observed against fitted quantiles above one threshold. Under a good fit most dots lie "
        "in the band.",
    ),
    "residuals": (
        "Residuals",
        "The gap between the counted and the fitted survival function. The smooth curve sets the "
        "width of the paper's residual interval.",
    ),
}


def panel_rows(result: "TargetResult") -> tuple[tuple[str, ...], ...]:
    """The panels that have something to show of this result, row by row."""
    if result.diagnostics is None:
        return ()
    choices = () if result.answer.estimator == "count" else (("zoom", "estimators"),)
    return ("fit", "return_levels"), ("thresholds",), *choices, ("qq", "residuals")
