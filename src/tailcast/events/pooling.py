"""Counting the events of each run, and the time in which they could have been seen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.scope import Scope, find_scope
from tailcast.events.series import Series
from tailcast.events.spells import Spells
from tailcast.events.storms import find_separation, steps_and_storms
from tailcast.record.arrays import Floats, Ints

LOW_SHARE_USED = 0.8
# Of a large ensemble only the largest marks are kept, so that memory does not grow with the runs.
MOST_MARKS = 400_000
# Gaps favour a season when the best month is observed this much more often than the worst.
_UNEVEN_MONTHS = 1.15
# The seasons of the extremes are read from this many of the largest events, or two a year.
_SEASONAL_EVENTS = 100
# Extremes bunch if, of this many or more, this many come in a row on average.
_FEWEST_FOR_A_LENGTH, _LONG_STORM = 20, 1.25


def pool_runs(
    runs: Sequence[Series],
    counting: Counting,
    move: Callable[[Series], Series] | None = None,
    most: int = MOST_MARKS,
) -> Pool:
    """Pool independent runs, one at a time, each after `move`. No event joins two runs.

    Of one mark for each step, the `most` largest are kept. Spells and storms have fewer marks.
    """
    runs = in_order(runs)
    scope = find_scope(runs, counting)
    index = np.nan
    if counting.separation == "auto":
        separation, index = find_separation(each_run(runs, scope, counting, move))
        counting = replace(counting, separation=separation)
    tally = _Tally(scope, counting, most)
    for spells in each_run(runs, scope, counting, move):
        tally.add(spells)
    return tally.pool(index)


def count_events(runs: Sequence[Series], counting: Counting, pool: Pool, level: float) -> Floats:
    """The events in each of a pool's blocks, from the runs as they are and at any level."""
    runs, limit = in_order(runs), level + pool.precision * abs(level)
    counts = []
    for spells in each_run(runs, find_scope(runs, counting), counting):
        steps, marks, signs = spells.marks(pool.separation)
        seen, year = spells.by_month[0].sum(axis=1) > 0, spells.run.year
        above = marks > limit
        counts.append(np.bincount(year[steps[above]] - year[0], signs[above], len(seen))[seen])
    return np.concatenate(counts).astype(float)


def in_order(runs: Sequence[Series]) -> Sequence[Series]:
    """By name. Runs that load on demand come sorted, and must not all be held."""
    return sorted(runs, key=lambda run: run.run) if isinstance(runs, list | tuple) else runs


def each_run(
    runs: Sequence[Series],
    scope: Scope,
    counting: Counting,
    move: Callable[[Series], Series] | None = None,
) -> Iterator[Spells]:
    for run in runs:
        yield Spells.of(move(run) if move else run, scope.meant(run), counting.duration)


class _Tally:
    """What pooling keeps of the runs so far."""

    def __init__(self, scope: Scope, counting: Counting, most: int) -> None:
        self.scope, self.counting = scope, counting
        self.by_step = counting.duration == 1 and not counting.separation
        self.most = most if self.by_step else MOST_MARKS
        self.least, self.at_least, self.windows = np.inf, 0, 0
        self.parts: list[tuple[np.ndarray, ...]] = []  # marks, signs, blocks and months
        self.floor = -np.inf
        self.blocks: list[Ints] = []  # run, year and windows
        self.block_count = self.used = self.steps = 0
        self.seen, self.possible = np.zeros(13), np.zeros(13)
        self.meant: list[int] = []
        self.years: list[float] = []
        self.site_gaps = np.zeros_like(scope.first.site_gaps)
        self.precision = 0.0
        self.bunching = np.zeros(2)  # extreme steps, and the storms that they make
        self.warnings: dict[str, None] = {}

    def add(self, spells: Spells) -> None:
        run, (seen, possible) = spells.run, spells.by_month
        if self.by_step:
            self._survey(spells)
        self.seen[1:] += seen.sum(axis=0)
        self.possible[1:] += possible.sum(axis=0)
        windows = seen.sum(axis=1)
        years = np.flatnonzero(windows)
        block = (self.block_count + np.cumsum(windows > 0) - 1).astype(np.int32)
        steps, marks, signs = spells.marks(int(self.counting.separation), self.floor)
        self.parts.append((marks, signs, block[run.year[steps] - run.year[0]], run.month[steps]))
        if sum(len(part[0]) for part in self.parts) > 1.5 * self.most:
            self._keep_largest()
        number = np.full(len(years), len(self.meant))
        self.blocks.append(np.array([number, years + run.year[0], windows[years]]))
        self.block_count += len(years)
        meant = self.scope.meant(run)
        self.meant.append(int(np.count_nonzero(meant)))
        self.years.append(self.scope.length(run, self.meant[-1]))
        self.used += int(np.count_nonzero(np.isfinite(run.values) & meant))
        self.steps += len(run.values)
        self.site_gaps = self.site_gaps + run.site_gaps
        self.precision = max(self.precision, run.precision)
        self.warnings |= dict.fromkeys(run.warnings)

    def _survey(self, spells: Spells) -> None:
        """What the sorted values tell: how they bunch, how many are dry, and which can go."""
        values = spells.ordered
        if not len(values):
            return
        if spells.run.step_days < 28:
            self.bunching += steps_and_storms(spells)
        if values[0] <= self.least:
            earlier = self.at_least if values[0] == self.least else 0
            self.least, self.at_least = values[0], earlier + values.searchsorted(values[0], "right")
        self.windows += len(values)
        if len(values) > self.most:
            self.floor = max(self.floor, float(values[-self.most - 1]))

    def _keep_largest(self) -> None:
        columns = self.parts[0]
        if len(self.parts) > 1:
            columns = tuple(map(np.concatenate, zip(*self.parts, strict=True)))
        if (surplus := len(columns[0]) - self.most) > 0:
            self.floor = max(self.floor, float(np.partition(columns[0], surplus)[surplus]))
        if self.floor > -np.inf:
            kept = columns[0] > self.floor
            columns = tuple(column[kept] for column in columns)
        self.parts = [columns]

    def pool(self, extremal_index: float) -> Pool:
        if not self.block_count:
            raise TailcastError(
                "No unbroken stretch of the record is long enough for the event. "
                "Lower `duration` or `accumulate`."
            )
        self._keep_largest()
        if not len(self.parts[0][0]):
            raise TailcastError(
                f"Too few exceedances: the value {self.scope.first.sign * self.floor + 0.0:g} is "
                "reached again and again, and never passed. Check the data."
            )
        order = np.argsort(self.parts[0][0])[::-1]
        marks, signs, blocks, months = (column[order] for column in self.parts[0])
        marks = _equalise_ties(marks, self.precision)
        first, runs, years = self.scope.first, len(self.meant), float(np.mean(self.years))
        share, uneven = self._observed_share(marks, signs, months, years * runs)
        block_run, block_year, windows = np.concatenate(self.blocks, axis=1)
        steps, storms = self.bunching.tolist()
        length = steps / storms if steps >= max(_FEWEST_FOR_A_LENGTH, _LONG_STORM * storms) else 1.0
        return Pool(
            marks=marks,
            signs=signs,
            blocks=blocks,
            months=months,
            block_run=block_run,
            block_year=block_year,
            block_exposure=windows / self.seen.sum() * share * runs,
            runs=runs,
            years=years,
            per="year" if self.scope.whole_year else "season",
            steps=sum(self.meant) / runs,
            steps_used=self.used / sum(self.meant),
            units=first.units,
            precision=self.precision,
            subject=first.subject,
            qualifier=self.counting.describe(),
            synthetic=first.synthetic,
            warnings=self._warnings(years, length) + uneven,
            floor=self.floor,
            dropped=self.windows - int(self.at_least) - len(marks) if self.floor > -np.inf else 0,
            tail=first.tail,
            standard_name=first.standard_name,
            step_days=first.step_days,
            accumulate=first.accumulate,
            joint=first.joint,
            duration=self.counting.duration,
            separation=int(self.counting.separation),
            extremal_index=extremal_index,
            storm_length=length,
        )

    def _observed_share(
        self, marks: Floats, signs: Ints, months: Ints, years: float
    ) -> tuple[float, tuple[str, ...]]:
        """The share of the extremes that the gaps let through."""
        plain = float(self.seen.sum() / self.possible.sum())
        by_month = self.seen / np.maximum(self.possible, 1)
        shares = by_month[self.possible > 0]
        if shares.max() <= _UNEVEN_MONTHS * shares.min():
            return plain, ()
        top = marks > marks[min(max(_SEASONAL_EVENTS, int(2 * years)), len(marks) - 1)]
        events = np.maximum(np.bincount(months[top], signs[top], 13), 0)[by_month > 0]
        if not events.any():
            return plain, ()
        share = float(events.sum() / (events / by_month[by_month > 0]).sum())
        return share, (
            f"Gaps favour some months (from {shares.min():.0%} to {shares.max():.0%} observed), so "
            f"each month is filled at its own rate of extremes: {share:.0%} of them count as seen.",
        )

    def _warnings(self, years: float, storm: float) -> tuple[str, ...]:
        warnings, first = [*self.warnings, *self.scope.warnings], self.scope.first
        if (used := self.used / sum(self.meant)) < LOW_SHARE_USED:
            gaps = self.site_gaps
            worst = ", ".join(
                f"{first.sites[site]} ({gaps[site] / self.steps:.0%} missing)"
                for site in np.argsort(-gaps, kind="stable")[:3]
                if gaps[site]
            )
            remedy = " Choose fewer `sites`, or set `missing: tolerant`." if len(gaps) > 1 else ""
            warnings.append(
                f"Only {used:.0%} of the steps can be used. Most gaps: {worst}.{remedy}"
            )
        if first.accumulate > 1 and self.counting.duration == 1 and not self.counting.separation:
            warnings.append(
                "Totals overlap, so one storm can count several times. `separation: auto` counts "
                "it once."
            )
        elif storm > 1:
            unit = {1.0: "days", 1 / 24: "hours"}.get(first.step_days, "steps")
            warnings.append(
                f"Clustered extremes: they last {storm:.1f} {unit} in a row on average, and the "
                f"rate counts {unit}, not storms. Set `separation: auto` to count each storm once."
            )
        if max(self.meant) > 1.02 * min(self.meant):
            warnings.append(
                f"Runs differ in length; one run means their average, {years:.4g} years."
            )
        return tuple(warnings)


def _equalise_ties(marks: Floats, precision: float) -> Floats:
    """Sums and unit conversions split ties by rounding; give each group its smallest value."""
    gaps = marks[:-1] - marks[1:]
    apart = gaps > precision * np.abs(marks[1:])
    if np.count_nonzero(apart) == np.count_nonzero(gaps):
        return marks
    last = np.flatnonzero(np.append(apart, True))
    return marks[last].repeat(np.diff(last, prepend=-1))
