"""Signs, in one site's series, that numbers which read cleanly are not what they seem."""

from collections.abc import Iterator

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.codes import is_code_like
from tailcast.record.listing import listed
from tailcast.record.quantities import is_rain, standard_name_of
from tailcast.record.record import Fault, Record
from tailcast.record.stamps import coarse_stretch

_LEAST_UNWRITTEN_DAYS = 28
_RUNNING = (
    "The values rise far more often than they fall at {}, like running totals. If they are, take "
    "differences first: each value must be the amount of its own step."
)
_COARSE = (
    "Values come at even intervals longer than the step at {}. Each was read as one step's value; "
    "leave the site out if they are totals over the intervals."
)
_ONLY_WET = (
    "There are many gaps and not one dry step, or only a few, at {}, as from a logger that writes "
    "only wet steps. Gaps are not counted as time observed, so if they stand for dry steps, rates "
    "come out far too high. If steps with no row were dry, set `absent_steps: zero`. Blank cells "
    "stay gaps: fill those with 0."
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
_UNWRITTEN = (
    "A stretch as long as a chunk holds one value only at {}, as the unwritten parts of a Zarr "
    "store do. That time was counted as observed. If it was not, rates come out too low: leave it "
    "out with `years`, or write it as missing."
)
_CODES = (
    "A number that looks like a missing code was read as a value at {}. If it is a code, add it to "
    "`missing_values`."
)


def faults_of(record: Record, site: int, series: Floats) -> list[Fault]:
    """Those of one member's whole series at a site."""
    found = _faults(record, np.ascontiguousarray(series))
    return [(template, site, detail) for template, detail in found]


def _faults(record: Record, series: Floats) -> Iterator[tuple[str, str]]:
    time, rain = record.time, is_rain(f"{record.variable} {record.standard_name}", record.units)
    if rain and _is_running(series):
        yield _RUNNING, ""
    if record.may_hold_codes and (codes := _codes(series, rain)):
        yield _CODES, f" ({listed(f'{code:g}' for code in codes)})"
    year = 365.25 / time.step_days
    chunk = max(record.zarr_chunk or np.inf, _LEAST_UNWRITTEN_DAYS / time.step_days, 12)
    half = max(2, int(min(0.48 * year, chunk / 2)))
    halves = series[: len(series) // half * half].reshape(-1, half)
    if len(halves) and np.isfinite(series).all() and (halves != halves[:, :1]).any(axis=1).all():
        return  # as for most series: every other fault needs a gap or a still stretch
    steps = np.flatnonzero(np.isfinite(series))
    if steps.size < 30:
        return
    values, gaps = series[steps], np.diff(steps) - 1
    is_unknown = not (record.units or record.standard_name or standard_name_of(record.variable))
    if (rain or is_unknown) and time.step_days <= 1 and _lacks_dry_steps(values, gaps, year, rain):
        yield _ONLY_WET, ""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    if not changes.size:
        yield _CONSTANT, f" ({values[0]:g})"
        return
    if (begins := coarse_stretch(steps)) is not None:
        yield _COARSE, f" (from {time.label(begins)})"
    edges = np.concatenate([[0], changes, [len(values)]])
    template, still = _too_still(steps, edges, year, chunk)
    if still.size:
        spans = (
            f"{values[first]:g} from {time.label(steps[first])} to {time.label(steps[stop - 1])}"
            for first, stop in zip(edges[still], edges[still + 1], strict=True)
        )
        yield template, f" ({listed(spans, 2)})"
    after = values[1:][(gaps > 0) & (gaps <= 14)]
    if rain and after.size >= 5:
        usual, error = values.mean(), values.std() / np.sqrt(after.size)
        if min(after.mean(), 2 * np.median(after)) > usual + max(usual, 4 * error):
            yield _AFTER_GAPS, f" ({after.size:,} values)"


def _is_running(rain: Floats) -> bool:
    """Rain falls as often as it rises, unless it is accumulated, as in ERA5-Land."""
    rises, falls = np.count_nonzero(rain[1:] > rain[:-1]), np.count_nonzero(rain[1:] < rain[:-1])
    return bool(rises >= 100 and rises > 3 * falls)


def _codes(series: Floats, rain: bool) -> list[float]:
    """Numbers far beyond the others that recur or look like codes, and negative rain."""
    values, counts = np.unique(series[np.isfinite(series)], return_counts=True)
    if len(values) < 20:
        return []
    ends = np.array([0, 1, 2, -3, -2, -1])
    odd = ends[(counts[ends] >= 5) | [is_code_like(float(value)) for value in values[ends]]]
    low, high = np.delete(values, odd)[[0, -1]]
    far = [each for each in values[odd].tolist() if not 2 * low - high <= each <= 2 * high - low]
    negative = values[values <= -1].tolist() if rain else []
    return sorted({*far, *negative[: 3 * (len(negative) <= 3)]})


def _lacks_dry_steps(values: Floats, gaps: Ints, year: float, rain: bool) -> bool:
    """Some loggers also write a 0 now and then, to show that they are alive."""
    count, span = np.count_nonzero(gaps), len(values) + gaps.sum()
    absent, least = 1 - len(values) / span, values.min()
    if rain and least > 0 and count > 0.15 * len(values):
        return True
    # Amounts crowd towards 0. A season's record has one gap a year.
    if count < max(20, 3 * span / year) or least < 0:
        return False
    if not rain and (least > values.max() / 4 or np.median(values) > (least + values.max()) / 2):
        return False
    return bool(absent > (0.8 if least == 0 else 0.15 if rain else 0.4))


def _too_still(steps: Ints, edges: Ints, year: float, chunk: float) -> tuple[str, Ints]:
    """Which of the runs of equal values are too long to be weather, and the words for them."""
    lengths = np.diff(edges)
    # A season's record has fewer values in a year.
    counts = np.diff(np.searchsorted(steps, np.arange(steps[0], steps[-1], year)))
    in_year = np.median(counts[counts > 0]) if counts.any() else 0
    if in_year >= 12 and lengths.max() >= 0.98 * in_year:
        return _STUCK, np.flatnonzero(lengths >= 0.98 * in_year)
    if lengths.max() < chunk:
        return _UNWRITTEN, edges[:0]
    years = np.unique(steps[edges[:-1]] // year, return_index=True)[1]
    usual = np.median(np.maximum.reduceat(lengths, years))  # as a dry season is
    return _UNWRITTEN, np.flatnonzero(lengths >= max(chunk, 4 * usual))
