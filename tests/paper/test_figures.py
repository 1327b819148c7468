"""The theory and simulation figures show the numbers they are given, with nothing cut off."""

from itertools import combinations

import numpy as np
import pytest

from tailcast.output.plots import style
from tailcast.paper.figures import simulation, theory
from tailcast.paper.simulation import run_simulation
from tailcast.paper.theory_curves import compute_theory_curves


@pytest.fixture(scope="module")
def curves():
    return compute_theory_curves()


@pytest.fixture(scope="module")
def study():
    return run_simulation(shapes=(0.1, 0.3, 0.6), repetitions=40)


@pytest.mark.parametrize("stem", [*theory.FIGURES, *simulation.FIGURES])
def test_panels_are_labelled_apart_and_inside_the_page(stem, curves, study):
    is_theory = stem in theory.FIGURES
    figure = theory.FIGURES[stem](curves) if is_theory else simulation.FIGURES[stem](study)
    with style.styled():
        figure.get_layout_engine().execute(figure)
        boxes = [item.get_tightbbox() for item in (*figure.axes, *figure.legends)]
    for box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    for panel in figure.axes:
        place = panel.get_subplotspec()
        assert panel.get_xlabel() or not place.is_last_row()
        assert panel.get_ylabel() or not place.is_first_col()


def line_in(figure, title, label):
    (panel,) = (panel for panel in figure.axes if panel.get_title() == title)
    return next(line for line in panel.lines if line.get_label() == label).get_data()


def test_theory_lines_match_their_labels(curves):
    line = line_in(theory.variance_against_mle(curves), "γ = 0.2, σ = 2", "MLE")
    assert np.interp(6, *line) == pytest.approx(0.05341201, rel=1e-3)
    line = line_in(theory.survival_variance(curves), "σ = 5", "γ = 0.2")
    assert np.interp(15, *line) == pytest.approx(0.05685976, rel=1e-3)
    line = line_in(theory.covariance(curves), "σ = 2", "Covariance")
    assert np.interp(0.2, *line) == pytest.approx(2 * -1.404758)
    line = line_in(theory.limiting_ratios(curves), "", "Limit as x → 0")
    assert np.interp(0, *line) == pytest.approx(2 * 423 / (3 * 9 * 27))


def test_simulation_lines_match_their_labels(study):
    _, drawn = line_in(simulation.shape_errors(study), "Variance, n = 50", "MLE")
    np.testing.assert_array_equal(drawn, study.shape_errors.variance[1, 1])
    for line in simulation.survival_curves(study).axes[-1].lines:
        stated = float(line.get_label().split()[-1])
        assert np.trapezoid(line.get_ydata(), line.get_xdata()) == pytest.approx(stated, rel=5e-3)
