"""Warnings about the fitted tail: that it rests on little, or that the counted events disagree."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr, pdtrc

from tailcast.events.batch import Notes, PerSite, picked
from tailcast.events.pool import count_above
from tailcast.inference.checks.doubts import FAR_BEYOND
from tailcast.inference.model import Model
from tailcast.inference.tails import Tails
from tailcast.inference.tuning import LARGEST_BY_CHANCE, OF_RARITY, WIDEST_GAP
from tailcast.record.arrays import Floats
from tailcast.tail import gpd

_FEW_EXCEEDANCES, _FEW_YEARS = 30, 15
_AT_ODDS, _POOR_FIT, _LARGE_GAP = 0.01, 0.001, 0.2
_DRIFT, _STEADY_DRIFT, _THRESHOLDS_FOR_A_DRIFT = 3.0, 0.8, 4
_RANKS_CHECKED = np.linspace(1, 0, 30)  # as powers of the number of exceedances
_LARGEST_RANKS = np.array([1, 2, 5])


def about_rate(model: Model, level: Floats, rate: Floats, observed: PerSite, notes: Notes) -> None:
    """The rate is NaN where the level is not fitted."""
    pool, tails, expected = model.pool, model.tails, rate * model.pool.exposure
    notes.warn(
        rate == 0,
        "The level lies beyond the fitted end point, so the estimate is 0. That does not make "
        "the event impossible: go by the upper bound of the calibrated interval.",
    )
    for site in notes.sites((expected > 0) & (expected < 1 / FAR_BEYOND)):
        notes.warnings[site].append(
            f"Level far beyond the data: its return period is over {FAR_BEYOND} times the observed "
            f"time (the {pool.worded('largest')} value is {pool.shown(pool.curve[site, 0])})."
        )
    highest = np.where(tails.used, tails.thresholds, -np.inf).argmax(axis=1)[:, None]
    is_unlikely = _chance(observed, expected, picked(model.dispersion, highest)) < _AT_ODDS
    for site in notes.sites(is_unlikely):
        notes.warnings[site].append(
            f"Estimate at odds with the observed count: it expects {expected.item(site):.3g} "
            f"events in the data, which hold {observed.item(site)}."
        )
    each = tails.at(tails.pool.fitted_level(level))
    for site in notes.sites((each.max(axis=1) >= _DRIFT * each.min(axis=1)) & (rate[:, 0] > 0)):
        notes.warnings[site] += _about_drift(tails, each, site)


def _about_drift(tails: Tails, estimates: Floats, site: int) -> list[str]:
    """The thresholds' estimates should scatter about their mean, not climb or sink steadily."""
    used = np.flatnonzero(tails.used[site])
    each, third = estimates[site, used], max(len(used) // 3, 1)
    low, high = each[:third].mean(), each[-third:].mean()
    if len(each) < _THRESHOLDS_FOR_A_DRIFT or not max(low, high) >= _DRIFT * min(low, high):
        return []
    # Roughly the error of the log of the estimate, at the middle of the top third.
    at = site, used[-1 - third // 2]
    hazard = -np.log(np.clip(each.mean() / tails.rate[at], 1e-40, 1))
    by_scale = gpd.excess_at_hazard(hazard, -tails.shape[at], 1.0)
    error = np.sqrt((1 + by_scale**2 * (1 + hazard**2 / 8)) / tails.exceedances[at])
    is_sure = max(low, high) * np.exp(-2 * error) > max(min(low, high), each.mean() / 30)
    steadiness = abs(np.corrcoef(np.arange(len(each)), each.argsort().argsort())[0, 1])
    text = (
        f"Drifting estimate: it goes from {low:.2g} events at the region's low thresholds to "
        f"{high:.2g} at its high ones, so their average depends on where the region ends. "
        "Look at the thresholds figure."
    )
    return [tails.pool.worded(text)] if is_sure and steadiness >= _STEADY_DRIFT else []


def about_tail(model: Model) -> list[list[str]]:
    """For each site, whatever is asked of its tail."""
    pool, notes = model.scaled, Notes(len(model.has_tail))
    notes.refusals = model.notes.refusals
    values = pool.values_above(model.tails.thresholds[:, :1])
    for site in notes.sites(values < (_FEW_YEARS if pool.as_rates else _FEW_EXCEEDANCES)):
        notes.warnings[site].append(
            f"Few exceedances: only {values.item(site)} lie {pool.worded('above')} the threshold, "
            "so the fit and its interval are rough."
        )
    _about_prior(model, notes)
    if not pool.scale:  # whose tail is set by theory, and is not meant for the common events
        _about_whole_tail(model.tails, notes)
    _about_largest(model, notes)
    for site in notes.sites(True):
        notes.warnings[site] += model.notes.warnings[site]
    return notes.warnings


def _about_prior(model: Model, notes: Notes) -> None:
    prior, informed, setting = model.scaled.prior, model.informed, model.question.prior
    if not prior or not informed or prior is OF_RARITY:
        return
    remedy = "check the kind of data and its extremes, or set `prior: weak`"
    remedy = "check the extremes for errors" if prior.name == "weak" else remedy
    for site in notes.sites(informed.surprise > WIDEST_GAP):
        notes.warnings[site].append(
            f"Prior in conflict with the data: the {prior.name} prior has a shape of "
            f"{prior.mean:.2f} ± {prior.sd:.2f}, and the data alone give "
            f"{informed.data_shape.item(site):.2f}. The fit leans to the data; {remedy}."
        )
    notes.warn(
        prior.name == "weak" and setting not in ("auto", "weak"),
        f"Prior not used: nothing is known of the shape of {setting} for this tail or time step, "
        "so the weak prior stands in.",
    )


def _about_whole_tail(tails: Tails, notes: Notes) -> None:
    """A gap must be both sure and large."""
    pool = tails.pool
    lowest = pool.level_leaving(tails.exceedances.max(axis=1, keepdims=True) - 1)
    # Ranks that no tie straddles, and the levels between.
    ranks = np.maximum(count_above(pool.curve, lowest, 0), 1) ** _RANKS_CHECKED
    counts = picked(pool.tie_ends, ranks.astype(int) - 1)
    levels = (pool.level_leaving(counts - 1) + pool.level_leaving(counts)) / 2
    expected = _expected(tails, levels)
    # Clustering only raises the chance, so it is measured only where it could matter.
    doubtful = np.abs(counts - expected) > _LARGE_GAP * expected
    doubtful[doubtful] = _chance(counts[doubtful], expected[doubtful], 1) < _POOR_FIT
    for site in notes.sites(doubtful.any(axis=1)):
        own = tails.site(site)
        count, level, mean = (each[site, doubtful[site]] for each in (counts, levels, expected))
        chances = _chance(count, mean, own.pool.dispersion(np.minimum(level, own.thresholds[-1])))
        if chances[at := chances.argmin()] < _POOR_FIT:
            text = (
                f"Poor fit: the data hold {count[at]:,.0f} event{'s' * int(count[at] > 1)} above "
                f"{pool.shown(own.pool.own_level(level)[at])}, where the fit expects "
                f"{mean[at]:.3g}. Look at the QQ plot, and try a higher threshold."
            )
            notes.warnings[site].append(pool.worded(text))


def _about_largest(model: Model, notes: Notes) -> None:
    """The few largest events, which matter most for a design, and which a fit may ignore."""
    tails, pool = model.tails, model.scaled
    counts = picked(pool.tie_ends, np.minimum(_LARGEST_RANKS, pool.curve.shape[1]) - 1)
    levels = pool.level_leaving(counts - 1)
    expected, shown = _expected(tails, levels), pool.own_level(levels)
    top = np.where(tails.used, model.dispersion, np.inf).min(axis=1, keepdims=True)
    storms = np.ceil(counts / (cluster := np.maximum(top, pool.storm_length)).round())
    many = pdtrc(storms - 1, expected / cluster) / np.array(LARGEST_BY_CHANCE)
    few = pdtr(storms - 1, expected / cluster) / min(LARGEST_BY_CHANCE)
    for site in notes.sites(((many < 1) | (few < 1)).any(axis=1)):
        at, is_light = np.fmin(many[site], few[site]).argmin(), many[site].min() < few[site].min()
        count, side = counts[site, at], "low" if is_light == (pool.sign > 0) else "high"
        notes.warnings[site].append(
            f"{'Largest events' if pool.sign > 0 else 'Lowest events'} at odds with the fit: "
            f"{'' if is_light else 'only '}{count} {'reaches' if count == 1 else 'reach'} "
            f"{pool.shown(shown[site, at])}{' in the mean climate' if model.trend else ''}, where "
            f"the fit expects {expected[site, at]:.2g}. The tail may be "
            f"{'heavier' if is_light else 'lighter'} than fitted, and rare levels too {side}. "
            "Check these events, and compare with the textbook fits."
        )


def _expected(tails: Tails, levels: Floats) -> Floats:
    """The events in the data above (site, n) levels, by the thresholds that lie below each."""
    levels = levels.T[..., None]
    applies = (tails.thresholds < levels) & tails.used
    fitted = tails.at(np.maximum(levels, tails.thresholds))
    return ((fitted * applies).sum(axis=-1) / applies.sum(axis=-1)).T * tails.pool.exposure


def _chance(observed: ArrayLike, expected: ArrayLike, cluster: ArrayLike) -> Floats:
    """Of a count at least this far from its mean, to the same side."""
    count, mean = np.ceil(np.divide(observed, cluster)), np.divide(expected, cluster)
    at_least = np.where(count > 0, pdtrc(np.maximum(count - 1, 0), mean), 1)
    return np.minimum(at_least, pdtr(count, mean))
