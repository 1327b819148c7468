"""Events in which each site has its own level: on real gauges, and where the truth is known."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import xlogy

from scoring.networks import DAYS, Network
from tailcast import TailcastError, estimate
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.record.arrays import Floats

_GROUP, _AT_LEAST, _WITHIN = 6, 3, 3
_FITTED_YEARS, _FEWEST_COUNTED_YEARS, _SPLITS = 20, 25, 4
_PERIODS = (5, 15)
# The correlation of the sites' normal scores, their laws, and how many must pass their levels.
WORLDS: dict[str, tuple[float, list[Any], int]] = {
    "weak dependence": (0.4, [stats.genpareto(0.1, 0, n) for n in (1, 3, 10, 30)], 2),
    "strong dependence": (0.95, [stats.genpareto(0.1, 0, n) for n in (1, 3, 10, 30)], 3),
    "two quantities": (0.7, [stats.expon(0, 8), stats.weibull_min(2, 0, 9)], 2),
}


def own_level_rows(network: Network, most_groups: int, seed: int) -> list[Row]:
    """Three of six neighbours within three days: the later count's deviance, over counting's."""
    groups = [group for group in network.neighbours(_GROUP) if len(group) == _GROUP]
    rng, rows, whole = np.random.default_rng(seed), [], network.whole
    for period in _PERIODS:
        trials = []
        for group in groups[:: len(groups) // most_groups + 1]:
            years = network.sign * network.values[group][:, whole[group].sum(0) >= _GROUP - 1]
            if years.shape[1] >= _FITTED_YEARS + _FEWEST_COUNTED_YEARS:
                trials += _trials(network, years, period, rng)
        if len(trials) >= 5 * _SPLITS:
            later, *expected = np.transpose(trials)
            ours, counting = (np.mean(xlogy(later, later / e) - later + e) for e in expected)
            about = {"network": network.name, "period": period, "trials": len(trials)}
            rows.append(about | {"deviance": ours / counting})
    return rows


def _trials(network: Network, years: Floats, period: int, rng: np.random.Generator) -> list[Any]:
    """The later count, and what each method expected. Counting adds a half, so is never 0."""
    maxima = np.fmax.reduce(years, axis=2)
    maxima[np.isnan(years).mean(axis=2) > 0.05] = np.nan
    levels = np.nanquantile(maxima, np.exp(-1 / period), axis=1)
    own = {str(site + 1): network.sign * level for site, level in enumerate(levels.tolist())}
    keys = {"tail": network.tail, "prior": network.kind, "missing": "tolerant", "within": _WITHIN}
    trials = []
    for _ in range(_SPLITS):
        parts = np.split(rng.permutation(years.shape[1]), [_FITTED_YEARS])
        early, late = (years[:, part].reshape(_GROUP, -1).T for part in parts)
        try:
            answer = estimate(network.sign * early, site_levels=own, at_least=_AT_LEAST, **keys)
        except TailcastError:
            continue
        passed = pd.DataFrame(late > levels).rolling(_WITHIN, min_periods=1).max().sum(axis=1)
        count, length = (np.diff(1 * (passed >= _AT_LEAST), prepend=0) > 0).sum(), len(late) / DAYS
        counted = (answer.observed + 0.5) / answer.observed_years
        trials.append((count, answer.per_year * length, counted * length))
    return trials


def simulated_row(name: str, period: float, repetitions: int, seed: int, years: int = 40) -> Row:
    """Independent days, whose sites share one normal factor; each level has this return period."""
    correlation, laws, at_least = WORLDS[name]
    chance, rng = 1 / (period * DAYS), np.random.default_rng(seed)
    common, alone, factor = correlation**0.5, (1 - correlation) ** 0.5, np.linspace(-9, 9, 4001)
    given = stats.norm.sf(stats.norm.isf(chance), common * factor, alone)
    joint = stats.binom.sf(at_least - 1, len(laws), given) * stats.norm.pdf(factor)
    truth = years * DAYS * np.trapezoid(joint, factor)
    levels = {str(site + 1): law.isf(chance) for site, law in enumerate(laws)}
    found = []
    for _ in range(repetitions):
        scores = rng.normal(size=(len(laws) + 1, years * DAYS))
        chances = stats.norm.sf(common * scores[0] + alone * scores[1:])
        values = np.column_stack([law.isf(row) for law, row in zip(laws, chances, strict=True)])
        answer = estimate(values, site_levels=levels, at_least=at_least)
        found.append((answer.estimate, answer.lower <= truth <= answer.upper))
    estimates, holds = np.transpose(found)
    about = {"world": name, "period": period, "truth": truth}
    return about | {"median_over_truth": np.median(estimates) / truth, "coverage": holds.mean()}
