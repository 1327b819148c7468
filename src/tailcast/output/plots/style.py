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
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.rcsetup import cycler
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy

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

_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # comes with matplotlib, so every machine draws the same
    "font.size": 8,
    "text.color": INK,
    "text.hinting": "no_hinting",  # text is then as wide in the PNG as in the PDF
    "axes.titlesize": 8.5,
    "axes.labelsize": 8,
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
    "legend.fontsize": 7.5,
    "figure.titlesize": 9,
    "figure.labelsize": 8,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_FORMATS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None, "Creator": "tailcast"}},
    ".png": {"metadata": {"Software": "tailcast"}, "pil_kwargs": {"compress_level": 2}},
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def styled() -> Iterator[None]:
    """Use tailcast's settings, whatever the user's own are, and restore theirs afterwards."""
    with matplotlib.rc_context():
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
    height = height or 0.5 + 2.0 * rows
    foot = _STAMP_HEIGHT / height if stamp else 0.0
    layout = ConstrainedLayoutEngine(rect=(0, foot, 1, 1 - foot))
    figure = Figure(figsize=(width, height), dpi=PNG_DPI, layout=layout)
    FigureCanvasAgg(figure)
    if stamp:
        corner = offset_copy(figure.transFigure, figure, -0.05, 0.03)  # holds if the figure grows
        figure.text(
            1, 0, plain(stamp), ha="right", va="bottom", size=7, color=GREY, transform=corner
        )
    axes = figure.subplots(rows, columns, squeeze=False, **subplot_options)
    for panel in axes.flat:
        panel.tick_params(labelsize=7, length=2.5, width=0.6, pad=2, colors=INK)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    return figure, axes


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
    figure.legend(
        entries.values(), entries.keys(), loc="outside upper center", ncols=columns or len(entries)
    )


def log_axis(panel: Axes, which: Literal["x", "y"] = "y") -> None:
    """Make an axis logarithmic, with a few round ticks whose labels need no mathtext."""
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
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)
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
    """Decimals while all ticks are short that way, and otherwise powers of ten in Unicode."""

    def format_ticks(self, values: list[float]) -> list[str]:
        if all(1e-3 <= value <= 1e4 for value in values):
            return [f"{value:g}" for value in values]
        return [self(value) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        digits, exponent = f"{x:.5e}".split("e")
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if float(digits) == 1 else f"{float(digits):g}×{power}"
