"""Warnings: reasons to doubt an answer. Each opens with its name."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr, pdtrc

from tailcast.events.pool import Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.batches import stacked
from tailcast.inference.intervals.clustering import FEWEST_YEARS, dispersion
from tailcast.inference.model import Model
from tailcast.inference.question import Question
from tailcast.inference.tails import Tails, TailsOfSites
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

_FEW_EXCEEDANCES = 30
_FAR_BEYOND = 100  # return period over observed time
_AT_ODDS = 0.01
_POOR_FIT, _LARGE_GAP = 0.001, 0.2
_RANKS_CHECKED = np.linspace(1, 0, 30)  # as powers of the number of exceedances
_CONFLICT = 2.5  # standard errors
_DRIFT, _STEADY_DRIFT, _THRESHOLDS_FOR_A_DRIFT = 3.0, 0.8, 4


def about_rate(model: Model, level: float, estimate: float, observed: int) -> tuple[str, ...]:
    tails, pool, warnings = model.tails, model.tails.pool, []
    if estimate == 0:
        warnings.append(
            "The level lies beyond the fitted end point, so the estimate is 0. That does not make "
            "the event impossible: go by the upper bound of the calibrated interval."
        )
    elif estimate * pool.exposure < 1 / _FAR_BEYOND:
        warnings.append(
            f"Level far beyond the data: its return period is over {_FAR_BEYOND} times the "
            f"observed time (the {pool.worded('largest')} value is {pool.shown(pool.curve[0])})."
        )
    expected = estimate * pool.exposure
    # Clustering only raises the chance, so it is measured only where it could matter.
    if _chance(observed, expected, 1) < _AT_ODDS and (
        _chance(observed, expected, dispersion(pool, tails.thresholds[-1])) < _AT_ODDS
    ):
        warnings.append(
            f"Estimate at odds with the observed count: it expects {expected:.3g} events in the "
            f"data, which hold {observed}."
        )
    return (*warnings, *_about_drift(tails, level))


def _about_drift(tails: Tails, level: float) -> tuple[str, ...]:
    """The thresholds' estimates should scatter about their mean, not climb or sink steadily."""
    each = tails.each(level)
    if len(each) < _THRESHOLDS_FOR_A_DRIFT or not each.any():
        return ()
    third = max(len(each) // 3, 1)
    low, high = each[:third].mean(), each[-third:].mean()
    if max(low, high) < _DRIFT * min(low, high):
        return ()
    # Roughly the error of the log of the estimate, at the middle of the top third.
    at = -1 - third // 2
    hazard = -np.log(np.clip(each.mean() / tails.rate[at], 1e-40, 1))
    by_scale = gpd.excess_at_hazard(hazard, -tails.shape[at], 1.0)
    error = np.sqrt((1 + by_scale**2 * (1 + hazard**2 / 8)) / tails.exceedances[at])
    if max(low, high) * np.exp(-2 * error) <= max(min(low, high), each.mean() / 30):
        return ()
    if abs(np.corrcoef(np.arange(len(each)), each.argsort().argsort())[0, 1]) < _STEADY_DRIFT:
        return ()
    return (
        tails.pool.worded(
            f"Drifting estimate: it goes from {low:.2g} events at the region's low thresholds to "
            f"{high:.2g} at its high ones, so their average depends on where the region ends. "
            "Look at the thresholds figure."
        ),
    )


def about_fit(model: Model, question: Question) -> tuple[str, ...]:
    tails, informed, warnings = model.tails, model.informed, []
    if tails.exceedances[0] < _FEW_EXCEEDANCES:
        warnings.append(
            f"Few exceedances: only {tails.exceedances[0]} lie {tails.pool.worded('above')} the "
            "threshold, so the fit and its interval are rough."
        )
    if informed and informed.surprise > _CONFLICT:
        prior = informed.prior
        remedy = "check the extremes for errors"
        if prior.name != "weak":
            remedy = "check the kind of data and its extremes, or set `prior: weak`"
        warnings.append(
            f"Prior in conflict with the data: the {prior.name} prior has a shape of "
            f"{prior.mean:.2f} ± {prior.sd:.2f}, and the data alone give "
            f"{informed.data_shape:.2f}. The fit leans to the data; {remedy}."
        )
    if informed and informed.prior.name == "weak" and question.prior not in ("auto", "weak"):
        warnings.append(
            f"Prior not used: nothing is known of the shape of {question.prior} for this tail or "
            "time step, so the weak prior stands in."
        )
    return tuple(warnings)


def about_misfit(sites: Sequence[Tails]) -> Iterator[tuple[str, ...]]:
    """Counted against fitted events over the whole tail; a gap must be both sure and large."""
    tails = TailsOfSites.of(sites)
    # Ranks that no tie straddles, and the levels between, as (rank, site).
    counts, levels = np.empty((2, len(_RANKS_CHECKED), len(sites)))
    for at, site in enumerate(sites):
        curve = site.pool.curve[: site.exceedances[0]]
        breaks = (curve[1:] != curve[:-1]).nonzero()[0] + 1
        own = breaks[breaks.searchsorted((breaks[-1] ** _RANKS_CHECKED).astype(int))]
        counts[:, at], levels[:, at] = own, (curve[own - 1] + curve[own]) / 2
    applies = tails.thresholds < levels[..., None]
    fitted = tails.at(np.maximum(levels[..., None], tails.thresholds))
    expected = (fitted * applies).sum(axis=-1) / applies.sum(axis=-1)
    expected *= stacked(tails.pools, "exposure")[:, 0]
    # Clustering only raises the chance, so it is measured only where it could matter.
    doubtful = np.abs(counts - expected) > _LARGE_GAP * expected
    doubtful[doubtful] = _chance(counts[doubtful], expected[doubtful], 1) < _POOR_FIT
    for site, own, *columns in zip(sites, doubtful.T, counts.T, levels.T, expected.T, strict=True):
        yield _worst_gap(site, *(column[own] for column in columns)) if own.any() else ()


def _worst_gap(tails: Tails, counts: Floats, levels: Floats, expected: Floats) -> tuple[str, ...]:
    pool = tails.pool
    chances = _chance(counts, expected, dispersion(pool, np.minimum(levels, tails.thresholds[-1])))
    if chances[at := chances.argmin()] >= _POOR_FIT:
        return ()
    return (
        pool.worded(
            f"Poor fit: the data hold {counts[at]:,.0f} event{'s' * int(counts[at] > 1)} above "
            f"{pool.shown(levels[at])}, where the fit expects {expected[at]:.3g}. Look at the QQ "
            "plot, and try a higher threshold."
        ),
    )


def _chance(observed: ArrayLike, expected: ArrayLike, cluster: ArrayLike) -> Floats:
    """Of a count at least this far from its mean, to the same side."""
    count, mean = np.ceil(np.divide(observed, cluster)), np.divide(expected, cluster)
    return np.minimum(
        np.where(count > 0, pdtrc(np.maximum(count - 1, 0), mean), 1), pdtr(count, mean)
    )


def about_record(pool: Pool) -> tuple[str, ...]:
    if len(pool.block_year) >= FEWEST_YEARS:
        return pool.warnings
    return (
        *pool.warnings,
        f"Short record: under {FEWEST_YEARS} years cannot show how events cluster, so the "
        "interval may be too narrow.",
    )


def about_return_levels(pool: Pool, levels: Sequence[ReturnLevel]) -> tuple[str, ...]:
    warnings = []
    for reason in dict.fromkeys(one.reason for one in levels if one.reason):
        periods = ", ".join(f"{one.period:g}" for one in levels if one.reason == reason)
        warnings.append(f"No return level for a period of {periods}: {reason}.")
    if open_ended := [f"{one.period:g}" for one in levels if one.unbounded]:
        warnings.append(
            f"Unbounded return level: the data set no {'upper' if pool.sign > 0 else 'lower'} "
            f"bound for {', '.join(open_ended)} years. A longer record or a closer `prior` would."
        )
    reach = _FAR_BEYOND * pool.observed_years
    if far := [f"{one.period:g}" for one in levels if one.period > reach]:
        warnings.append(
            f"Return period far beyond the data: {', '.join(far)} years is over {_FAR_BEYOND} "
            "times the observed time."
        )
    return tuple(warnings)
