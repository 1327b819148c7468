"""Warnings that the counted events and the fitted tail disagree."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr, pdtrc

from tailcast.events.batch import Notes, picked
from tailcast.events.pool import count_above
from tailcast.inference.intervals.clustering import dispersion
from tailcast.inference.model import Model
from tailcast.inference.tails import Tails
from tailcast.inference.tuning import LARGEST_BY_CHANCE
from tailcast.record.arrays import Floats, Ints

_POOR_FIT, _LARGE_GAP = 0.001, 0.2
_RANKS_CHECKED = np.linspace(1, 0, 30)  # as powers of the number of exceedances
_LARGEST_RANKS = np.array([1, 2, 5])


def about_misfit(tails: Tails, notes: Notes) -> None:
    """Over the whole tail; a gap must be both sure and large."""
    pool = tails.pool
    lowest = pool.level_leaving(tails.exceedances.max(axis=1, keepdims=True) - 1)
    # Ranks that no tie straddles, and the levels between.
    ranks = np.maximum(count_above(pool.curve, lowest, 0), 1) ** _RANKS_CHECKED
    counts = picked(pool.tie_ends, ranks.astype(int) - 1)
    levels = (pool.level_leaving(counts - 1) + pool.level_leaving(counts)) / 2
    expected = _expected(tails, levels)
    # Clustering only raises the chance, so it is measured only where it could matter.
    doubtful = np.abs(counts - expected) > _LARGE_GAP * expected
    doubtful[doubtful] = chance(counts[doubtful], expected[doubtful], 1) < _POOR_FIT
    notes.warn(
        doubtful.any(axis=1),
        lambda site: _worst_gap(
            tails.site(site), *(each[site, doubtful[site]] for each in (counts, levels, expected))
        ),
    )


def _worst_gap(tails: Tails, counts: Ints, levels: Floats, expected: Floats) -> str:
    pool = tails.pool
    chances = chance(counts, expected, dispersion(pool, np.minimum(levels, tails.thresholds[-1])))
    if chances[at := chances.argmin()] >= _POOR_FIT:
        return ""
    return pool.worded(
        f"Poor fit: the data hold {counts[at]:,.0f} event{'s' * int(counts[at] > 1)} above "
        f"{pool.shown(pool.own_level(levels)[at])}, where the fit expects {expected[at]:.3g}. Look "
        "at the QQ plot, and try a higher threshold."
    )


def about_largest(model: Model, is_moved: bool, notes: Notes) -> None:
    """The few largest events, which matter most for a design, and which a fit may ignore."""
    tails, pool, used = model.tails, model.tails.pool, model.tails.weights > 0
    counts = picked(pool.tie_ends, np.minimum(_LARGEST_RANKS, pool.curve.shape[1]) - 1)
    levels = pool.level_leaving(counts - 1)
    expected = _expected(tails, levels)
    top = np.where(used, model.dispersion, np.inf).min(axis=1, keepdims=True)
    storms = np.ceil(counts / (cluster := np.maximum(top, pool.storm_length)).round())
    many = pdtrc(storms - 1, expected / cluster) / np.array(LARGEST_BY_CHANCE)
    few = pdtr(storms - 1, expected / cluster) / min(LARGEST_BY_CHANCE)
    shown = pool.own_level(levels)

    def wording(site: int) -> str:
        at, is_light = np.fmin(many, few)[site].argmin(), many[site].min() < few[site].min()
        count, side = counts[site, at], "low" if is_light == (pool.sign > 0) else "high"
        return (
            f"{'Largest events' if pool.sign > 0 else 'Lowest events'} at odds with the fit: "
            f"{'' if is_light else 'only '}{count} {'reaches' if count == 1 else 'reach'} "
            f"{pool.shown(shown[site, at])}{' in the mean climate' * is_moved}, where the fit "
            f"expects {expected[site, at]:.2g}. The tail may be "
            f"{'heavier' if is_light else 'lighter'} than fitted, and rare levels too {side}. "
            "Check these events, and compare with the textbook fits."
        )

    notes.warn((np.fmin(many, few) < 1).any(axis=1), wording)


def _expected(tails: Tails, levels: Floats) -> Floats:
    """The events in the data above (site, n) levels, by the thresholds that lie below each."""
    levels = levels.T[..., None]
    applies = (tails.thresholds < levels) & (tails.weights > 0)
    fitted = tails.at(np.maximum(levels, tails.thresholds))
    return ((fitted * applies).sum(axis=-1) / applies.sum(axis=-1)).T * tails.pool.exposure


def chance(observed: ArrayLike, expected: ArrayLike, cluster: ArrayLike) -> Floats:
    """Of a count at least this far from its mean, to the same side."""
    count, mean = np.ceil(np.divide(observed, cluster)), np.divide(expected, cluster)
    return np.minimum(
        np.where(count > 0, pdtrc(np.maximum(count - 1, 0), mean), 1), pdtr(count, mean)
    )
