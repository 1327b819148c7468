"""The one look of all figures, and how they are saved.

Draw inside `styled()`, as a decorator or a `with` block. It puts matplotlib's settings back on
leaving, and pyplot is never involved:

    @styled()
    def draw(data):
        figure, axes = new_figure(columns=3, stamp="synthetic stand-in")
        axes[0, 0].plot(data.x, data.y, color=ESTIMATOR_COLOURS["mle"], label="MLE")
        log_axis(axes[0, 0], "y")
        legend_above(figure)
        return figure
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

from tailcast.errors import TailcastError
from tailcast.storage.atomic import replacing

# The palette of Okabe and Ito, whose colours stay apart under the common colour blindnesses.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#1A1A1A"
GREY = "#767676"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)

ESTIMATOR_COLOURS = {"mde2": BLUE, "mde3": VERMILION, "mle": GREEN}
ESTIMATOR_LINES = {"mde2": "-", "mde3": "-", "mle": "--"}
ESTIMATOR_LABELS = {"mde2": "MDE (2 parameters)", "mde3": "MDE (3 parameters)", "mle": "MLE"}

PAGE_WIDTH = 7.0  # inches
PNG_DPI = 200
_STAMP_HEIGHT = 0.15

_TICKS = {"labelsize": 8, "major.size": 2.5, "major.width": 0.6, "major.pad": 2, "color": INK}
_SETTINGS: dict[Any, Any] = {
    # Both come with matplotlib, so every machine draws the same. Embedding the first in a PDF
    # takes a third of the time; the second supplies the letters that it lacks.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "text.color": INK,
    "text.hinting": "no_hinting",  # text is then as wide in the PNG as in the PDF
    "axes.titlesize": 9.5,
    "axes.labelsize": 9,
    "axes.labelcolor": INK,
    "axes.edgecolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # a fixed place spares measuring every axis at each draw
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.title_fontsize": 9.5,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 0.8,
    "legend.labelspacing": 0.25,
    "figure.titlesize": 10.5,
    "figure.labelsize": 9,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in _TICKS.items()},
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_FORMATS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None, "Creator": "tailcast"}},
    ".png": {"metadata": {"Software": "tailcast"}, "pil_kwargs": {"compress_level": 2}},
}
_STYLED = ContextVar("styled", default=False)


@contextmanager
def styled() -> Iterator[None]:
    """Use tailcast's settings, whatever the user's own are, and restore theirs afterwards."""
    with ExitStack() as stack:
        if not _STYLED.get():  # resetting is slow, so an inner block leaves it to the outer one
            stack.callback(_STYLED.reset, _STYLED.set(True))
            stack.enter_context(matplotlib.rc_context())
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_SETTINGS)
        yield


@styled()
def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    width: float = PAGE_WIDTH,
    height: float | None = None,
    stamp: str | None = None,
    **subplot_options: Any,
) -> tuple[Figure, Any]:
    """A figure and its (rows, columns) array of axes. Sizes are in inches.

    `stamp` goes in a strip of its own at the foot. Other options are those of `Figure.subplots`.
    """
    figure = blank_figure(width, height or 0.5 + 2.0 * rows, stamp)
    axes = figure.subplots(rows, columns, squeeze=False, **subplot_options)
    for panel in axes.flat:
        with_round_ticks(panel)
    return figure, axes


def blank_figure(width: float, height: float, stamp: str | None = None) -> Figure:
    """A figure under constrained layout, with no axes yet. Call it inside `styled()`."""
    foot = _STAMP_HEIGHT / height if stamp else 0.0
    layout = ConstrainedLayoutEngine(rect=(0, foot, 1, 1 - foot))
    figure = Figure(figsize=(width, height), dpi=PNG_DPI, layout=layout)
    FigureCanvasAgg(figure)
    if stamp:
        corner = 1 - 0.05 / width, 0.03 / height
        figure.text(*corner, plain(stamp), ha="right", va="bottom", size=8, color=GREY)
    return figure


def with_round_ticks(panel: Axes) -> Axes:
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.get_major_ticks(1)  # later ticks copy this one, even outside `styled()`
    return panel


def plain(text: object) -> str:
    """Text from a config or a data file, escaped so that matplotlib shows it as it is."""
    shown = "".join(char if char.isprintable() or char == "\n" else " " for char in str(text))
    shown = shown.replace("$", r"\$")
    # A legend drops labels that start with an underscore.
    return "\N{ZERO WIDTH SPACE}" + shown if shown.startswith("_") else shown


def legend_above(figure: Figure, columns: int | None = None) -> None:
    """One legend over all panels, where it can hide nothing. Each label appears once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    lines = max(math.ceil(len(entries) / 8), 1)
    columns = columns or max(math.ceil(len(entries) / lines), 1)
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def log_axis(panel: Axes, which: Literal["x", "y"] = "y") -> None:
    """Make an axis logarithmic, with a few round ticks."""
    if which == "x":
        panel.set_xscale("log")
    else:
        panel.set_yscale("log")
    axis = panel.xaxis if which == "x" else panel.yaxis
    axis.set_major_locator(_RoundLogLocator())
    axis.set_major_formatter(_PlainLogFormatter())
    axis.set_minor_locator(NullLocator())


@styled()
def save(figure: Figure, paths: str | Path | Iterable[str | Path]) -> None:
    """Write the figure to each PDF or PNG path: whole or not at all, and the same bytes each time.

    The layout is computed once and then frozen.
    """
    targets = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    for target in targets:
        if target.suffix.lower() not in _FORMATS:
            raise TailcastError(f"Cannot save a figure as {target}. End the name in .pdf or .png.")
    if hasattr(Text, "set_fontfeatures"):  # since matplotlib 3.11, which also brought ligatures
        for text in figure.findobj(Text):
            text.set_fontfeatures(["-liga"])  # one "fi" would embed the font a second time
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)
        for panel in figure.axes:  # the solver's last digits differ from run to run
            panel.set_position(Bbox(panel.get_position(original=True).get_points().round(5)))
    with ExitStack() as stack:
        for target in targets:
            partial = stack.enter_context(replacing(target))
            figure.savefig(partial, dpi=PNG_DPI, **_FORMATS[target.suffix.lower()])


class _RoundLogLocator(Locator):
    """Powers of ten on a long axis, 1-2-5 on a short one, and even steps on a very short one."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((max(vmin, 1e-300), max(vmax, 1e-300)))
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = math.log10(high) - math.log10(low)
        if decades < 0.9:
            ticks = list(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high))
        else:
            stride = math.ceil(decades / 6)
            leading = (1, 2, 5) if decades < 2.2 else (1,)
            powers = [power for power in range(first, last + 1) if power % stride == 0]
            ticks = [float(f"{digit}e{power}") for power in powers for digit in leading]
        return [tick for tick in ticks if low * (1 - 1e-9) <= tick <= high * (1 + 1e-9)]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        low, high = sorted((v0, v1))
        if not (math.isfinite(low) and math.isfinite(high) and high > 0):
            return 1.0, 10.0
        if low <= 0:
            low = min(self.axis.get_minpos(), high) if self.axis else high
        return (low / 2, high * 2) if high <= low * (1 + 1e-9) else (low, high)


class _PlainLogFormatter(Formatter):
    """Decimals while all ticks are short that way, and otherwise powers of ten."""

    def format_ticks(self, values: list[float]) -> list[str]:
        if all(1e-4 <= value <= 1e5 for value in values):
            return [f"{value:g}" for value in values]
        return [self(value) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        digits, exponent = f"{x:.5e}".split("e")
        factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
        return f"${factor}10^{{{int(exponent)}}}$"
