"""The figures of the simulation study: 16 and 17."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.output.plots import style
from tailcast.paper.simulation import SimulationStudy

_MARKERS = {"mde2": "o", "mle": "s"}
_SMALLEST_SURVIVAL = 1e-4


@style.styled()
def shape_errors(study: SimulationStudy) -> Figure:
    errors = study.shape_errors
    measures = {"MSE": errors.mse, "Variance": errors.variance, "Squared bias": errors.squared_bias}
    rows = len(errors.sizes)
    figure, axes = style.new_figure(rows, 3, height=0.7 + 1.3 * rows, sharex=True, sharey="row")
    for n, size in enumerate(errors.sizes):
        for panel, (measure, values) in zip(axes[n], measures.items(), strict=True):
            for e, estimator in enumerate(study.estimators):
                panel.plot(
                    errors.shapes,
                    values[e, n],
                    color=style.ESTIMATOR_COLOURS[estimator],
                    ls=style.ESTIMATOR_LINES[estimator],
                    marker=_MARKERS[estimator],
                    ms=2.8,
                    lw=1,
                    clip_on=False,
                    label=style.ESTIMATOR_LABELS[estimator],
                )
            panel.set_title(f"{measure}, n = {size}")
        axes[n, 0].set_ylim(0, 1.08 * errors.mse[:, n].max())
        axes[n, 0].set_ylabel("Squared error of γ")
    for panel in axes[-1]:
        panel.set_xlabel("True shape γ")
    style.legend_above(figure)
    return figure


@style.styled()
def survival_curves(study: SimulationStudy) -> Figure:
    curves = study.curve_errors
    rows, columns = len(curves.sizes), len(study.estimators) + 1
    figure, axes = style.new_figure(rows, columns, height=0.5 + 1.85 * rows, sharex=True)
    for n, size in enumerate(curves.sizes):
        error_panel = axes[n, -1]
        for e, estimator in enumerate(study.estimators):
            _draw_fits(axes[n, e], study, e, n)
            error_panel.plot(
                curves.x,
                curves.squared_error[e, n],
                color=style.ESTIMATOR_COLOURS[estimator],
                ls=style.ESTIMATOR_LINES[estimator],
                label=f"{estimator[:3].upper()}: MISE {curves.mise[e, n]:#.3g}",
            )
        error_panel.set(title=f"Error, n = {size}", ylabel="Mean squared error of S(x)")
        error_panel.set_ylim(0, 1.3 * curves.squared_error[:, n].max())
        error_panel.legend(loc="upper right", fontsize=8, borderaxespad=0)
    for panel in axes[-1]:
        panel.set(xlabel="Excess x", xlim=curves.x[[0, -1]])

    key = axes[0, 0]
    handles = [
        *key.plot([], [], color=style.INK, label="True curve"),
        *key.plot([], [], color=style.GREY, lw=0.5, label="Single fits"),
        key.fill_between([], [], color=style.GREY, alpha=0.25, lw=0, label="Middle 95 % of fits"),
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    return figure


def _draw_fits(panel: Axes, study: SimulationStudy, e: int, n: int) -> None:
    curves, estimator = study.curve_errors, study.estimators[e]
    colour = style.ESTIMATOR_COLOURS[estimator]
    panel.fill_between(
        curves.x, curves.lower[e, n], curves.upper[e, n], color=colour, alpha=0.2, lw=0
    )
    panel.plot(curves.x, curves.examples[e, n].T, color=colour, lw=0.4, alpha=0.7)
    panel.plot(curves.x, curves.truth, color=style.INK)
    panel.set_ylim(_SMALLEST_SURVIVAL, 1)
    style.log_axis(panel, "y")
    panel.set_title(f"{style.ESTIMATOR_LABELS[estimator]}, n = {curves.sizes[n]}")
    panel.set_ylabel("Survival probability S(x)")


FIGURES: dict[str, Callable[[SimulationStudy], Figure]] = {
    "fig16_shape_errors": shape_errors,
    "fig17_survival_curves": survival_curves,
}
