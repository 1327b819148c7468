"""Why a site has no answer, and the kinds of warning about one, as CF flags.

Files hold the numbers, so new flags go at the end.
"""

from enum import IntEnum
from functools import lru_cache

from tailcast.errors import TailcastError


class Status(IntEnum):
    answered = 0
    no_data = 1
    too_short = 2
    too_few_extremes = 3
    no_fit = 4
    no_trend = 5
    not_chosen = 6
    partly_answered = 7


STATUS_WORDS = {
    Status.no_data: "no values",
    Status.too_short: "too short a record",
    Status.too_few_extremes: "too few different extremes",
    Status.no_fit: "no tail that fits",
    Status.no_trend: "values that the trend cannot move",
    Status.partly_answered: "an answer for only some periods or durations",
}
_REFUSALS = {
    Status.no_data: ("No step has a value", "names the year"),
    Status.too_short: ("No unbroken stretch", "A trend needs", "resamples whole years"),
    Status.too_few_extremes: ("Too few exceedances", "different values lie"),
    Status.no_fit: ("does not converge",),
    Status.no_trend: ("the extremes are 0", "go down to"),
}

# By how the chain's warnings open.
_WARNINGS = {
    "other": (),
    "durations_cross": ("Depths in the wrong order",),
    "unbounded": ("Unbounded return level",),
    "no_return_level": ("No return level",),
    "far_beyond_data": ("Level far beyond", "Return period far beyond"),
    "beyond_end_point": ("The level lies beyond the fitted end point",),
    "counted": ("Counted, not fitted",),
    "few_exceedances": ("Few exceedances",),
    "short_record": ("Short record",),
    "poor_fit": ("Poor fit",),
    "at_odds_with_count": ("Estimate at odds",),
    "unstable": ("No stable region", "Drifting estimate"),
    "prior_in_conflict": ("Prior in conflict",),
    "prior_not_used": ("Prior not used",),
    "trend_in_rate": ("Trend in the event rate",),
    "trend_left_over": ("Trend left over",),
    "climate_far_outside": ("Climate far outside",),
    "level_too_common": ("Level too common",),
    "clustered": ("Clustered extremes", "Totals overlap", "Means overlap"),
    "many_gaps": ("Only ",),
    "uneven_gaps": ("Gaps favour",),
    "part_of_year": ("The record covers only part",),
    "unequal_runs": ("Runs differ in length",),
    "largest_at_odds": ("Largest events", "Lowest events"),
    "runs_disagree": ("The runs disagree",),
    "uncertain_slope": ("Uncertain slope",),
    "mostly_passed": ("Level passed most of the time",),
    "part_of_level_year": ("Level from part of a year",),
}
WARNING_MASKS = {name: 1 << bit for bit, name in enumerate(_WARNINGS)}


def status_of(error: TailcastError) -> Status | None:
    """The flag of a refusal that a site's own values can cause."""
    text = str(error)
    return next((flag for flag, marks in _REFUSALS.items() if any(m in text for m in marks)), None)


@lru_cache(maxsize=1024)
def warning_kind(text: str) -> str:
    return next(
        (name for name, openings in _WARNINGS.items() if text.startswith(openings)), "other"
    )
