"""Counting the events of each run, and the time in which they could have been seen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tailcast.events.batch import Notes, PerSite
from tailcast.events.coverage import Coverage
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.scope import Scope, find_scope
from tailcast.events.series import Series
from tailcast.events.spells import Marks, Spells
from tailcast.events.storms import find_separations
from tailcast.events.tally import MOST_MARKS, Tally
from tailcast.record.arrays import Floats, Ints
from tailcast.record.packing import past_rounding


def pool_runs(
    runs: Sequence[Series],
    counting: Counting,
    move: Callable[[Series], Series] | None = None,
    most: int = MOST_MARKS,
) -> Pool:
    """The pool of one site, or its refusal."""
    notes = Notes(1)
    pool = pool_sites(find_scope(runs, counting, bool(move)), notes, move, most)
    notes.raise_refusal()
    return pool.site(0)


def pool_sites(
    scope: Scope,
    notes: Notes,
    move: Callable[[Series], Series] | None = None,
    most: int = MOST_MARKS,
) -> Pool:
    """Pool independent runs, one at a time, each after `move`. No event joins two runs.

    Where each step is an event, those of the `most` largest storms are kept.
    """
    counting, first, sites = scope.counting, scope.first, len(scope.first.rows)
    if counting.separation == "auto":
        moved = (scope.spells(move(run) if move else run) for run in scope.each_run())
        separation, index = find_separations(moved)
    else:
        separation, index = np.full((sites, 1), counting.separation), np.full((sites, 1), np.nan)
    by_step = _is_by_step(counting, separation)
    tally, coverage = Tally(sites, most if by_step else MOST_MARKS), Coverage(scope)
    for run in scope.each_run():
        observed = scope.spells(run)
        spells = replace(observed, lowest=scope.spells(move(run)).lowest) if move else observed
        if counting.duration == 1 and not counting.annual and not separation.all():
            tally.survey(spells, separation == 0, by_step)
        marks = marks_of(spells, counting, separation, tally.floor)
        tally.add(marks, coverage.add(observed)[marks.step], run.month[marks.step])
    levels, signs, blocks, months = tally.finish(coverage.precision)
    notes.refuse(
        ~coverage.seen.any(axis=1),
        "No unbroken stretch of the record is long enough for the event. Lower `duration` or "
        "`accumulate`.",
    )
    for site in notes.sites(levels[:, 0] == -np.inf):
        notes.refusals[site] = (
            f"Too few exceedances: the value {first.sign * tally.floor.item(site) + 0.0:g} is "
            "reached again and again, and never passed. Check the data."
        )
    remarks = Notes(sites)
    coverage.warn_of_gaps(remarks)
    _warn_of_clusters(scope, separation, tally.storm_length, remarks)
    exposure = coverage.exposure(levels, signs, months, remarks)
    block_run, block_year, block_extreme = coverage.blocks()
    implied = min(first.within, 1)  # goes without saying
    qualifiers = {
        own: replace(counting, separation=own * (own > implied)).describe()
        for own in set(separation.flat)
    }
    return Pool(
        marks=levels,
        signs=signs,
        blocks=blocks,
        months=months,
        block_run=block_run,
        block_year=block_year,
        block_exposure=exposure,
        runs=len(scope.runs),
        years=coverage.years,
        per="year" if scope.whole_year else "season",
        steps=coverage.years if counting.annual else float(np.mean(coverage.meant)),
        steps_used=coverage.share_used,
        units=first.units,
        precision=coverage.precision,
        subject=first.subject,
        qualifier=tuple(qualifiers[own] for own in separation.flat),
        synthetic=first.synthetic,
        warnings=tuple(map(tuple, remarks.warnings)),
        floor=tally.floor,
        dropped=tally.dropped,
        tail=first.tail,
        standard_name=first.standard_name,
        step_days=first.step_days,
        accumulate=first.accumulate,
        joint=first.joint,
        duration=counting.duration,
        separation=separation,
        extremal_index=index,
        storm_length=tally.storm_length,
        by_year=counting.annual,
        year_starts=scope.year_starts,
        run_names=tuple(coverage.run_names),
        block_extreme=block_extreme,
        least=coverage.least,
        scale=first.scale,
    )


class Counted(NamedTuple):
    """What the runs, as they are, hold at each site's level."""

    events: Floats  # (site, block)
    time_share: PerSite  # of the observed windows, beyond the level


def count_events(scope: Scope, pool: Pool, level: PerSite) -> Counted:
    """For a batch whose pool cannot tell: it was moved, or cut above the level."""
    limit = past_rounding(level, pool.precision)
    counts, (beyond, windows) = [], np.zeros((2, len(limit), 1), int)
    for spells in map(scope.spells, scope.each_run()):
        marks = marks_of(spells, scope.counting, pool.separation, limit)
        above, shape = marks.level > limit[marks.site, 0], spells.windows.shape
        cells = np.ravel_multi_index(
            (marks.site, spells.run.year[marks.step] - spells.years[0]), shape
        )
        events = np.bincount(cells[above], marks.sign[above], spells.windows.size).reshape(shape)
        counts.append(events[:, spells.windows.any(axis=0)])
        beyond += np.count_nonzero(spells.lowest > limit, axis=1, keepdims=True)
        windows += spells.windows.sum(axis=1, keepdims=True)
    return Counted(np.concatenate(counts, axis=1).astype(float), beyond / np.maximum(windows, 1))


def _is_by_step(counting: Counting, separation: Ints) -> bool:
    return counting.duration == 1 and not counting.annual and not separation.any()


def marks_of(spells: Spells, counting: Counting, separation: Ints, floor: Floats) -> Marks:
    if _is_by_step(counting, separation):
        return spells.step_marks(floor)
    return spells.year_marks() if counting.annual else spells.storm_marks(separation)


def _warn_of_clusters(scope: Scope, separation: Ints, storm: Floats, notes: Notes) -> None:
    first, counting = scope.first, scope.counting
    if first.accumulate > 1 and counting.duration == 1 and not counting.annual:
        notes.warn(
            separation == 0,
            ("Means overlap" if first.averaged else "Totals overlap")
            + ", so one storm can count several times. `separation: auto` counts it once.",
        )
        return
    unit = {1.0: "days", 1 / 24: "hours"}.get(first.step_days, "steps")
    for site in notes.sites(storm > 1):
        notes.warnings[site].append(
            f"Clustered extremes: they last {storm.item(site):.1f} {unit} in a row on average, and "
            f"the rate counts {unit}, not storms. Set `separation: auto` to count each storm once."
        )
