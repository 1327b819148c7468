"""The part of the year, and of the record, that a rate refers to."""

import calendar
import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.series import Series
from tailcast.events.spells import Spells
from tailcast.record.arrays import Flags, Floats, Ints

# A stretch of the year this long that is never observed is off season, not a gap.
_SHORTEST_OFF_SEASON = 28


@dataclass(frozen=True)
class Scope:
    """Runs, and the days and years of them that are meant; a meant step with no value is a gap."""

    runs: Sequence[Series]
    counting: Counting  # in steps
    first: Series
    season: Flags  # (month, day)
    whole_year: bool
    year_starts: int
    warnings: tuple[str, ...]

    def spells(self, run: Series) -> Spells:
        return Spells.of(run, self.meant(run), self.counting.duration)

    def each_run(self) -> Iterator[Series]:
        return map(self.with_years_named, self.runs)

    def with_years_named(self, run: Series) -> Series:
        """Each for the calendar year in which it ends."""
        return replace(run, year=_named_years(run, self.year_starts))

    def meant(self, run: Series) -> Flags:
        """Of a run from `each_run`. `years` are calendar years, unless `year_starts` is given."""
        years = run.year
        if self.year_starts > 1 and not self.counting.year_starts:
            years = years - (run.month >= self.year_starts)
        chosen = _in_years(run.run, years, self.counting.years)
        return chosen if self.whole_year else chosen & self.season[run.month - 1, run.day - 1]

    def length(self, run: Series, steps: int) -> float:
        """So many of a run's steps, in years or seasons."""
        return float(steps * run.step_days / _day_weights(run)[self.season].sum())


def find_scope(runs: Sequence[Series], counting: Counting, whole_seasons: bool = False) -> Scope:
    """Check that the runs can be pooled, and leave out a season that they never cover.

    For `whole_seasons`, and for annual events, New Year does not split a season.
    """
    # Runs that load on demand come sorted, and must not all be held.
    runs = sorted(runs, key=lambda run: run.run) if isinstance(runs, list | tuple) else runs
    first, names = runs[0], dict[bytes, str]()
    if first.step_days > 31 and (counting.months or first.step_days < 300 and counting.year_starts):
        key = "months" if counting.months else "year_starts"
        raise TailcastError(f"`{key}` cannot split steps longer than a month. Remove it.")
    for run in runs if len(runs) > 1 else ():
        _require_alike(first, run, names)
    real, asked = _day_weights(first) > 0, _asked_days(counting)
    seen = _seen_days(runs, counting).max(axis=0)
    if not (seen & asked).any():
        raise TailcastError(
            "No step has a value at every chosen site in the chosen period. Check `months`, "
            "`years` and `accumulate`, choose fewer `sites`, or set `missing: tolerant`."
        )
    season = asked & _covered_days(first, seen, real)
    months = (season & real).max(axis=1)
    warnings: tuple[str, ...] = ()
    if (asked & real & ~season).any():
        named = ", ".join(calendar.month_abbr[int(m) + 1] for m in np.flatnonzero(months))
        warnings = (
            f"The record covers only part of the year ({named}): rates are per season, and say "
            "nothing of the other months.",
        )
    starts = counting.year_starts or 1
    if not counting.year_starts and (whole_seasons or counting.annual) and months[[0, -1]].all():
        starts = 1 if months.all() else int(np.flatnonzero(~months)[-1]) + 2
    counting = counting.in_steps(first.step_days, least=min(first.within, 1))
    return Scope(runs, counting, first, season, bool(season[real].all()), starts, warnings)


def sites_alike(runs: Sequence[Series], counting: Counting) -> list[Ints]:
    """The sites of a batch, in groups that cover the same part of the year."""
    first, real, asked = runs[0], _day_weights(runs[0]) > 0, _asked_days(counting)
    seen = _seen_days(runs, counting)
    groups: dict[bytes, list[int]] = {}
    for site, is_whole in enumerate(seen[:, real].min(axis=1).tolist()):
        season = asked
        if not is_whole:
            season = asked & _covered_days(first, seen[site], real) & (seen[site] & asked).any()
        groups.setdefault(season.tobytes(), []).append(site)
    return [np.array(group) for group in groups.values()]


def _asked_days(counting: Counting) -> Flags:
    months = np.isin(np.arange(1, 13), counting.months or range(1, 13))
    return months[:, None].repeat(31, axis=1)


def _seen_days(runs: Sequence[Series], counting: Counting) -> Flags:
    """Which days of the year ever have a value, as (site, month, day)."""
    real = _day_weights(runs[0]).ravel() > 0
    seen = np.zeros((len(runs[0].rows), real.size), dtype=bool)
    for run in runs:
        years = _named_years(run, counting.year_starts or 1)
        steps = np.flatnonzero(_in_years(run.run, years, counting.years))
        # Daily values show every day of the year within five years, unless there are gaps.
        for part in (steps[:1830], steps[1830:]):
            lacking = np.flatnonzero(~seen[:, real].all(axis=1))
            if len(lacking) and len(part):
                own = slice(part[0], part[-1] + 1)
                days = (run.month[own].astype(int) - 1) * 31 + run.day[own] - 1
                found = np.isfinite(run.rows[lacking, own])
                everywhere = found.all(axis=0)
                seen[np.ix_(lacking, np.unique(days[everywhere]))] = True
                site, step = np.nonzero(found[:, ~everywhere])
                seen[lacking[site], days[~everywhere][step]] = True
    return seen.reshape(-1, 12, 31)


def _named_years(run: Series, starts: int) -> Ints:
    """Annual values keep the years that they come with."""
    return run.year if starts == 1 or run.step_days > 300 else run.year + (run.month >= starts)


def _in_years(run: str, years: Ints, asked: tuple[int, ...]) -> Flags:
    if not asked:
        return np.ones(len(years), dtype=bool)
    first, last = asked
    chosen = (years >= first) & (years <= last)
    if not chosen.any():
        raise TailcastError(
            f"`years` is [{first}, {last}], but run '{run}' covers {years[0]} to {years[-1]}. "
            "Choose years within it."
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
    values = np.ascontiguousarray(np.where(np.isnan(run.values), np.nan, run.values))
    digest = hashlib.sha256(values.data).digest()
    if digest in names and len(np.unique(run.values)) > 100:
        raise TailcastError(
            f"Runs '{names[digest]}' and '{run.run}' hold the same values, so they are not "
            "independent. Remove one of them."
        )
    names[digest] = run.run
