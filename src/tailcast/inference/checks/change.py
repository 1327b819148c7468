"""Warnings about change: a trend that the model lacks, and climates far from the record's."""

import numpy as np

from tailcast.events.batch import Notes, PerSite
from tailcast.events.pool import Pool
from tailcast.inference.climate.climates import Named
from tailcast.inference.climate.trend import Trend
from tailcast.inference.priors.kinds import NEVER_NEGATIVE, kind_of, known_kind
from tailcast.inference.question import Question
from tailcast.record.arrays import Floats

_TREND_SCORE = 2.8  # two-sided, about 0.5 %
_YEARS_FOR_A_TREND = 10
EVENTS_A_YEAR = 3
_OUTSIDE, _FAR_OUTSIDE = 0.05, 0.5  # of the covariate's observed range
_SURE_SLOPE = 4  # standard errors from 0


def about_change(
    pool: Pool, level: PerSite, trend: Trend | None, counts: Floats, notes: Notes
) -> None:
    """A score test of the yearly counts of large events against the year, within runs.

    `counts` are those at the level, which may lie below the pool's floor.
    """
    years, is_cut = pool.observed_blocks, pool.floor > -np.inf
    rank = np.where(
        is_cut, EVENTS_A_YEAR * years, np.minimum(EVENTS_A_YEAR * years, pool.size // 2)
    )
    levels = pool.level_leaving(np.hstack([rank, rank // 6]))
    levels = levels if trend else np.fmin(levels, level)
    counts = np.where((levels < pool.floor)[..., None], counts[:, None], pool.block_counts(levels))
    year = pool.block_year - ((pool.block_exposure > 0) @ (1.0 * pool.block_year))[:, None] / years
    slopes, scores = _slopes(pool, counts, year[:, None])
    found = (scores > _TREND_SCORE) & (is_long := years >= _YEARS_FOR_A_TREND * pool.runs)

    def wording(site: int) -> str:
        slope, own = (each[site, found[site].argmax()] for each in (slopes, levels))
        change = (
            f"events {pool.worded('above')} {pool.shown(own)} become "
            f"{'more' if slope > 0 else 'less'} frequent, by about {10 * abs(slope):.0%} of "
            "their mean rate a decade"
        )
        return _left_over(pool, site, trend, change) if trend else _unmodelled(pool, site, change)

    notes.warn(found.any(axis=1), wording)
    if trend:
        bends = (_slopes(pool, counts, year[:, None] ** 2)[1] > _TREND_SCORE) & is_long
        notes.warn(
            bends.any(axis=1) & ~found.any(axis=1),
            lambda site: _left_over(
                pool, site, trend, "its middle years have another rate than its ends"
            ),
        )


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


def _models(pool: Pool, site: int) -> tuple[str, ...]:
    """Those that suit the data, as far as their kind and their signs tell."""
    kind = kind_of(pool.standard_name, pool.units)
    if kind in NEVER_NEGATIVE:
        return ("scale",)
    is_signed = min(pool.sign * pool.marks[site, 0], pool.sign * pool.least[site, 0]) < 0
    return ("shift",) if kind == "temperature" or is_signed else ("shift", "scale")


def _unmodelled(pool: Pool, site: int, change: str) -> str:
    first, *others = _models(pool, site)
    otherwise = " (for rain, flow or wind, `trend: scale`)" if others else ""
    return (
        f"Trend in the event rate: {change}. The answer is an average over the record. To follow "
        f"the change, add `covariate: year` at the top of the config and `trend: {first}` to the "
        f"target{otherwise}."
    )


def _left_over(pool: Pool, site: int, trend: Trend, change: str) -> str:
    others = "".join(f" or `trend: {one}`" for one in _models(pool, site) if one != trend.model)
    if trend.share.item(site):
        others += " or another `slope`"
    return (
        f"Trend left over: in the record moved to one climate, {change}. The `{trend.model}` model "
        f"on this covariate does not fit; try another covariate{others}, and look for a break in "
        "the record."
    )


def about_climate(
    pool: Pool, question: Question, climate: Named, level: PerSite, notes: Notes
) -> None:
    """One that the record says little of. A span is judged by its farthest year."""
    name, outlook, trend = climate.name, climate.outlook, climate.outlook.trend
    assert trend
    seen = np.where(pool.block_exposure > 0, trend.covariate.at(pool.block_year), np.nan)
    low, high = (end.reduce(seen, axis=1) for end in (np.fmin, np.fmax))
    values = (trend.reference + outlook.changes)[..., 0]
    outside = np.maximum(low - values, values - high)
    reach = outside.max(axis=0) / (high - low)
    notes.warn(
        (reach > _FAR_OUTSIDE) & (trend.share[:, 0] < 1),
        lambda site: (
            f"Climate far outside the record: '{name}' {'reaches' if len(values) > 1 else 'has'} "
            f"a covariate of {values[outside[:, site].argmax(), site]:.4g}, and the record only "
            f"{low[site]:.4g} to {high[site]:.4g}. Its numbers rest on the trend going on "
            "unchanged, which no interval allows for."
        ),
    )
    is_vague = (np.abs(trend.slope) < _SURE_SLOPE * trend.error)[:, 0] & (not question.slope)
    notes.warn(
        is_vague & (reach > _OUTSIDE),
        lambda site: (
            f"Uncertain slope: '{name}' lies beyond the record, whose own slope is only known as "
            f"{trend.slope.item(site):.2g} ± {trend.error.item(site):.2g}. "
            + _slope_advice(pool, question, trend)
        ),
    )
    lowest = trend.moved(level, -outlook.changes).min(axis=0)
    notes.warn(
        (lowest < pool.level_leaving(pool.size)) & (pool.signs.min(axis=1, keepdims=True) < 0),
        f"Level too common: in the climate '{name}' it is passed so often that events run "
        "into each other, and the rate given is the most that any level has. Ask for a "
        "rarer level, or count steps, without `duration` and `separation`.",
    )


def _slope_advice(pool: Pool, question: Question, trend: Trend) -> str:
    """docs/climate.md has the evidence for these lines."""
    kind, subject, line = known_kind(pool, question.prior), "", ""
    may_be_rain = kind == "weak" and pool.units.startswith(("mm", "in")) and not pool.standard_name
    if (kind == "rain" or may_be_rain) and (pool.tail, trend.model) == ("upper", "scale"):
        subject, line = "heavy rain", "{mean: 0.07, sd: 0.04}"
    elif (kind, pool.tail, trend.model) == ("temperature", "lower", "shift"):
        is_fahrenheit = "f" in pool.units.lower()
        subject, line = "cold", "{mean: 3.6, sd: 1.8}" if is_fahrenheit else "{mean: 2, sd: 1}"
    if not line:
        return "For a design, give `slope` what is known from elsewhere, such as a model ensemble."
    return (
        f"For a design against {subject}, with global warming in °C as the covariate, add "
        f"`slope: {line}`."
    )
