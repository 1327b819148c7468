import numpy as np
import pytest
from scipy import integrate, stats

from tailcast.errors import TailcastError
from tailcast.paper import simulation
from tailcast.paper.simulation import draw_samples, run_simulation
from tailcast.storage import store
from tailcast.tail.fitting import Fit, fit


@pytest.fixture(scope="module")
def study():
    return run_simulation(sizes=(10, 40), shapes=(0.2, 0.5), repetitions=60, seed=3)


def test_the_default_is_the_papers_study():
    study = run_simulation()
    rows = simulation.shape_error_rows(study)
    assert len(rows) == 3 * 12 * 2
    assert {row["size"] for row in rows} == {10, 50, 100}
    assert sorted({row["shape"] for row in rows}) == pytest.approx(np.linspace(0.05, 0.6, 12))
    assert {row["repetitions"] for row in rows} == {1000}
    assert [row["size"] for row in simulation.mise_rows(study)] == [10, 10, 100, 100]
    # At n = 100 the MLE's variance is a little above its limit (1 + shape)^2 / n.
    errors = study.shape_errors
    assert 1 < np.mean(errors.variance[1, 2] * 100 / (1 + errors.shapes) ** 2) < 1.25


def test_samples_are_generalized_pareto():
    samples = draw_samples(50, 0.35, 200, seed=1)
    assert stats.kstest(samples.ravel(), stats.genpareto(0.35).cdf).pvalue > 0.01


def test_shape_rows_agree_with_a_plain_loop(study):
    for row in simulation.shape_error_rows(study)[2:4]:
        assert (row["size"], row["shape"]) == (10, 0.5)
        fits = [fit(sample, row["estimator"]) for sample in draw_samples(10, 0.5, 60, 3)]
        shapes = np.array([one.shape for one in fits])
        assert row["mse"] == pytest.approx(np.mean((shapes - 0.5) ** 2), rel=1e-5)
        assert row["mse_standard_error"] == pytest.approx(stats.sem((shapes - 0.5) ** 2), rel=1e-5)
        assert row["bias"] == pytest.approx(shapes.mean() - 0.5, rel=1e-5)
        assert row["variance"] + row["squared_bias"] == pytest.approx(row["mse"])
        cut = [(min(max(shape, 0), 1) - 0.5) ** 2 for shape in shapes]
        assert row["mse_cut_to_unit"] == pytest.approx(np.mean(cut), rel=1e-5)
        assert row["share_on_bound"] == np.mean([one.on_bound for one in fits])
    assert row["share_on_bound"] > 0
    assert row["parameter_space"] == "shape in [-1, inf); scale > 0"


def test_mise_and_band_agree_with_scipy(study):
    fits = fit(draw_samples(40, 0.2, 60, 3), "mde2")

    def fitted(x):
        return stats.genpareto.sf(x, fits.shape, scale=fits.scale)

    def error(x):
        return np.mean((fitted(x) - stats.genpareto.sf(x, 0.2)) ** 2)

    row = simulation.mise_rows(study)[2]
    assert (row["size"], row["estimator"]) == (40, "mde2")
    expected = integrate.quad(error, row["x_from"], row["x_to"], epsrel=1e-4)[0]
    assert row["mise"] == pytest.approx(expected, rel=1e-3)

    points = {(r["size"], r["estimator"], r["x"]): r for r in simulation.curve_rows(study)}
    band = [points[40, "mde2", 2.0][name] for name in ("lower", "median", "upper")]
    assert band == pytest.approx(np.percentile(fitted(2.0), [2.5, 50, 97.5]))


def test_failed_fits_are_counted_and_kept(monkeypatch):
    def fail_first(samples, estimator):
        first = np.arange(len(samples)) == 0
        ones = np.ones(len(samples))
        return Fit(np.where(first, 1.2, 0.2), ones, ones, ~first, np.zeros_like(first))

    monkeypatch.setattr(simulation, "fit", fail_first)
    study = run_simulation([10], [0.2], repetitions=4)
    row = simulation.shape_error_rows(study)[0]
    assert (row["share_not_converged"], row["mse"]) == pytest.approx((0.25, 0.25))
    assert simulation.mise_rows(study)[0]["share_not_converged"] == 0.25


def test_a_cell_depends_on_the_seed_and_not_on_other_cells(study):
    same, other = (
        simulation.shape_error_rows(run_simulation([40], [0.5], 60, seed)) for seed in (3, 4)
    )
    assert same == simulation.shape_error_rows(study)[-2:]
    assert other[0]["mse"] != same[0]["mse"]


def test_tables_survive_storage(study, tmp_path):
    store.save(study, tmp_path / "study.nc")
    loaded = store.load(simulation.SimulationStudy, tmp_path / "study.nc")
    for rows in (simulation.shape_error_rows, simulation.mise_rows, simulation.curve_rows):
        assert rows(loaded) == rows(study)


@pytest.mark.parametrize(
    "settings",
    [{"sizes": []}, {"sizes": [2]}, {"shapes": [np.nan]}, {"repetitions": 1}, {"seed": -1}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(TailcastError, match="at least"):
        run_simulation(**settings)
