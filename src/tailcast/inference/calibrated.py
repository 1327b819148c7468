"""The calibrated interval."""

from dataclasses import replace

import numpy as np

from tailcast.events.pool import Pool
from tailcast.inference.influence import yearly_influence
from tailcast.inference.tails import BOUNDS, Band, Tails

_DRAWS = 2000


def calibrated_band(pool: Pool, tails: Tails, seed: int) -> Band:
    influence = yearly_influence(pool, tails).reshape(-1, len(pool.block_exposure))
    values, vectors = np.linalg.eigh(influence @ influence.T)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    errors = np.random.default_rng(seed).standard_normal((_DRAWS, len(root))) @ root
    by_shape, by_scale, by_rate = np.split(errors, 3, axis=1)
    draws = replace(
        tails,
        shape=tails.shape + by_shape,
        scale=tails.scale * np.exp(by_scale),
        rate=tails.rate * np.exp(by_rate),
    )

    def band(level: float) -> tuple[float, float]:
        lower, upper = np.quantile(draws.events(level), BOUNDS)
        return float(lower), float(upper)

    return band
