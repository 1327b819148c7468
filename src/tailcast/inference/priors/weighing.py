"""The region's fits, with each shape informed by a prior.

A fitted shape and the prior are weighted by their precisions, and the scale is fitted again at the
result. A prior is never held so tightly that the data lie far outside it.
"""

from dataclasses import dataclass, replace

import numpy as np

from tailcast.events.batch import PerSite, row_sums
from tailcast.inference import tuning
from tailcast.inference.tails import Tails
from tailcast.inference.thresholds.grid import excess_samples
from tailcast.record.arrays import Floats
from tailcast.tail.given_shape import fit_scale

_MOST_SHAPE = 0.9


@dataclass(frozen=True)
class Informed:
    tails: Tails
    independent: Floats  # exceedances that would tell as much, at each threshold
    error: Floats  # of the shape there
    share: PerSite  # of the shape that came from the prior
    data_shape: PerSite  # by the data alone
    surprise: PerSite  # how many standard errors the two lie apart


def inform(free: Tails, prior: tuning.Prior, dispersion: Floats) -> Informed:
    """From the fits by the data alone, and the dispersion of their exceedances."""
    pool, used = free.pool, free.used
    values = pool.values_above(free.thresholds)
    independent = values / 1.0
    if not pool.as_rates:
        worst = np.where(used, dispersion, 1).max(axis=1, keepdims=True)
        independent /= np.maximum(dispersion, np.minimum(pool.storm_length, worst))
    variance = np.where(used, tuning.SHAPE_VARIANCE / independent, 1)
    gap = np.clip(free.shape - tuning.SHAPE_BIAS / values, -1, 1.5) - prior.mean
    # The thresholds' samples nest, so two fits covary by the smaller of their variances.
    precision = used / variance / row_sums(used / variance)
    covariance = np.minimum(variance[:, None], variance[..., None])
    noise = np.einsum("si,sij,sj->s", precision, covariance, precision)[:, None]
    mean_gap = row_sums(precision * gap)
    needed = (mean_gap / tuning.WIDEST_GAP) ** 2 - noise
    allowed = np.maximum(prior.sd**2, needed * (prior is not tuning.OF_RARITY))

    shares = variance / (variance + allowed)
    shape = np.clip(prior.mean + (1 - shares) * gap, -_MOST_SHAPE, _MOST_SHAPE)
    rate = free.exceedances / pool.exposure
    # No joint event grows rarer more slowly than its sites' own.
    scale = np.minimum(_refit(free, shape), 1 if prior is tuning.OF_RARITY else np.inf)
    tails = replace(free, shape=shape, scale=scale, rate=rate)
    surprise = np.abs(mean_gap) / np.sqrt(noise + prior.sd**2)
    about = row_sums(shares * free.weights), prior.mean + mean_gap, surprise
    return Informed(tails, independent, np.sqrt(shares * allowed), *about)


def _refit(free: Tails, shape: Floats) -> Floats:
    used, scale = free.used, free.scale.copy()
    if used.any():
        samples = excess_samples(free.pool, free.thresholds, free.exceedances * used)
        shape, change = shape[used], (shape - free.shape)[used]
        anew = samples.mean(samples.values) * (1 - np.minimum(shape, 0.5))
        nearby = scale[used] * np.exp(scale_slope(shape) * change)
        start = np.where(np.abs(change) < 0.3, nearby, anew)
        scale[used] = fit_scale(samples, shape, start, free.estimator)
    return scale


def scale_slope(shape: Floats) -> Floats:
    """How the log of the fitted scale moves with a given shape."""
    return tuning.SCALE_SLOPE[0] + tuning.SCALE_SLOPE[1] * shape
