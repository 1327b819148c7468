"""From the fitted grid to one model of the tail: choose the region, inform it, bound it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference.batches import attempt, in_batches
from tailcast.inference.intervals.bootstrap import bootstrap_band
from tailcast.inference.intervals.drawn import Draws, likelihood_draws
from tailcast.inference.intervals.likelihood import calibrated_band
from tailcast.inference.intervals.paper import plugin_band, residual_band
from tailcast.inference.priors.kinds import Prior, find_prior
from tailcast.inference.priors.weighing import Informed, inform
from tailcast.inference.question import Question
from tailcast.inference.tails import Band, Tails
from tailcast.inference.thresholds.grid import ThresholdGrid, region_in
from tailcast.inference.thresholds.region import choose_thresholds
from tailcast.inference.thresholds.stability import Stability, find_stability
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
    (model,) = build_models([pool], [grid], question, [below])
    if isinstance(model, TailcastError):
        raise model
    return model


def build_models(
    pools: Sequence[Pool],
    grids: Sequence[ThresholdGrid],
    question: Question,
    below: Sequence[float],
) -> list[Model | TailcastError]:
    """Without a prior or a trend, only thresholds `below` a level enter a site's model."""
    priors = [find_prior(pool, question.prior) for pool in pools]
    sites = zip(pools, grids, find_stability(pools, grids), priors, below, strict=True)
    regions = [attempt(_free_fits, question, *site) for site in sites]
    free = [None if isinstance(region, TailcastError) else region for region in regions]
    keys = (
        len(own.tails.weights) if own and prior else None
        for own, prior in zip(free, priors, strict=True)
    )
    columns = [own and own.tails for own in free], priors, [own and own.dispersion for own in free]
    return [
        region if isinstance(region, TailcastError) else attempt(_bounded, question, region, found)
        for region, found in zip(regions, in_batches(inform, keys, *columns), strict=True)
    ]


class _FreeFits(NamedTuple):
    """The region's fits by the data alone."""

    tails: Tails
    dispersion: Floats
    weights: Floats
    reason: str
    warnings: tuple[str, ...]


def _free_fits(
    question: Question,
    pool: Pool,
    grid: ThresholdGrid,
    stability: Stability | None,
    prior: Prior | None,
    below: float,
) -> _FreeFits:
    below = np.inf if prior or question.trend else below
    region = region_in(pool, question.threshold)
    choice = choose_thresholds(pool, grid, stability, region, below, prior)
    assert stability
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
    dispersion = stability.dispersion[weights > 0]
    return _FreeFits(tails, dispersion, weights / weights.sum(), choice.reason, warnings)


def _bounded(question: Question, free: _FreeFits, informed: Informed | None) -> Model:
    tails, pool, warnings, draws = free.tails, free.tails.pool, free.warnings, None
    band: Band
    if informed:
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
    return Model(tails, band, free.weights, free.reason, warnings, draws, informed)
