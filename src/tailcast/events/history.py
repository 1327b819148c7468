"""The record over time, and its events one by one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcast.events.pool import Pool
from tailcast.events.pooling import marks_of
from tailcast.events.scope import Scope
from tailcast.events.series import Series
from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints
from tailcast.record.packing import past_rounding
from tailcast.record.timeaxis import TimeAxis

_BINS = 900
_MOST_EVENTS = 12_500


@dataclass(frozen=True)
class History:
    """The record over time.

    Values are as observed, with the user's sign. Times along an axis are in years.
    """

    at: Floats
    least: Floats  # of all runs' values about that time; NaN at a gap
    most: Floats
    # The events, the most extreme first, each at its peak.
    event_at: Floats
    values: Floats
    times: tuple[str, ...]
    runs: tuple[str, ...]
    sites: tuple[tuple[str, ...], ...]  # that took part, if each has its own level
    dated: bool


def history_of(
    scope: Scope, pool: Pool, threshold: float, move: Callable[[Series], Series] | None
) -> History:
    """At one site: the events that pass a threshold, in the record after `move`.

    With no threshold, they are those that tie with the most extreme.
    """
    if np.isnan(threshold):
        below = pool.marks[pool.marks < pool.curve[0]].max(initial=pool.least - 1)
        threshold = (pool.curve[0] + below) / 2
    start, stop = pool.block_year.min() - 1, pool.block_year.max() + 1
    ends = np.full((2, _BINS + 1), np.nan)
    found: list[tuple[float, float, str, str, tuple[str, ...]]] = []
    for given in scope.runs:
        run = scope.with_years_named(given)
        observed = scope.spells(run)
        values, at = observed.lowest[0], _in_years(given)
        known = np.flatnonzero(np.isfinite(values))
        bins = np.clip((at[known] - start) / (stop - start) * _BINS, 0, _BINS).round().astype(int)
        np.fmin.at(ends[0], bins, values[known])
        np.fmax.at(ends[1], bins, values[known])
        moved = scope.spells(move(run)) if move else observed
        steps = _peaks(moved, scope, pool, float(past_rounding(threshold, pool.precision)))
        steps = steps[np.argsort(-values[steps], kind="stable")[:_MOST_EVENTS]]
        times = (run.time or TimeAxis(len(values))).labels(steps)
        sites = [_taking_part(run, step) for step in steps.tolist()]
        found += zip(-values[steps], at[steps], times, [run.run] * len(steps), sites, strict=True)
        found = sorted(found)[:_MOST_EVENTS]
    negated, event_at, labels, runs, parts = zip(*found, strict=True) if found else [()] * 5
    least, most = (pool.sign * ends)[:: pool.sign]
    numbers = np.array(event_at, float), -pool.sign * np.array(negated, float) + 0.0
    axis = np.linspace(start, stop, _BINS + 1)
    return History(axis, least, most, *numbers, labels, runs, parts, scope.first.dated)


def _peaks(spells: Spells, scope: Scope, pool: Pool, limit: float) -> Ints:
    """The most extreme step of each event."""
    separation, lowest = np.array([[pool.separation]]), np.fmax(spells.lowest[0], -np.inf)
    marks = marks_of(spells, scope.counting, separation, np.array([[limit]]))
    above = marks.level > limit
    starts = np.flatnonzero(np.bincount(marks.step[above], marks.sign[above]) > 0)
    if pool.by_year or not len(starts):
        return starts
    return starts + np.array([part.argmax() for part in np.split(lowest, starts)[1:]], int)


def _in_years(run: Series) -> Floats:
    days = np.cumsum([0, *run.month_days])
    return run.year + (days[run.month - 1] + run.day - 1) / days[-1]


def _taking_part(run: Series, step: int) -> tuple[str, ...]:
    if not run.scale:
        return ()
    steps, sites = run.taking_part
    own = sites[slice(*steps.searchsorted([step, step + 1]))]
    return tuple(run.scale.names[site] for site in own.tolist())
