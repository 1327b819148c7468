"""The part of the year, and of the record, that a rate refers to."""

import calendar
import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.series import Series
from tailcast.record.arrays import Flags, Floats

# A stretch of the year this long that is never observed is off season, not a gap.
_SHORTEST_OFF_SEASON = 28


@dataclass(frozen=True)
class Scope:
    """The days of the year and the years that are meant; a meant step with no value is a gap."""

    first: Series
    season: Flags  # (month, day)
    whole_year: bool
    years: tuple[int, ...]  # the first and the last, or none
    warnings: tuple[str, ...]

    def meant(self, run: Series) -> Flags:
        chosen = _in_years(run, self.years)
        return chosen if self.whole_year else chosen & self.season[run.month - 1, run.day - 1]

    def length(self, run: Series, steps: int) -> float:
        """So many of a run's steps, in years or seasons."""
        return float(steps * run.step_days / _day_weights(run)[self.season].sum())


def find_scope(runs: Sequence[Series], counting: Counting) -> Scope:
    """Check that the runs can be pooled, and leave out a season that they never cover."""
    first = runs[0]
    if counting.months and first.step_days > 31:
        raise TailcastError("`months` cannot split steps longer than a month. Remove it.")
    real = _day_weights(first) > 0
    seen = np.zeros((12, 31), dtype=bool)
    names: dict[bytes, str] = {}
    for run in runs:
        if len(runs) > 1:
            _require_alike(first, run, names)
        chosen = _in_years(run, counting.years)
        if not seen[real].all():
            # Daily values show every day of the year within five years, unless there are gaps.
            for steps in (slice(1830), slice(1830, None)):
                found = chosen[steps] & np.isfinite(run.values[steps])
                seen[run.month[steps][found] - 1, run.day[steps][found] - 1] = True
                if seen[real].all():
                    break
    asked = np.ones((12, 31), dtype=bool)
    if counting.months:
        asked[~np.isin(np.arange(1, 13), counting.months)] = False
    if not (seen & asked).any():
        raise TailcastError(
            "No step has a value at every chosen site in the chosen period. Check `months`, "
            "`years` and `accumulate`, choose fewer `sites`, or set `missing: tolerant`."
        )
    season = asked & _covered_days(first, seen, real)
    warnings: tuple[str, ...] = ()
    if (asked & real & ~season).any():
        months = ", ".join(
            calendar.month_abbr[int(m) + 1] for m in np.flatnonzero((season & real).any(1))
        )
        warnings = (
            f"The record covers only part of the year ({months}): rates are per season, and say "
            "nothing of the other months.",
        )
    return Scope(first, season, bool(season[real].all()), counting.years, warnings)


def _in_years(run: Series, years: tuple[int, ...]) -> Flags:
    if not years:
        return np.ones(len(run.values), dtype=bool)
    first, last = years
    chosen = (run.year >= first) & (run.year <= last)
    if not chosen.any():
        raise TailcastError(
            f"`years` is [{first}, {last}], but run '{run.run}' covers {run.year[0]} to "
            f"{run.year[-1]}. Choose years within it."
        )
    return chosen


def _day_weights(run: Series) -> Floats:
    return _calendar_weights(run.month_days, run.step_days >= 28)


@cache
def _calendar_weights(month_days: tuple[float, ...], monthly: bool) -> Floats:
    """How often each (month, day) occurs in a year; at monthly steps all months weigh alike."""
    weights = np.clip(np.array(month_days)[:, None] - np.arange(31), 0, 1)
    if monthly:
        weights *= weights.sum() / 12 / weights.sum(axis=1, keepdims=True)
    return weights


def _covered_days(first: Series, seen: Flags, real: Flags) -> Flags:
    covered = np.ones((12, 31), dtype=bool)
    is_one_undated_year = not first.dated and first.year[-1] == first.year[0]
    if first.step_days > 31 or is_one_undated_year or seen[real].all():
        return covered
    if first.step_days > 1:
        seen = seen.any(axis=1).repeat(31)
    days = np.flatnonzero(real)
    observed = np.flatnonzero(seen.ravel()[days])
    # The first totals of a season have no value yet, but belong to it.
    lead = int(np.ceil((first.accumulate - 1) * first.step_days))
    following = np.append(observed[1:], observed[:1] + len(days))
    for at in np.flatnonzero(following - observed - 1 - lead >= _SHORTEST_OFF_SEASON):
        covered.flat[days[np.arange(observed[at] + 1, following[at] - lead) % len(days)]] = False
    return covered


def _require_alike(first: Series, run: Series, names: dict[bytes, str]) -> None:
    """`names` gathers the runs so far, by a digest of their values."""
    pair = f"Runs '{first.run}' and '{run.run}'"
    if run.units != first.units:
        raise TailcastError(
            f"{pair} are in different units ('{first.units}' and '{run.units}'). "
            "Set `units` under `data` to convert both."
        )
    if not math.isclose(run.step_days, first.step_days, rel_tol=0.02):
        raise TailcastError(
            f"{pair} have different time steps ({first.step_days:g} and {run.step_days:g} "
            "days). Resample one, or analyse them apart."
        )
    if run.grid != first.grid or run.sites != first.sites:
        raise TailcastError(
            f"{pair} have values on different grids or at different sites. Runs must repeat "
            "one experiment: list gauges as the files of one run, or analyse them apart."
        )
    if run.synthetic != first.synthetic:
        raise TailcastError(f"{pair} mix the synthetic stand-in with other data. Remove one.")
    digest = hashlib.sha256(np.where(np.isnan(run.values), np.nan, run.values).data).digest()
    if digest in names and len(np.unique(run.values)) > 100:
        raise TailcastError(
            f"Runs '{names[digest]}' and '{run.run}' hold the same values, so they are not "
            "independent. Remove one of them."
        )
    names[digest] = run.run
