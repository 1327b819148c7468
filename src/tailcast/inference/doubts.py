"""Warnings: reasons to doubt an answer. Each opens with its name."""

from collections.abc import Sequence

import numpy as np
from scipy.special import pdtr, pdtrc

from tailcast.events.pool import Pool
from tailcast.inference.clustering import FEWEST_YEARS, dispersion
from tailcast.inference.question import Question
from tailcast.inference.results import ReturnLevel
from tailcast.inference.tails import Tails

_FEW_EXCEEDANCES = 30
_FAR_BEYOND = 100  # return period over observed time
_AT_ODDS = 0.01
_POOR_FIT, _LARGE_GAP, _LEVELS_CHECKED = 0.001, 0.2, 30
_TREND_SCORE = 2.8  # two-sided, about 0.5 %
_YEARS_FOR_A_TREND = 10
_TREND_EVENTS_A_YEAR = 3


def about_fit(pool: Pool, tails: Tails, question: Question, estimate: float) -> tuple[str, ...]:
    warnings = []
    if tails.exceedances[0] < _FEW_EXCEEDANCES:
        warnings.append(
            f"Few exceedances: only {tails.exceedances[0]} lie above the threshold, so the fit "
            "and its interval are rough."
        )
    if estimate == 0:
        warnings.append(
            "The level lies beyond the fitted end point, so the estimate is 0. That does not make "
            "the event impossible: go by the upper bound of the calibrated interval."
        )
    elif estimate * pool.exposure < 1 / _FAR_BEYOND:
        warnings.append(
            f"Level far beyond the data: its return period is over {_FAR_BEYOND} times the "
            f"observed time (the largest value is {pool.curve[0]:.4g})."
        )
    observed, expected = pool.observed(question.level), estimate * pool.exposure
    if _chance(observed, expected, dispersion(pool, tails.thresholds[-1])) < _AT_ODDS:
        warnings.append(
            f"Estimate at odds with the observed count: it expects {expected:.3g} events in the "
            f"data, which hold {observed}."
        )
    return (*warnings, *_about_misfit(pool, tails))


def _about_misfit(pool: Pool, tails: Tails) -> tuple[str, ...]:
    """Counted against fitted events over the whole tail; a gap must be both sure and large."""
    curve = pool.curve[: tails.exceedances[0]]
    breaks = np.flatnonzero(np.diff(curve)) + 1
    wanted = np.geomspace(1, breaks[-1], _LEVELS_CHECKED).astype(int)
    gaps = []
    for count in np.unique(breaks[np.searchsorted(breaks, wanted)]):
        level = (curve[count - 1] + curve[count]) / 2
        expected = tails.each(level)[tails.thresholds < level].mean() * pool.exposure
        if abs(count - expected) > _LARGE_GAP * expected:
            cluster = dispersion(pool, min(level, tails.thresholds[-1]))
            gaps.append((_chance(count, expected, cluster), level, count, expected))
    if not gaps or min(gaps)[0] >= _POOR_FIT:
        return ()
    _, level, count, expected = min(gaps)
    return (
        f"Poor fit: the data hold {count:,} event{'s' * int(count > 1)} above {level:.4g}, where "
        f"the fit expects {expected:.3g}. Look at the QQ plot, and try a higher threshold.",
    )


def _chance(observed: int, expected: float, cluster: float) -> float:
    """Of a count at least this far from its mean, to the same side."""
    count, mean = np.ceil(observed / cluster), expected / cluster
    return float(min(pdtrc(count - 1, mean) if count else 1.0, pdtr(count, mean)))


def about_record(pool: Pool, level: float) -> tuple[str, ...]:
    warnings = (*_about_trend(pool, level), *pool.warnings)
    if len(pool.block_year) < FEWEST_YEARS:
        warnings += (
            f"Short record: under {FEWEST_YEARS} years cannot show how events cluster, so the "
            "interval may be too narrow.",
        )
    return warnings


def _about_trend(pool: Pool, level: float) -> tuple[str, ...]:
    """A score test of the yearly counts of large events against the year, within runs."""
    years = len(pool.block_year)
    if years < _YEARS_FOR_A_TREND * pool.runs:
        return ()
    rank = min(_TREND_EVENTS_A_YEAR * years, len(pool.curve) // 2)
    for high in dict.fromkeys([min(pool.curve[rank], level), min(pool.curve[rank // 6], level)]):
        counts, time, run = pool.block_counts(high), pool.block_exposure, pool.block_run
        run_time = np.maximum(np.bincount(run, time), 1e-300)
        centred = pool.block_year - (np.bincount(run, time * pool.block_year) / run_time)[run]
        expected = time * (np.bincount(run, counts) / run_time)[run]
        information = expected @ centred**2
        if information <= 0:
            continue
        slope = counts @ centred / information
        surplus = counts - expected * (1 + slope * centred)
        cluster = max(surplus @ surplus / expected.sum() * years / (years - 2 * pool.runs), 1.0)
        if abs(slope) * np.sqrt(information / cluster) > _TREND_SCORE:
            return (
                f"Trend in the event rate: events above {high:.4g} become "
                f"{'more' if slope > 0 else 'less'} frequent, by about {10 * abs(slope):.0%} of "
                "their mean rate a decade. The method assumes none, so the answer is an average "
                "over the record; compare periods with `years`.",
            )
    return ()


def about_return_levels(pool: Pool, levels: Sequence[ReturnLevel]) -> tuple[str, ...]:
    warnings = []
    if missing := [f"{one.period:g}" for one in levels if np.isnan(one.level)]:
        warnings.append(
            f"No return level for {', '.join(missing)} years: no level has events that often, "
            "or no tail could be fitted."
        )
    reach = _FAR_BEYOND * pool.years * pool.exposure
    if far := [f"{one.period:g}" for one in levels if one.period > reach]:
        warnings.append(
            f"Return period far beyond the data: {', '.join(far)} years is over {_FAR_BEYOND} "
            "times the observed time."
        )
    return tuple(warnings)
