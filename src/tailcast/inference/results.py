"""What an analysis gives: the answer, and all that its figures and its report show.

Every count of events here is an expected number in one run's length, unless it says otherwise.
NaN marks a number that does not exist for this answer.
"""

import math
from dataclasses import dataclass

from tailcast.record.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class ReturnLevel:
    """The level passed once in `period` years on average, with its 95 % interval."""

    period: float
    level: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Answer:
    """The expected number of events above a level in one run's length, with its 95 % interval.

    A counted answer has the estimator `count` and no threshold or parameters. `shape`, `location`
    and `scale` give the probability per step, as in Table 1 of Boulin and Haufs (2025). They and
    the next four fields belong to one threshold, the one that best represents the region.
    """

    level: float
    units: str
    estimate: float
    lower: float
    upper: float
    observed: int  # in all runs together
    runs: int
    years: float  # one run's length, in years or, for a part of the year, in seasons
    per: str  # "year" or "season"
    estimator: str
    interval: str
    warnings: tuple[str, ...]
    reason: str  # why this threshold or region
    threshold_low: float = math.nan
    threshold_high: float = math.nan
    shape: float = math.nan
    location: float = math.nan
    scale: float = math.nan
    threshold: float = math.nan
    threshold_scale: float = math.nan
    exceedances: float = math.nan  # in all runs together
    fitted: float = math.nan  # exceedances times rho
    return_levels: tuple[ReturnLevel, ...] = ()

    @property
    def per_year(self) -> float:
        return self.estimate / self.years

    @property
    def return_period_years(self) -> float:
        return self.period_of(self.estimate)

    def period_of(self, events: float) -> float:
        """The mean number of years between events, for a number of events a run."""
        return math.inf if events == 0 else self.years / events


@dataclass(frozen=True)
class Alternative:
    """The same question, over the same thresholds, with another estimator or interval."""

    estimator: str
    interval: str
    estimate: float
    lower: float
    upper: float
    shape: float


@dataclass(frozen=True)
class FitCurve:
    """Counted and fitted events above each level. `counted` holds until the next `counted_at`."""

    counted_at: Floats
    counted: Floats
    levels: Floats
    fitted: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Residuals:
    """At `threshold`: the gap between the two survival functions, and its fitted size."""

    threshold: float
    levels: Floats
    absolute: Floats
    fitted: Floats


@dataclass(frozen=True)
class Quantiles:
    """At `threshold`: observed against fitted quantiles, with a pointwise 95 % band."""

    threshold: float
    fitted: Floats
    observed: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class ThresholdScan:
    """The estimate at each threshold below the level; 2-D arrays are (estimator, threshold)."""

    estimators: tuple[str, ...]
    thresholds: Floats
    exceedances: Ints
    estimates: Floats  # 0 where the level lies past the fitted end point
    shapes: Floats
    usable: Flags  # converged, and not on a bound
    weights: Floats  # each threshold's share in the answer; 0 outside the region


@dataclass(frozen=True)
class ReturnCurve:
    """Return levels with their 95 % band, and the observed events at their counted periods."""

    periods: Floats
    levels: Floats
    lower: Floats
    upper: Floats
    observed_periods: Floats
    observed_levels: Floats


@dataclass(frozen=True)
class Diagnostics:
    """The numbers behind a target's panels."""

    fit: FitCurve
    residuals: Residuals
    quantiles: Quantiles
    scan: ThresholdScan
    return_curve: ReturnCurve
    alternatives: tuple[Alternative, ...]


@dataclass(frozen=True)
class TargetResult:
    """One target's answer with its diagnostics.

    A counted answer still has diagnostics of the tail above it, where the data allow a fit;
    its scan is then over all thresholds, and its alternatives are empty.
    """

    name: str
    event: str  # a phrase: "at least 6 of 25 sites above 70 mm/day"
    synthetic: bool
    steps_used: float  # the share of the meant steps that have a value
    answer: Answer
    diagnostics: Diagnostics | None
