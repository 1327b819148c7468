"""The part of the year, and of the record, that a rate refers to."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.series import Series
from tailcast.record.arrays import Flags, Floats

# A stretch of the year this long that is never observed is off season, not a gap.
_SHORTEST_OFF_SEASON = 28


@dataclass(frozen=True)
class Scope:
    """For each run, the steps that are meant; a step among them without a value is a gap."""

    meant: tuple[Flags, ...]
    years: float  # the mean length of a run, in years or seasons
    per: str
    warnings: tuple[str, ...]


def find_scope(runs: Sequence[Series], counting: Counting) -> Scope:
    """Apply `months` and `years`, and leave out a season that the record never covers."""
    if counting.months and runs[0].step_days > 31:
        raise TailcastError("`months` cannot split steps longer than a month. Remove it.")
    in_years = [_in_years(run, counting) for run in runs]
    asked = np.ones((12, 31), dtype=bool)
    if counting.months:
        asked[~np.isin(np.arange(1, 13), counting.months)] = False
    real = _day_weights(runs[0]) > 0
    season = asked & _covered_days(runs, in_years, real)
    whole_year = bool(season[real].all())
    meant = tuple(
        chosen if whole_year else chosen & season[run.month - 1, run.day - 1]
        for run, chosen in zip(runs, in_years, strict=True)
    )
    if not any(
        np.isfinite(run.values[steps]).any() for run, steps in zip(runs, meant, strict=True)
    ):
        raise TailcastError(
            "No step has a value at every chosen site in the chosen period. Check `months`, "
            "`years` and `accumulate`, choose fewer `sites`, or set `missing: tolerant`."
        )
    years = np.mean(
        [
            np.count_nonzero(steps) * run.step_days / _day_weights(run)[season].sum()
            for run, steps in zip(runs, meant, strict=True)
        ]
    )
    warnings: tuple[str, ...] = ()
    if (asked & real & ~season).any():
        months = ", ".join(
            calendar.month_abbr[int(m) + 1] for m in np.flatnonzero((season & real).any(1))
        )
        warnings = (
            f"The record covers only part of the year ({months}): rates are per season, and say "
            "nothing of the other months.",
        )
    return Scope(meant, float(years), "year" if whole_year else "season", warnings)


def _in_years(run: Series, counting: Counting) -> Flags:
    if not counting.years:
        return np.ones(len(run.values), dtype=bool)
    first, last = counting.years
    chosen = (run.year >= first) & (run.year <= last)
    if not chosen.any():
        raise TailcastError(
            f"`years` is [{first}, {last}], but run '{run.run}' covers {run.year[0]} to "
            f"{run.year[-1]}. Choose years within it."
        )
    return chosen


def _day_weights(run: Series) -> Floats:
    """How often each (month, day) occurs in a year; at monthly steps all months weigh alike."""
    weights = np.clip(np.array(run.month_days)[:, None] - np.arange(31), 0, 1)
    if run.step_days >= 28:
        weights *= weights.sum() / 12 / weights.sum(axis=1, keepdims=True)
    return weights


def _covered_days(runs: Sequence[Series], in_years: Sequence[Flags], real: Flags) -> Flags:
    first = runs[0]
    covered = np.ones((12, 31), dtype=bool)
    if first.step_days > 31 or (not first.dated and first.year[-1] == first.year[0]):
        return covered
    seen = np.zeros(12 * 31, dtype=bool)
    for run, chosen in zip(runs, in_years, strict=True):
        slots = (run.month.astype(np.intp) - 1) * 31 + run.day - 1
        seen[slots[chosen & np.isfinite(run.values)]] = True
        if seen[real.ravel()].all():
            return covered
    if first.step_days > 1:
        seen = seen.reshape(12, 31).any(axis=1).repeat(31)
    days = np.flatnonzero(real)
    observed = np.flatnonzero(seen[days])
    # The first totals of a season have no value yet, but belong to it.
    lead = int(np.ceil((first.accumulate - 1) * first.step_days))
    for before, after in zip(
        observed, np.append(observed[1:], observed[:1] + len(days)), strict=True
    ):
        off = np.arange(before + 1, after - lead)
        if len(off) >= _SHORTEST_OFF_SEASON:
            covered.flat[days[off % len(days)]] = False
    return covered
