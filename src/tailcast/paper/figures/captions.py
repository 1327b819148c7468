"""The title and caption of each of the paper's figures, by file stem, as plain Unicode text."""


def _application(group: str, first_number: int) -> dict[str, tuple[str, str]]:
    targets = f"{group.upper()}1 to {group.upper()}3"
    texts = {
        "fits": (
            f"Counted and fitted events, {targets}",
            "Events in one run above each level, as counted in all runs together and as given by "
            "the fitted tail. The star is the estimate at the target's level q, and the bar its "
            "interval. Over a region, the fitted curve is the average of all its fits, and so "
            "starts at the region's upper end.",
        ),
        "residuals": (
            f"Residuals of the fits, {targets}",
            "The absolute gap between the empirical and the fitted survival function above one "
            "threshold, and the curve φ√S fitted to that gap. The curve sets the width of the "
            "residual interval.",
        ),
        "thresholds": (
            f"The estimate at every threshold, {targets}",
            "The level stays fixed while the threshold of the fit moves. Low thresholds let "
            "ordinary days shape the tail, and high ones leave few events. An estimate of 0 "
            "means that the fitted tail ends below the level.",
        ),
        "zoom": (
            f"The estimate near the chosen thresholds, {targets}",
            "A closer view of the previous figure, around the threshold or the stabilised region "
            "that gives the answer. Over a region, the answer is an average of these estimates.",
        ),
    }
    return {
        f"fig{number:02d}_{name}_{group}": text
        for number, (name, text) in enumerate(texts.items(), start=first_number)
    }


CAPTIONS: dict[str, tuple[str, str]] = {
    "fig01_envelopes": (
        "From an event's probability to a survival function",
        "The chance P(A(q)) of an event at level q, and its envelope: the largest chance at that "
        "level or any higher one. A one-day event only gets rarer as q rises. Spells first get "
        "more frequent, because long ones break up; they start from 0 if no day is dry. The "
        "envelope never rises, so it can be fitted as a tail. The curves are for independent "
        "days with generalized Pareto rain.",
    ),
    "fig02_survival_variance": (
        "Variance of the fitted survival function",
        "The limiting variance ς²(x) of the minimum distance estimator (MDE) of the survival "
        "probability at excess x. For a fit to k excesses, divide by k. A larger shape γ raises "
        "and widens the peak; the scale σ only moves it along the logarithmic axis.",
    ),
    **_application("c", 3),
    "fig07_covariance": (
        "Covariance of the fitted parameters",
        "The three entries of the MDE's limiting covariance Σ against the shape γ. The variance "
        "of the fitted shape is the same in all panels, whose vertical axes differ. The "
        "covariance is proportional to σ, and the variance of the fitted scale to σ².",
    ),
    "fig08_covariance_mle": (
        "Covariance of the parameters: MDE and MLE",
        "The entries of Σ (solid) beside those of the maximum likelihood estimator (MLE, "
        "dashed), the inverse Fisher information. The MLE's variances are the smaller ones. The "
        "two estimators are closest at shapes from about 0.3 to 0.5.",
    ),
    "fig09_variance_mle": (
        "Variance of the survival function: MDE and MLE",
        "The limiting variance ς²(x) of both estimators, with one shape γ in each row and one "
        "scale σ in each column. Only for the heaviest tail does the gap stand out on this scale.",
    ),
    "fig10_variance_ratio": (
        "The MDE's variance relative to the MLE's",
        "The ratio of the two variances in the previous figure. A ratio of 1.2 means that the MDE "
        "needs 20 % more excesses for the same precision, in large samples. The scale σ shifts a "
        "curve sideways and leaves its limits alone. The limit for large x is approached only "
        "logarithmically.",
    ),
    "fig11_limiting_ratios": (
        "Limits of the variance ratio",
        "The MDE's variance over the MLE's at very small and very large excesses, and its largest "
        "value at any excess. None depends on the scale. The ratio is below 2 for shapes between "
        "0 and 1, and reaches 2 (the grey line) at shape 1.",
    ),
    **_application("p", 12),
    "fig16_shape_errors": (
        "Error of the fitted shape in small samples",
        "Mean squared error (MSE) of the fitted shape, and the variance and squared bias that add "
        "up to it, for samples of n generalized Pareto excesses with scale 1. Both estimators see "
        "the same samples, and every fit counts, including those that end on a bound of the "
        "shape. The file fig16_shape_errors.csv gives the bounds and the share of such fits.",
    ),
    "fig17_survival_curves": (
        "Fitted survival curves around the truth",
        "Fits to samples of n excesses with shape 0.2 and scale 1. Thin lines are the first few "
        "fits, and the band holds the middle 95 % of all fits at each x. A curve that plunges "
        "has a negative fitted shape, and so an end point. On the right is the mean squared "
        "error at each x; the area under it is the mean integrated squared error (MISE).",
    ),
}
