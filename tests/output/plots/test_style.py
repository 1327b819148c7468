import subprocess
import sys

import matplotlib
import pytest
from PIL import Image

from tailcast.errors import TailcastError
from tailcast.output.plots import style


@style.styled()
def draw(label="line", values=(1, 10, 100)):
    figure, axes = style.new_figure(width=3, height=2, stamp="synthetic stand-in")
    axes[0, 0].plot(values, label=style.plain(label))
    axes[0, 0].set_title(style.plain(label))
    style.log_axis(axes[0, 0])
    style.legend_above(figure)
    return figure


def test_files_are_the_same_whatever_the_time_and_the_users_settings(tmp_path, monkeypatch):
    style.save(draw(), [tmp_path / "a.pdf", tmp_path / "a.png"])
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"axes.grid": True, "savefig.bbox": "tight", "font.size": 20}):
        before = matplotlib.rcParams.copy()
        style.save(draw(), [tmp_path / "b.png", tmp_path / "b.pdf"])
        assert dict.__eq__(matplotlib.rcParams, before)

    for suffix in ("pdf", "png"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()
    with Image.open(tmp_path / "a.png") as image:
        assert image.size == (600, 400)


def test_a_failed_save_leaves_earlier_files_whole(tmp_path, monkeypatch):
    paths = [tmp_path / "a.pdf", tmp_path / "a.png"]
    paths[0].write_text("earlier")

    def fail_on_png(path, **_):
        path.write_text("new")
        if path.suffix == ".png":
            raise OSError("disk full")

    figure = draw()
    monkeypatch.setattr(figure, "savefig", fail_on_png)
    with pytest.raises(OSError, match="disk full"):
        style.save(figure, paths)
    assert list(tmp_path.iterdir()) == [paths[0]]
    assert paths[0].read_text() == "earlier"


def test_other_formats_are_refused(tmp_path):
    with pytest.raises(TailcastError, match=r"\.pdf or \.png"):
        style.save(draw(), tmp_path / "a.doc")


@pytest.mark.parametrize("text", [r"$\nonsense{$", r"a \$ b $ c $", "_first", "cost in $"])
def test_users_text_is_drawn_as_it_is(text, monkeypatch):
    figure = draw(text)
    drawn = []

    def record(gc, x, y, string, prop, angle, ismath=False, mtext=None):
        drawn.append((string.lstrip("\N{ZERO WIDTH SPACE}"), ismath))

    monkeypatch.setattr(figure.canvas.get_renderer(), "draw_text", record)
    figure.canvas.draw()
    assert drawn.count((text, False)) == 2  # the title and the legend
    assert ("synthetic stand-in", False) in drawn


@pytest.mark.parametrize(
    ("limits", "labels"),
    [
        ((0.01, 100), ["0.01", "0.1", "1", "10", "100"]),
        ((0.15, 6), ["0.2", "0.5", "1", "2", "5"]),
        ((0.29, 0.61), ["0.3", "0.4", "0.5", "0.6"]),
        ((1e-9, 10), [f"$10^{{{power}}}$" for power in (-8, -6, -4, -2, 0)]),
        ((1e-6, 1e-5), ["$10^{-6}$", r"$2{\times}10^{-6}$", r"$5{\times}10^{-6}$", "$10^{-5}$"]),
    ],
)
def test_log_axes_have_round_plain_labels(limits, labels):
    panel = draw().axes[0]
    panel.set_ylim(limits)
    assert [label.get_text() for label in panel.get_yticklabels()] == labels


@pytest.mark.parametrize("values", [(3, 3), (0, 3, 40)])
def test_log_axes_cope_with_constants_and_zeros(values):
    low, high = draw(values=values).axes[0].get_ylim()
    assert 0 < low < 3 < high < 100


def test_pyplot_is_not_imported():
    code = "import sys, tailcast.output.plots.style; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
