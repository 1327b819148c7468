"""Warnings: reasons to doubt an answer. Each opens with its name."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from tailcast.events.batch import Notes, PerSite, row_sums
from tailcast.events.pool import Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.checks.misfit import chance
from tailcast.inference.intervals.clustering import FEWEST_YEARS
from tailcast.inference.model import Model
from tailcast.inference.priors.kinds import OF_RARITY
from tailcast.inference.question import Question
from tailcast.inference.tails import Tails
from tailcast.inference.tuning import WIDEST_GAP
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed
from tailcast.tail import gpd

_FEW_EXCEEDANCES, _FEW_YEARS = 30, 15
_FAR_BEYOND = 100  # return period over observed time
_AT_ODDS = 0.01
_DRIFT, _STEADY_DRIFT, _THRESHOLDS_FOR_A_DRIFT = 3.0, 0.8, 4
# Runs disagree if their ranks differ this surely, and two of them by this share of all ranks.
_RUNS_BY_CHANCE, _RUNS_APART = 0.002, 0.25


def about_rate(
    pool: Pool, model: Model, level: PerSite, estimate: PerSite, observed: PerSite, notes: Notes
) -> None:
    """The estimate is NaN where the level is not fitted."""
    tails, expected = model.tails, estimate * pool.exposure
    notes.warn(
        estimate == 0,
        "The level lies beyond the fitted end point, so the estimate is 0. That does not make "
        "the event impossible: go by the upper bound of the calibrated interval.",
    )
    notes.warn(
        (expected > 0) & (expected < 1 / _FAR_BEYOND),
        lambda site: (
            f"Level far beyond the data: its return period is over {_FAR_BEYOND} times the "
            f"observed time (the {pool.worded('largest')} value is "
            f"{pool.shown(pool.curve[site, 0])})."
        ),
    )
    highest = np.where(tails.weights > 0, tails.thresholds, -np.inf).argmax(axis=1)[:, None]
    notes.warn(
        chance(observed, expected, np.take_along_axis(model.dispersion, highest, 1)) < _AT_ODDS,
        lambda site: (
            f"Estimate at odds with the observed count: it expects {expected.item(site):.3g} "
            f"events in the data, which hold {observed.item(site)}."
        ),
    )
    each = tails.at(tails.pool.fitted_level(level))
    may_drift = (each.max(axis=1) >= _DRIFT * each.min(axis=1)) & (estimate[:, 0] > 0)
    notes.warn(may_drift, lambda site: _about_drift(tails, each, site))


def _about_drift(tails: Tails, estimates: Floats, site: int) -> str:
    """The thresholds' estimates should scatter about their mean, not climb or sink steadily."""
    used = np.flatnonzero(tails.weights[site])
    each, third = estimates[site, used], max(len(used) // 3, 1)
    low, high = each[:third].mean(), each[-third:].mean()
    if len(each) < _THRESHOLDS_FOR_A_DRIFT or not max(low, high) >= _DRIFT * min(low, high):
        return ""
    # Roughly the error of the log of the estimate, at the middle of the top third.
    at = site, used[-1 - third // 2]
    hazard = -np.log(np.clip(each.mean() / tails.rate[at], 1e-40, 1))
    by_scale = gpd.excess_at_hazard(hazard, -tails.shape[at], 1.0)
    error = np.sqrt((1 + by_scale**2 * (1 + hazard**2 / 8)) / tails.exceedances[at])
    if max(low, high) * np.exp(-2 * error) <= max(min(low, high), each.mean() / 30):
        return ""
    if abs(np.corrcoef(np.arange(len(each)), each.argsort().argsort())[0, 1]) < _STEADY_DRIFT:
        return ""
    return tails.pool.worded(
        f"Drifting estimate: it goes from {low:.2g} events at the region's low thresholds to "
        f"{high:.2g} at its high ones, so their average depends on where the region ends. "
        "Look at the thresholds figure."
    )


def about_fit(model: Model, question: Question, notes: Notes) -> None:
    pool, informed = model.tails.pool, model.informed
    values = pool.values_above(model.tails.thresholds[:, :1])
    notes.warn(
        values < (_FEW_YEARS if pool.as_rates else _FEW_EXCEEDANCES),
        lambda site: (
            f"Few exceedances: only {values.item(site)} lie {pool.worded('above')} the threshold, "
            "so the fit and its interval are rough."
        ),
    )
    if not informed or informed.prior is OF_RARITY:
        return
    prior, remedy = informed.prior, "check the extremes for errors"
    if prior.name != "weak":
        remedy = "check the kind of data and its extremes, or set `prior: weak`"
    notes.warn(
        informed.surprise > WIDEST_GAP,
        lambda site: (
            f"Prior in conflict with the data: the {prior.name} prior has a shape of "
            f"{prior.mean:.2f} ± {prior.sd:.2f}, and the data alone give "
            f"{informed.data_shape.item(site):.2f}. The fit leans to the data; {remedy}."
        ),
    )
    notes.warn(
        prior.name == "weak" and question.prior not in ("auto", "weak"),
        f"Prior not used: nothing is known of the shape of {question.prior} for this tail or "
        "time step, so the weak prior stands in.",
    )


def about_time_passed(pool: Pool, share: PerSite, notes: Notes) -> None:
    other, side = ("lower", "low") if pool.tail == "upper" else ("upper", "high")
    notes.warn(
        share > 0.5,
        lambda site: (
            f"Level passed most of the time: the values lie {pool.worded('above')} it "
            f"{share.item(site):.0%} of the time, so this is no rare event, and a count of its "
            f"spells misleads. For {side} values, set `tail: {other}`."
        ),
    )


def about_record(pool: Pool, notes: Notes) -> None:
    for site, warnings in enumerate(pool.warnings):
        notes.warnings[site] += warnings
    notes.warn(
        pool.observed_blocks < FEWEST_YEARS,
        f"Short record: under {FEWEST_YEARS} years cannot show how events cluster, so the "
        "interval may be too narrow.",
    )


def about_runs(pool: Pool, extremes: Floats, notes: Notes) -> None:
    """The test of Kruskal and Wallis, on the yearly extremes in one climate."""
    if pool.runs < 2:
        return
    known, ordered = np.isfinite(extremes), np.sort(extremes)
    total, sides = row_sums(known), ("left", "right")
    rows = zip(ordered, extremes, strict=True)
    ranks = np.array([sum(row.searchsorted(own, side) for side in sides) for row, own in rows])
    sizes, centres = np.zeros((2, len(extremes), pool.runs))
    np.add.at(sizes.T, pool.block_run, known.T)
    np.add.at(centres.T, pool.block_run, ((ranks / 2 / total - 0.5) * known).T)
    centres /= sizes
    statistic = 12 * row_sums(np.nan_to_num(sizes * centres**2)) * total / (total + 1)
    apart = np.fmax.reduce(centres, axis=1) - np.fmin.reduce(centres, axis=1)

    def wording(site: int) -> str:
        runs = [run for run in np.argsort(centres[site]) if sizes[site, run]]
        typical = (
            f"{pool.shown(np.nanmedian(extremes[site, pool.block_run == run]))} in "
            f"'{pool.run_names[run]}'"
            for run in (runs if len(runs) <= 4 else runs[:2] + runs[-2:])
        )
        return (
            f"The runs disagree: a year's most extreme value is typically {listed(typical, 4)}. "
            "Only runs of one climate may be pooled: analyse these apart, or correct their bias."
        )

    is_sure = chdtrc(row_sums(sizes > 0) - 1, statistic)[:, 0] < _RUNS_BY_CHANCE
    notes.warn(is_sure & (apart > _RUNS_APART), wording)


def about_return_levels(pool: Pool, levels: Sequence[ReturnLevel], site: int) -> tuple[str, ...]:
    warnings = []
    for reason in dict.fromkeys(one.reason for one in levels if one.reason):
        periods = ", ".join(f"{one.period:g}" for one in levels if one.reason == reason)
        warnings.append(f"No return level for a period of {periods}: {reason}.")
    if open_ended := [f"{one.period:g}" for one in levels if one.unbounded]:
        warnings.append(
            f"Unbounded return level: the data set no {'upper' if pool.sign > 0 else 'lower'} "
            f"bound for {', '.join(open_ended)} years. A longer record or a closer `prior` would."
        )
    reach = _FAR_BEYOND * pool.years * pool.exposure.item(site)
    if far := [f"{one.period:g}" for one in levels if one.period > reach]:
        warnings.append(
            f"Return period far beyond the data: {', '.join(far)} years is over {_FAR_BEYOND} "
            "times the observed time."
        )
    return tuple(warnings)
