"""Rows of panels on one figure, placed by arithmetic.

A layout engine draws every label several times to measure it. Here the axes have a set height,
text is wrapped to fit, and the figure grows to hold it. Lengths are in inches.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from tailcast.output.plots.lettering import text_height, text_width, wrapped
from tailcast.output.plots.slim_font import use_slim_font
from tailcast.output.plots.style import GREY, new_figure, styled

AXES_HEIGHT = 1.65
_EDGE, _RIGHT, _GAP = 0.05, 0.16, 0.05
_TICK_ROOM = 0.08  # a tick mark and its padding
_LEAST_TICK_WIDTH = 0.3  # so that most panels have the same margin
_STAMP_HEIGHT = 0.13
_TITLE_SIZE, _LABEL_SIZE, _SMALL_SIZE = 8.0, 7.5, 7.0
_HANDLE, _HANDLE_GAP, _COLUMN_GAP = 1.4, 0.4, 1.1  # of a legend, in em


@dataclass(frozen=True)
class Cell:
    """One panel. `draw` sets axis labels as raw text; the sheet wraps and escapes them."""

    draw: Callable[[Axes], None]
    title: str = ""
    note: str = ""


@styled()
def compose(
    rows: Sequence[Sequence[Cell]],
    width: float,
    *,
    heading: str = "",
    stamp: str | None = None,
    shared_legend: bool = False,
) -> Figure:
    """The cells of each row share its width equally."""
    figure, grid = new_figure(1, sum(map(len, rows)), width=width, stamp=stamp)
    figure.set_layout_engine(None)
    unused = iter(grid[0])
    panels = [[(cell, next(unused)) for cell in row] for row in rows]
    for row in panels:
        for cell, axes in row:
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(_PlainFormatter())
            cell.draw(axes)

    sheet = _Sheet(figure, width)
    top = _EDGE + sheet.text(heading, _EDGE, _EDGE, width - 2 * _EDGE, _TITLE_SIZE + 1, 3)
    if shared_legend:
        top += sheet.legend(figure.axes, _EDGE, top, width - 2 * _EDGE, centred=True) + _GAP
    for row in panels:
        top = sheet.row(row, top + (2 * _GAP if heading else 0), not shared_legend)
    sheet.finish(top + (_STAMP_HEIGHT if stamp else 0))
    use_slim_font(figure)
    return figure


class _Sheet:
    """Places things by their distance from the top, before the figure's height is known."""

    def __init__(self, figure: Figure, width: float) -> None:
        self.figure, self.width = figure, width
        self.placements: list[Callable[[float], Any]] = []

    def finish(self, height: float) -> None:
        self.figure.set_size_inches(self.width, height)
        for place in self.placements:
            place(height)

    def row(self, panels: Sequence[tuple[Cell, Axes]], top: float, legends: bool) -> float:
        """Place a row of panels, and give its lower edge."""
        share = self.width / len(panels)
        room = share - 3 * _EDGE
        placed = [(cell, axes, _EDGE + index * share) for index, (cell, axes) in enumerate(panels)]
        size = _TITLE_SIZE if len(panels) < 3 else _SMALL_SIZE
        top += max(self.text(cell.title, x, top, room, size, 4) for cell, _, x in placed)
        if legends:
            top += max(self.legend([axes], x, top, room) for _, axes, x in placed)
        top += _GAP
        top += max(self.axes(axes, x, top, share - _EDGE) for _, axes, x in placed)
        notes = (self.text(c.note, x, top, room, _SMALL_SIZE, 8, GREY) for c, _, x in placed)
        return top + max(notes)

    def text(
        self,
        text: str,
        left: float,
        top: float,
        width: float,
        size: float,
        most_lines: int,
        colour: str | None = None,
    ) -> float:
        """Place wrapped text, and give the height that it takes."""
        lines = wrapped(text, width, size, most_lines)
        if not lines:
            return 0.0
        drawn = self.figure.text(0, 0, lines, size=size, va="top", color=colour, linespacing=1.2)
        self.placements.append(
            lambda height: drawn.set_position((left / self.width, 1 - top / height))
        )
        return text_height(lines, size) + _GAP

    def legend(
        self, panels: Sequence[Axes], left: float, top: float, width: float, centred: bool = False
    ) -> float:
        """Place a legend with as many columns as fit, and give the height that it takes."""
        entries: dict[str, Any] = {}
        for axes in panels:
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        if not entries:
            return 0.0
        labels = list(entries)
        columns = next(
            (n for n in range(len(labels), 1, -1) if _legend_width(labels, n) <= width), 1
        )
        legend = self.figure.legend(
            entries.values(),
            labels,
            loc="upper center" if centred else "upper left",
            ncols=columns,
            fontsize=_SMALL_SIZE,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.3,
            handlelength=_HANDLE,
            handletextpad=_HANDLE_GAP,
            columnspacing=_COLUMN_GAP,
        )
        x = (left + width / 2 if centred else left) / self.width
        self.placements.append(lambda height: legend.set_bbox_to_anchor((x, 1 - top / height)))
        return -(-len(labels) // columns) * _SMALL_SIZE * 1.4 / 72 + _GAP / 2

    def axes(self, axes: Axes, left: float, top: float, room: float) -> float:
        """Place axes with their ticks and labels, and give the height that they take."""
        y_label = wrapped(axes.get_ylabel(), AXES_HEIGHT + 0.1, _LABEL_SIZE, 2)
        y_ticks = max([_LEAST_TICK_WIDTH, *_tick_widths(axes.yaxis)]) + _TICK_ROOM + _GAP / 2
        margin = text_height(y_label, _LABEL_SIZE) + y_ticks
        overhang = max([_RIGHT, *(each / 2 + _EDGE for each in _tick_widths(axes.xaxis))])
        width = room - margin - overhang
        _thin_ticks(axes.xaxis, width)

        x_label = wrapped(axes.get_xlabel(), width, _LABEL_SIZE, 2)
        tick_heights = [text_height(label, _SMALL_SIZE) for label in _tick_labels(axes.xaxis)]
        x_ticks = max(tick_heights, default=0.0) + _TICK_ROOM
        axes.set_xlabel(x_label, size=_LABEL_SIZE)
        axes.set_ylabel(y_label, size=_LABEL_SIZE)
        axes.xaxis.set_label_coords(0.5, -x_ticks / AXES_HEIGHT)
        axes.yaxis.set_label_coords(-y_ticks / width, 0.5)

        def place(height: float) -> None:
            corner = ((left + margin) / self.width, 1 - (top + AXES_HEIGHT) / height)
            axes.set_position((*corner, width / self.width, AXES_HEIGHT / height))

        self.placements.append(place)
        return AXES_HEIGHT + x_ticks + text_height(x_label, _LABEL_SIZE) + _GAP


class _PlainFormatter(Formatter):
    """Each tick in full: a shared offset or multiplier would need a margin of its own."""

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0.0)
        return [self(value if abs(value) > 1e-12 * largest else 0.0) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:.9g}".replace("e-0", "e-").replace("-", "\N{MINUS SIGN}")


def _tick_labels(axis: Axis) -> list[str]:
    low, high = sorted(axis.get_view_interval())
    ticks = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(ticks)
    return [label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high]


def _tick_widths(axis: Axis) -> list[float]:
    lines = (line for label in _tick_labels(axis) for line in label.splitlines())
    return [text_width(line, _SMALL_SIZE) for line in lines]


def _thin_ticks(axis: Axis, length: float) -> None:
    """Use fewer ticks on a linear axis until their labels stand apart."""
    locator = axis.get_major_locator()
    if isinstance(locator, MaxNLocator):
        for bins in (5, 4, 3, 2):
            locator.set_params(nbins=bins)
            if (max(_tick_widths(axis), default=0.0) + _GAP) * bins <= length:
                return


def _legend_width(labels: Sequence[str], columns: int) -> float:
    """A legend fills its columns in turn, the first ones with one entry more."""
    each, longer = divmod(len(labels), columns)
    starts = [column * each + min(column, longer) for column in range(columns + 1)]
    texts = sum(
        max(text_width(label, _SMALL_SIZE) for label in labels[start:end])
        for start, end in zip(starts, starts[1:], strict=False)
    )
    return (
        texts + (columns * (_HANDLE + _HANDLE_GAP + _COLUMN_GAP) - _COLUMN_GAP) * _SMALL_SIZE / 72
    )
