"""The series of an event in which each site has its own level."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.projection import chosen_sites, project, window_units
from tailcast.events.series import Series
from tailcast.events.site_scale import SiteScale, along
from tailcast.maps.margins import KNOTS, levels_of_period, rarity_knots
from tailcast.maps.series import (
    BATCH_VALUES,
    Records,
    by_site,
    first_of,
    read_sites,
    site_series,
    trial_runs,
    values_a_site,
)
from tailcast.record.arrays import Floats, Ints
from tailcast.record.listing import listed
from tailcast.record.record import Record


def project_own_levels(
    records: Records, projection: Projection, counting: Counting, prior: Any
) -> Iterator[Series]:
    """For each member of each run. The scale is fitted to all of them first."""
    scale = fit_scale(
        records, projection.in_steps(first_of(records).time.step_days), counting, prior
    )
    for run, record in records.items():
        yield from project(record, projection, run, scale)


def fit_scale(
    records: Records, projection: Projection, counting: Counting, prior: Any
) -> SiteScale:
    record = first_of(records)
    chosen = chosen_sites(record, projection)
    levels, signs = _given_levels(record, projection, chosen)
    names = [record.sites.names[site] for site in chosen.tolist()]
    # A kind's prior is for high values of one quantity.
    prior = prior if prior != "none" and not record.site_units else "weak"
    knots, rarities = np.full((2, len(chosen), KNOTS), np.nan)
    width = max(1, BATCH_VALUES // values_a_site(records))
    for sign in np.unique(signs).tolist():
        models = trial_runs(records, replace(projection, tail="upper" if sign > 0 else "lower"))
        alike = np.flatnonzero(signs == sign)
        for own in np.split(alike, range(width, len(alike), width)):
            rows = [by_site(run) for run in read_sites(records, chosen[own])]
            own = own[live := np.all([np.isfinite(run).any(axis=1) for run in rows], axis=0)]
            if not len(own):
                continue
            labels = [names[site] for site in own]
            runs = [site_series(m, run[live], labels) for m, run in zip(models, rows, strict=True)]
            if projection.site_return_period:
                levels[own] = levels_of_period(runs, counting, prior, projection.site_return_period)
            upwards = [replace(run, tail="upper") for run in runs]
            knots[own], rarities[own] = rarity_knots(
                upwards, counting, prior if sign > 0 else "weak"
            )
    _require_pairs(names, np.isfinite(levels), np.isfinite(knots[:, 0]))
    for site in np.flatnonzero(np.isfinite(levels)):
        rarities[site] -= along(levels[site, None], knots[site], rarities[site])
    units = (window_units(record, projection, site)[0] for site in chosen.tolist())
    return SiteScale(tuple(names), tuple(units), signs, levels, knots, rarities)


def _given_levels(record: Record, projection: Projection, chosen: Ints) -> tuple[Floats, Ints]:
    """With each site's sign; NaN where there is none."""
    levels, signs = np.full(len(chosen), np.nan), np.full(len(chosen), projection.sign)
    known = {name: site for site, name in enumerate(record.sites.names)}
    places = {site: place for place, site in enumerate(chosen.tolist())}
    for name, level, side in projection.site_levels:
        try:
            site = known[name] if name in known else record.sites.select([name]).item()
        except TailcastError as error:
            raise TailcastError(f"`site_levels` has a level with no site. {error}") from None
        if (place := places.get(site)) is None:
            continue  # one table may serve targets that choose different sites
        if np.isfinite(levels[place]):
            raise TailcastError(f"`site_levels` names the site '{name}' twice. Remove one.")
        signs[place] = {"above": 1, "below": -1}.get(side, projection.sign)
        levels[place] = signs[place] * level
    return levels, signs


def _require_pairs(names: list[str], has_level: np.ndarray, has_values: np.ndarray) -> None:
    if (lacking := has_values & ~has_level).any():
        raise TailcastError(
            f"`site_levels` has no level for {listed(np.array(names)[lacking])}. Add one for each, "
            "or leave them out by listing the others in `sites`."
        )
    if (empty := has_level & ~has_values).any():
        raise TailcastError(
            f"`site_levels` has a level for {listed(np.array(names)[empty])}, with no value in "
            "some run. Remove it."
        )
