"""Fitting a generalized Pareto distribution to one sample of excesses, or to many at once."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats
from tailcast.tail import distance, gpd, likelihood
from tailcast.tail.newton import FINE, ROUGH, Solution
from tailcast.tail.samples import Samples

_SOLVERS: dict[str, Callable[..., Solution]] = {
    "mde2": partial(distance.minimise_distance, free_rho=False),
    "mde3": partial(distance.minimise_distance, free_rho=True),
    "mle": likelihood.maximise_likelihood,
}
ESTIMATORS = tuple(_SOLVERS)
SHAPE_BOUNDS = {
    "mde2": distance.SHAPE_BOUNDS,
    "mde3": distance.SHAPE_BOUNDS,
    "mle": likelihood.SHAPE_BOUNDS,
}

_FEWEST_EXCESSES = 3
# Small samples can have several optima, so they are also tried from these shapes.
_SMALL_SAMPLE = 50
_OTHER_STARTS = (-0.9, -0.2, 1.2)


@dataclass(frozen=True)
class Fit:
    """A fitted tail: numbers for one sample, arrays for many.

    `rho` multiplies the survival function; only `mde3` moves it from 1. Trust a fit only if it
    has `converged` and is not `on_bound` of the shapes allowed.
    """

    shape: Any
    scale: Any
    rho: Any
    converged: Any
    on_bound: Any


def fit(excesses: ArrayLike, estimator: str = "mde2") -> Fit:
    """Fit a generalized Pareto tail to the excesses over one threshold.

    Parameters
    ----------
    excesses
        The values above the threshold, less it. A 2-D array is one sample a row.
    estimator
        "mde2", "mde3" or "mle".

    Examples
    --------
    >>> import numpy as np, tailcast
    >>> found = tailcast.fit(np.random.default_rng(0).pareto(5, 20_000))
    >>> round(found.shape, 1), round(found.scale, 1)
    (0.2, 0.2)
    """
    if estimator not in ESTIMATORS:
        raise TailcastError(f"Unknown estimator {estimator!r}. Use {', '.join(ESTIMATORS)}.")
    values = _checked(excesses)
    result = fit_samples(Samples.from_rows(np.atleast_2d(values)), estimator)
    if values.ndim == 2:
        return result
    return Fit(*(getattr(result, field.name).item() for field in fields(Fit)))


def fit_samples(samples: Samples, estimator: str, thorough: bool = True) -> Fit:
    """Fit samples of any sizes, each with a positive value; if `thorough`, to the last digit."""
    unit = samples.mean(samples.values)
    samples = samples.divided_by(unit)
    solve = partial(_SOLVERS[estimator], last_step=FINE if thorough else ROUGH)
    best = solve(samples, *_weighted_moments(samples))
    unsure = best.on_bound | (samples.sizes < _SMALL_SAMPLE)
    doubtful = np.flatnonzero(~best.converged | (unsure & thorough))
    if len(doubtful):
        rival = _best_of_other_starts(samples.take(doubtful), solve)
        wins = _rank(rival) < _rank(best)[doubtful] - 1e-9 * np.abs(rival.objective)
        for field in fields(Solution):
            getattr(best, field.name)[doubtful[wins]] = getattr(rival, field.name)[wins]
    return Fit(best.shape, best.scale * unit, best.rho, best.converged, best.on_bound)


def _best_of_other_starts(
    samples: Samples, solve: Callable[[Samples, Floats, Floats], Solution]
) -> Solution:
    count = len(_OTHER_STARTS)
    shape = np.repeat(_OTHER_STARTS, len(samples))
    median = np.maximum(samples.values[samples.starts + samples.sizes // 2], 1e-12)
    scale = np.tile(median, count) / gpd.quantile(0.5, shape, 1.0)
    copies = Samples(np.tile(samples.values, count), np.tile(samples.sizes, count))
    tried = solve(copies, shape, scale)
    winner = _rank(tried).reshape(count, -1).argmin(axis=0) * len(samples) + np.arange(len(samples))
    return Solution(*(getattr(tried, field.name)[winner] for field in fields(Solution)))


def _rank(solution: Solution) -> Floats:
    return np.where(solution.converged, solution.objective, np.inf)


def _weighted_moments(samples: Samples) -> tuple[Floats, Floats]:
    """The estimate of Hosking and Wallis (1987) for samples of mean 1, as a start."""
    position = np.arange(len(samples.values), dtype=float)
    position *= samples.values
    weighted = 1 - (samples.mean(position) - samples.starts + 0.65) / samples.sizes
    shape = np.clip(2 - 1 / np.maximum(1 - 2 * weighted, 0.1), -0.9, 1 - 1e-9)
    return shape, 1 - shape


def _checked(excesses: ArrayLike) -> Floats:
    try:
        values: Floats = np.ma.asarray(excesses, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise TailcastError(
            f"The excesses must be numbers, in rows of one length: {error}"
        ) from None
    if values.ndim not in (1, 2):
        raise TailcastError(
            f"The excesses have {values.ndim} dimensions. Pass one sample, or one sample a row."
        )
    if values.shape[-1] < _FEWEST_EXCESSES or values.size == 0:
        raise TailcastError(
            f"Too few excesses (shape {values.shape}): a fit needs at least {_FEWEST_EXCESSES} "
            "in each sample. Lower the threshold."
        )
    smallest, largest = values.min(axis=-1), values.max(axis=-1)
    if not np.isfinite(smallest + largest).all():
        raise TailcastError("The excesses hold missing or infinite values. Remove them first.")
    if (smallest < 0).any():
        raise TailcastError(
            "The excesses hold negative values. Pass `x[x > threshold] - threshold`."
        )
    if (largest == 0).any():
        raise TailcastError("The excesses of a sample are all 0. Lower the threshold.")
    return np.asarray(values)
