"""One run of one target, as a single series."""

from dataclasses import dataclass, field, replace

import numpy as np

from tailcast.events.site_scale import SiteScale
from tailcast.record.arrays import Floats, Ints
from tailcast.record.timeaxis import TimeAxis

# In place of a standard name, for sites that were brought to the logs of their return periods.
RARITY = "log_return_period"


@dataclass(frozen=True)
class Series:
    """One run's values projected onto one series, on a regular time axis; NaN marks a gap.

    In a batch, `values` has a row for each of `sites`, and each is analysed on its own.
    """

    run: str
    values: Floats
    units: str
    precision: float  # relative rounding error of the stored data
    subject: str  # "at least 6 of 25 sites"
    accumulate: int
    year: Ints
    month: Ints
    day: Ints
    dated: bool
    step_days: float
    month_days: tuple[float, ...]
    grid: str  # a digest of all the record's sites
    sites: tuple[str, ...]  # the chosen ones that ever have a value
    site_gaps: Ints  # missing steps at each of them
    synthetic: bool
    warnings: tuple[str, ...]
    tail: str = "upper"  # for a lower tail the values are negated, so that extremes are large
    joint: bool = False  # several sites must be extreme together, or their sum
    standard_name: str = ""
    averaged: bool = False  # the values are means over `accumulate` steps, not totals
    within: int = 0  # sites count for so many steps, and a run of steps is one event
    time: TimeAxis | None = None
    # If each site has its own level: the scale, and the steps and sites of the largest values.
    scale: SiteScale | None = None
    taking_part: Ints = field(default_factory=lambda: np.empty((2, 0), int))

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def rows(self) -> Floats:
        return np.atleast_2d(self.values)

    def at_sites(self, rows: Ints) -> "Series":
        """Part of a batch."""
        names = tuple(self.sites[row] for row in rows.tolist())
        return replace(self, values=self.values[rows], sites=names, site_gaps=self.site_gaps[rows])


@dataclass(frozen=True)
class Members:
    """The projected series of the runs that one record holds."""

    runs: tuple[Series, ...]
