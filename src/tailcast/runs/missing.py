"""Taking out what is no value: codes for a missing one, and totals over several steps."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from tailcast.record import codes as usual
from tailcast.record.arrays import Floats, Ints
from tailcast.record.parts import Part, held
from tailcast.record.quantities import is_rain, standard_name_of
from tailcast.record.remarks import Reading

MOST_SCREENED = 8_000_000  # stored values in a run; of more, only a sample is seen
_SAMPLE = 100_000
_NEVER_NEGATIVE = re.compile(r"water_volume_transport|wind_speed")
_IF_REAL = "If it is real, set `missing_values: []`."


def is_at_hand(parts: Sequence[Part]) -> bool:
    """Whether all the values can be looked at cheaply."""
    sizes = (
        math.prod(part.sample.shape if _is_fetched(part) else part.stored.shape)
        for part in parts
        if part.stored and part.sample is not None
    )
    return sum(sizes) <= MOST_SCREENED


def _is_fetched(part: Part) -> bool:
    """A remote store's sample is all that was fetched of it, or more than can be screened."""
    return "://" in part.origin


def without_codes(parts: Sequence[Part], run: Reading) -> list[Part]:
    """The parts with NaN for the declared codes, and for those that the values betray."""
    declared, is_whole, cleaned = usual.declared_codes(run.options), is_at_hand(parts), []
    for (origin, _), group in groupby(parts, lambda part: (part.origin, part.variable)):
        file = replace(run, origin=origin)
        own = [_without_totals(_blanked(part, declared), file) for part in group]
        is_settled = own[0].codes_known or run.options.get("missing_values") in ([], ())
        codes = [] if is_settled else _codes(own, is_whole or not own[0].stored, file)
        cleaned += [_blanked(part, codes) for part in own]
    return cleaned


def _blanked(part: Part, codes: Sequence[float]) -> Part:
    if part.stored:
        packing = replace(part.stored.packing, codes=(*part.stored.packing.codes, *codes))
        part = replace(part, stored=replace(part.stored, packing=packing))
    if part.values is not None and codes:
        found = np.logical_or.reduce([part.values == code for code in codes])
        part = replace(part, values=np.where(found, np.nan, part.values))
    return part


def _without_totals(part: Part, file: Reading) -> Part:
    if part.periods is None or part.values is None or not (part.periods > 1).any():
        return part
    long = part.periods[:, None] > 1 if part.periods.ndim == 1 else part.periods > 1
    count = (long & ~np.isnan(part.values)).sum()
    file.warn(f"{count:,} values are totals over several steps: left out, with any event.")
    return replace(part, values=np.where(long, np.nan, part.values))


def _tally(arrays: list[Any], declared: Sequence[float]) -> tuple[Floats, Ints]:
    """Distinct values and their counts: of a sample, but of all near an end that may be a code."""
    stride = sum(array.size for array in arrays) // _SAMPLE + 1
    sample = np.concatenate([array.flat[::stride] for array in arrays])
    if stride > 1:
        ends = [end.reduce(array, axis=None) for array in arrays for end in (np.fmin, np.fmax)]
        distinct = np.unique(np.append(sample[np.isfinite(sample)], sample.dtype.type(0)))
        low, high = min(distinct[:20][-1], -0.5), max(distinct[-20:][0], 0.5)
        if any(
            usual.is_code_like(float(end)) or (-10 < end <= -1 and end % 1 == 0) for end in ends
        ):
            sample = sample[(sample > low) & (sample < high)]
            ends = [array[(array <= low) | (array >= high)] for array in arrays]
        sample = np.concatenate([sample, *map(np.ravel, ends)])
    return np.unique(sample[np.isfinite(sample) & ~np.isin(sample, declared)], return_counts=True)


def _codes(parts: list[Part], is_whole: bool, file: Reading) -> list[float]:
    """The undeclared codes in one variable. Remarks on each, and on those in doubt."""
    first, options = parts[0], file.options
    meaning = first.standard_name or standard_name_of(first.variable)
    units = options.get("file_units") or first.units or options.get("units") or ""
    seems_rain = is_rain(f"{first.variable} {meaning}", units)
    seen = [
        held(part).values if is_whole and not _is_fetched(part) else part.sample for part in parts
    ]
    values, counts = _tally(seen, usual.declared_codes(options))
    suspect = np.isin(values, np.array(usual.USUAL_CODES).astype(np.result_type(values, "f4")))
    for end in (*range(len(values))[:8], *range(len(values))[-8:]):
        suspect[end] = usual.is_code_like(float(values[end]))
    if len(rest := np.flatnonzero(~suspect)) > 20:  # any number that recurs far beyond the rest
        ends, inner = rest[[0, -1]], rest[[1, -2]]
        recurs = counts[ends] >= max(5, 2 * counts[inner].min())  # a copied cell repeats them all
        suspect[ends] = recurs & (np.abs(values[ends] - values[inner]) > np.ptp(values[inner]))
    others, weights = values[~suspect], counts[~suspect]
    is_negative, negative = others <= -0.5, others[others <= -0.5]
    rain = seems_rain and len(negative) <= 3  # a sea level or a water balance may be in mm too
    low, high = float(others.min(initial=0)), float(others.max(initial=0))
    codes, may_drop_high = [], options.get("missing_values") is None
    for code, count in zip(values[suspect].tolist(), counts[suspect].tolist(), strict=True):
        found = f"{code:g} ({count:,} values)"
        is_far = code > max(2 * high, 0) or (code < 2 * low and count >= 5)
        is_heap = count >= 5 and count > 2 * weights[others * code > 0.9 * code**2].sum()
        is_below = code < 0 and (rain or code < (2 if code <= -99 else 20) * low)
        if is_below or abs(code) >= usual.FILL_MAGNITUDE:
            codes.append(code)
            file.note(f"{found} was read as missing.")
        elif may_drop_high and ((is_far or is_heap) if code > 999 else is_far and count >= 3):
            codes.append(code)
            file.warn(f"{found} was read as missing. {_IF_REAL}")
        elif is_far or is_heap:
            remedy = f"If it is a code, set `missing_values: [{code:g}]`."
            file.warn(f"{found} looks like a missing code but was read as a value. {remedy}")
    near_zero = weights[~is_negative & (others <= -low)].sum()
    is_amount = _NEVER_NEGATIVE.match(meaning) or weights[others == 0].sum() > weights.sum() / 5
    is_apart = weights[is_negative].sum() >= max(5, 2 * near_zero)
    are_codes = rain or ((is_amount or is_apart) and high > -5 * low)
    if are_codes and 0 < len(negative) <= 3 and negative[-1] <= -1:
        codes += negative.tolist()
        file.warn(
            f"no value is negative but {', '.join(f'{n:g}' for n in negative)}, which was read as "
            f"missing. If it marks a trace, replace it with 0. {_IF_REAL}"
        )
    elif seems_rain and low <= -1:
        file.warn(f"{low:g} was read as an amount. If it is a code, add it to `missing_values`.")
    if is_whole:
        return codes
    file.remarks.note("Codes were sought in a sample. Those such as -999 are missing everywhere.")
    return codes + _unseen(values[~np.isin(values, codes)], rain, may_drop_high)


def _unseen(sample: Floats, rain: bool, may_drop_high: bool) -> list[float]:
    """The codes that cannot be values, for a file of which only a sample has been seen."""
    if not rain:
        return list(usual.NEVER_VALUES)
    reach = max(999.0, 5 * float(sample.max(initial=0))) if may_drop_high else np.inf
    high = [code for code in usual.HIGH_CODES if code > reach]
    return [*usual.NEVER_VALUES, *usual.NEVER_RAIN, *high] + [-1.0] * bool((sample > -0.5).all())
