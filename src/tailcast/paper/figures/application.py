"""The paper's figures of the application: one kind of panel, for three targets side by side."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from tailcast.errors import TailcastError
from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.plots.composition import Cell, compose
from tailcast.output.plots.style import PAGE_WIDTH
from tailcast.output.plots.target import DRAWINGS, stamp_of

PANEL_OF = {
    "fig03_fits_c": "fit",
    "fig04_residuals_c": "residuals",
    "fig05_thresholds_c": "thresholds",
    "fig06_zoom_c": "zoom",
    "fig12_fits_p": "fit",
    "fig13_residuals_p": "residuals",
    "fig14_thresholds_p": "thresholds",
    "fig15_zoom_p": "zoom",
}


def draw(stem: str, results: Sequence[TargetResult]) -> Figure:
    """The figure with this file stem, for the targets in the order given."""
    if stem not in PANEL_OF:
        raise TailcastError(f"There is no figure '{stem}'. Choose one of {', '.join(PANEL_OF)}.")
    drawing = DRAWINGS[PANEL_OF[stem]]
    cells = [Cell(partial(drawing, result=result), _title(result)) for result in results]
    return compose([cells], PAGE_WIDTH, stamp=stamp_of(*results), shared_legend=True)


def _title(result: TargetResult) -> str:
    return f"{result.name}, q = {wording.exact(result.answer.level)}"
