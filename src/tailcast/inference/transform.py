"""The scale on which a tail is fitted: logs for low flows, and rates for annual values."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.batch import PerSite, picked, row_sums
from tailcast.events.pool import Pool
from tailcast.inference.priors.kinds import find_prior, known_kind
from tailcast.inference.tuning import Prior
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.quantities import NEVER_NEGATIVE, kind_of

ROUNDING = 1e-3  # models hold rain this far below zero, relative to its largest value
_SMALLEST = 1e-300
_CERTAIN = 40  # events a year, at which no year goes without one


@dataclass(frozen=True)
class FittedPool(Pool):
    """A pool whose curve is the one that is fitted, with its kind and its prior.

    Under `logs`, the events at zero are left out of it, and counted in `dry`. `as_rates`, the marks
    of annual values weigh as much as the storms that they hide.
    """

    NUMBERS = *Pool.NUMBERS, "never_negative", "logs", "dry"

    kind: str = "weak"
    prior: Prior | None = None
    never_negative: PerSite = False
    logs: PerSite = False
    dry: PerSite = 0
    as_rates: bool = False

    def fitted_level(self, level: ArrayLike) -> Floats:
        return _logged(level, self.logs)

    def own_level(self, fitted: ArrayLike) -> Floats:
        if not np.any(self.logs):
            return np.asarray(fitted)
        return np.where(self.logs, -np.exp(np.negative(fitted)), fitted)

    def user_level(self, fitted: ArrayLike) -> Floats:
        return self.sign * self.own_level(fitted)

    def fitted_events(self, events: Floats) -> Floats:
        """The storms a run that so many events take."""
        return -self.years * np.log1p(-events / self.years) if self.as_rates else events

    def own_events(self, storms: Floats) -> Floats:
        return -self.years * np.expm1(-storms / self.years) if self.as_rates else storms

    def values_above(self, level: Floats) -> Ints:
        """The observations behind the exceedances of a level."""
        if not self.as_rates:
            return self.exceedances(level)
        return self.marks_above(level) - row_sums((self.signs == 0) & (self.marks > -np.inf))


def as_fitted(pool: Pool, prior: Any, signed: bool) -> FittedPool:
    """Of a batch. `signed` says that a level of 0 or less was asked about."""
    kind = known_kind(pool, prior)
    never_negative = _never_negative(pool, kind, signed)
    logs = never_negative & (pool.tail == "lower") & (prior != "none")
    are_maxima = pool.by_year or (pool.annual and pool.duration == 1 and not pool.separation.any())
    as_rates, is_dry = are_maxima and prior != "none", logs & (pool.marks >= 0)
    signs = _storms_behind(pool) if as_rates else pool.signs
    own = {field.name: getattr(pool, field.name) for field in fields(Pool)}
    own |= {"marks": _logged(pool.marks, logs), "floor": _logged(pool.floor, logs)}
    own |= {"signs": signs * ~is_dry, "dry": row_sums(signs * is_dry), "logs": logs}
    own |= {"kind": kind, "prior": find_prior(pool, prior), "as_rates": as_rates}
    return FittedPool(**own, never_negative=never_negative)


def _logged(level: ArrayLike, logs: PerSite) -> Floats:
    """A lower tail's levels are negated, and so are their logs."""
    if not np.any(logs):
        return np.asarray(level)
    return np.where(logs, -np.log(np.maximum(np.negative(level), _SMALLEST)), level)


def _never_negative(pool: Pool, kind: str, signed: bool) -> Flags:
    """As the values show. One of no known kind might be a temperature that never met frost."""
    most = np.fmax.reduce(pool.block_extreme, axis=1, keepdims=True, initial=-np.inf)
    low, high = (pool.least, most) if pool.tail == "upper" else (-most, -pool.least)
    if kind in NEVER_NEGATIVE:
        return low >= -ROUNDING * high
    is_unknown = kind == kind_of("", pool.units) == "weak"
    runs_dry = row_sums(pool.block_extreme == 0) > 1
    return (low >= 0) & is_unknown & (runs_dry | (not signed))


def _storms_behind(pool: Pool) -> Ints:
    """A year's largest storm hides its others. Going down the marks, the years not yet reached
    show the rate at which storms come, as in the estimator of Nelson and Aalen."""
    time = picked(pool.block_exposure, pool.blocks) * pool.signs
    left = np.cumsum(time[:, ::-1], axis=1)[:, ::-1]
    rate = np.fmin(-np.log1p(-np.minimum(time / left, 1)) / time, _CERTAIN * pool.years)
    storms = np.cumsum(rate * pool.signs, axis=1) * pool.exposure
    return np.diff(np.ceil(storms - 0.5), prepend=0).astype(int)
