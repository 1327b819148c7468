import io
import itertools
import math
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from matplotlib.text import Text
from pypdf import PdfReader

import tailcast
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.chain import fit_grid, resumed
from tailcast.inference.checks.panels import analyse
from tailcast.inference.question import Question
from tailcast.output.panel_captions import PANEL_CAPTIONS
from tailcast.output.plots.style import save
from tailcast.output.plots.target import PANELS, overview
from tailcast.paper.figures import application
from tailcast.paper.figures.captions import CAPTIONS
from tailcast.runs.memory import record_from_values

RNG = np.random.default_rng(3)
RAIN = 5 * RNG.exponential(size=30 * 365)
BOUNDED = RNG.beta(2, 3, size=30 * 365)
ODD = r"_a $x_1$ \alpha \$ 5% #{ Köln Ωж"


def analysed(values, level, threshold):
    pool = pool_runs(project(record_from_values(values), Projection()), Counting())
    question = Question(level, threshold, return_periods=(10, 100))
    return analyse("wet", resumed(pool, fit_grid(pool, threshold), question))


def answering(result, **changes):
    return replace(result, answer=replace(result.answer, **changes))


def emptied(item):
    """The same diagnostics with NaN for every computed number."""
    changes = {}
    for field in fields(item):
        value = getattr(item, field.name)
        if is_dataclass(value):
            changes[field.name] = emptied(value)
        elif isinstance(value, np.ndarray) and field.name != "thresholds":
            changes[field.name] = np.full_like(value, np.nan if value.dtype == float else 0)
    return replace(item, **changes)


@pytest.fixture(scope="module")
def results(with_trend):
    region, counted = analysed(RAIN, 60, [15, 22]), analysed(RAIN, 10, "auto")
    odd = answering(region, units=ODD + " long" * 30, reason=ODD + " because" * 50)
    lost = answering(region, estimate=math.nan, lower=math.nan, upper=math.nan)
    return {
        "region": region,
        "zero": analysed(BOUNDED, 3, 0.7),
        "negative": analysed(RAIN - 101325, 60 - 101325, 18 - 101325),
        "tiny": analysed(RAIN * 1e-7, 6e-6, [1.5e-6, 2.2e-6]),
        "counted": counted,
        "unfitted": replace(counted, diagnostics=None),
        "odd": replace(odd, name=ODD + "W" * 200, synthetic=True),
        "trend": with_trend(region),
        "odd trend": with_trend(replace(odd, synthetic=True), name=ODD + "W" * 50),
        "nan": replace(lost, diagnostics=emptied(region.diagnostics)),
    }


def drawn_texts(figure, monkeypatch):
    """The text and the extent of everything that is written when the figure is drawn."""
    drawn, draw = [], Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn.append((text.get_text(), text.get_window_extent(renderer)))

    figure.get_layout_engine().execute(figure)
    figure.set_layout_engine(None)
    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.savefig(io.BytesIO(), format="raw")
    return drawn


def assert_tidy(figure, monkeypatch):
    drawn = drawn_texts(figure, monkeypatch)
    page = figure.bbox.padded(1)
    assert drawn
    assert [t for t, box in drawn if not (page.contains(*box.p0) and page.contains(*box.p1))] == []
    pairs = itertools.combinations(drawn, 2)
    assert [(a, b) for (a, one), (b, other) in pairs if one.padded(-1).overlaps(other)] == []


def line(figure, label):
    return next(each for each in figure.axes[0].lines if each.get_label() == label)


def pdf_text(figure, folder):
    save(figure, folder / "f.pdf")
    return " ".join(PdfReader(folder / "f.pdf").pages[0].extract_text().split())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "case", ["region", "zero", "negative", "tiny", "counted", "unfitted", "odd", "nan", "trend"]
)
def test_no_text_is_clipped_or_overlaps_in_the_overview(results, case, monkeypatch):
    assert_tidy(overview(results[case]), monkeypatch)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PANEL_CAPTIONS)
def test_each_panel_is_tidy_and_stamped(results, name, monkeypatch):
    for case in ("odd", "unfitted"):
        figure = PANELS[name](results[case])
        assert_tidy(figure, monkeypatch)
        stamps = [text for text in figure.texts if text.get_text() == "synthetic stand-in"]
        assert len(stamps) == (case == "odd")


def test_the_fit_panel_shows_the_counts_and_stars_the_answer(results):
    figure = PANELS["fit"](results["region"])
    levels, counts = line(figure, "counted").get_data()
    assert counts[:-1] == pytest.approx([(level < RAIN).sum() for level in levels[:-1]])
    assert line(figure, "answer").get_xydata().tolist() == [[60, results["region"].answer.estimate]]
    assert figure.axes[0].get_yscale() == "log"
    assert figure.axes[0].get_ylabel() == "Events in 30 years"


@pytest.mark.parametrize("name", ["fit", "estimators"])
def test_an_estimate_of_zero_is_starred_on_the_edge_and_named(results, name):
    figure = PANELS[name](results["zero"])
    star = line(figure, "answer: 0")
    assert star.get_transform().transform(star.get_xydata())[0, 1] == pytest.approx(
        figure.axes[0].bbox.y0
    )


def test_the_threshold_panel_shades_the_region(results):
    figure = PANELS["thresholds"](results["region"])
    (shade,) = figure.axes[0].patches
    assert (shade.get_x(), shade.get_width()) == (15, 7)
    assert line(PANELS["zoom"](results["zero"]), "threshold").get_xdata() == [0.7, 0.7]


@pytest.mark.parametrize("name", ["thresholds", "zoom"])
def test_an_unusable_fit_is_crossed_and_breaks_the_line(results, name):
    result = results["region"]
    scan = result.diagnostics.scan
    usable, at = np.ones_like(scan.usable), np.searchsorted(scan.thresholds, 18)
    usable[scan.estimators.index("mde3"), at] = False
    diagnostics = replace(result.diagnostics, scan=replace(scan, usable=usable))
    figure = PANELS[name](replace(result, diagnostics=diagnostics))
    x, y = line(figure, "mde3").get_data()
    crosses = [
        u for one in figure.axes[0].lines if one.get_marker() == "x" for u in one.get_xdata()
    ]
    assert x[np.isnan(y)].tolist() == crosses == [scan.thresholds[at]]


def test_each_estimator_stands_over_its_own_name(results):
    axes = PANELS["estimators"](results["region"]).axes[0]
    names = [label.get_text() for label in axes.get_xticklabels()]
    bars = [one for one in axes.lines if one.get_marker() == "_"]
    shown = {names[bar.get_xdata()[0]]: bar.get_ydata()[1] for bar in bars}
    assert shown == {
        f"{each.estimator}\ncalibrated": each.upper
        for each in results["region"].diagnostics.alternatives
        if each.interval == "calibrated"
    }
    assert len(shown) == 3


def test_the_trend_is_drawn_through_the_years_extremes(results):
    figure, fit = PANELS["trend"](results["trend"]), results["trend"].diagnostics.trend
    assert line(figure, "one year").get_ydata().tolist() == fit.extremes.tolist()
    assert line(figure, "fitted trend").get_ydata().tolist() == fit.line.tolist()
    assert figure.axes[0].get_xlabel() == "Covariate: gmst"


@pytest.mark.filterwarnings("error")
def test_each_climate_has_its_curve_and_its_star(results, monkeypatch):
    figure = PANELS["climates"](results["trend"])
    assert line(figure, "now").get_ydata().tolist() == [32, 51, 72, 102]
    stars = [
        at
        for one in figure.axes[0].lines
        if one.get_marker() == "*"
        for at in one.get_xydata().tolist()
    ]
    assert stars == [[400, 60], [74, 60]]
    for name in ("trend", "climates"):
        for case in ("odd trend", "region"):
            assert_tidy(PANELS[name](results[case]), monkeypatch)


@pytest.mark.filterwarnings("error")
def test_of_many_climates_the_first_the_last_and_a_few_between_are_drawn(results, monkeypatch):
    result = results["trend"]
    now, curve = result.answer.climates["now"], result.diagnostics.climate_curves[1]
    many = tuple(replace(now, name=f"climate number {n}") for n in range(20))
    diagnostics = replace(result.diagnostics, climate_curves=(curve,) * 20)
    figure = PANELS["climates"](
        replace(answering(result, each_climate=many), diagnostics=diagnostics)
    )
    labels = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert [labels[0], labels[5], labels[-1]] == [
        "climate…umber 0",
        "climate…mber 19",
        "14 more not drawn",
    ]
    assert_tidy(figure, monkeypatch)
    names = ("preindustrial", "now", "decade", "two_degrees")
    four = answering(result, each_climate=tuple(replace(now, name=name) for name in names))
    diagnostics = replace(diagnostics, climate_curves=(curve,) * 4)
    assert_tidy(PANELS["climates"](replace(four, diagnostics=diagnostics)), monkeypatch)


def test_a_lower_tail_is_the_mirror_image_in_the_users_signs(monkeypatch):
    upper = tailcast.estimate(RAIN, 60, prior="weak").plot()
    lower = tailcast.estimate(-RAIN, -60, prior="weak", tail="lower").plot()
    assert "below -60" in lower.get_suptitle()
    mirrored = 0
    for one, other in zip(upper.axes, lower.axes, strict=True):
        for axis in "xy":
            label = getattr(one, f"get_{axis}label")()
            is_level = label in ("Level", "Threshold", "Observed", "Fitted quantile")
            limits = np.array(getattr(one, f"get_{axis}lim")())
            expected = -limits[::-1] if is_level else limits
            assert getattr(other, f"get_{axis}lim")() == pytest.approx(expected)
            mirrored += is_level
    assert mirrored == 7
    assert_tidy(lower, monkeypatch)


def test_under_a_prior_the_region_shows_only_the_informed_fits(results):
    result = answering(results["region"], prior="rain")
    scan = result.diagnostics.scan
    used = np.flatnonzero(scan.weights)
    weights = np.where(np.arange(scan.weights.size) == used[1], 0, scan.weights)
    result = replace(
        result, diagnostics=replace(result.diagnostics, scan=replace(scan, weights=weights))
    )
    drawn = set(line(PANELS["zoom"](result), "mde3").get_xdata())
    assert set(scan.thresholds[used]) - drawn == {scan.thresholds[used[1]]}


def test_odd_text_reaches_the_file_as_it_is(results, tmp_path):
    text = pdf_text(PANELS["thresholds"](results["odd"]), tmp_path)
    assert r"$x_1$ \alpha \$ 5% #{ Köln Ωж" in text
    assert f"{ODD}WWW" in pdf_text(overview(results["odd"]), tmp_path)
    assert "synthetic stand-in" in text


def test_a_panel_has_the_same_bytes_whatever_was_drawn_before(results, tmp_path):
    save(PANELS["qq"](results["region"]), tmp_path / "first.pdf")
    save(PANELS["fit"](results["odd"]), tmp_path / "other.pdf")
    save(PANELS["qq"](results["region"]), tmp_path / "again.pdf")
    assert (tmp_path / "first.pdf").read_bytes() == (tmp_path / "again.pdf").read_bytes()


@pytest.mark.parametrize(
    ("stem", "legend"),
    [
        ("fig03_fits_c", "counted"),
        ("fig13_residuals_p", "fitted size"),
        ("fig05_thresholds_c", "mle"),
        ("fig15_zoom_p", "95 % interval"),
    ],
)
def test_the_papers_figures(results, stem, legend, monkeypatch):
    three = [results["region"], results["zero"], replace(results["tiny"], synthetic=True)]
    figure = application.draw(stem, three)
    assert_tidy(figure, monkeypatch)
    assert len(figure.axes) == 3
    assert legend in [text.get_text() for text in figure.legends[0].get_texts()]
    assert "synthetic stand-in" in [text.get_text() for text in figure.texts]


def test_the_papers_figures_are_those_with_captions():
    assert set(application.PANEL_OF) == {stem for stem in CAPTIONS if stem[-2:] in ("_c", "_p")}
    with pytest.raises(TailcastError, match="fig03_fits_c"):
        application.draw("fig03", [])
