"""The answer to a question.

Every count of events here is an expected number in one run's length, unless it says otherwise.
Intervals have the answer's `confidence`.
NaN marks a number that does not exist for this answer. Levels have the user's own sign.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ReturnLevel:
    """The level passed once in `period` years on average, with its interval.

    If the data cannot set the bound on the rare side, it is `unbounded`: infinite, except under
    `prior: none`, which keeps the number.
    """

    period: float
    level: float
    lower: float
    upper: float
    unbounded: bool = False
    reason: str = ""  # why there is no level
    # Where each site has its own level, a period has a return level for each of them.
    site: str = ""
    units: str = ""


@dataclass(frozen=True)
class SiteLevel:
    """A site's own level, as given or as found from `site_return_period`."""

    site: str
    level: float
    units: str
    tail: str


@dataclass(frozen=True)
class TextbookLevel:
    """A return level by a textbook fit to the yearly extremes; `period` is the answer's own."""

    method: str  # "gev", "gumbel" or "lp3"
    period: float
    level: float


@dataclass(frozen=True)
class Climate:
    """The answer in one climate, each number with its interval.

    The rate and the return levels of a span of years are those of its average year; `probability`
    is the chance of at least one event in all of it. `ratio` and `intensity_change` are against the
    first climate: the latter in the data's units for `shift`, and as a fraction for `scale`.
    """

    name: str
    description: str  # "covariate -0.2", "2023" or "2025 to 2074"
    covariate: float  # the mean, over a span
    years: int
    per_year: float
    lower: float
    upper: float
    probability: float
    probability_lower: float
    probability_upper: float
    ratio: float
    ratio_lower: float
    ratio_upper: float
    intensity_change: float
    intensity_change_lower: float
    intensity_change_upper: float
    return_levels: tuple[ReturnLevel, ...] = ()

    @property
    def return_period_years(self) -> float:
        return math.inf if self.per_year == 0 else 1 / self.per_year


@dataclass(frozen=True)
class Answer:
    """The expected number of events above a level in one run's length, with its interval.

    A counted answer has the estimator `count` and no threshold or parameters. `shape`, `location`
    and `scale` give the probability per step, as in Table 1 of Boulin and Haufs (2025). They and
    the next four fields belong to one threshold, the one that best represents the region.
    With a trend they belong to the record's mean climate, while the estimate and the return levels
    are those of all its years together. With no level asked, it and the estimate are NaN.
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
    tail: str = "upper"
    annual: bool = False  # an event is a year or season: by `annual`, or with one value a year
    separation: int = 0
    extremal_index: float = math.nan  # measured for `separation: auto`
    prior: str = "none"  # a kind, "weak" or "custom"
    prior_mean: float = math.nan
    prior_sd: float = math.nan
    prior_share: float = 0.0  # of the shape; the data gave the rest
    trend_model: str = ""  # "shift" or "scale"
    covariate: str = ""  # its name
    trend: float = math.nan
    trend_lower: float = math.nan
    trend_upper: float = math.nan
    each_climate: tuple[Climate, ...] = ()
    confidence: float = 0.95
    textbook_levels: tuple[TextbookLevel, ...] = ()
    observed_years: float = math.nan  # in all runs together, less the gaps
    time_share: float = math.nan  # of the steps that pass the level, where it is common
    year_starts: int = 1
    level_year: int | None = None  # if the level is that year's most extreme value
    level_period: float = math.nan  # if the level is the one with this return period
    slope_mean: float = math.nan  # of its prior
    slope_sd: float = math.nan  # 0 for a fixed slope
    slope_share: float = 0.0  # assumed; the data gave the rest
    logs: bool = False  # the tail was fitted to the logs of the values
    site_levels: tuple[SiteLevel, ...] = ()  # `level` is then 0, on the scale of their rarity
    event: str = ""  # a phrase: "at least 6 of 25 sites above 70 mm/day"

    @property
    def per_year(self) -> float:
        return self.estimate / self.years

    @property
    def probability(self) -> float:
        """The chance of at least one event in a year or season."""
        return self.chance_of(self.estimate)

    @property
    def climates(self) -> dict[str, Climate]:
        return {climate.name: climate for climate in self.each_climate}

    def chance_of(self, events: float) -> float:
        """The chance of at least one event in a year, for a number of events a run."""
        rate = events / self.years
        return min(rate, 1.0) if self.annual else -math.expm1(-rate)

    @property
    def return_period_years(self) -> float:
        return self.period_of(self.estimate)

    def period_of(self, events: float) -> float:
        """The mean number of years between events, for a number of events a run."""
        return math.inf if events == 0 else self.years / events
