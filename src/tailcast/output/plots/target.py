"""One target's diagnostic panels, each as a figure of its own or all together."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.events import checks
from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.panel_captions import WIDE_PANELS, caption, panel_names, panel_rows
from tailcast.output.plots import choice_panels, fit_panels, record_panel, trend_panels
from tailcast.output.plots.composition import Cell, compose
from tailcast.output.plots.style import PAGE_WIDTH, plain

DRAWINGS: dict[str, Callable[..., None]] = {
    "fit": fit_panels.draw_fit,
    "residuals": fit_panels.draw_residuals,
    "thresholds": choice_panels.draw_thresholds,
    "zoom": choice_panels.draw_zoom,
    "qq": fit_panels.draw_qq,
    "return_levels": fit_panels.draw_return_levels,
    "estimators": choice_panels.draw_estimators,
    "record": record_panel.draw_record,
    "trend": trend_panels.draw_trend,
    "climates": trend_panels.draw_climates,
}


def panel(name: str, result: TargetResult) -> Figure:
    """One panel with no title, as journals ask. Most are half a page wide."""
    width = PAGE_WIDTH if name in WIDE_PANELS else PAGE_WIDTH / 2
    return compose([[_cell(name, result)]], width, stamp=stamp_of(result))


PANELS: dict[str, Callable[[TargetResult], Figure]] = {
    name: partial(panel, name) for name in DRAWINGS
}


def overview(result: TargetResult) -> Figure:
    """The answer in words, over all the panels that have something to show."""
    names = panel_rows([name for name in panel_names(result) if name != "record"]) or [["fit"]]
    rows = [
        [_cell(name, result, caption(name, [result.answer])[0]) for name in row] for row in names
    ]
    heading = wording.headline(result.answer, title_of(result))
    return compose(rows, PAGE_WIDTH, heading=heading, stamp=stamp_of(result))


def on_axes(name: str, result: TargetResult, axes: Axes) -> Axes:
    """One panel on the user's own axes, in the user's own style."""
    _cell(name, result).draw(axes)
    axes.set(xlabel=plain(axes.get_xlabel()), ylabel=plain(axes.get_ylabel()))
    if entries := dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True)):
        axes.legend(
            entries.values(), entries.keys(), fontsize="small", ncols=1 + (len(entries) > 5)
        )
    return axes


def by_duration(view: str, results: Sequence[TargetResult]) -> Figure:
    """Of a design table: each row's fit against the data, or the record of its first and last."""
    if view == "records":
        rows = [[_cell("record", one, one.name)] for one in (*results[:1], *results[1:][-1:])]
    else:
        cells = [_cell("return_levels", one, one.name) for one in results]
        width = 2 if len(cells) in (1, 2, 4) else 3
        cells += [Cell(Axes.set_axis_off)] * (-len(cells) % width)
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    return compose(rows, PAGE_WIDTH, stamp=stamp_of(*results), shared_legend=True)


def title_of(result: TargetResult) -> str:
    return f"{result.name}: {result.event}" if result.name else result.event


def stamp_of(*results: TargetResult) -> str | None:
    return wording.data_name(results, "") or None


def _cell(name: str, result: TargetResult, title: str = "") -> Cell:
    checks.one_of("panel", name, list(DRAWINGS))
    return Cell(partial(DRAWINGS[name], result=result), title)
