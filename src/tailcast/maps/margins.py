"""Each site's own distribution, by which sites of any unit are brought to one scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting
from tailcast.events.scope import find_scope
from tailcast.events.series import Series
from tailcast.inference.chain import Chain
from tailcast.inference.question import Question
from tailcast.record.arrays import Floats

_COUNTED_KNOTS = 40
# The fitted tail takes over from the counts at this many steps, and goes on by factors of two.
_FEWEST_COUNTED, _FITTED_KNOTS = 20, 16
KNOTS = _COUNTED_KNOTS + _FITTED_KNOTS


def rarity_knots(runs: Sequence[Series], counting: Counting, prior: Any) -> tuple[Floats, Floats]:
    """Rising values, and minus the log of the share of steps above each, as (site, knot)."""
    scope = find_scope(runs, plain := replace(counting, duration=1, separation=0, annual=False))
    ordered = np.sort(np.hstack([scope.spells(run).lowest for run in scope.each_run()]))
    sizes = np.isfinite(ordered).sum(axis=1)
    steps_a_year = 1 / scope.length(runs[0], 1)
    periods = sizes.max() / steps_a_year / _FEWEST_COUNTED * 2.0 ** np.arange(1, _FITTED_KNOTS + 1)
    question = Question(return_periods=periods.tolist(), prior=prior)
    answers = Chain(runs, plain, question).answers(brief=True)
    knots = np.full((2, len(ordered), KNOTS), np.nan)
    for site, (answer, size) in enumerate(zip(answers, sizes.tolist(), strict=True)):
        if not size:
            continue
        own, fitted = ordered[site, :size], np.empty((2, 0))
        if not isinstance(answer, TailcastError):
            levels = [found.level for found in answer.return_levels]
            fitted = np.array([levels, np.log(periods * steps_a_year)])
        fewest = min(_FEWEST_COUNTED, size) if fitted.size else 1
        values = np.unique(
            own[size - np.geomspace(size, fewest, _COUNTED_KNOTS).round().astype(int)]
        )
        # Half of the steps that tie with a value count as above it.
        above = size - (own.searchsorted(values, "left") + own.searchsorted(values, "right")) / 2
        found = _rising(np.hstack([[values, np.log(size / above)], fitted]))
        knots[:, site, : found.shape[1]] = found
    return knots[0], knots[1]


def _rising(points: Floats) -> Floats:
    """Those that lie beyond all earlier ones, in both coordinates."""
    points = points[:, np.isfinite(points).all(axis=0)]
    before = np.maximum.accumulate(points, axis=1)[:, :-1]
    least = 1e-9 * np.ptp(points, axis=1, keepdims=True)
    return points[:, np.append(True, (points[:, 1:] > before + least).all(axis=0))]


def levels_of_period(
    runs: Sequence[Series], counting: Counting, prior: Any, period: float
) -> Floats:
    """Each site's return level, with the series' sign. It counts storms, not steps."""
    own = replace(counting, separation=counting.separation or "auto", duration=1)
    question = Question(return_periods=[period], prior=prior, tail=runs[0].tail)
    answers, levels = Chain(runs, own, question).answers(brief=True), []
    for name, answer in zip(runs[0].sites, answers, strict=True):
        why = answer if isinstance(answer, TailcastError) else answer.return_levels[0].reason
        if why:
            raise TailcastError(
                f"The site '{name}' has no {period:g}-year level. Leave it out of `sites`, or give "
                f"`site_levels`. The reason: {why}"
            )
        levels.append(runs[0].sign * answer.return_levels[0].level)  # type: ignore[union-attr]
    return np.array(levels)
