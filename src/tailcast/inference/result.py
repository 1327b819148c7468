"""A target's whole result: its answer, and all that its figures and its report show.

Numbers mean what an answer's do. A lower tail's curves run downwards, from the common to the rare.
"""

from dataclasses import dataclass

from tailcast.events.history import History
from tailcast.inference.answer import Answer
from tailcast.record.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Alternative:
    """The same question, over the same thresholds, with another estimator or interval."""

    estimator: str
    interval: str
    estimate: float
    lower: float
    upper: float
    shape: float
    drops_prior: bool = False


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
    """Return levels with their band, and the observed events at their counted periods."""

    periods: Floats
    levels: Floats
    lower: Floats
    upper: Floats
    observed_periods: Floats
    observed_levels: Floats


@dataclass(frozen=True)
class TrendFit:
    """Each year's extremes against its covariate, and the fitted trend with its band."""

    statistic: str  # "mean of the year's 6 largest values"
    covariate: Floats
    extremes: Floats
    line_at: Floats
    line: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Diagnostics:
    """The numbers behind a target's panels."""

    fit: FitCurve
    residuals: Residuals
    quantiles: Quantiles
    scan: ThresholdScan
    return_curve: ReturnCurve
    alternatives: tuple[Alternative, ...]
    # With a trend, all of the above show the record moved to its mean climate.
    trend: TrendFit | None = None
    climate_curves: tuple[ReturnCurve, ...] = ()  # as `each_climate`; the record is moved to each


@dataclass(frozen=True)
class TargetResult:
    """One target's answer with its diagnostics.

    A counted answer still has diagnostics of the tail above it, where the data allow a fit;
    its scan is then over all thresholds, and its alternatives are empty.
    """

    name: str
    event: str
    synthetic: bool
    steps_used: float  # the share of the meant steps that have a value
    answer: Answer
    diagnostics: Diagnostics | None
    history: History | None = None
