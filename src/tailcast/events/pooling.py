"""Counting the events of each run, and the time in which they could have been seen."""

import math
from collections.abc import Sequence

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.scope import Scope, find_scope
from tailcast.events.series import Series
from tailcast.events.windows import recent_maximum, trailing
from tailcast.record.arrays import Flags, Floats, Ints

LOW_SHARE_USED = 0.8
# Gaps favour a season when the best month is observed this much more often than the worst.
_UNEVEN_MONTHS = 1.15
# The seasons of the extremes are read from this many of the largest events, or two a year.
_SEASONAL_EVENTS = 100


def pool_runs(runs: Sequence[Series], counting: Counting) -> Pool:
    """Pool independent runs. No event reaches across a gap, or from one run into the next."""
    runs = sorted(runs, key=lambda run: run.run)
    _require_alike(runs)
    scope = find_scope(runs, counting)
    parts = []
    block_run: list[int] = []
    block_year: list[int] = []
    block_windows: list[int] = []
    seen, possible = np.zeros(13), np.zeros(13)
    for index, (run, meant) in enumerate(zip(runs, scope.meant, strict=True)):
        lowest, fits = _windows(run, meant, counting.duration)
        valid = np.isfinite(lowest)
        seen += np.bincount(run.month[valid], minlength=13)
        possible += np.bincount(run.month[fits], minlength=13)
        year = run.year.astype(np.intp) - run.year[0]
        windows = np.bincount(year[valid], minlength=year[-1] + 1)
        block = len(block_run) + np.cumsum(windows > 0) - 1
        steps, marks, signs = _marks(lowest, counting)
        parts.append((marks, signs, block[year[steps]].astype(np.int32), run.month[steps]))
        block_run += [index] * np.count_nonzero(windows)
        block_year += (np.flatnonzero(windows) + run.year[0]).tolist()
        block_windows += windows[windows > 0].tolist()
    if not block_windows:
        raise TailcastError(
            "No unbroken stretch of the record is long enough for the event. "
            "Lower `duration` or `accumulate`."
        )
    marks, signs, blocks, months = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(marks)[::-1]
    precision = max(run.precision for run in runs)
    marks, signs, blocks, months = marks[order], signs[order], blocks[order], months[order]
    marks = _equalise_ties(marks, precision)
    share, uneven = _observed_share(marks, signs, months, seen, possible, scope.years * len(runs))
    steps_meant = sum(map(np.count_nonzero, scope.meant))
    used = sum(
        np.count_nonzero(np.isfinite(run.values) & meant)
        for run, meant in zip(runs, scope.meant, strict=True)
    )
    return Pool(
        marks=marks,
        signs=signs,
        blocks=blocks,
        months=months,
        block_run=np.array(block_run),
        block_year=np.array(block_year),
        block_exposure=np.array(block_windows) / seen.sum() * share * len(runs),
        runs=len(runs),
        years=scope.years,
        per=scope.per,
        steps=steps_meant / len(runs),
        steps_used=used / steps_meant,
        units=runs[0].units,
        precision=precision,
        subject=runs[0].subject,
        qualifier=counting.describe(),
        synthetic=any(run.synthetic for run in runs),
        warnings=_warnings(runs, counting, scope, used / steps_meant) + uneven,
    )


def _windows(run: Series, meant: Flags, duration: int) -> tuple[Floats, Flags]:
    """The least value of the spell that ends at each step, and where the scope has room for it."""
    fits = np.isfinite(
        trailing(np.where(meant, 0.0, np.nan), run.accumulate + duration - 1, np.add)
    )
    return np.where(fits, trailing(run.values, duration, np.minimum), np.nan), fits


def _marks(lowest: Floats, counting: Counting) -> tuple[Ints, Floats, Ints]:
    """A window starts an event at the levels from the largest recent window up to its own."""
    if counting.duration == 1 and counting.separation == 0:
        steps = np.flatnonzero(np.isfinite(lowest))
        return steps, lowest[steps], np.ones(len(steps), dtype=np.int8)
    before = recent_maximum(lowest, counting.separation + counting.duration - 1)
    starts = np.flatnonzero(lowest > before)
    joins = starts[np.isfinite(before[starts])]
    signs = np.array([1, -1], dtype=np.int8).repeat([len(starts), len(joins)])
    return np.append(starts, joins), np.append(lowest[starts], before[joins]), signs


def _equalise_ties(marks: Floats, precision: float) -> Floats:
    """Sums and unit conversions split ties by rounding; give each group its smallest value."""
    last = np.flatnonzero(np.append(marks[:-1] - marks[1:] > precision * np.abs(marks[1:]), True))
    return marks[last].repeat(np.diff(last, prepend=-1))


def _observed_share(
    marks: Floats, signs: Ints, months: Ints, seen: Floats, possible: Floats, years: float
) -> tuple[float, tuple[str, ...]]:
    """The share of the extremes that the gaps let through."""
    plain = float(seen.sum() / possible.sum())
    by_month = seen / np.maximum(possible, 1)
    shares = by_month[possible > 0]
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


def _warnings(
    runs: Sequence[Series], counting: Counting, scope: Scope, used: float
) -> tuple[str, ...]:
    warnings = [*dict.fromkeys(text for run in runs for text in run.warnings), *scope.warnings]
    first = runs[0]
    if used < LOW_SHARE_USED:
        gaps = np.sum([run.site_gaps for run in runs], axis=0)
        total = sum(len(run.values) for run in runs)
        worst = ", ".join(
            f"{first.sites[site]} ({gaps[site] / total:.0%} missing)"
            for site in np.argsort(-gaps, kind="stable")[:3]
            if gaps[site]
        )
        remedy = " Choose fewer `sites`, or set `missing: tolerant`." if len(gaps) > 1 else ""
        warnings.append(f"Only {used:.0%} of the steps can be used. Most gaps: {worst}.{remedy}")
    if first.accumulate > 1 and counting.duration == 1 and not counting.separation:
        warnings.append(
            "Totals overlap, so one storm can count several times. `separation` counts it once."
        )
    lengths = [np.count_nonzero(meant) for meant in scope.meant]
    if max(lengths) > 1.02 * min(lengths):
        warnings.append(
            f"Runs differ in length; one run means their average, {scope.years:.4g} years."
        )
    return tuple(warnings)


def _require_alike(runs: Sequence[Series]) -> None:
    first = runs[0]
    for index, run in enumerate(runs[1:], start=1):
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
        twin = next((other for other in runs[:index] if _same_values(other, run)), None)
        if twin:
            raise TailcastError(
                f"Runs '{twin.run}' and '{run.run}' hold the same values, so they are not "
                "independent. Remove one of them."
            )


def _same_values(one: Series, other: Series) -> bool:
    # The first comparison is the quick way out for nearly every pair.
    return (
        np.array_equal(one.values[:500], other.values[:500], equal_nan=True)
        and np.array_equal(one.values, other.values, equal_nan=True)
        and len(np.unique(one.values)) > 100
    )
