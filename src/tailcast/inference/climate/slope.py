"""The slope of the extremes on a covariate, and moving values from one climate to another.

Under `shift` a value is x0 + slope * c, and under `scale` x0 * exp(slope * c). The slope comes from
each year's few most extreme values. Values are moved to the record's mean covariate, about which
the error of the slope is uncorrelated with that of the fitted tail.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.pooling import each_run, in_order
from tailcast.events.scope import find_scope
from tailcast.events.series import Series
from tailcast.events.spells import Spells
from tailcast.inference.climate.yearly_extremes import Years
from tailcast.inference.priors.kinds import kind_of
from tailcast.inference.tails import BOUNDS
from tailcast.record.arrays import Floats, Ints
from tailcast.record.covariate import Covariate

_FEWEST_YEARS = 10
_ROUNDING = 1e-3  # reanalyses hold rain this far below zero, relative to its largest value
_MOST_MEMORY = 0.8


@dataclass(frozen=True)
class Trend:
    """The slope of an event's extremes on a covariate, in the user's signs."""

    model: str
    sign: int  # -1 for a lower tail, whose series are negated
    covariate: Covariate
    reference: float  # the mean covariate of the record
    slope: float
    error: float
    freedom: int
    statistic: str
    centre: float  # the statistic at the reference
    centre_error: float  # relative, under `scale`
    year_covariates: Floats
    year_extremes: Floats

    @property
    def errors_in_interval(self) -> float:
        return float(stdtrit(self.freedom, BOUNDS[1]))

    @property
    def interval(self) -> tuple[float, float]:
        reach = self.errors_in_interval * self.error
        return self.slope - reach, self.slope + reach

    def moved(self, values: ArrayLike, change: ArrayLike, slope: ArrayLike | None = None) -> Floats:
        """Values with the series' sign, after the covariate has changed by so much."""
        step = np.multiply(self.slope if slope is None else slope, change)
        if self.model == "shift":
            return np.add(values, self.sign * step)
        return np.multiply(values, np.exp(step))

    def to_reference(self, run: Series) -> Series:
        first = int(run.year[0])
        changes = self.reference - self.covariate.at(np.arange(first, int(run.year[-1]) + 1))
        return replace(run, values=self.moved(run.values, changes[run.year - first]))


def fit_trend(
    runs: Sequence[Series], counting: Counting, covariate: Covariate, model: str
) -> Trend:
    runs = in_order(runs)
    scope = find_scope(runs, counting)
    sign = -1 if scope.first.tail == "lower" else 1
    count = 0
    found: list[tuple[Ints, Floats]] = [(np.empty(0, int), np.empty(0))]
    for spells in each_run(runs, scope, counting):
        _require_covariate(covariate, spells)
        if model == "scale":
            _require_positive(spells.run, sign)
        if spells.valid.any():
            table = Years(spells)
            count = count or table.usual_count()
            found.append(table.extremes(count, by_roots=model == "scale"))
    run_years, extremes = map(np.concatenate, zip(*found, strict=True))
    # The runs of an ensemble share volcanoes, and whatever else the covariate misses: so the
    # error is measured on each year's mean over the runs.
    years, index, sizes = np.unique(run_years, return_inverse=True, return_counts=True)
    if len(years) < _FEWEST_YEARS:
        raise TailcastError(
            f"A trend needs {_FEWEST_YEARS} nearly whole years, and the record has {len(years)}. "
            "Use a longer record, or remove `trend`."
        )
    values, means = covariate.at(years), sign * np.bincount(index, extremes) / sizes
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        raise TailcastError(
            f"The covariate does not vary over the record: it is {values[0]:g} throughout. Check "
            "its table, or set `covariate: year`."
        )
    weights = sizes / sizes.sum()
    reference = float(weights @ values)
    centred, freedom = values - reference, len(years) - 2
    fit = _scaling if model == "scale" else _shifting
    slope, centre, residuals = fit(centred, means, weights)
    variance = weights @ residuals**2 / freedom * _persistence(residuals, centred)
    most = "largest" if sign > 0 else "smallest"
    statistic = f"average of the year's {count} {most} values"
    return Trend(
        model=model,
        sign=sign,
        covariate=covariate,
        reference=reference,
        slope=slope,
        error=float(np.sqrt(variance / (weights @ centred**2))),
        freedom=freedom,
        statistic=statistic if count > 1 else f"year's {most} value",
        centre=centre,
        centre_error=float(np.sqrt(variance)),
        year_covariates=values[index],
        year_extremes=sign * extremes,
    )


def _shifting(centred: Floats, extremes: Floats, weights: Floats) -> tuple[float, float, Floats]:
    """Least squares: the slope, the value at the centre, and the residuals."""
    centre = float(weights @ extremes)
    slope = float(weights @ (centred * (extremes - centre)) / (weights @ centred**2))
    return slope, centre, extremes - centre - slope * centred


def _scaling(centred: Floats, extremes: Floats, weights: Floats) -> tuple[float, float, Floats]:
    """The same for a mean that grows exponentially, with errors in proportion to it."""
    extremes = np.maximum(extremes, 0)
    known = centred[extremes > 0]
    # With zeros alone on one side of the centre, the slope would be infinite.
    if len(known) < len(extremes) / 2 or known.min() >= 0 or known.max() <= 0:
        raise TailcastError(
            "In too many years the extremes are 0, which `trend: scale` cannot move. Use "
            "`trend: shift`, or an event that more years have."
        )
    slope, longest = 0.0, 1 / float(np.ptp(centred))
    for _ in range(100):
        relative = extremes * np.exp(-slope * centred)
        step = float(weights @ (relative * centred) / (weights @ (relative * centred**2)))
        slope += min(max(step, -longest), longest)
        if abs(step) < 1e-9 * longest:
            break
    centre = float(weights @ relative)
    return slope, centre, relative / centre - 1


def _persistence(residuals: Floats, centred: Floats) -> float:
    """What runs of wet or of hot years add to the variance of the slope."""
    memory = 1.0
    for series in (residuals, centred):
        memory *= max(float(series[1:] @ series[:-1]), 0) / max(float(series @ series), 1e-300)
    return (1 + min(memory, _MOST_MEMORY)) / (1 - min(memory, _MOST_MEMORY))


def _require_covariate(covariate: Covariate, spells: Spells) -> None:
    run = spells.run
    if lacking := covariate.lacking(np.flatnonzero(spells.by_month[0].any(axis=1)) + run.year[0]):
        remedy = "Add them to its table, or leave them out with `years`."
        if not run.dated:
            remedy = (
                "The data have no dates, so their years count from 1. Give them dates, or count "
                "the covariate's years likewise."
            )
        raise TailcastError(f"The covariate lacks years of the record: {lacking}. {remedy}")


def _require_positive(run: Series, sign: int) -> None:
    values = sign * run.values
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    is_relative = kind_of("", run.units) == "temperature" and "k" not in run.units.lower()
    if is_relative or least < -_ROUNDING * most:
        found = f"are in {run.units}" if is_relative else f"go down to {least:.4g}"
        raise TailcastError(
            f"`trend: scale` is for values that cannot be negative, and these {found}. "
            "Use `trend: shift`."
        )
