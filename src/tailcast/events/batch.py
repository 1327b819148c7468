"""A batch of sites: arrays whose first axis is the site, and notes on each one's status.

In a batch, a number for each site is a column, so that it broadcasts against the site's arrays.
Any further axes go in front. One site is a batch of one.
"""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Ints

# A number at one site, and a column in a batch.
PerSite = Any


class OfSites:
    """For a dataclass that holds a batch, or one site alone as it is stored."""

    ARRAYS: ClassVar[tuple[str, ...]] = ()
    NUMBERS: ClassVar[tuple[str, ...]] = ()
    OBJECTS: ClassVar[tuple[str, ...]] = ()  # a tuple of them, in a batch

    def site(self, at: int) -> Self:
        own = {name: getattr(self, name)[at] for name in self.ARRAYS + self.OBJECTS}
        own |= {name: getattr(self, name).item(at) for name in self.NUMBERS}
        return replace(self, **own)  # type: ignore[type-var]

    def as_batch(self) -> Self:
        own: dict[str, Any] = {name: getattr(self, name)[None] for name in self.ARRAYS}
        own |= {name: np.array([[getattr(self, name)]]) for name in self.NUMBERS}
        own |= {name: (getattr(self, name),) for name in self.OBJECTS}
        return replace(self, **own)  # type: ignore[type-var]


class Notes:
    """Each site's first refusal, and its warnings. A refused site's numbers mean nothing."""

    def __init__(self, sites: int) -> None:
        self.refusals = [""] * sites
        self.warnings: list[list[str]] = [[] for _ in range(sites)]

    @property
    def stands(self) -> Flags:
        """Whether each site is not refused, as a column."""
        return np.array([[not refusal] for refusal in self.refusals])

    def sites(self, where: ArrayLike) -> list[int]:
        """Those at which a condition holds, and which are not refused."""
        sites = np.flatnonzero(where).tolist() if np.ndim(where) else range(len(self.refusals))
        return [site for site in sites if not self.refusals[site]] if np.any(where) else []

    def refuse(self, where: ArrayLike, reason: str) -> None:
        for site in self.sites(where):
            self.refusals[site] = reason

    def warn(self, where: ArrayLike, text: str) -> None:
        for site in self.sites(where):
            self.warnings[site].append(text)

    def raise_refusal(self) -> None:
        """For a batch of one."""
        if self.refusals[0]:
            raise TailcastError(self.refusals[0])


def row_sums(values: np.ndarray) -> PerSite:
    """Each site's sum: a column of a batch, or a plain number."""
    return values.sum().item() if values.ndim == 1 else values.sum(axis=-1, keepdims=True)


def picked(values: np.ndarray, positions: Any) -> np.ndarray:
    """Each site's values at its own positions, (..., site, n)."""
    return values[np.arange(len(values))[:, None], positions]


def padded(flat: np.ndarray, sizes: Ints, filler: Any) -> np.ndarray:
    """Values laid end to end, as a row for each site."""
    rows = np.full((len(sizes), max(sizes.max(), 1)), filler, dtype=flat.dtype)
    rows[np.arange(rows.shape[1]) < sizes[:, None]] = flat
    return rows
