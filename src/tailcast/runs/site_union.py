"""The sites of a run whose files may each hold all of them, or one gauge."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.record.parts import Part
from tailcast.record.remarks import Reading
from tailcast.record.sites import Sites

_PERIOD = re.compile(r"[-_. ]*(?<!\d)(1[89]|2[0-3])\d\d(-?\d\d){0,2}(?!\d)")
_MOVED = 0.5  # degrees: further than a station is ever moved under one name
_SQUARE_METRES = {"m2": 1, "ha": 1e4, "km2": 1e6, "mi2": 2_589_988.11}


def unite_sites(parts: Sequence[Part], run: Reading) -> tuple[Sites, list[Ints]]:
    """All the sites, and for each part the index among them of each of its own."""
    names = _gauge_names(parts, run)
    own = [
        replace(p.sites, shape=(1,), labels=(names[p.origin],)) if p.origin in names else p.sites
        for p in parts
    ]
    first = own[0]
    if not all(sites.labels for sites in own):
        for part, sites in zip(parts, own, strict=True):
            if sites.digest != first.digest:
                raise TailcastError(
                    f"{parts[0].origin} and {part.origin} are on different grids or sites: {first}"
                    f", against {sites}. Put them on one grid, or name their stations."
                )
        first = next((sites for sites in own if sites.area.size), first)
        return first, [np.arange(len(first))] * len(parts)
    if len(parts) == 1:
        return replace(first, aliases=(("1", 0),) * (len(first) == 1)), [np.arange(len(first))]
    index: dict[str, int] = {}
    columns = [np.array([index.setdefault(n, len(index)) for n in each.labels]) for each in own]
    places = np.full((2, len(index)), np.nan)
    for part, sites, where in zip(parts, own, columns, strict=True):
        if sites.lat.size:
            apart = np.abs((places[:, where] - [sites.lat, sites.lon] + 180) % 360 - 180)
            if (apart > _MOVED).any():
                raise TailcastError(
                    f"{part.origin} puts site {sites.labels[(apart > _MOVED).any(0).argmax()]} "
                    "elsewhere than an earlier file does. Give different sites different names."
                )
            places[:, where] = sites.lat, sites.lon
    lat, lon = places if np.isfinite(places).any() else np.empty((2, 0))
    aliases, area = _file_names(parts, columns), _areas(own, columns, len(index))
    return Sites((len(index),), tuple(index), lat, lon, area=area, aliases=aliases), columns


def _areas(own: Sequence[Sites], columns: list[Ints], count: int) -> Floats:
    """In one unit. A site has none if its files disagree, and all have none if the units do."""
    known = [(sites, where) for sites, where in zip(own, columns, strict=True) if sites.area.size]
    units = [
        re.sub(r"[\s^*]", "", sites.area_units.lower().replace("²", "2")) for sites, _ in known
    ]
    is_mixed = len(set(units)) > 1
    if not known or (is_mixed and not set(units) <= _SQUARE_METRES.keys()):
        return np.empty(0)
    least, most = np.full((2, count), np.nan)
    for (sites, where), unit in zip(known, units, strict=True):
        area = sites.area * (_SQUARE_METRES[unit] if is_mixed else 1)
        least[where], most[where] = np.fmin(least[where], area), np.fmax(most[where], area)
    return np.where(most <= 1.01 * least, most, np.nan)


def _file_names(parts: Sequence[Part], columns: list[Ints]) -> tuple[tuple[str, int], ...]:
    """A gauge also answers to the name of its file, with or without the period in it."""
    named = defaultdict[str, set[int]](set)
    for part, own in zip(parts, columns, strict=True):
        stem = Path(part.origin).stem
        for name in (stem, _undated(stem), str(Path(part.origin).with_suffix(""))):
            named[name] |= set(own.tolist())
    return tuple((name, min(own)) for name, own in sorted(named.items()) if name and len(own) == 1)


def _undated(stem: str) -> str:
    return _PERIOD.sub("", stem).strip("-_. ")


def _gauge_names(parts: Sequence[Part], run: Reading) -> dict[str, str]:
    """A name for each file of one unnamed site; none if such files are one gauge in turn."""
    lone = [part for part in parts if len(part.sites) == 1 and not part.sites.labels]
    if len({part.origin for part in parts}) == 1 or not lone:
        return {}
    among_named = len(lone) < len(parts)
    if all(part.sites.lat.size for part in lone):
        if len({part.sites.digest for part in lone}) == 1 and not among_named:
            return {}
        return {p.origin: f"{p.sites.lat[0]:.3f}, {p.sites.lon[0]:.3f}" for p in lone}
    stems = {part.origin: Path(part.origin).stem for part in lone}
    if len(set(stems.values())) < len(stems):
        stems = {origin: str(Path(origin).with_suffix("")) for origin in stems}
    undated = {origin: _undated(stem) for origin, stem in stems.items()}
    rivals = [pair for pair in combinations(lone, 2) if _run_side_by_side(*pair)]
    if not rivals and not among_named:
        if len(set(undated.values())) > 1 and len({part.variable for part in lone}) == 1:
            run.warn(
                "these name no station and follow each other in time, so they were joined as one "
                "gauge. If they are different gauges, give each a station column."
            )
        return {}
    are_apart = all(undated[first.origin] != undated[second.origin] for first, second in rivals)
    run.remarks.note("Files that name no station were taken as a gauge each, named after the file.")
    return undated if are_apart and all(undated.values()) else stems


def _run_side_by_side(first: Part, second: Part) -> bool:
    """Whether two files give different values for much of the same period."""
    if first.stamps is None or second.stamps is None or first.origin == second.origin:
        return False
    spans = np.array([(stamps.min(), stamps.max()) for stamps in (first.stamps, second.stamps)])
    if spans[:, 1].min() - spans[:, 0].max() < np.ptp(spans, axis=1).min() / 4:
        return False
    if first.values is None or second.values is None:
        return first.variable == second.variable
    _, here, there = np.intersect1d(first.stamps, second.stamps, return_indices=True)
    differences = first.values[0, first.rows[here]] - second.values[0, second.rows[there]]
    # A few differences are a faulty copy of one gauge, which is refused later.
    return not here.size or bool((np.abs(differences) > 0).mean() > 0.02)
