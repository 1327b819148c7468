"""The paper's two 95 % intervals for a survival probability, on exact independent excesses.

This is the setting of its theory, so it is the kindest one: the threshold is right, the number of
excesses is fixed, and both intervals come from the same `mde2` fit. Bounds are cut to [0, 1].
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from tailcast.paper.simulation import SCALE, draw_samples
from tailcast.studies.scores import interval_score
from tailcast.tail import gpd, theory
from tailcast.tail.fitting import fit
from tailcast.tail.residual import residual_factor

COVERAGE = 0.95


@dataclass(frozen=True)
class IntervalCell:
    """Both intervals at one sample size, shape and true probability.

    An interval that does not exist counts as a miss. Scores are means over the repetitions in
    which both exist; `share_unscored` is the rest.
    """

    size: int
    shape: float
    probability: float
    plugin_coverage: float
    residual_coverage: float
    plugin_score: float
    residual_score: float
    share_unscored: float
    share_on_bound: float
    share_not_converged: float


@dataclass(frozen=True)
class IntervalComparison:
    """Coverage and interval score of the plug-in and the residual interval."""

    seed: int
    repetitions: int
    cells: tuple[IntervalCell, ...]


def compare_intervals(
    sizes: Sequence[int] = (50, 200),
    shapes: Sequence[float] = (0.1, 0.2, 0.4),
    probabilities: Sequence[float] = (0.1, 0.01, 0.005),
    repetitions: int = 1000,
    seed: int = 1,
) -> IntervalComparison:
    """Score both intervals in every cell. The defaults span the paper's fitted tails."""
    cells = [
        cell
        for size in sizes
        for shape in shapes
        for cell in _cells(size, shape, probabilities, repetitions, seed)
    ]
    return IntervalComparison(seed, repetitions, tuple(cells))


def interval_rows(comparison: IntervalComparison) -> list[dict[str, Any]]:
    """A table row for each cell."""
    settings = {"repetitions": comparison.repetitions, "seed": comparison.seed}
    return [asdict(cell) | settings for cell in comparison.cells]


def _cells(
    size: int, shape: float, probabilities: Sequence[float], repetitions: int, seed: int
) -> list[IntervalCell]:
    samples = draw_samples(size, shape, repetitions, seed)
    fits = fit(samples, "mde2")
    factor = np.array(list(map(residual_factor, samples, fits.shape, fits.scale)))
    z = NormalDist().inv_cdf((1 + COVERAGE) / 2)

    cells = []
    for truth in probabilities:
        x = gpd.quantile(truth, shape, SCALE)
        estimate = gpd.survival(x, fits.shape, fits.scale)
        plugin = np.sqrt(theory.survival_variance(x, fits.shape, fits.scale, "mde2") / size)
        half_width = z * np.array([plugin, factor * np.sqrt(estimate)])
        lower, upper = np.clip([estimate - half_width, estimate + half_width], 0, 1)
        coverage = ((lower <= truth) & (truth <= upper)).mean(axis=1)
        scored = np.isfinite(half_width).all(axis=0)
        score = interval_score(lower, upper, truth, 1 - COVERAGE)[:, scored].mean(axis=1)
        cells.append(
            IntervalCell(
                size=int(size),
                shape=float(shape),
                probability=float(truth),
                plugin_coverage=float(coverage[0]),
                residual_coverage=float(coverage[1]),
                plugin_score=float(score[0]),
                residual_score=float(score[1]),
                share_unscored=float(np.mean(~scored)),
                share_on_bound=float(np.mean(fits.on_bound)),
                share_not_converged=float(np.mean(~fits.converged)),
            )
        )
    return cells
