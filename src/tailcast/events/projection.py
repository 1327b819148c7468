"""Projecting the chosen sites onto one series that passes a level exactly when the event occurs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.reduction import Reduction
from tailcast.events.series import RARITY, Series
from tailcast.events.site_scale import SiteScale
from tailcast.record.arrays import Floats, Ints
from tailcast.record.listing import listed
from tailcast.record.packing import SINGLE_PRECISION
from tailcast.record.quantities import can_be_summed, standard_name_of, sum_units
from tailcast.record.units import total_units
from tailcast.record.watch import Watch

if TYPE_CHECKING:
    from tailcast.record.record import Record

_UNEQUAL_AREAS = 1.25  # the largest cell over the smallest

Outcomes = dict[str, Series | TailcastError]


def project(
    record: "Record", projection: Projection, run: str = "run", scale: SiteScale | None = None
) -> tuple[Series, ...]:
    """One series for each member of the record; `scale` is for sites with their own levels."""
    series = []
    for outcomes in project_members(record, {"": projection}, run, scale):
        if isinstance(outcome := outcomes[""], TailcastError):
            raise outcome
        series.append(outcome)
    return tuple(series)


def project_members(
    record: "Record",
    projections: Mapping[str, Projection],
    run: str = "run",
    scale: SiteScale | None = None,
) -> Iterator[Outcomes]:
    """For each member in turn, from one pass over its values, each projection's series.

    A projection that is refused gives its error instead, from that member on.
    """
    chosen: dict[str, Ints] = {}
    refused: Outcomes = {}
    projections = dict(projections)
    for key, projection in projections.items():
        try:
            projections[key] = projection.in_steps(record.time.step_days)
            chosen[key] = chosen_sites(record, projection)
        except TailcastError as error:
            refused[key] = error
    dates = record.time.dates()
    doubts = {key: record.sites.doubts(projections[key].sites) for key in chosen}
    for index, member in enumerate(record.members):
        name = f"{run}/{member}" if member else run
        asked = {
            key: (each, chosen[key]) for key, each in projections.items() if key not in refused
        }
        outcomes: Outcomes = {}
        watch = Watch(record, (chosen[key] for key in asked))
        for key, reduced in _reduce(record, index, asked, scale, watch).items():
            try:
                if isinstance(reduced, TailcastError):
                    raise reduced
                said = doubts[key] + watch.warnings_at(chosen[key])
                outcomes[key] = _series(record, reduced, chosen[key], name, dates, scale, said)
            except TailcastError as error:
                refused[key] = error
        yield {key: refused.get(key) or outcomes[key] for key in projections}


def chosen_sites(record: "Record", projection: Projection) -> Ints:
    chosen = record.sites.select(projection.sites)
    _require_enough_sites(projection, len(chosen), "chosen")
    if record.site_units and len(chosen) > 1 and not projection.has_own_levels:
        raise TailcastError(
            f"{listed(record.sites.names)} are different quantities, which no one `level` suits. "
            "Choose one with `sites`, or give `site_levels`."
        )
    return chosen


def window_units(
    record: "Record", projection: Projection, site: int
) -> tuple[str, tuple[str, ...]]:
    """The unit of a site's running totals or means, and any doubt about them."""
    units, name = record.units, record.standard_name or standard_name_of(record.variable)
    if record.site_units:
        units, name = record.site_units[site], standard_name_of(record.sites.names[site])
    if projection.accumulate == 1:
        return units, ()
    if can_be_summed(units, name, record.time.step_days):
        return total_units(units, record.time.step_days), ()
    return sum_units(units, record.time.step_label), (
        "Totals of a quantity that cannot be summed: `accumulate` adds the values up, so a level "
        "is not in their unit. For a running mean in the data's own unit, use `average` instead.",
    )


def _reduce(
    record: "Record",
    member: int,
    asked: Mapping[str, tuple[Projection, Ints]],
    scale: SiteScale | None,
    watch: Watch,
) -> dict[str, Reduction | TailcastError]:
    if not asked:
        return {}
    sites = np.unique(np.concatenate([chosen for _, chosen in asked.values()]))
    try:
        reductions = {
            key: Reduction(
                projection,
                np.searchsorted(sites, chosen),
                record.time.length,
                record.sites.weights(chosen) if projection.weights else None,
                _rescaling(record, chosen, scale) if scale else None,
            )
            for key, (projection, chosen) in asked.items()
        }
        depth = sum(reduction.depth for reduction in reductions.values())
        for start, columns, block in record.tiles(member, sites, depth):
            has_gaps = bool(np.isnan(block.min()))
            watch.add(start, sites[columns], block)
            for reduction in reductions.values():
                reduction.add(start, columns, block, has_gaps)
    except TailcastError as error:
        if len(asked) == 1:
            return dict.fromkeys(asked, error)
        # Alone, each meets only the faults of its own sites.
        return {
            key: _reduce(record, member, {key: one}, scale, watch)[key]
            for key, one in asked.items()
        }
    return dict(reductions)


def _places(record: "Record", chosen: Ints, scale: SiteScale) -> Ints:
    """Of the chosen sites in the scale, as runs may list them in another order."""
    index = {name: place for place, name in enumerate(scale.names)}
    return np.array([index[record.sites.names[site]] for site in chosen.tolist()])


def _rescaling(
    record: "Record", chosen: Ints, scale: SiteScale
) -> Callable[[Floats, Ints], Floats]:
    places = _places(record, chosen, scale)
    return lambda block, own: scale.rarity_of(block, places[own], record.precision)


def _series(
    record: "Record",
    reduced: Reduction,
    chosen: Ints,
    run: str,
    dates: tuple[Ints, Ints, Ints],
    scale: SiteScale | None,
    said: tuple[str, ...],
) -> Series:
    projection, names = reduced.projection, record.sites.names
    live = reduced.site_gaps < record.time.length
    count, dead = int(live.sum()), int((~live).sum())
    _require_values(projection, run, [names[site] for site in chosen[~live]], count)
    values, warnings = _apply_policy(reduced, reduced.absent - dead, count)
    if dead:
        warnings += (f"{dead} of the chosen sites never have a value and are left out.",)
    if projection.aggregate == "mean":
        warnings += _check_areas(record, chosen[live], projection)
    units, doubts = window_units(record, projection, chosen[0])
    series = Series(
        run=run,
        values=values,
        units=units,
        precision=record.precision,
        subject=projection.describe(count, record.time.step_days),
        accumulate=projection.window,
        year=dates[0],
        month=dates[1],
        day=dates[2],
        dated=record.time.dated,
        step_days=record.time.step_days,
        month_days=tuple(map(float, record.time.month_days)),
        grid=record.sites.digest,
        sites=tuple(names[site] for site in chosen[live].tolist()),
        site_gaps=reduced.site_gaps[live],
        synthetic=record.synthetic,
        warnings=said + warnings + doubts,
        tail=projection.tail,
        joint=bool(count > 1 and (projection.aggregate or projection.at_least != 1)),
        standard_name=record.standard_name,
        averaged=bool(projection.average),
        within=projection.within or 0,
        time=record.time,
    )
    if not scale:
        return series
    steps, sites = reduced.taking_part()
    taking_part = np.array([steps, _places(record, chosen, scale)[sites]])
    series = replace(
        series, units="", tail="upper", standard_name=RARITY, precision=SINGLE_PRECISION
    )
    return replace(series, scale=scale, taking_part=taking_part)


def _apply_policy(
    reduced: Reduction, absent: Ints, site_count: int
) -> tuple[Floats, tuple[str, ...]]:
    projection, values = reduced.projection, reduced.values
    allowed = projection.max_missing * site_count + 1e-9 if projection.missing == "tolerant" else 0
    counts = (absent <= allowed) & (absent < site_count) & np.isfinite(values)
    if projection.weights:
        values = values / np.where(reduced.weight_present > 0, reduced.weight_present, np.nan)
    elif projection.aggregate:
        present = np.maximum(site_count - absent, 1)
        values = values / (present if projection.aggregate == "mean" else present / site_count)
    partial_steps = np.count_nonzero(counts & (absent > 0))
    warnings: tuple[str, ...] = ()
    if partial_steps:
        if projection.aggregate:
            effect = "they take the mean of the others, which varies more than a full set would"
        elif projection.at_least == "all":
            effect = "only the others must pass the level, so the rate may be too high"
        else:
            effect = "only the others can pass the level, so the rate may be too low"
        warnings = (
            f"Some steps count although sites are missing (`missing: tolerant`); {effect}.",
        )
    return np.where(counts, values, np.nan), warnings


def _check_areas(record: "Record", live: Ints, projection: Projection) -> tuple[str, ...]:
    if not record.sites.area.size:
        return ()
    area = record.sites.area[live]
    known = area > 0
    if projection.weights and not known.all():
        raise TailcastError(
            f"Site {record.sites.names[live[known.argmin()]]} has values but no area. "
            "Leave it out of `sites`, or remove `weights`."
        )
    if projection.weights or not known.all() or area.max() < _UNEQUAL_AREAS * area.min():
        return ()
    return (
        f"The cells differ in area by a factor of {area.max() / area.min():.3g}, but the mean "
        "counts each alike. For a mean over the area, add `weights: area` to the target.",
    )


def _require_values(projection: Projection, run: str, empty: list[str], live_count: int) -> None:
    named = (
        projection.sites.get("names") if isinstance(projection.sites, dict) else projection.sites
    )
    if live_count == 0:
        raise TailcastError(
            f"None of the chosen sites has any value in run '{run}'. Check `variable` and `sites`."
        )
    if named and empty:
        raise TailcastError(
            f"The site '{empty[0]}' has no value at all in run '{run}'. Remove it from `sites`."
        )
    _require_enough_sites(projection, live_count, f"with values in run '{run}'")


def _require_enough_sites(projection: Projection, count: int, which: str) -> None:
    if projection.at_least != "all" and int(projection.at_least) > count:
        raise TailcastError(
            f"`at_least` is {projection.at_least}, above the number of sites {which} ({count}). "
            "Lower `at_least`, or choose more `sites`."
        )
