"""Warnings about change: a trend that the model lacks, and climates far from the record's."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.batches import in_batches, stacked
from tailcast.inference.climate.climates import named_outlooks
from tailcast.inference.climate.outlook import Outlook
from tailcast.inference.climate.slope import Trend
from tailcast.inference.priors.kinds import NEVER_NEGATIVE, kind_of
from tailcast.inference.question import Question
from tailcast.record.arrays import Floats

_TREND_SCORE = 2.8  # two-sided, about 0.5 %
_YEARS_FOR_A_TREND = 10
_EVENTS_A_YEAR = 3
_FAR_OUTSIDE = 0.5  # of the covariate's observed range


def about_change(
    pools: Sequence[Pool],
    levels: Sequence[float],
    trends: Sequence[Trend | None],
    observed: Sequence[Floats | None],
) -> list[tuple[str, ...] | None]:
    """A score test of each pool's yearly counts of large events against the year, within runs.

    `observed` are the counts at a level that lies below the pool's floor.
    """
    keys = (
        pool.block_run.tobytes() if len(pool.block_run) >= _YEARS_FOR_A_TREND * pool.runs else None
        for pool in pools
    )
    return in_batches(_about_change, keys, pools, levels, trends, observed)


def _about_change(
    pools: list[Pool], asked: list[float], trends: list[Trend | None], observed: list[Floats | None]
) -> Iterator[tuple[str, ...]]:
    years = len(pools[0].block_year)
    levels, counts = np.empty((len(pools), 2)), np.empty((len(pools), 2, years))
    for at, (pool, trend) in enumerate(zip(pools, trends, strict=True)):
        rank = min(_EVENTS_A_YEAR * years, len(pool.curve) // 2)
        levels[at] = np.minimum(pool.curve[[rank, rank // 6]], np.inf if trend else asked[at])
        is_below = not trend and observed[at] is not None
        counts[at] = observed[at] if is_below else pool.block_counts(levels[at])
    year = stacked(pools, "block_year")[:, None]
    year = year - year.mean(axis=-1, keepdims=True)
    slopes, scores = _slopes(pools, counts, year)
    bends = _slopes(pools, counts, year**2)[1] if trends[0] else np.zeros_like(scores)
    for at, (pool, trend) in enumerate(zip(pools, trends, strict=True)):
        if (found := scores[at] > _TREND_SCORE).any():
            slope, level = slopes[at, found.argmax()], levels[at, found.argmax()]
            change = (
                f"events {pool.worded('above')} {pool.shown(level)} become "
                f"{'more' if slope > 0 else 'less'} frequent, by about {10 * abs(slope):.0%} of "
                "their mean rate a decade"
            )
            yield (_left_over(pool, trend, change) if trend else _unmodelled(pool, change),)
        elif trend and bends[at].max() > _TREND_SCORE:
            yield (_left_over(pool, trend, "its middle years have another rate than its ends"),)
        else:
            yield ()


def _slopes(pools: list[Pool], counts: Floats, regressor: Floats) -> tuple[Floats, Floats]:
    """For counts (site, level, block): the relative slope, and its size in standard errors."""
    time, years = stacked(pools, "block_exposure")[:, None], counts.shape[-1]
    _, starts, run = np.unique(pools[0].block_run, return_index=True, return_inverse=True)

    def over_time_in_run(values: Floats) -> Floats:
        return (np.add.reduceat(values, starts, -1) / np.add.reduceat(time, starts, -1))[..., run]

    centred = regressor - over_time_in_run(time * regressor)
    expected = time * over_time_in_run(counts)
    information = np.maximum(np.vecdot(expected, centred**2), 1e-300)
    slopes = np.vecdot(counts, centred) / information
    surplus = counts - expected * (1 + slopes[..., None] * centred)
    cluster = np.vecdot(surplus, surplus) / np.maximum(expected.sum(axis=-1), 1e-300)
    cluster = np.maximum(cluster * years / (years - 2 * len(starts)), 1.0)
    return slopes, np.abs(slopes) * np.sqrt(information / cluster)


def _models(pool: Pool) -> tuple[str, ...]:
    """Those that suit the data, as far as their kind and their signs tell."""
    kind = kind_of(pool.standard_name, pool.units)
    if kind in NEVER_NEGATIVE:
        return ("scale",)
    is_signed = (pool.sign * pool.marks[[0, -1]]).min() < 0
    return ("shift",) if kind == "temperature" or is_signed else ("shift", "scale")


def _unmodelled(pool: Pool, change: str) -> str:
    first, *others = _models(pool)
    otherwise = " (for rain, flow or wind, `trend: scale`)" if others else ""
    return (
        f"Trend in the event rate: {change}. The answer is an average over the record. To follow "
        f"the change, add `covariate: year` at the top of the config and `trend: {first}` to the "
        f"target{otherwise}."
    )


def _left_over(pool: Pool, trend: Trend, change: str) -> str:
    others = "".join(f" or `trend: {model}`" for model in _models(pool) if model != trend.model)
    return (
        f"Trend left over: in the record moved to one climate, {change}. The `{trend.model}` model "
        f"on this covariate does not fit; try another covariate{others}, and look for a break in "
        "the record."
    )


def about_outlooks(question: Question, record: Outlook) -> tuple[str, ...]:
    """Climates that the record says little of. A span is judged by its farthest year."""
    trend, pool, warnings = record.trend, record.tails.pool, []
    assert trend
    low, high = trend.year_covariates.min(), trend.year_covariates.max()
    for name, _, outlook in named_outlooks(pool, question, record):
        values = trend.reference + outlook.changes
        outside = np.maximum(low - values, values - high)
        if outside.max() > _FAR_OUTSIDE * (high - low):
            warnings.append(
                f"Climate far outside the record: '{name}' "
                f"{'reaches' if len(values) > 1 else 'has'} a covariate of "
                f"{values[outside.argmax()]:.4g}, and the record only {low:.4g} to {high:.4g}. Its "
                "numbers rest on the trend going on unchanged, which no interval allows for."
            )
        if question.level is None or pool.signs.min() > 0:
            continue
        if trend.moved(pool.sign * question.level, -outlook.changes).min() < pool.curve[-1]:
            warnings.append(
                f"Level too common: in the climate '{name}' it is passed so often that events run "
                "into each other, and the rate given is the most that any level has. Ask for a "
                "rarer level, or count steps, without `duration` and `separation`."
            )
    return tuple(warnings)
