"""The generalized Pareto tails that a sample allows, in proportion to their likelihood.

The prior is flat in the shape and in the log of the scale; it gives a proper posterior from three
values on (Northrop and Attalides 2016). For a given t = shape / scale, 1 / scale follows a gamma
law, so only t needs a grid. Points of a lattice stand in for random numbers: there is no seed.
Values of t whose likeliest shape is below -1 are left out, as the likelihood has no bound there.
"""

from functools import cache

import numpy as np
from scipy.special import ndtri

from tailcast.record.arrays import Floats

_FEWEST_EFFECTIVE = 4
_NODES, _PASSES = 48, 3
_REACH = 12.0  # of the first grid, in log(1 + t x the largest value)
_NEGLIGIBLE = -9.0  # log density, from the peak
# All but the largest values are merged into bins, which spares time and changes next to nothing.
_UNMERGED, _BINS = 50, 120
# The powers of 1 / the plastic number, whose multiples fill a square evenly.
_LATTICE_STEPS = np.array([0.7548776662466927, 0.5698402909980532])


def posterior_draws(excesses: Floats, cluster: float, draws: int) -> tuple[Floats, Floats, Floats]:
    """Shapes, scales and expected numbers of exceedances, for excesses in ascending order.

    `cluster` dependent values tell as much as one independent value: the log-likelihood is
    divided by it.
    """
    count, largest = len(excesses), excesses[-1]
    effective = max(count / cluster, _FEWEST_EFFECTIVE)
    values, weights = _merged(excesses / largest)
    low, high = -_REACH, _REACH - np.log(excesses[count // 2] / largest)
    for _ in range(_PASSES):
        nodes = np.linspace(low, high, _NODES)
        t = np.expm1(np.where(nodes == 0, 1e-100, nodes))
        best_shape = np.log1p(t[:, None] * values) @ weights
        log_scale = np.log(best_shape / t)
        density = nodes - effective * best_shape - (effective - 1) * log_scale
        density[best_shape < -1] = -np.inf
        density -= density.max()
        kept = np.flatnonzero(density > _NEGLIGIBLE)
        low, high = nodes[max(kept[0] - 1, 0)], nodes[min(kept[-1] + 1, _NODES - 1)]
    mass = np.exp(density)
    below = np.append(0, np.cumsum(mass[1:] + mass[:-1]))
    shares, by_scale, by_count = _lattice(draws)
    drawn = np.interp(shares * below[-1], below, nodes)
    scale = np.exp(np.interp(drawn, nodes, log_scale)) * effective / _gamma(effective - 1, by_scale)
    return np.expm1(drawn) * scale, scale * largest, _gamma(effective, by_count) * count / effective


def _merged(values: Floats) -> tuple[Floats, Floats]:
    count = len(values)
    if count <= _UNMERGED + _BINS:
        return values, np.full(count, 1 / count)
    ranks = np.geomspace(_UNMERGED, count, _BINS).round().astype(int)
    starts = count - np.union1d(np.arange(1, ranks[0]), ranks)[::-1]
    sizes = np.diff(starts, append=count)
    return np.add.reduceat(values, starts) / sizes, sizes / count


@cache
def _lattice(draws: int) -> tuple[Floats, Floats, Floats]:
    """Even shares of one, and two sets of normal scores."""
    steps = np.arange(draws)
    first, second = ndtri((0.5 + _LATTICE_STEPS[:, None] * steps) % 1)
    return (steps + 0.5) / draws, first, second


def _gamma(shape: float, scores: Floats) -> Floats:
    """Quantiles of the gamma law at normal scores, after Wilson and Hilferty (1931)."""
    return shape * np.maximum(1 - 1 / (9 * shape) + scores / (3 * np.sqrt(shape)), 0.1) ** 3
