"""What counts as an event. Field names are the keys of a target in the config."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

from tailcast.errors import TailcastError
from tailcast.events import checks
from tailcast.events.spans import Length, checked_length, span_of, steps_in

MOST_DURATIONS = 50
_LENGTHS = "accumulate", "average", "within"
_EITHER = (
    *((key, "aggregate") for key in ("at_least", "within", "site_levels", "site_return_period")),
    ("accumulate", "average"),
    ("site_levels", "site_return_period"),
)


@dataclass(frozen=True)
class Projection:
    """How the sites' values at each step become one number."""

    at_least: int | str = 1
    aggregate: str | None = None
    sites: Any = None
    accumulate: Length = 1
    missing: str = "strict"
    max_missing: float = 0.2
    tail: str = "upper"
    weights: str | None = None
    average: Length = None
    within: Length = None
    site_levels: Any = ()  # settled as (site, level, "above", "below" or "")
    site_return_period: float | None = None

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        if self.at_least != "all":
            settle("at_least", checks.whole_number("at_least", self.at_least, 1))
        if self.aggregate is not None:
            checks.one_of("aggregate", self.aggregate, ("sum", "mean"))
        for key in _LENGTHS:
            if key == "accumulate" or getattr(self, key) is not None:
                settle(key, checked_length(key, getattr(self, key), 1))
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
        settle("site_levels", _checked_site_levels(self.site_levels))
        if (period := self.site_return_period) is not None:
            if checks.number("site_return_period", period) <= 0:
                raise TailcastError(f"`site_return_period` is {period}. Give a number of years.")
            settle("site_return_period", float(period))
        for pair in _EITHER:
            if all(getattr(self, key) != getattr(Projection, key) for key in pair):
                raise TailcastError("`{}` and `{}` are both given. Keep one of them.".format(*pair))

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def has_own_levels(self) -> bool:
        return bool(self.site_levels or self.site_return_period)

    @property
    def window(self) -> Length:
        """The length of each site's running total or mean."""
        return self.average or self.accumulate

    def in_steps(self, step_days: float) -> "Projection":
        """With every span of time as a number of steps."""
        steps: dict[str, Any] = {k: steps_in(k, getattr(self, k), step_days) for k in _LENGTHS}
        return replace(self, **steps)

    def describe(self, site_count: int, step_days: float) -> str:
        """In steps: the subject of a sentence such as '... above 70 mm/day'."""
        window = f"{span_of(self.window, step_days)} {'mean' if self.average else 'total'}"
        if site_count == 1:
            subject = "the value" if self.window == 1 else f"the {window}"
        elif self.aggregate:
            weighted = "area-weighted " if self.weights else ""
            subject = f"the {weighted}{self.aggregate} over {site_count} sites"
        elif self.at_least in ("all", site_count):
            subject = f"all {site_count} sites"
        else:
            subject = f"at least {self.at_least} of {site_count} sites"
        asides = [f"in {window}s"] * (self.window > 1 and site_count > 1)
        if (self.within or 1) > 1:
            asides.append(f"within a {span_of(self.within, step_days)} window")
        return ", ".join([subject, *asides]) + "," * bool(asides)


def _checked_site_levels(given: Any) -> tuple[tuple[str, float, str], ...]:
    """From a mapping by site, or from what this gave before."""
    if (
        given is None
        or isinstance(given, list | tuple)
        and all(len(checks.listed(e)) == 3 for e in given)
    ):
        return tuple(map(tuple, given or ()))
    if not hasattr(given, "items") or not len(given):
        raise TailcastError(
            "`site_levels` must give a level for each site, as in {Bern: 420, Thun: 310}."
        )
    found = []
    for site, level in given.items():
        side = ""
        if isinstance(level, Mapping):
            if list(level) not in (["above"], ["below"]):
                raise TailcastError(
                    f"`site_levels.{site}` must be a number, or as in {{below: 0.1}}."
                )
            ((side, level),) = level.items()
        found.append((str(site), checks.number(f"site_levels.{site}", level), side))
    return tuple(sorted(found))


@dataclass(frozen=True)
class Counting:
    """How steps above a level become events, and which part of the record is meant."""

    duration: Length = 1
    separation: Length = 0  # or "auto"
    months: Any = ()
    years: Any = ()  # the first and the last
    annual: bool = False
    year_starts: int | None = None

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        settle("duration", checked_length("duration", self.duration, 1))
        if self.separation != "auto":
            settle("separation", checked_length("separation", self.separation, 0))
        months = {checks.whole_number("months", m, 1, 12) for m in checks.listed(self.months)}
        settle("months", tuple(sorted(months)))
        years = tuple(checks.whole_number("years", y, -(10**6)) for y in checks.listed(self.years))
        if years and (len(years) != 2 or years[0] > years[1]):
            raise TailcastError(
                f"`years` is {list(years)}. Give the first and the last year, as in [1981, 2010]."
            )
        settle("years", years)
        settle("annual", checks.flag("annual", self.annual))
        if self.year_starts is not None:
            settle("year_starts", checks.whole_number("year_starts", self.year_starts, 1, 12))

    def in_steps(self, step_days: float, least: int = 0) -> "Counting":
        """With every span of time as a number of steps, and at `least` this separation."""
        separation = self.separation
        if separation != "auto":
            separation = max(steps_in("separation", separation, step_days), least)
        duration = steps_in("duration", self.duration, step_days)
        # A year counts once, however its storms are told apart.
        return replace(self, duration=duration, separation=0 if self.annual else separation)

    def describe(self) -> str:
        """What follows '... above 70 mm/day' in a sentence; empty for single steps."""

        def length(value: Length, unit: str) -> str:
            return f"{value} or more" + unit * isinstance(value, Integral)

        text = f" for {length(self.duration, ' steps')} in a row" if self.duration != 1 else ""
        if self.annual:
            text += ", counted once a year"
        elif self.separation == "auto":
            text += ", each spell counted once"
        elif self.separation:
            text += f", counted again only after {length(self.separation, ' quiet steps')}"
        if self.months:
            text += ", in " + ", ".join(calendar.month_abbr[month] for month in self.months)
        if self.years:
            text += f", in the years {self.years[0]} to {self.years[1]}"
        if (self.year_starts or 1) > 1:
            text += f", with years starting in {calendar.month_name[self.year_starts or 1]}"
        return text


def checked_durations(key: str, lengths: Any) -> tuple[Length, ...]:
    """The lengths that a list under `accumulate` or `average` asks for; none for one alone."""
    if isinstance(lengths, str) or not hasattr(lengths, "__iter__"):
        return ()
    distinct = {checked_length(key, each, 1) for each in lengths}
    if not 0 < len(distinct) <= MOST_DURATIONS:
        raise TailcastError(f"`{key}` must list from 1 to {MOST_DURATIONS} lengths.")
    return tuple(sorted(distinct, key=lambda each: (isinstance(each, str), each)))


def for_duration(
    projection: Projection, counting: Counting, steps: int
) -> tuple[Projection, Counting]:
    """One row of a design table.

    Unless told otherwise, totals that overlap are one storm. Droughts and heat waves outlast even
    the shortest row's window, so their separation is measured.
    """
    lasts = projection.average or projection.tail == "lower"
    counting = replace(counting, separation=counting.separation or ("auto" if lasts else steps - 1))
    if projection.average:
        return replace(projection, average=steps), counting
    return replace(projection, accumulate=steps), counting
