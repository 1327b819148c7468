"""The figures of the back-test and of the calibration study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.output import wording
from tailcast.output.plots import style
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.studies.backtest import Backtest, backtest_rows
from tailcast.studies.calibration import Trials, calibration_rows
from tailcast.studies.methods import LABELS

_MARKS: dict[str, dict[str, Any]] = {
    "mde3": {"color": style.VERMILION, "marker": "o", "zorder": 3},
    "mde2": {"color": style.BLUE, "marker": "s"},
    "mle": {"color": style.GREEN, "marker": "^"},
    "exponential": {"color": style.PURPLE, "marker": "D"},
    "residual": {"color": style.GREY, "marker": "x"},
    "mle_99": {"color": style.SKY, "marker": "^"},
    "mle_99.9": {"color": style.BLUE, "marker": "v"},
}
_LONGEST_NAME = 28


@style.styled()
def validation_figure(backtests: Sequence[Backtest]) -> Figure:
    """Each method's scores on held-out data, over those of counting."""
    measures = {"squared_error_ratio": "Squared error", "interval_score_ratio": "Interval score"}
    stamp = wording.SYNTHETIC if any(test.synthetic for test in backtests) else None
    figure, axes = style.new_figure(
        columns=2, height=1.3 + 0.45 * len(backtests), stamp=stamp, sharey=True
    )
    rows = backtest_rows(backtests)
    for panel, (column, title) in zip(axes[0], measures.items(), strict=True):
        _dots(panel, rows, "target", column, ("mde3", "mde2", "mle", "exponential"), 0.16)
        _as_ratio(panel, f"{title} ÷ that of counting (lower is better)")
        for place, test in enumerate(backtests):
            if not test.levels.size:
                panel.text(1, place, test.split, ha="center", backgroundcolor="white")
    style.legend_above(figure)
    return figure


@style.styled()
def calibration_figure(trials: Sequence[Trials]) -> Figure:
    """Coverage, error and interval score in each scenario."""
    rows = [
        row | {"percent": 100 * row["coverage"], "label": row["scenario"] + " *" * row["held_out"]}
        for row in calibration_rows(trials)
    ]
    height = 1.3 + 0.2 * len({row["scenario"] for row in rows})
    stamp = (
        f"simulated data (P1 to C3: {wording.SYNTHETIC}); * held out for the method with no prior"
    )
    figure, axes = style.new_figure(columns=3, height=height, stamp=stamp, sharey=True)
    coverage, error, score = axes[0]
    methods = ("mde3", "mle_99", "mle_99.9", "residual")
    _dots(coverage, rows, "label", "percent", methods)
    coverage.axvline(95, color=style.INK, linewidth=0.6, zorder=1)
    coverage.set_xlabel("Coverage of the 95 % interval (%)")
    _dots(error, rows, "label", "rmse_ratio", methods[:3])
    _as_ratio(error, "RMSE ÷ that of counting")
    _dots(score, rows, "label", "interval_score_ratio", methods)
    _as_ratio(score, "Interval score ÷ that of counting")
    style.legend_above(figure, columns=2)
    return figure


def _dots(
    panel: Axes,
    rows: Sequence[Row],
    key: str,
    column: str,
    methods: Sequence[str],
    spacing: float = 0.0,
) -> None:
    names = list(dict.fromkeys(row[key] for row in rows))
    for index, method in enumerate(methods):
        chosen = [r for r in rows if r.get("method") == method and r.get(column) is not None]
        places = np.array([names.index(row[key]) for row in chosen])
        places = places + spacing * (index - (len(methods) - 1) / 2)
        values = [row[column] for row in chosen]
        panel.plot(values, places, linestyle="", label=LABELS[method], **_MARKS[method])
    shown = [n if len(n) <= _LONGEST_NAME else n[: _LONGEST_NAME - 1] + "…" for n in names]
    panel.set_yticks(range(len(names)), map(style.plain, shown))
    panel.set_ylim(len(names) - 0.5, -0.5)
    panel.grid(axis="y", color="0.92", linewidth=0.6)
    panel.set_axisbelow(True)


def _as_ratio(panel: Axes, label: str) -> None:
    style.log_axis(panel, "x")
    low, high = panel.get_xlim() if np.isfinite(panel.dataLim.x0) else (1, 1)
    panel.set_xlim(min(low, 0.45), max(high, 1.6))
    panel.axvline(1, color=style.INK, linewidth=0.6, zorder=1)
    panel.set_xlabel(label)
