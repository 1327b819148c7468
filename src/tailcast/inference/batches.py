"""Many sites at once: as the arrays of a step are small, a batch costs little more than one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.pool import Pool
from tailcast.record.arrays import Floats, Ints
from tailcast.tail.samples import Samples

Result = TypeVar("Result")

# The draws of this many sites still fit a processor's cache.
_MOST_SITES = 24


def in_batches(
    step: Callable[..., Iterable[Result]], keys: Iterable[Hashable], *columns: Sequence[Any]
) -> list[Result | None]:
    """Give `step` the sites of equal key together; a site whose key is None gets None.

    A key says how large a site's arrays are, so that those of a batch can be stacked.
    """
    groups: dict[Hashable, list[int]] = {}
    for site, key in enumerate(keys):
        if key is not None:
            groups.setdefault(key, []).append(site)
    results: dict[int, Result] = {}
    for group in groups.values():
        for start in range(0, len(group), _MOST_SITES):
            sites = group[start : start + _MOST_SITES]
            found = step(*([column[site] for site in sites] for column in columns))
            results.update(zip(sites, found, strict=True))
    return [results.get(site) for site in range(len(columns[0]))]


def attempt(step: Callable[..., Result], *arguments: Any) -> Result | TailcastError:
    """One site's refusal must not stop the others."""
    try:
        return step(*arguments)
    except TailcastError as error:
        return error


def stacked(items: Iterable[Any], name: str) -> np.ndarray:
    """A field of each item, with the site as the first axis; single numbers make a column."""
    table = np.array([getattr(item, name) for item in items])
    return table[:, None] if table.ndim == 1 else table


def excess_samples(
    pools: Sequence[Pool], thresholds: Iterable[Floats], counts: Iterable[Ints]
) -> Samples:
    """The excesses over each pool's own thresholds, one sample after another."""
    sizes = list(counts)
    tops = [
        pool.curve[count - 1 :: -1]
        for pool, own in zip(pools, sizes, strict=True)
        for count in own.tolist()
    ]
    samples = Samples(np.concatenate(tops), np.concatenate(sizes))
    samples.values[:] -= samples.spread(np.concatenate(list(thresholds)))
    return samples
