"""What counts as an event. Field names are the keys of a target in the config."""

import calendar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks

MOST_STEPS = 10_000
MOST_DURATIONS = 50


@dataclass(frozen=True)
class Projection:
    """How the sites' values at each step become one number."""

    at_least: int | str = 1
    aggregate: str | None = None
    sites: Any = None
    accumulate: int = 1
    missing: str = "strict"
    max_missing: float = 0.2
    tail: str = "upper"
    weights: str | None = None

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        if self.at_least != "all":
            settle("at_least", checks.whole_number("at_least", self.at_least, 1))
        if self.aggregate is not None:
            checks.one_of("aggregate", self.aggregate, ("sum", "mean"))
            if self.at_least != 1:
                raise TailcastError("`at_least` and `aggregate` are both given. Keep one of them.")
        settle("accumulate", checks.whole_number("accumulate", self.accumulate, 1, MOST_STEPS))
        checks.one_of("missing", self.missing, ("strict", "tolerant"))
        checks.one_of("tail", self.tail, ("upper", "lower"))
        if self.weights is not None:
            checks.one_of("weights", self.weights, ("area",))
            if self.aggregate != "mean":
                raise TailcastError("`weights` is for a mean. Add `aggregate: mean`, or remove it.")
        if not 0 <= checks.number("max_missing", self.max_missing) < 1:
            raise TailcastError(
                f"`max_missing` is {self.max_missing}. Give a share of the sites: 0 to below 1."
            )

    def describe(self, site_count: int) -> str:
        """The subject of a sentence such as '... above 70 mm/day'."""
        if site_count == 1:
            subject = "the value"
        elif self.aggregate:
            weighted = "area-weighted " if self.weights else ""
            subject = f"the {weighted}{self.aggregate} over {site_count} sites"
        elif self.at_least in ("all", site_count):
            subject = f"all {site_count} sites"
        else:
            subject = f"at least {self.at_least} of {site_count} sites"
        return subject if self.accumulate == 1 else f"{subject}, in {self.accumulate}-step totals,"


@dataclass(frozen=True)
class Counting:
    """How steps above a level become events, and which part of the record is meant."""

    duration: int = 1
    separation: int | str = 0
    months: Any = ()
    years: Any = ()  # the first and the last
    annual: bool = False
    year_starts: int | None = None

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        settle("duration", checks.whole_number("duration", self.duration, 1, MOST_STEPS))
        if self.separation != "auto":
            settle("separation", checks.whole_number("separation", self.separation, 0, MOST_STEPS))
        months = {checks.whole_number("months", m, 1, 12) for m in checks.listed(self.months)}
        settle("months", tuple(sorted(months)))
        years = tuple(checks.whole_number("years", y, -(10**6)) for y in checks.listed(self.years))
        if years and (len(years) != 2 or years[0] > years[1]):
            raise TailcastError(
                f"`years` is {list(years)}. Give the first and the last year, as in [1981, 2010]."
            )
        settle("years", years)

    def in_steps(self, step_days: float) -> "Counting":
        """With every span of time as a number of steps."""
        return self

    def describe(self) -> str:
        """What follows '... above 70 mm/day' in a sentence; empty for single steps."""
        text = f" for {self.duration} or more steps in a row" if self.duration > 1 else ""
        if self.separation:
            text += f", counted again only after {self.separation} or more quiet steps"
        if self.months:
            text += ", in " + ", ".join(calendar.month_abbr[month] for month in self.months)
        if self.years:
            text += f", in the years {self.years[0]} to {self.years[1]}"
        return text


def checked_durations(accumulate: Any) -> tuple[int, ...]:
    """The rising lengths of total that a list under `accumulate` asks for; none for one number."""
    if isinstance(accumulate, str) or not hasattr(accumulate, "__iter__"):
        return ()
    steps = {checks.whole_number("accumulate", each, 1, MOST_STEPS) for each in accumulate}
    if not 0 < len(steps) <= MOST_DURATIONS:
        raise TailcastError(f"`accumulate` must list from 1 to {MOST_DURATIONS} lengths.")
    return tuple(sorted(steps))


def for_duration(
    projection: Projection, counting: Counting, steps: int
) -> tuple[Projection, Counting]:
    """One row of a design table. Unless told otherwise, totals that overlap are one storm."""
    return replace(projection, accumulate=steps), replace(
        counting, separation=counting.separation or steps - 1
    )
