"""The paper's theory figures: 01, 02 and 07 to 11."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.output.plots import style
from tailcast.paper.theory_curves import TheoryCurves

# Parameters take colours that no estimator has; the line's pattern then shows the estimator.
_COLOURS = (style.INK, style.ORANGE, style.PURPLE)
_ENTRIES = {(0, 0): "Variance of γ", (0, 1): "Covariance", (1, 1): "Variance of σ"}
_LIMITS = (("Limit as x → 0", "--"), ("Limit as x → ∞", ":"))
_VARIANCE_LABEL = "Limiting variance ς²(x)"
_RATIO_LABEL = "Variance ratio, MDE / MLE"


@style.styled()
def envelopes(curves: TheoryCurves) -> Figure:
    figure, axes = style.new_figure(columns=len(curves.events))
    for panel, event, probability, envelope in zip(
        axes[0], curves.events, curves.event_probability, curves.envelope, strict=True
    ):
        panel.plot(curves.levels, envelope, color=style.ORANGE, lw=3, label="Envelope 1 − F(q)")
        panel.plot(curves.levels, probability, color=style.INK, lw=1, label="P(A(q))")
        panel.set(title=event, xlabel="Level q", xlim=curves.levels[[0, -1]])
        panel.set_ylim(bottom=0)
    axes[0, 0].set_ylabel("Probability per day")
    style.legend_above(figure)
    return figure


@style.styled()
def survival_variance(curves: TheoryCurves) -> Figure:
    figure, axes = style.new_figure(columns=len(curves.scales), sharey=True)
    variances = curves.survival_variance[curves.estimators.index("mde2")]
    for c, panel in enumerate(axes[0]):
        for shape, variance, colour in zip(curves.shapes, variances[:, c], _COLOURS, strict=True):
            panel.plot(curves.x, variance, color=colour, label=f"γ = {shape:g}")
        style.log_axis(panel, "x")
        panel.set(title=f"σ = {curves.scales[c]:g}", xlabel="Excess x", xlim=curves.x[[0, -1]])
    axes[0, 0].set_ylabel(_VARIANCE_LABEL)
    axes[0, 0].set_ylim(bottom=0)
    style.legend_above(figure)
    return figure


@style.styled()
def covariance(curves: TheoryCurves) -> Figure:
    return _covariance_panels(curves, ("mde2",))


@style.styled()
def covariance_against_mle(curves: TheoryCurves) -> Figure:
    return _covariance_panels(curves, curves.estimators)


@style.styled()
def variance_against_mle(curves: TheoryCurves) -> Figure:
    rows, columns = len(curves.shapes), len(curves.scales)
    figure, axes = style.new_figure(rows, columns, height=3.9, sharex=True, sharey=True)
    for s, shape in enumerate(curves.shapes):
        for c, scale in enumerate(curves.scales):
            for e, estimator in enumerate(curves.estimators):
                axes[s, c].plot(
                    curves.x,
                    curves.survival_variance[e, s, c],
                    color=style.ESTIMATOR_COLOURS[estimator],
                    ls=style.ESTIMATOR_LINES[estimator],
                    lw=1.1,
                    label=style.ESTIMATOR_LABELS[estimator],
                )
            axes[s, c].set_title(f"γ = {shape:g}, σ = {scale:g}")
        axes[s, 0].set_ylabel("Variance ς²(x)")
    for panel in axes[-1]:
        panel.set_xlabel("Excess x")
    style.log_axis(axes[0, 0], "x")
    axes[0, 0].set_xlim(curves.x[[0, -1]])
    axes[0, 0].set_ylim(bottom=0)
    style.legend_above(figure)
    return figure


@style.styled()
def variance_ratio(curves: TheoryCurves) -> Figure:
    figure, axes = style.new_figure(columns=len(curves.shapes), sharey=True)
    for s, panel in enumerate(axes[0]):
        for scale, ratio, colour in zip(
            curves.scales, curves.variance_ratio[s], _COLOURS, strict=True
        ):
            panel.plot(curves.ratio_x, ratio, color=colour, label=f"σ = {scale:g}")
        for limit, (label, pattern) in zip(curves.ratio_limits[:, s], _LIMITS, strict=True):
            panel.axhline(limit, color=style.GREY, lw=0.8, ls=pattern, label=label, zorder=1)
        style.log_axis(panel, "x")
        panel.set(title=f"γ = {curves.shapes[s]:g}", xlabel="Excess x")
        panel.set_xlim(curves.ratio_x[[0, -1]])
    axes[0, 0].set_ylabel(_RATIO_LABEL)
    axes[0, 0].set_ylim(bottom=0.98)
    style.legend_above(figure)
    return figure


@style.styled()
def limiting_ratios(curves: TheoryCurves) -> Figure:
    figure, axes = style.new_figure(width=4.6, height=2.9)
    panel, shapes = axes[0, 0], curves.shape_grid
    panel.plot(shapes, curves.largest_ratio, color=style.ORANGE, lw=3, label="Largest over all x")
    for limit, (label, pattern) in zip(curves.grid_ratio_limits, _LIMITS, strict=True):
        panel.plot(shapes, limit, color=style.INK, ls=pattern, label=label)
    panel.axhline(2, color=style.GREY, lw=0.6, zorder=1)
    panel.set(xlabel="Shape γ", ylabel=_RATIO_LABEL, xlim=shapes[[0, -1]])
    panel.set_ylim(bottom=1)
    style.legend_above(figure)
    return figure


def _covariance_panels(curves: TheoryCurves, estimators: tuple[str, ...]) -> Figure:
    figure, axes = style.new_figure(columns=len(curves.scales))
    for c, panel in enumerate(axes[0]):
        panel.axhline(0, color=style.GREY, lw=0.5)
        for estimator in estimators:
            matrix = curves.covariance[curves.estimators.index(estimator), c]
            pattern = style.ESTIMATOR_LINES[estimator]
            for ((i, j), label), colour in zip(_ENTRIES.items(), _COLOURS, strict=True):
                panel.plot(
                    curves.shape_grid, matrix[:, i, j], color=colour, ls=pattern, label=label
                )
        panel.set(title=f"σ = {curves.scales[c]:g}", xlabel="Shape γ")
        panel.set_xlim(curves.shape_grid[[0, -1]])
    axes[0, 0].set_ylabel("Entry of Σ")
    _add_estimator_key(axes[0, -1], estimators)
    style.legend_above(figure)
    return figure


def _add_estimator_key(panel: Axes, estimators: tuple[str, ...]) -> None:
    if len(estimators) > 1:
        for estimator in estimators:
            pattern, label = style.ESTIMATOR_LINES[estimator], style.ESTIMATOR_LABELS[estimator]
            panel.plot([], [], color=style.GREY, ls=pattern, label=label)


FIGURES: dict[str, Callable[[TheoryCurves], Figure]] = {
    "fig01_envelopes": envelopes,
    "fig02_survival_variance": survival_variance,
    "fig07_covariance": covariance,
    "fig08_covariance_mle": covariance_against_mle,
    "fig09_variance_mle": variance_against_mle,
    "fig10_variance_ratio": variance_ratio,
    "fig11_limiting_ratios": limiting_ratios,
}
