"""The numbers behind the paper's theory figures: 01, 02 and 07 to 11."""

from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Floats
from tailcast.tail import gpd, theory

ESTIMATORS = ("mde2", "mle")
SHAPES = (0.2, 0.5, 0.8)
SCALES = (1.0, 2.0, 5.0)

# The paper only sketches figure 01. Here its curves are those of independent days whose rain has
# a generalized Pareto distribution: the event, whether it is a spell, and the share of wet days.
_EXAMPLE_EVENTS = (
    ("One day", False, 1.0),
    ("Two-day spell, no dry days", True, 1.0),
    ("Two-day spell, some dry days", True, 0.9),
)
_EXAMPLE_SHAPE = 0.2


@dataclass(frozen=True)
class TheoryCurves:
    """Event probabilities, limiting variances and their ratios, on grids."""

    events: tuple[str, ...]
    levels: Floats
    event_probability: Floats  # (event, level)
    envelope: Floats  # (event, level)

    estimators: tuple[str, ...]
    shapes: Floats
    scales: Floats
    x: Floats
    survival_variance: Floats  # (estimator, shape, scale, x)
    ratio_x: Floats
    variance_ratio: Floats  # (shape, scale, ratio_x); every ratio is mde2 over mle
    ratio_limits: Floats  # (limit, shape): as x goes to 0, and to infinity

    shape_grid: Floats
    covariance: Floats  # (estimator, scale, shape_grid, 2, 2)
    grid_ratio_limits: Floats  # (limit, shape_grid)
    largest_ratio: Floats  # (shape_grid), over all x


def compute_theory_curves() -> TheoryCurves:
    """Evaluate the theory at the paper's parameters."""
    levels = np.linspace(0, 3, 301)
    probability = np.array([_event_probability(levels, *event[1:]) for event in _EXAMPLE_EVENTS])
    shapes, scales = np.array(SHAPES), np.array(SCALES)
    panels = shapes[:, None, None], scales[:, None]
    x, ratio_x = np.geomspace(1e-2, 1e3, 251), np.geomspace(1e-2, 1e6, 321)
    grid = np.linspace(0, 1, 201)
    return TheoryCurves(
        events=tuple(event[0] for event in _EXAMPLE_EVENTS),
        levels=levels,
        event_probability=probability,
        envelope=np.maximum.accumulate(probability[:, ::-1], axis=1)[:, ::-1],
        estimators=ESTIMATORS,
        shapes=shapes,
        scales=scales,
        x=x,
        survival_variance=np.array(
            [theory.survival_variance(x, *panels, name) for name in ESTIMATORS]
        ),
        ratio_x=ratio_x,
        variance_ratio=theory.variance_ratio(ratio_x, *panels),
        ratio_limits=np.array(theory.limiting_ratios(shapes)),
        shape_grid=grid,
        covariance=np.array(
            [theory.COVARIANCES[name](grid, scales[:, None]) for name in ESTIMATORS]
        ),
        grid_ratio_limits=np.array(theory.limiting_ratios(grid)),
        largest_ratio=theory.largest_ratio(grid),
    )


def _event_probability(levels: Floats, is_spell: bool, wet_share: float) -> Floats:
    above = wet_share * gpd.survival(levels, _EXAMPLE_SHAPE, 1.0)
    return (1 - above) * above**2 if is_spell else above
