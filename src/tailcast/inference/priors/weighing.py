"""The region's fits, with each shape informed by a prior.

A fitted shape and the prior are weighted by their precisions, and the scale is fitted again at the
result. The prior is a mixture with a little of a much wider law, which takes over where the data
contradict it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailcast.inference.batches import excess_samples, stacked
from tailcast.inference.intervals.drawn import Draws, lattice, slots
from tailcast.inference.intervals.likelihood import HEAVIEST_SHAPE
from tailcast.inference.priors.kinds import Prior
from tailcast.inference.tails import Tails, TailsOfSites
from tailcast.record.arrays import Floats
from tailcast.tail.given_shape import fit_scale

# Times the number of exceedances: the variance and the bias of a fitted shape, by simulation.
_SHAPE_VARIANCE, _SHAPE_BIAS = 1.7, -2.0
_WIDE_SHARE, _WIDE_SD = 0.03, 0.25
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


def inform(
    sites: Sequence[Tails], priors: Sequence[Prior], dispersions: Sequence[Floats]
) -> Iterator[Informed]:
    """From each site's fits by the data alone, equally many, and their exceedances' dispersion."""
    free, dispersion = TailsOfSites.of(sites), np.array(dispersions)
    pools, counts = free.pools, free.exceedances
    noise = 1 + _DISPERSION_NOISE * np.sqrt([[2 / len(pool.block_exposure)] for pool in pools])
    storm = np.minimum(stacked(pools, "storm_length"), dispersion.max(axis=1, keepdims=True))
    inverse = np.maximum(dispersion / noise, storm) / counts
    variance = _SHAPE_VARIANCE * inverse
    yearly = counts / stacked(pools, "observed_years")
    expected = stacked(priors, "mean") - _ANNUAL_BEND * yearly * stacked(pools, "annual")
    gap = np.clip(free.shape - _SHAPE_BIAS / counts, -1, 1.5) - expected

    # A site's thresholds share one verdict on the prior. Their samples nest, so two fits covary
    # by the smaller of their variances.
    precision = 1 / variance / (1 / variance).sum(axis=1, keepdims=True)
    mean_gap = np.vecdot(precision, gap)[:, None]
    covariance = np.minimum(variance[:, None], variance[..., None])
    mean_variance = np.einsum("si,sij,sj->s", precision, covariance, precision)[:, None]
    # From here on a first axis holds the narrow and the wide law.
    sds = np.array([sd := stacked(priors, "sd"), np.maximum(_WIDE_SD, 2 * sd)])
    spread = sds**2 + mean_variance
    evidence = -(mean_gap**2) / (2 * spread) - np.log(spread) / 2
    chances = np.exp(evidence - evidence.max(axis=0)) * [[[1 - _WIDE_SHARE]], [[_WIDE_SHARE]]]
    chances /= chances.sum(axis=0)

    allowed = sds**2 + (_FADING * np.maximum(np.log(_RAREST_MEASURED / yearly), 0)) ** 2
    shares = variance / (variance + allowed)
    means, errors = expected + (1 - shares) * gap, np.sqrt(shares * allowed)
    shape = np.clip((chances * means).sum(axis=0), -_MOST_SHAPE, _MOST_SHAPE)
    rate = counts / stacked(pools, "exposure")
    found = replace(free, shape=shape, scale=_refit(free, shape), rate=rate)
    # Narrowing was measured on daily records that agree with their prior, and holds only there.
    wider = stacked(priors, "widening")
    wider = wider + np.maximum(1 - wider, 0) * np.maximum(chances[1], stacked(pools, "annual"))
    drawn = zip(*_draw(found, means, errors * wider, chances[1], inverse * wider**2), strict=True)
    share = np.vecdot((chances * shares).sum(axis=0), free.weights)[:, None]
    surprise = np.abs(mean_gap) / np.sqrt(spread[0])
    numbers = np.hstack([share, stacked(priors, "mean") + mean_gap, surprise]).tolist()
    for at, (site, prior, own) in enumerate(zip(sites, priors, drawn, strict=True)):
        tails = replace(site, shape=shape[at], scale=found.scale[at], rate=rate[at])
        yield Informed(prior, tails, Draws.of(tails, *own), *numbers[at])


def _refit(free: TailsOfSites, shape: Floats) -> Floats:
    samples = excess_samples(free.pools, free.thresholds, free.exceedances)
    start = samples.mean(samples.values).reshape(shape.shape) * (1 - np.minimum(shape, 0.5))
    near = np.abs(shape - free.shape) < 0.3
    start = np.where(near, free.scale * np.exp(_scale_slope(shape) * (shape - free.shape)), start)
    return fit_scale(samples, shape.ravel(), start.ravel(), free.estimator).reshape(shape.shape)


def _scale_slope(shape: Floats) -> Floats:
    """How the log of the fitted scale moves with a given shape."""
    return 0.4 * shape - 0.88


def _draw(
    tails: TailsOfSites, means: Floats, errors: Floats, wide: Floats, inverse: Floats
) -> tuple[Floats, Floats, Floats]:
    """Shapes, scales and rates as (site, slot, draw).

    `inverse` is one over the number of independent exceedances at each threshold.
    """
    shares, (by_shape, by_scale, by_count, *_) = lattice()
    at = slots(inverse.shape[1])
    centre, inverse, rate = tails.shape[:, at], inverse[:, at], tails.rate[:, at]
    shape = means[0][:, at] + errors[0][:, at] * by_shape
    np.copyto(shape, means[1][:, at] + errors[1][:, at] * by_shape, where=shares[3] < wide[:, None])
    # The log of the scale is skewed, as that of an exponential mean is.
    error, slope = np.sqrt((1 + 1.8 * np.maximum(centre, -0.3)) * inverse), _scale_slope(centre)
    change = (inverse / 6 * by_scale + error) * by_scale + slope * shape
    scale = tails.scale[:, at] * np.exp(inverse / 3 - slope * centre) * np.exp(change)
    # The count is binomial, which matters when it is a large share of the steps.
    unreached = np.maximum(1 - rate / stacked(tails.pools, "steps")[:, None], 0)
    root = np.maximum(1 + np.sqrt(inverse * unreached) / 2 * by_count, 0.1)
    return np.minimum(shape, HEAVIEST_SHAPE), scale, rate * root**2
