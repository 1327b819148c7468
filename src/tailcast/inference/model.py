"""A model of each site's tail: fit the grid, choose the region, inform it, bound it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.events.batch import Notes, PerSite, row_sums
from tailcast.inference.intervals.banded import Banded
from tailcast.inference.intervals.drawn import Draws, draw_tails
from tailcast.inference.intervals.likelihood import LikelihoodDraws
from tailcast.inference.priors.kinds import find_prior
from tailcast.inference.priors.weighing import Informed, inform
from tailcast.inference.question import Question, as_region
from tailcast.inference.tails import Tails
from tailcast.inference.thresholds.grid import ThresholdGrid, fit_thresholds
from tailcast.inference.thresholds.ladder import candidate_thresholds, with_overview
from tailcast.inference.thresholds.region import choose_region
from tailcast.inference.thresholds.stability import find_stability
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Flags, Floats
from tailcast.tail.fitting import SHAPE_BOUNDS


@dataclass(frozen=True)
class Model:
    """The averaged tails and their bounds. Its notes count only where an answer needs a tail."""

    tails: Tails
    bounds: Draws | Banded  # drawn under a prior or a trend
    informed: Informed | None
    dispersion: Floats
    reasons: list[str]
    notes: Notes

    @property
    def has_tail(self) -> Flags:
        return np.array([[not refusal] for refusal in self.notes.refusals])


def fit_grids(
    pool: FittedPool,
    threshold: Any,
    prior: Any,
    estimators: Sequence[str],
    notes: Notes,
    overview: bool = False,
) -> ThresholdGrid:
    """Fit at the thresholds that the settings call for and, for one site's overview, at others."""
    candidates = candidate_thresholds(pool, as_region(threshold), find_prior(pool, prior), notes)
    thresholds = with_overview(pool, candidates) if overview else candidates
    candidate = np.isin(thresholds, candidates) if overview else np.isfinite(candidates)
    return fit_thresholds(pool, thresholds, candidate, estimators, thorough=prior == "none")


def build_model(pool: FittedPool, grid: ThresholdGrid, question: Question, below: PerSite) -> Model:
    """Without a prior or a trend, only thresholds `below` a level enter."""
    notes, prior = Notes(len(pool.marks)), find_prior(pool, question.prior)
    stability = find_stability(pool, grid)
    below, given = np.inf if prior or question.trend else below, as_region(question.threshold)
    chosen, reasons = choose_region(pool, grid, stability, given, below, prior, notes)
    used = _sound_fits(grid, chosen, question, notes)
    tails = Tails.from_grid(pool, grid, question.estimator, used)
    informed = inform(tails, prior, stability.dispersion) if prior else None
    bounds: Draws | Banded
    if informed:
        tails, bounds = informed.tails, draw_tails(informed, question.confidence)
    elif question.trend:
        bounds = LikelihoodDraws.of(tails, question.confidence)
    else:
        bounds = Banded.of(tails, question, notes)
    return Model(tails, bounds, informed, stability.dispersion, reasons, notes)


def _sound_fits(grid: ThresholdGrid, chosen: Flags, question: Question, notes: Notes) -> Flags:
    row, (low, high) = grid.estimators.index(question.estimator), SHAPE_BOUNDS[question.estimator]
    # A shape that ends on a bound still tells a prior which way to move.
    is_number = np.isfinite(grid.shape[:, row] + grid.scale[:, row])
    used = chosen & (grid.usable[:, row] if question.prior == "none" else is_number)
    notes.refuse(
        ~used.any(axis=1),
        f"The {question.estimator} fit does not converge, or ends on a bound of the shape "
        f"({low:g} to {high:g}), at every chosen threshold: these values do not follow a "
        "generalized Pareto tail. Try another threshold or estimator, and check the most "
        "extreme values for errors.",
    )
    dropped, total = row_sums(chosen & ~used), row_sums(chosen)
    notes.warn(
        dropped,
        lambda site: (
            f"At {dropped.item(site)} of {total.item(site)} thresholds the fit did not converge or "
            "ended on a bound; they are left out of the average."
        ),
    )
    return used
