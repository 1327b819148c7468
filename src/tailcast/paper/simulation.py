"""The simulation study of Boulin and Haufs (2025): `mde2` against `mle` on exact tails.

Every fit counts, also one that ends on a bound or does not converge; their shares are reported.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.tail import gpd
from tailcast.tail.fitting import SHAPE_BOUNDS, Fit, fit

ESTIMATORS = ("mde2", "mle")
SIZES = (10, 50, 100)
SHAPES = tuple(step / 20 for step in range(1, 13))
SCALE = 1.0

CURVE_SHAPE = 0.2
_CURVE_GRID = np.linspace(0, 10, 201)
_EXAMPLE_CURVES = 30


@dataclass(frozen=True)
class ShapeErrors:
    """Errors of the fitted shape. Arrays are (estimator, size, shape) unless marked."""

    sizes: Ints  # (size)
    shapes: Floats  # (shape)
    mse: Floats
    mse_standard_error: Floats
    variance: Floats
    bias: Floats
    squared_bias: Floats
    mse_cut_to_unit: Floats  # with fitted shapes cut to [0, 1], the range of the paper's theory
    gap_standard_error: Floats  # (size, shape): of the difference between the estimators' MSEs
    on_bound: Floats  # a share of the repetitions, like the next
    not_converged: Floats


@dataclass(frozen=True)
class CurveErrors:
    """Fitted survival curves around the true one. Arrays are (estimator, size) unless marked."""

    shape: float
    sizes: Ints  # (size)
    x: Floats  # (x)
    truth: Floats  # (x)
    examples: Floats  # (estimator, size, repetition, x): the first few, unselected
    lower: Floats  # (estimator, size, x), like the next three; the band holds 95 % of the fits
    median: Floats
    upper: Floats
    squared_error: Floats
    mise: Floats  # the integral of `squared_error` over x
    mise_standard_error: Floats
    shape_mse: Floats
    on_bound: Floats
    not_converged: Floats


@dataclass(frozen=True)
class SimulationStudy:
    """Two estimators on the same simulated samples: the numbers of figures 16 and 17."""

    seed: int
    repetitions: int
    estimators: tuple[str, ...]
    parameter_spaces: tuple[str, ...]
    shape_errors: ShapeErrors
    curve_errors: CurveErrors


def run_simulation(
    sizes: Sequence[int] = SIZES,
    shapes: Sequence[float] = SHAPES,
    repetitions: int = 1000,
    seed: int = 1,
) -> SimulationStudy:
    """Fit every size and shape, and follow whole curves at the smallest and the largest size."""
    if len(sizes) == 0 or len(shapes) == 0 or not np.isfinite(shapes).all():
        raise TailcastError("The simulation study needs at least one size and one finite shape.")
    return SimulationStudy(
        seed=seed,
        repetitions=repetitions,
        estimators=ESTIMATORS,
        parameter_spaces=tuple(_parameter_space(name) for name in ESTIMATORS),
        shape_errors=_shape_errors(sorted(set(sizes)), sorted(set(shapes)), repetitions, seed),
        curve_errors=_curve_errors(sorted({min(sizes), max(sizes)}), repetitions, seed),
    )


def draw_samples(size: int, shape: float, repetitions: int, seed: int) -> Floats:
    """Excesses (repetition, size), from a stream that no other size or shape shares."""
    if size < 3 or repetitions < 2 or seed < 0:
        raise TailcastError(
            f"Cannot simulate {repetitions} samples of size {size} with seed {seed}. "
            "Give at least 2 repetitions, sizes of at least 3 and a seed of 0 or more."
        )
    cell = (int(size), int(np.float64(shape).view(np.uint64)))
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=cell))
    return gpd.excess_at_hazard(rng.standard_exponential((repetitions, size)), shape, SCALE)


def shape_error_rows(study: SimulationStudy) -> list[dict[str, Any]]:
    """The table behind figure 16: a row for each size, shape and estimator."""
    errors = study.shape_errors
    columns = ("mse", "mse_standard_error", "variance", "bias", "squared_bias", "mse_cut_to_unit")
    return [
        {
            "size": int(size),
            "shape": float(shape),
            "estimator": estimator,
            **{name: float(getattr(errors, name)[e, n, s]) for name in columns},
            "share_on_bound": float(errors.on_bound[e, n, s]),
            "share_not_converged": float(errors.not_converged[e, n, s]),
            **_settings(study, e),
        }
        for n, size in enumerate(errors.sizes)
        for s, shape in enumerate(errors.shapes)
        for e, estimator in enumerate(study.estimators)
    ]


def mise_rows(study: SimulationStudy) -> list[dict[str, Any]]:
    """The integrated errors of figure 17: a row for each size and estimator."""
    curves = study.curve_errors
    return [
        {
            "size": int(size),
            "shape": curves.shape,
            "estimator": estimator,
            "mise": float(curves.mise[e, n]),
            "mise_standard_error": float(curves.mise_standard_error[e, n]),
            "x_from": float(curves.x[0]),
            "x_to": float(curves.x[-1]),
            "share_on_bound": float(curves.on_bound[e, n]),
            "share_not_converged": float(curves.not_converged[e, n]),
            **_settings(study, e),
        }
        for n, size in enumerate(curves.sizes)
        for e, estimator in enumerate(study.estimators)
    ]


def curve_rows(study: SimulationStudy) -> list[dict[str, Any]]:
    """The curves of figure 17: a row for each size, estimator and x."""
    curves = study.curve_errors
    columns = ("lower", "median", "upper", "squared_error")
    return [
        {
            "size": int(size),
            "estimator": estimator,
            "x": float(x),
            "truth": float(curves.truth[i]),
            **{name: float(getattr(curves, name)[e, n, i]) for name in columns},
        }
        for n, size in enumerate(curves.sizes)
        for e, estimator in enumerate(study.estimators)
        for i, x in enumerate(curves.x)
    ]


def _settings(study: SimulationStudy, estimator_index: int) -> dict[str, Any]:
    return {
        "parameter_space": study.parameter_spaces[estimator_index],
        "repetitions": study.repetitions,
        "seed": study.seed,
    }


def _parameter_space(estimator: str) -> str:
    low, high = SHAPE_BOUNDS[estimator]
    return f"shape in [{low:g}, {high:g}{']' if np.isfinite(high) else ')'}; scale > 0"


def _fit_cells(sizes: list[int], shapes: list[float], repetitions: int, seed: int) -> Fit:
    """Every fit, in arrays (estimator, size, shape, repetition)."""
    layout = (len(ESTIMATORS), len(sizes), len(shapes), repetitions)
    fits = Fit(*(np.empty(layout, kind) for kind in (float, float, float, bool, bool)))
    for n, s in np.ndindex(len(sizes), len(shapes)):
        samples = draw_samples(sizes[n], shapes[s], repetitions, seed)
        for e, estimator in enumerate(ESTIMATORS):
            for name, values in vars(fit(samples, estimator)).items():
                getattr(fits, name)[e, n, s] = values
    return fits


def _shape_errors(
    sizes: list[int], shapes: list[float], repetitions: int, seed: int
) -> ShapeErrors:
    fits = _fit_cells(sizes, shapes, repetitions, seed)
    truth = np.array(shapes)[:, None]
    error = fits.shape - truth
    squared, bias = error**2, error.mean(axis=-1)
    return ShapeErrors(
        sizes=np.array(sizes),
        shapes=np.array(shapes, dtype=float),
        mse=squared.mean(axis=-1),
        mse_standard_error=_standard_error(squared),
        variance=error.var(axis=-1),
        bias=bias,
        squared_bias=bias**2,
        mse_cut_to_unit=((np.clip(fits.shape, 0, 1) - truth) ** 2).mean(axis=-1),
        gap_standard_error=_standard_error(squared[0] - squared[1]),
        on_bound=fits.on_bound.mean(axis=-1),
        not_converged=(~fits.converged).mean(axis=-1),
    )


def _curve_errors(sizes: list[int], repetitions: int, seed: int) -> CurveErrors:
    fits = _fit_cells(sizes, [CURVE_SHAPE], repetitions, seed)
    shape, scale = fits.shape[:, :, 0], fits.scale[:, :, 0]
    truth = gpd.survival(_CURVE_GRID, CURVE_SHAPE, SCALE)
    fitted = gpd.survival(_CURVE_GRID, shape[..., None], scale[..., None])
    squared = (fitted - truth) ** 2
    integrated = np.trapezoid(squared, _CURVE_GRID)
    lower, median, upper = np.quantile(fitted, [0.025, 0.5, 0.975], axis=2)
    return CurveErrors(
        shape=CURVE_SHAPE,
        sizes=np.array(sizes),
        x=_CURVE_GRID.copy(),
        truth=truth,
        examples=fitted[:, :, :_EXAMPLE_CURVES].copy(),
        lower=lower,
        median=median,
        upper=upper,
        squared_error=squared.mean(axis=2),
        mise=np.mean(integrated, axis=-1),
        mise_standard_error=_standard_error(np.asarray(integrated)),
        shape_mse=((shape - CURVE_SHAPE) ** 2).mean(axis=-1),
        on_bound=fits.on_bound[:, :, 0].mean(axis=-1),
        not_converged=(~fits.converged[:, :, 0]).mean(axis=-1),
    )


def _standard_error(values: Floats) -> Floats:
    return values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])
