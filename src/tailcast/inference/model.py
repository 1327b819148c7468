"""From the fitted grid to one model of the tail: choose the region, inform it, bound it."""

from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.bootstrap import bootstrap_band
from tailcast.inference.calibrated import calibrated_band
from tailcast.inference.draws import Draws, likelihood_draws
from tailcast.inference.grid import ThresholdGrid, region_in
from tailcast.inference.informed import Informed, inform
from tailcast.inference.paper_intervals import plugin_band, residual_band
from tailcast.inference.priors import find_prior
from tailcast.inference.question import Question
from tailcast.inference.region import choose_thresholds
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail.fitting import SHAPE_BOUNDS

_TROUBLED_REFITS = 0.05


@dataclass(frozen=True)
class Model:
    """The averaged tails and their band; `weights` spans the whole grid."""

    tails: Tails
    band: Band
    weights: Floats
    reason: str
    warnings: tuple[str, ...]
    draws: Draws | None = None  # under a prior or a trend
    informed: Informed | None = None


def build_model(pool: Pool, grid: ThresholdGrid, question: Question, below: float) -> Model:
    """Without a prior or a trend, only thresholds `below` a level enter."""
    prior = find_prior(pool, question.prior)
    below = np.inf if prior or question.trend else below
    choice = choose_thresholds(pool, grid, region_in(pool, question.threshold), below, prior)
    row = grid.estimators.index(question.estimator)
    # A shape that ends on a bound still tells a prior which way to move.
    usable = np.isfinite(grid.shape[row] + grid.scale[row]) if prior else grid.usable[row]
    weights, warnings = (choice.chosen & usable).astype(float), choice.warnings
    if not weights.any():
        low, high = SHAPE_BOUNDS[question.estimator]
        raise TailcastError(
            f"The {question.estimator} fit does not converge, or ends on a bound of the shape "
            f"({low:g} to {high:g}), at every chosen threshold: these values do not follow a "
            "generalized Pareto tail. Try another threshold or estimator, and check the most "
            "extreme values for errors."
        )
    if dropped := np.count_nonzero(choice.chosen) - np.count_nonzero(weights):
        warnings += (
            f"At {dropped} of {np.count_nonzero(choice.chosen)} thresholds the fit did not "
            "converge or ended on a bound; they are left out of the average.",
        )
    tails = Tails.from_grid(pool, grid, question.estimator, weights)
    draws = informed = None
    band: Band
    if prior:
        informed = inform(tails, prior, choice.dispersion[weights > 0])
        tails, draws, band = informed.tails, informed.draws, informed.draws.band
    elif question.trend:
        draws = likelihood_draws(tails)
        band = draws.band
    elif question.interval == "bootstrap":
        band, troubled = bootstrap_band(pool, tails, question.resamples, question.seed)
        if troubled > _TROUBLED_REFITS:
            warnings += (f"{troubled:.0%} of the bootstrap's refits failed or ended on a bound.",)
    elif question.interval == "calibrated":
        band = calibrated_band(pool, tails)
    else:
        band = (plugin_band if question.interval == "plugin" else residual_band)(pool, tails)
    return Model(tails, band, weights / weights.sum(), choice.reason, warnings, draws, informed)
