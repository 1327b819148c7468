"""The percentile interval from resampling whole years and fitting again."""

from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import count_above, envelope
from tailcast.inference.question import Question, tail_shares
from tailcast.inference.tails import Band, Tails
from tailcast.inference.thresholds.ladder import FEWEST_DISTINCT_VALUES
from tailcast.tail.fitting import fit_samples
from tailcast.tail.samples import Samples

_FEWEST_YEARS = 10
_VALUES_PER_BATCH = 1_000_000


def bootstrap_band(tails: Tails, question: Question) -> tuple[Band, float]:
    """The band, and the share of refits that failed or ended on a bound.

    Thresholds and weights stay as they are. Dropping troubled refits would narrow the band, so
    they stay in; a resample with next to no exceedances keeps the original shape and scale.
    """
    pool, resamples, years = tails.pool, question.resamples, len(tails.pool.block_exposure)
    if years < _FEWEST_YEARS:
        raise TailcastError(
            f"The `bootstrap` interval resamples whole years and needs {_FEWEST_YEARS}; the data "
            f"have {years}. Set `interval: calibrated`."
        )
    rng = np.random.default_rng(question.seed)
    top = slice(pool.marks_above(tails.thresholds[0]))
    marks, signs, blocks = pool.marks[top], pool.signs[top], pool.blocks[top]
    shape, scale = np.tile(tails.shape, (resamples, 1)), np.tile(tails.scale, (resamples, 1))
    rate, sound = np.empty_like(shape), np.zeros(shape.shape, dtype=bool)
    batch = max(_VALUES_PER_BATCH // int(tails.exceedances.sum()), 1)
    for first in range(0, resamples, batch):
        excesses, places = [], []
        for row in range(first, min(first + batch, resamples)):
            times_drawn = np.bincount(rng.integers(years, size=years), minlength=years)
            curve = envelope(marks, signs * times_drawn[blocks])
            counts = count_above(curve, tails.thresholds, pool.precision)
            rate[row] = counts / (times_drawn @ pool.block_exposure)
            for column in np.flatnonzero(counts >= FEWEST_DISTINCT_VALUES):
                excesses.append(curve[: counts[column]][::-1] - tails.thresholds[column])
                places.append((row, column))
        if places:
            fit = fit_samples(Samples.from_sorted(excesses), tails.estimator)
            index = tuple(np.array(places).T)
            shape[index], scale[index] = fit.shape, fit.scale
            sound[index] = fit.converged & ~fit.on_bound
            rate[index] *= fit.rho
    refits = replace(tails, shape=shape, scale=scale, rate=rate)

    def band(level: float) -> tuple[float, float]:
        lower, upper = np.quantile(refits.events(level), tail_shares(question.confidence))
        return float(lower), float(upper)

    return band, float(1 - sound.mean())
