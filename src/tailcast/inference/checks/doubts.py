"""Warnings about the record, and what is asked of it. Each opens with its name."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from tailcast.events.batch import Notes, PerSite, row_sums
from tailcast.events.pool import FEWEST_YEARS, Pool
from tailcast.inference.answer import ReturnLevel
from tailcast.inference.model import Model
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed

FAR_BEYOND = 100  # return period over observed time
# Runs disagree if their ranks differ this surely, and two of them by this share of all ranks.
_RUNS_BY_CHANCE, _RUNS_APART = 0.002, 0.25


def about_time_passed(pool: Pool, share: PerSite, notes: Notes) -> None:
    other, side = ("lower", "low") if pool.tail == "upper" else ("upper", "high")
    for site in notes.sites(share > 0.5):
        notes.warnings[site].append(
            f"Level passed most of the time: the values lie {pool.worded('above')} it "
            f"{share.item(site):.0%} of the time, so this is no rare event, and a count of its "
            f"spells misleads. For {side} values, set `tail: {other}`."
        )


def about_record(model: Model, notes: Notes) -> None:
    pool, extremes = model.pool, model.pool.whole_year_extremes
    if trend := model.trend:
        extremes = trend.moved(extremes, trend.reference - trend.covariate.at(pool.block_year))
        for text in trend.warnings:
            notes.warn(True, text)
    if pool.runs > 1:
        _about_runs(pool, extremes, notes)
    for site, warnings in enumerate(pool.warnings):
        notes.warnings[site] += warnings
    notes.warn(
        pool.observed_blocks < FEWEST_YEARS,
        f"Short record: under {FEWEST_YEARS} years cannot show how events cluster, so the "
        "interval may be too narrow.",
    )


def _about_runs(pool: Pool, extremes: Floats, notes: Notes) -> None:
    """The test of Kruskal and Wallis, on the yearly extremes in one climate."""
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
    is_sure = chdtrc(row_sums(sizes > 0) - 1, statistic)[:, 0] < _RUNS_BY_CHANCE
    for site in notes.sites(is_sure & (apart > _RUNS_APART)):
        runs = [run for run in np.argsort(centres[site]) if sizes[site, run]]
        typical = (
            f"{pool.shown(np.nanmedian(extremes[site, pool.block_run == run]))} in "
            f"'{pool.run_names[run]}'"
            for run in (runs if len(runs) <= 4 else runs[:2] + runs[-2:])
        )
        notes.warnings[site].append(
            f"The runs disagree: a year's most extreme value is typically {listed(typical, 4)}. "
            "Only runs of one climate may be pooled: analyse these apart, or correct their bias."
        )


def about_return_levels(pool: Pool, found: Sequence[Sequence[ReturnLevel]], notes: Notes) -> None:
    reach = (FAR_BEYOND * pool.observed_years).flat
    for levels, warnings, longest in zip(found, notes.warnings, reach, strict=True):
        for reason in dict.fromkeys(one.reason for one in levels if one.reason):
            periods = ", ".join(f"{one.period:g}" for one in levels if one.reason == reason)
            warnings.append(f"No return level for a period of {periods}: {reason}.")
        if periods := ", ".join(f"{one.period:g}" for one in levels if one.unbounded):
            warnings.append(
                f"Unbounded return level: the data set no {pool.tail} bound for {periods} years. "
                "A longer record or a closer `prior` would."
            )
        if periods := ", ".join(f"{one.period:g}" for one in levels if one.period > longest):
            warnings.append(
                f"Return period far beyond the data: {periods} years is over {FAR_BEYOND} times "
                "the observed time."
            )
