"""From the fitted grid to the answer: average the region, attach the interval, warn."""

from dataclasses import dataclass, replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.inference import doubts
from tailcast.inference.bootstrap import bootstrap_band
from tailcast.inference.calibrated import calibrated_band
from tailcast.inference.counting import counted_band
from tailcast.inference.grid import FEWEST_EXCEEDANCES, ThresholdGrid
from tailcast.inference.paper_intervals import plugin_band, residual_band
from tailcast.inference.question import Question, as_region
from tailcast.inference.region import choose_thresholds
from tailcast.inference.results import Answer
from tailcast.inference.return_levels import return_levels
from tailcast.inference.tails import Band, Tails
from tailcast.record.arrays import Floats
from tailcast.tail import gpd
from tailcast.tail.fitting import SHAPE_BOUNDS

# With this many events a count is good to about 30 %, and needs no model.
COMMON = 50
_TROUBLED_REFITS = 0.05


@dataclass(frozen=True)
class Model:
    """The averaged tails and their band; `weights` spans the whole grid."""

    tails: Tails
    band: Band
    weights: Floats
    reason: str
    warnings: tuple[str, ...]


def is_counted(pool: Pool, grid: ThresholdGrid, question: Question) -> bool:
    """Only `auto` may count: when the level is common, or lies below every threshold."""
    if as_region(question.threshold):
        return False
    count = pool.exceedances(question.level)
    room = grid.candidate & (grid.thresholds < question.level)
    return bool(count >= COMMON or (count >= FEWEST_EXCEEDANCES and not room.any()))


def answer(pool: Pool, grid: ThresholdGrid, question: Question) -> tuple[Answer, Model | None]:
    """The answer, and the model of the tail; a counted answer may have none."""
    if is_counted(pool, grid, question):
        try:
            model = build_model(pool, grid, question, below=np.inf)
        except TailcastError:
            model = None
        result = _counted_answer(pool, question.level)
    else:
        model = build_model(pool, grid, question, below=question.level)
        result = _fitted_answer(pool, question, model)
    tails, band = (model.tails, model.band) if model else (None, None)
    levels = return_levels(pool, tails, band, question.return_periods)
    warnings = result.warnings + doubts.about_return_levels(pool, levels)
    return replace(result, return_levels=levels, warnings=warnings), model


def build_model(pool: Pool, grid: ThresholdGrid, question: Question, below: float) -> Model:
    choice = choose_thresholds(pool, grid, as_region(question.threshold), below)
    usable = grid.usable[grid.estimators.index(question.estimator)]
    weights, warnings = (choice.chosen & usable).astype(float), choice.warnings
    if not weights.any():
        low, high = SHAPE_BOUNDS[question.estimator]
        raise TailcastError(
            f"The {question.estimator} fit does not converge, or ends on a bound of the shape "
            f"({low:g} to {high:g}), at every chosen threshold: these values do not follow a "
            "generalized Pareto tail. Try another threshold or estimator, and check the largest "
            "values for errors."
        )
    if dropped := np.count_nonzero(choice.chosen) - np.count_nonzero(weights):
        warnings += (
            f"At {dropped} of {np.count_nonzero(choice.chosen)} thresholds the fit did not "
            "converge or ended on a bound; they are left out of the average.",
        )
    tails = Tails.from_grid(pool, grid, question.estimator, weights)
    if question.interval == "bootstrap":
        band, troubled = bootstrap_band(pool, tails, question.resamples, question.seed)
        if troubled > _TROUBLED_REFITS:
            warnings += (f"{troubled:.0%} of the bootstrap's refits failed or ended on a bound.",)
    elif question.interval == "calibrated":
        band = calibrated_band(pool, tails)
    else:
        band = (plugin_band if question.interval == "plugin" else residual_band)(pool, tails)
    return Model(tails, band, weights / weights.sum(), choice.reason, warnings)


def _counted_answer(pool: Pool, level: float) -> Answer:
    observed = pool.observed(level)
    lower, upper = counted_band(pool, level)
    reason = f"Counted, not fitted: the level is common in the data ({observed:,} events)."
    return Answer(
        level=level,
        units=pool.units,
        estimate=observed / pool.exposure,
        lower=lower,
        upper=upper,
        observed=observed,
        runs=pool.runs,
        years=pool.years,
        per=pool.per,
        estimator="count",
        interval="poisson",
        warnings=(reason, *doubts.about_record(pool, level)),
        reason=reason,
    )


def _fitted_answer(pool: Pool, question: Question, model: Model) -> Answer:
    tails, level = model.tails, question.level
    estimate = float(tails.events(level))
    lower, upper = model.band(level)
    at = tails.most_typical(level)
    threshold, shape, scale = (float(x[at]) for x in (tails.thresholds, tails.shape, tails.scale))
    # The paper's parameters extend the tail down to where its probability per step is 1.
    chance = tails.rate[at] / pool.steps
    warnings = doubts.about_fit(pool, tails, question, estimate)
    return Answer(
        level=level,
        units=pool.units,
        estimate=estimate,
        lower=min(lower, estimate),
        upper=max(upper, estimate),
        observed=pool.observed(level),
        runs=pool.runs,
        years=pool.years,
        per=pool.per,
        estimator=question.estimator,
        interval=question.interval,
        warnings=warnings + model.warnings + doubts.about_record(pool, level),
        reason=model.reason,
        threshold_low=float(tails.thresholds[0]),
        threshold_high=float(tails.thresholds[-1]),
        shape=shape,
        location=threshold + float(gpd.quantile(1 / chance, shape, scale)),
        scale=float(scale * chance**shape),
        threshold=threshold,
        threshold_scale=scale,
        exceedances=int(tails.exceedances[at]),
        fitted=float(tails.rate[at] * pool.exposure),
    )
