"""Rows of panels on one figure. Constrained layout places them; long text is wrapped first."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tailcast.output.plots import style

_ROW_HEIGHT = 2.35  # inches, as all lengths here
_LINE_HEIGHT = 0.16
_LETTERS_AN_INCH = 17
_LEGEND_KEY = 5  # the room of a legend's key and gaps, in letters
_CLOSE: dict[str, Any] = {"linespacing": 1.15}


@dataclass(frozen=True)
class Cell:
    """One panel. `draw` sets its axis labels as raw text, which `compose` wraps and escapes."""

    draw: Callable[[Axes], None]
    title: str = ""


@style.styled()
def compose(
    rows: Sequence[Sequence[Cell]],
    width: float,
    *,
    heading: str = "",
    stamp: str | None = None,
    shared_legend: bool = False,
) -> Figure:
    """A row has as many cells as the longest one, or a single cell that spans them."""
    heading = wrapped(heading, width / 1.25, 4)
    titles = [[wrapped(cell.title, width / len(row) - 0.5, 4) for cell in row] for row in rows]
    lines = len(heading.splitlines()) + sum(max(len(t.splitlines()) for t in row) for row in titles)
    figure = style.blank_figure(width, _ROW_HEIGHT * len(rows) + _LINE_HEIGHT * lines, stamp)
    grid = figure.add_gridspec(len(rows), max(map(len, rows)))
    for r, row in enumerate(rows):
        room = width / len(row) - 0.6
        for c, cell in enumerate(row):
            axes = style.with_round_ticks(figure.add_subplot(grid[r, c] if row[1:] else grid[r, :]))
            cell.draw(axes)
            _space_ticks(axes, room)
            axes.set_xlabel(wrapped(axes.get_xlabel(), room, 2), **_CLOSE)
            axes.set_ylabel(wrapped(axes.get_ylabel(), _ROW_HEIGHT - 0.4, 2), **_CLOSE)
            if shared_legend:
                axes.set_title(titles[r][c], size=9, **_CLOSE)
            else:
                _legend_over(
                    axes, titles[r][c], room - _longest_tick(axes.yaxis) / _LETTERS_AN_INCH
                )
    if shared_legend:
        style.legend_above(figure)
    if heading:
        figure.suptitle(heading, x=0.01, ha="left", **_CLOSE)
    return figure


def wrapped(text: str, width: float, most_lines: int) -> str:
    """A user's text in lines of about this width, cut short past `most_lines`, ready to draw."""
    capitals = sum(not (letter.islower() or letter in " .,:0123456789") for letter in text)
    letters = int(width * _LETTERS_AN_INCH / (1 + 1.6 * capitals / max(len(text), 1)))
    text = text.replace(" %", "\N{NO-BREAK SPACE}%")
    lines = textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…")
    return "\n".join(map(style.plain, lines))


def _space_ticks(axes: Axes, width: float) -> None:
    """Fewer ticks where their numbers are long."""
    if isinstance(locator := axes.xaxis.get_major_locator(), MaxNLocator):
        fitting = width * _LETTERS_AN_INCH / (_longest_tick(axes.xaxis) + 3)
        locator.set_params(nbins=min(5, max(2, int(fitting))))


def _longest_tick(axis: Axis) -> int:
    labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    return max((5 if "$" in label else len(label) for label in labels), default=0)


def _legend_over(axes: Axes, title: str, width: float) -> None:
    """The title and the legend as one block above the axes, where they hide nothing."""
    entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    if not entries:
        axes.set_title(title, loc="left")
        return
    widths = (len(label) + sum(map(str.isupper, label)) + _LEGEND_KEY for label in entries)
    widest_first = sorted(widths, reverse=True)
    fitting = range(1, len(entries) + 1)
    room = 1.12 * width * _LETTERS_AN_INCH  # a legend's letters are smaller
    multiplier = axes.yaxis.get_major_formatter().get_offset()  # such as 1e-6, above the axis
    axes.legend(
        entries.values(),
        entries.keys(),
        title=title,
        ncols=max((n for n in fitting if sum(widest_first[:n]) <= room), default=1),
        loc="lower left",
        bbox_to_anchor=(0, 1.11 if multiplier else 1.02),
        alignment="left",
        borderpad=0,
        borderaxespad=0,
    )
