"""Signs, in each site's series, that numbers which read cleanly are not what they seem."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed
from tailcast.record.parts import Part
from tailcast.record.quantities import is_rain
from tailcast.record.record import BLOCK_VALUES, Record
from tailcast.record.remarks import Remarks
from tailcast.record.stamps import coarse_stretch
from tailcast.record.timeaxis import TimeAxis
from tailcast.runs.missing import is_at_hand

_GRID_CELLS = 4  # the faults of gauges are each one's own; those of a grid are shared
_RUNNING = (
    "The values rise far more often than they fall at {}, like running totals. If they are, take "
    "differences first: each value must be the amount of its own step."
)
_COARSE = (
    "Values come at even intervals longer than the step at {}. Each was read as one step's value; "
    "leave the site out if they are totals over the intervals."
)
_NEVER_DRY = (
    "There are many short gaps and not one dry step at {}. Gaps are not counted as time observed, "
    "so if they stand for dry steps, rates come out too high: fill them with 0."
)
_AFTER_GAPS = (
    "Values just after a gap are far larger than others at {}, like totals over several days. "
    "They were read as one step's, so rates may be too high: blank out those that are totals."
)
_CONSTANT = "Every value is the same at {}. If that is no series of measurements, leave it out."
_STUCK = (
    "A year or more holds one value only, such as nothing but zeros, at {}. That time was counted "
    "as observed. If it was not, rates come out too low: blank it out."
)


def screen(record: Record, parts: Sequence[Part], remarks: Remarks) -> Record:
    """Warn of each kind of fault once, naming the sites. Only the first member is looked at."""
    rain = is_rain(f"{record.variable} {record.standard_name}", record.units)
    if not is_at_hand(parts):
        sample = None if "://" in parts[0].origin else parts[0].sample
        if rain and sample is not None and _is_running(sample):
            remarks.warn(_RUNNING.format(f"the sites of {parts[0].origin}"))
        return record
    sites, found = np.arange(len(record.sites)), defaultdict(list)
    if record.sites.is_grid:
        sites = np.unique((np.arange(_GRID_CELLS) * 2 + 1) * len(sites) // (2 * _GRID_CELLS))
    width = max(1, BLOCK_VALUES // record.time.length)
    for group in np.split(sites, range(width, len(sites), width)):
        try:
            blocks = list(record.blocks(0, group))
        except TailcastError:  # an infinite value, which matters only if its site is chosen
            continue
        for column, site in enumerate(group.tolist()):
            series = np.concatenate([block[:, column] for block in blocks])
            for fault, detail in _faults(series, record.time, rain):
                found[fault].append((site, detail))
    named = tuple((record.naming(fault, own), fault, tuple(own)) for fault, own in found.items())
    for text, _, _ in named:
        remarks.warn(text)
    # A grid's few cells stand for all of it.
    return record if record.sites.is_grid else replace(record, site_warnings=named)


def _faults(series: Floats, time: TimeAxis, rain: bool) -> Iterator[tuple[str, str]]:
    if rain and _is_running(series):
        yield _RUNNING, ""
    half_year = max(2, int(175 / time.step_days))
    halves = series[: len(series) // half_year * half_year].reshape(-1, half_year)
    if len(halves) and np.isfinite(series).all() and (halves.min(1) < halves.max(1)).all():
        return  # as for most series: every other fault needs a gap or a still half-year
    steps = np.flatnonzero(np.isfinite(series))
    if steps.size < 30:
        return
    values, gaps = series[steps], np.diff(steps) - 1
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    if not changes.size:
        yield _CONSTANT, f" ({values[0]:g})"
        return
    if (begins := coarse_stretch(steps)) is not None:
        yield _COARSE, f" (from {time.label(begins)})"
    # A season's record has fewer values in a year.
    year_starts = np.searchsorted(steps, np.arange(steps[0], steps[-1], 365.25 / time.step_days))
    counts = np.diff(year_starts)
    in_year = np.median(counts[counts > 0]) if counts.any() else 0
    edges = np.concatenate([[0], changes, [len(values)]])
    stuck = np.flatnonzero(np.diff(edges) >= 0.98 * in_year) if in_year >= 12 else edges[:0]
    if stuck.size:
        spans = (
            f"{values[first]:g} from {time.label(steps[first])} to {time.label(steps[stop - 1])}"
            for first, stop in zip(edges[stuck], edges[stuck + 1], strict=True)
        )
        yield _STUCK, f" ({listed(spans, 2)})"
    if rain and np.count_nonzero(gaps) > 0.15 * steps.size and values.min() > 0:
        yield _NEVER_DRY, ""
    after = values[1:][(gaps > 0) & (gaps <= 14)]
    if rain and after.size >= 5:
        usual, error = values.mean(), values.std() / np.sqrt(after.size)
        if min(after.mean(), 2 * np.median(after)) > usual + max(usual, 4 * error):
            yield _AFTER_GAPS, f" ({after.size:,} values)"


def _is_running(rain: Floats) -> bool:
    """Rain falls as often as it rises, unless it is accumulated, as in ERA5-Land."""
    rises, falls = np.count_nonzero(rain[1:] > rain[:-1]), np.count_nonzero(rain[1:] < rain[:-1])
    return bool(rises >= 100 and rises > 3 * falls)
