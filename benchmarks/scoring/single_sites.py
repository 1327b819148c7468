"""Return levels from one gauge's real record, against the textbook fit. See docs/calibration.md."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scoring.networks import Network
from scoring.textbook import gev_return_level
from tailcast.config.question_keys import question_from
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.inference.chain import Chain
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.record.arrays import Floats, Ints
from tailcast.studies.scores import interval_score

_LENGTHS, _PERIOD, _POOLED_SITES = (15, 30, 100), 100, 20
_FITTED_YEARS, _LATER_YEARS, _SPLIT_PERIOD = 30, 15, 50


def pooled_rows(network: Network, draws: int, seed: int, **settings: Any) -> list[Row]:
    """Records drawn from the pooled years of neighbours, whose 100-year level can be counted.

    A refusal is a miss, and an unbounded interval ends at ten times the truth.
    """
    rng = np.random.default_rng(seed)
    pools = [_pooled_years(network, group) for group in network.neighbours(_POOLED_SITES)]
    truths = [np.quantile(np.nanmax(days, axis=1), np.exp(-1 / _PERIOD)) for _, days in pools]
    rows = []
    for length in _LENGTHS:
        long = [at for at, (years, _) in enumerate(pools) if length <= 1.25 * len(set(years))]
        if not long:
            continue
        which = np.take(long, np.arange(draws) * len(long) // draws)
        records = [_drawn_record(*pools[at], length, rng) for at in which]
        found = np.array(
            [
                *_both(network, records, _PERIOD, settings),
                np.take(truths, which)[:, None] * np.ones(3),
            ]
        )
        if not network.is_shifted:
            found = np.log(np.clip(found, 1e-3 * found[2], 10 * found[2]))
        level, lower, upper = np.moveaxis(np.clip(found[:2] - found[2], -30, 30), -1, 0)
        error, score = (
            np.sqrt(np.nanmean(level**2, axis=1)),
            np.nanmean(interval_score(lower, upper, 0), axis=1),
        )
        coverage = ((lower <= 0) & (upper >= 0)).mean(axis=1)
        rows.append(
            {
                "network": network.name,
                "years": length,
                "error": error[0] / error[1],
                "interval_score": score[0] / score[1],
                "coverage": coverage[0],
                "textbook_coverage": coverage[1],
            }
        )
    return rows


def split_row(network: Network, **settings: Any) -> Row:
    """With no pooling: each site's first years predict the 50-year level of its later ones."""
    own = [
        network.sign * site[whole]
        for site, whole in zip(network.values, network.whole, strict=True)
    ]
    own = [days for days in own if len(days) >= _FITTED_YEARS + _LATER_YEARS]
    if not own:
        return {"network": network.name, "sites": 0}
    levels = _both(network, [days[:_FITTED_YEARS] for days in own], _SPLIT_PERIOD, settings)
    share, losses = np.exp(-1 / _SPLIT_PERIOD), []
    for days, predicted in zip(own, np.array(levels)[:, :, 0].T, strict=True):
        later = np.nanmax(days[_FITTED_YEARS:], axis=1)
        surplus = later - predicted[:, None]
        unit = 1 if network.is_shifted else later.mean()
        losses.append((surplus * (share - (surplus < 0))).mean(axis=1) / unit)
    ours, textbook = np.nanmean(losses, axis=0)
    return {"network": network.name, "sites": len(own), "split_loss": ours / textbook}


def _pooled_years(network: Network, group: Ints) -> tuple[Ints, Floats]:
    """The calendar years and days of a group, each site brought to its mean annual extreme."""
    site, year = np.nonzero(network.whole[group])
    days = network.sign * network.values[group][site, year]
    own = np.bincount(site, np.nanmax(days, axis=1)) / np.bincount(site)
    if network.is_shifted:
        return year, days + (own.mean() - own[site, None])
    return year, days * (own.mean() / own[site, None])


def _drawn_record(years: Ints, days: Floats, length: int, rng: np.random.Generator) -> Floats:
    """Different calendar years, so that no storm comes twice by way of two gauges."""
    distinct = np.unique(years)
    chosen = rng.choice(distinct, length, replace=length > len(distinct))
    return days[[rng.choice(np.flatnonzero(years == year)) for year in chosen]]


def _both(
    network: Network, records: Sequence[Floats], period: float, settings: dict[str, Any]
) -> tuple[Floats, Floats]:
    """Ours and the textbook's (level, lower, upper) for each record, with extremes large."""
    asked, sign = network.settings | settings, network.sign
    counting = Counting(separation=asked.pop("separation"))
    # The period of annual values is that of a yearly chance.
    question = question_from(
        return_periods=-1 / np.expm1(-1 / period) if network.is_annual else period, **asked
    )
    ours = np.full((len(records), 3), np.nan)
    answers = Chain([network.batch(records)], counting, question).answers(brief=True)
    for row, found in zip(ours, answers, strict=True):
        if not isinstance(found, TailcastError):
            (one,) = found.return_levels
            row[:] = sign * one.level, *sorted((sign * one.lower, sign * one.upper))
    textbook = [gev_return_level(np.nanmax(days, axis=1), period) for days in records]
    return ours, np.array(textbook)
