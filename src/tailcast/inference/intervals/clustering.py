"""How much less clustered events tell than independent ones would. Years count as independent."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcast.events.pool import Pool
from tailcast.record.arrays import Floats

FEWEST_YEARS = 5


def dispersion(pool: Pool, level: ArrayLike) -> Floats:
    """How many times more the count varies between years than that of independent events."""
    return dispersion_of(pool, pool.block_counts(level))


def dispersion_of(pool: Pool, counts: Floats) -> Floats:
    """The same for given counts, with the blocks along the last axis."""
    return variance_ratio(pool, counts, counts.sum(axis=-1))


def tail_dispersion(pool: Pool, threshold: float) -> float:
    """At one site, for an extrapolated rate, which rests most on the largest events.

    Each event is weighted by its influence on the fitted rate at the far end of the data, taken
    at shape 0 and from its rank, so that no fit enters. That ratio rests on a few years, and is
    too low if no long cluster happens to be among them: a higher one of the count pulls it up.
    """
    count, top = int(pool.exceedances(threshold)), slice(pool.marks_above(threshold))
    reach = np.log(count)

    def influence(ranks: Floats) -> Floats:
        excess = np.log(count / (ranks - 0.5))
        by_shape = (reach**2 / 2 - reach) * (excess**2 / 2 - 2 * excess + 1)
        return 1 + reach * (excess - 1) + by_shape

    signs = pool.signs[top]
    ranks = np.clip(np.maximum.accumulate(np.cumsum(signs)), 1, count).astype(float)
    sums = np.bincount(pool.blocks[top], influence(ranks) * signs, len(pool.block_exposure))
    independent = np.sum(influence(np.arange(1.0, count + 1)) ** 2)
    ratio = variance_ratio(pool, sums, independent)
    return float(max(ratio, (ratio * dispersion(pool, threshold)) ** 0.5))


def variance_ratio(pool: Pool, yearly_sums: np.ndarray, independent: Any) -> Floats:
    """The variance between years, each observed for its own time, over an `independent` one."""
    share, years = pool.block_exposure / pool.exposure, pool.observed_blocks
    share = share[:, None] if share.ndim > 1 else share
    surplus = yearly_sums - yearly_sums.sum(axis=-1, keepdims=True) * share
    spread = (surplus * surplus).sum(axis=-1) * (independent > 0) * (years >= FEWEST_YEARS)
    return np.maximum(
        spread / np.maximum(independent, 1e-300) * years / np.maximum(years - 1, 1), 1
    )
