"""A trend, and moving values from one climate to another.

Under `shift` a value is x0 + slope * c, and under `scale` x0 * exp(slope * c). Values are moved to
the record's mean covariate, about which the error of the slope is uncorrelated with that of the
fitted tail.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from tailcast.events.batch import OfSites, PerSite
from tailcast.events.series import Series
from tailcast.record.arrays import Floats
from tailcast.record.covariate import Covariate


@dataclass(frozen=True)
class Trend(OfSites):
    """The slope of an event's extremes on a covariate, in the user's signs."""

    ARRAYS = ("year_extremes",)
    NUMBERS = "reference", "slope", "error", "freedom", "centre", "centre_error", "share"
    OBJECTS = ("statistic",)

    model: str
    sign: int  # -1 for a lower tail, whose series are negated
    covariate: Covariate
    reference: PerSite  # the mean covariate of the record
    slope: PerSite
    error: PerSite
    freedom: PerSite
    statistic: Any
    centre: PerSite  # the statistic at the reference
    centre_error: PerSite  # relative, under `scale`
    year_covariates: Floats
    year_extremes: Floats  # NaN in a year that is not nearly whole
    share: PerSite = 0.0  # of the slope that was assumed
    warnings: tuple[str, ...] = ()

    def interval_scores(self, confidence: float) -> Floats:
        """How many errors a slope and its two bounds lie from it."""
        return stdtrit(self.freedom, (1 + confidence) / 2) * np.array([0, -1, 1])

    def slopes(self, confidence: float) -> Floats:
        return self.slope + self.interval_scores(confidence) * self.error

    def drawn_slopes(self, z: Floats) -> Floats:
        """At normal scores, as Student's t by the Cornish-Fisher series."""
        series = np.array([z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96])
        # Signed, so that negating the values or the covariate mirrors each draw.
        terms = np.copysign(self.error, self.slope) / self.freedom ** np.arange(3.0)
        return self.slope + terms @ series

    def moved(self, values: ArrayLike, change: ArrayLike, slope: ArrayLike | None = None) -> Floats:
        """Values with the series' sign, after the covariate has changed by so much."""
        step = np.multiply(self.slope if slope is None else slope, change)
        if self.model == "shift":
            return np.add(values, self.sign * step)
        return np.multiply(values, np.exp(step))

    def to_reference(self, run: Series) -> Series:
        years, lengths = np.unique(run.year, return_counts=True)
        changes = self.reference - self.covariate.at(years)
        is_shift = self.model == "shift"
        steps = self.moved(0.0 if is_shift else 1.0, changes).repeat(lengths, axis=-1)
        return replace(run, values=run.values + steps if is_shift else run.values * steps)
