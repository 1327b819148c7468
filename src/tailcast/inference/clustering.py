"""How much less clustered events tell than independent ones would. Years count as independent."""

import numpy as np

from tailcast.events.pool import Pool
from tailcast.record.arrays import Floats

FEWEST_YEARS = 5


def dispersion(pool: Pool, level: float) -> float:
    """How many times more the count varies between years than that of independent events."""
    counts = pool.block_counts(level)
    return _variance_ratio(pool, counts, counts.sum())


def tail_dispersion(pool: Pool, threshold: float) -> float:
    """The same for a rate extrapolated from a threshold, which rests most on the largest events.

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
    ratio = _variance_ratio(pool, sums, float(independent))
    return max(ratio, (ratio * dispersion(pool, threshold)) ** 0.5)


def _variance_ratio(pool: Pool, yearly_sums: np.ndarray, independent: float) -> float:
    years = len(yearly_sums)
    if independent <= 0 or years < FEWEST_YEARS:
        return 1.0
    surplus = yearly_sums - yearly_sums.sum() * pool.block_exposure / pool.exposure
    return max(float(np.sum(surplus**2) / independent * years / (years - 1)), 1.0)
