"""The title and the caption of each diagnostic panel, in the order of reading."""

PANEL_CAPTIONS: dict[str, tuple[str, str]] = {
    "fit": (
        "Counted and fitted events",
        "Events above each level, as counted in the data and as fitted, with the 95 % band. "
        "The star is the answer. The fit should follow the counts until they run out.",
    ),
    "return_levels": (
        "Return levels",
        "The level passed once in each period on average, with its 95 % band. "
        "Dots are the observed events at their counted periods.",
    ),
    "thresholds": (
        "Estimate against threshold",
        "The estimate from each threshold and estimator. The answer comes from the shaded region, "
        "or from the marked threshold. Crosses are fits that did not converge or ended on a bound; "
        "triangles on the lower edge are estimates of 0, or too small for the axis.",
    ),
    "zoom": (
        "The chosen thresholds",
        "The same, close to the chosen thresholds and on a linear scale, with the answer and its "
        "95 % interval. The estimates should wander inside the interval without a steady drift.",
    ),
    "qq": (
        "Quantile plot",
        "Observed against fitted quantiles above one threshold. Under a good fit about 95 % of "
        "the dots lie in the band.",
    ),
    "residuals": (
        "Residuals",
        "The gap between the counted and the fitted survival function above one threshold, and "
        "the curve fitted to it, which sets the width of the residual interval.",
    ),
    "estimators": (
        "Estimators side by side",
        "The same question over the same thresholds with each estimator, with 95 % intervals. "
        "The star is the answer.",
    ),
}
