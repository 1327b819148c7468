"""Warnings about change: a trend that the model lacks, and climates far from the record's."""

import numpy as np

from tailcast.events.batch import Notes, PerSite
from tailcast.events.pool import Pool
from tailcast.inference.climate.climates import Climates
from tailcast.inference.climate.trend import Trend
from tailcast.inference.model import Model
from tailcast.inference.transform import FittedPool
from tailcast.record.arrays import Floats
from tailcast.record.quantities import NEVER_NEGATIVE, kind_of

_TREND_SCORE, _YEARS_FOR_A_TREND = 2.8, 10  # the score is two-sided, about 0.5 %
EVENTS_A_YEAR = 3
_OUTSIDE, _FAR_OUTSIDE = 0.05, 0.5  # of the covariate's observed range
_SURE_SLOPE = 4  # standard errors from 0


def about_change(model: Model, level: PerSite, counts: Floats, notes: Notes) -> None:
    """A score test of the yearly counts of large events against the year, within runs.

    `counts` are those at the level, which may lie below the pool's floor.
    """
    pool, trend = model.pool, model.trend
    years, most = pool.observed_blocks, np.where(pool.floor > -np.inf, np.inf, pool.size // 2)
    rank = np.minimum(EVENTS_A_YEAR * years, most)
    levels = pool.level_leaving(np.hstack([rank, rank // 6]))
    levels = levels if trend else np.fmin(levels, level)
    counts = np.where((levels < pool.floor)[..., None], counts[:, None], pool.block_counts(levels))
    year = pool.block_year - ((pool.block_exposure > 0) @ (1.0 * pool.block_year))[:, None] / years
    slopes, scores = _slopes(pool, counts, year[:, None])
    is_long = years >= _YEARS_FOR_A_TREND * pool.runs
    found = (scores > _TREND_SCORE) & is_long
    for site in notes.sites(found.any(axis=1)):
        slope, own = (each[site, found[site].argmax()] for each in (slopes, levels))
        change = (
            f"events {pool.worded('above')} {pool.shown(own)} become "
            f"{'more' if slope > 0 else 'less'} frequent, by about {10 * abs(slope):.0%} of "
            "their mean rate a decade"
        )
        notes.warnings[site].append(_of_change(pool, site, trend, change))
    if trend:
        bends = (_slopes(pool, counts, year[:, None] ** 2)[1] > _TREND_SCORE) & is_long
        for site in notes.sites(bends.any(axis=1) & ~found.any(axis=1)):
            change = "its middle years have another rate than its ends"
            notes.warnings[site].append(_of_change(pool, site, trend, change))


def _slopes(pool: Pool, counts: Floats, regressor: Floats) -> tuple[Floats, Floats]:
    """For counts (site, level, block): the relative slope, and its size in standard errors."""
    time, years = pool.block_exposure[:, None], pool.observed_blocks
    _, starts, run = np.unique(pool.block_run, return_index=True, return_inverse=True)

    def over_time_in_run(values: Floats) -> Floats:
        whole = np.maximum(np.add.reduceat(time, starts, -1), 1e-300)
        return (np.add.reduceat(values, starts, -1) / whole)[..., run]

    centred = regressor - over_time_in_run(time * regressor)
    expected = time * over_time_in_run(counts)
    information = np.maximum(np.vecdot(expected, centred**2), 1e-300)
    slopes = np.vecdot(counts, centred) / information
    surplus = counts - expected * (1 + slopes[..., None] * centred)
    cluster = np.vecdot(surplus, surplus) / np.maximum(expected.sum(axis=-1), 1e-300)
    cluster = np.maximum(cluster * years / (years - 2 * len(starts)), 1.0)
    return slopes, np.abs(slopes) * np.sqrt(information / cluster)


def _of_change(pool: Pool, site: int, trend: Trend | None, change: str) -> str:
    """It names the models that suit the data, as far as their kind and their signs tell."""
    kind, models = kind_of(pool.standard_name, pool.units), ["shift", "scale"]
    least = min(pool.sign * pool.marks[site, 0], pool.sign * pool.least[site, 0])
    if kind in NEVER_NEGATIVE:
        models = ["scale"]
    elif kind == "temperature" or least < 0:
        models = ["shift"]
    if not trend:
        otherwise = " (for rain, flow or wind, `trend: scale`)" if models[1:] else ""
        return (
            f"Trend in the event rate: {change}. The answer is an average over the record. To "
            "follow the change, add `covariate: year` at the top of the config and "
            f"`trend: {models[0]}` to the target{otherwise}."
        )
    others = "".join(f" or `trend: {one}`" for one in models if one != trend.model)
    others += " or another `slope`" if trend.share.item(site) else ""
    return (
        f"Trend left over: in the record moved to one climate, {change}. The `{trend.model}` model "
        f"on this covariate does not fit; try another covariate{others}, and look for a break in "
        "the record."
    )


def about_climates(model: Model, climates: Climates, level: PerSite, notes: Notes) -> None:
    """Those that the record says little of. A span is judged by its farthest year."""
    if not (trend := model.trend):
        return
    pool, is_vague = model.pool, np.abs(trend.slope) < _SURE_SLOPE * trend.error
    seen = np.where(pool.block_exposure > 0, trend.covariate.at(pool.block_year), np.nan)
    low, high = (end.reduce(seen, axis=1) for end in (np.fmin, np.fmax))
    for (name, _), outlook in climates.items():
        values = (trend.reference + outlook.changes)[..., 0]
        outside = np.maximum(low - values, values - high)
        reach = outside.max(axis=0) / (high - low)
        for site in notes.sites((reach > _FAR_OUTSIDE) & (trend.share[:, 0] < 1)):
            verb = "reaches" if len(values) > 1 else "has"
            notes.warnings[site].append(
                f"Climate far outside the record: '{name}' {verb} a covariate of "
                f"{values[outside[:, site].argmax(), site]:.4g}, and the record only "
                f"{low[site]:.4g} to {high[site]:.4g}. Its numbers rest on the trend going on "
                "unchanged, which no interval allows for."
            )
        for site in notes.sites(is_vague[:, 0] & (reach > _OUTSIDE) & (not model.question.slope)):
            notes.warnings[site].append(
                f"Uncertain slope: '{name}' lies beyond the record, whose own slope is only known "
                f"as {trend.slope.item(site):.2g} ± {trend.error.item(site):.2g}. "
                + _slope_advice(model.scaled, trend)
            )
        lowest = trend.moved(level, -outlook.changes).min(axis=0)
        notes.warn(
            (lowest < pool.level_leaving(pool.size)) & (pool.signs.min(axis=1, keepdims=True) < 0),
            f"Level too common: in the climate '{name}' it is passed so often that events run "
            "into each other, and the rate given is the most that any level has. Ask for a "
            "rarer level, or count steps, without `duration` and `separation`.",
        )


def _slope_advice(pool: FittedPool, trend: Trend) -> str:
    """docs/climate.md has the evidence for these lines."""
    advice = "For a design against {}, with global warming in °C as the covariate, add `slope: {}`."
    in_depth = pool.units.startswith(("mm", "in")) and not pool.standard_name
    is_rain = pool.kind == "rain" or (pool.kind == "weak" and in_depth)
    if is_rain and (pool.tail, trend.model) == ("upper", "scale"):
        return advice.format("heavy rain", "{mean: 0.07, sd: 0.04}")
    if (pool.kind, pool.tail, trend.model) == ("temperature", "lower", "shift"):
        slope = "{mean: 3.6, sd: 1.8}" if "f" in pool.units.lower() else "{mean: 2, sd: 1}"
        return advice.format("cold", slope)
    return "For a design, give `slope` what is known from elsewhere, such as a model ensemble."
