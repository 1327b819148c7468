"""The region's fits, with each shape informed by a prior.

A fitted shape and the prior are weighted by their precisions, and the scale is fitted again at the
result. The prior is a mixture with a little of a much wider law, which takes over where the data
contradict it.
"""

from dataclasses import dataclass, replace

import numpy as np

from tailcast.inference.calibrated import HEAVIEST_SHAPE
from tailcast.inference.draws import Draws, lattice, slots
from tailcast.inference.priors import Prior
from tailcast.inference.tails import Tails
from tailcast.record.arrays import Floats
from tailcast.tail.given_shape import fit_scale
from tailcast.tail.samples import Samples

# Times the number of exceedances: the variance and the bias of a fitted shape, by simulation.
_SHAPE_VARIANCE, _SHAPE_BIAS = 1.7, -2.0
_WIDE_SHARE, _WIDE_SD = 0.02, 0.25
# Nothing was measured above thresholds passed less than this often a year: the prior fades there.
_RAREST_MEASURED, _FADING = 0.5, 0.4
# The upper share p of annual maxima has a shape about this times p below that of their far tail.
_ANNUAL_BEND = 0.13
_MOST_SHAPE = 0.9
# Dispersion counts only beyond this many of its standard errors.
_DISPERSION_NOISE = 1.25


@dataclass(frozen=True)
class Informed:
    prior: Prior
    tails: Tails
    draws: Draws
    share: float  # of the shape that came from the prior
    data_shape: float  # by the data alone
    surprise: float  # how many standard errors the two lie apart


def inform(free: Tails, prior: Prior, dispersion: Floats) -> Informed:
    """`free` are the fits by the data alone, and `dispersion` that of their exceedances."""
    pool, counts = free.pool, free.exceedances
    noise = 1 + _DISPERSION_NOISE * np.sqrt(2 / len(pool.block_exposure))
    inverse = np.maximum(dispersion / noise, min(pool.storm_length, dispersion.max())) / counts
    variance = _SHAPE_VARIANCE * inverse
    rate = counts / pool.observed_years
    expected = prior.mean - _ANNUAL_BEND * rate * pool.annual
    gap = np.minimum(np.maximum(free.shape - _SHAPE_BIAS / counts, -1), 1.5) - expected

    # The thresholds share one verdict on the prior. Their samples nest, so two fits covary by
    # the smaller of their variances.
    precision = 1 / variance / np.sum(1 / variance)
    mean_gap = float(precision @ gap)
    sds = np.array([[prior.sd], [max(_WIDE_SD, 2 * prior.sd)]])
    spread = sds**2 + precision @ np.minimum(variance, variance[:, None]) @ precision
    evidence = -(mean_gap**2) / (2 * spread) - np.log(spread) / 2
    chances = np.array([[1 - _WIDE_SHARE], [_WIDE_SHARE]]) * np.exp(evidence - evidence.max())
    chances /= chances.sum()

    # From here on a first axis holds the narrow and the wide law.
    allowed = sds**2 + (_FADING * np.maximum(np.log(_RAREST_MEASURED / rate), 0)) ** 2
    shares = variance / (variance + allowed)
    means, errors = expected + (1 - shares) * gap, np.sqrt(shares * allowed)
    shape = np.minimum(np.maximum((chances * means).sum(axis=0), -_MOST_SHAPE), _MOST_SHAPE)
    tails = replace(free, shape=shape, scale=_refit(free, shape), rate=counts / pool.exposure)
    return Informed(
        prior=prior,
        tails=tails,
        draws=_draw(tails, means, errors, float(chances[1, 0]), inverse),
        share=float((chances * shares).sum(axis=0) @ tails.weights),
        data_shape=prior.mean + mean_gap,
        surprise=abs(mean_gap) / float(np.sqrt(spread[0, 0])),
    )


def _refit(free: Tails, shape: Floats) -> Floats:
    curve, counts = free.pool.curve, free.exceedances
    samples = Samples(np.concatenate([curve[k - 1 :: -1] for k in counts.tolist()]), counts)
    samples.values[:] -= samples.spread(free.thresholds)
    start = samples.mean(samples.values) * (1 - np.minimum(shape, 0.5))
    near = np.abs(shape - free.shape) < 0.3
    start = np.where(near, free.scale * np.exp(_scale_slope(shape) * (shape - free.shape)), start)
    return fit_scale(samples, shape, start, free.estimator)


def _scale_slope(shape: Floats) -> Floats:
    """How the log of the fitted scale moves with a given shape."""
    return 0.4 * shape - 0.88


def _draw(tails: Tails, means: Floats, errors: Floats, wide: float, inverse: Floats) -> Draws:
    """`inverse` is one over the number of independent exceedances at each threshold."""
    shares, (by_shape, by_scale, by_count, *_) = lattice()
    at = slots(len(inverse))
    centre, inverse = tails.shape[at], inverse[at]
    is_wide = shares[3] < wide
    shape = np.where(is_wide, errors[1, at], errors[0, at]) * by_shape
    shape += np.where(is_wide, means[1, at], means[0, at])
    # The log of the scale is skewed, as that of an exponential mean is.
    error, slope = np.sqrt((1 + 1.8 * np.maximum(centre, -0.3)) * inverse), _scale_slope(centre)
    change = (inverse / 6 * by_scale + error) * by_scale + slope * shape
    scale = tails.scale[at] * np.exp(inverse / 3 - slope * centre) * np.exp(change)
    # The count is binomial, which matters when it is a large share of the steps.
    unreached = np.maximum(1 - tails.rate[at] / tails.pool.steps, 0)
    root = np.maximum(1 + np.sqrt(inverse * unreached) / 2 * by_count, 0.1)
    return Draws.of(tails, np.minimum(shape, HEAVIEST_SHAPE), scale, tails.rate[at] * root**2)
