"""One run of one target, as a single series."""

from dataclasses import dataclass

from tailcast.record.arrays import Floats, Ints


@dataclass(frozen=True)
class Series:
    """One run's values projected onto one series, on a regular time axis; NaN marks a gap."""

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

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1


@dataclass(frozen=True)
class Members:
    """The projected series of the runs that one record holds."""

    runs: tuple[Series, ...]
