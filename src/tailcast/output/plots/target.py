"""One target's diagnostic panels, each as a figure of its own or all together."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from tailcast.inference.answer import TargetResult
from tailcast.output import wording
from tailcast.output.panel_captions import WIDE_PANEL, caption, panel_names, panel_rows
from tailcast.output.plots import choice_panels, fit_panels, trend_panels
from tailcast.output.plots.composition import Cell, compose
from tailcast.output.plots.style import PAGE_WIDTH

DRAWINGS: dict[str, Callable[..., None]] = {
    "fit": fit_panels.draw_fit,
    "residuals": fit_panels.draw_residuals,
    "thresholds": choice_panels.draw_thresholds,
    "zoom": choice_panels.draw_zoom,
    "qq": fit_panels.draw_qq,
    "return_levels": fit_panels.draw_return_levels,
    "estimators": choice_panels.draw_estimators,
    "trend": trend_panels.draw_trend,
    "climates": trend_panels.draw_climates,
}


def panel(name: str, result: TargetResult) -> Figure:
    """One panel with no title, as journals ask. Half a page wide, but for `thresholds`."""
    width = PAGE_WIDTH if name == WIDE_PANEL else PAGE_WIDTH / 2
    return compose([[_cell(name, result)]], width, stamp=stamp_of(result))


PANELS: dict[str, Callable[[TargetResult], Figure]] = {
    name: partial(panel, name) for name in DRAWINGS
}


def overview(result: TargetResult) -> Figure:
    """The answer in words, over all the panels that have something to show."""
    names = panel_rows(panel_names(result)) or [["fit"]]
    rows = [
        [_cell(name, result, caption(name, [result.answer])[0]) for name in row] for row in names
    ]
    heading = f"{title_of(result)}: {wording.overall(result.answer)}"
    return compose(rows, PAGE_WIDTH, heading=heading, stamp=stamp_of(result))


def title_of(result: TargetResult) -> str:
    return f"{result.name}: {result.event}" if result.name else result.event


def stamp_of(*results: TargetResult) -> str | None:
    return wording.data_name(results, "") or None


def _cell(name: str, result: TargetResult, title: str = "") -> Cell:
    return Cell(partial(DRAWINGS[name], result=result), title)
