"""Projecting the chosen sites onto one series that passes a level exactly when the event occurs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.series import Series
from tailcast.events.windows import trailing
from tailcast.record.arrays import Floats, Ints
from tailcast.record.units import total_units

if TYPE_CHECKING:
    from tailcast.record.record import Record


def project(record: "Record", projection: Projection, run: str = "run") -> tuple[Series, ...]:
    """One series for each member of the record."""
    chosen = record.sites.select(projection.sites)
    _require_enough_sites(projection, len(chosen), "chosen")
    names = np.array(record.sites.names)[chosen]
    year, month, day = record.time.dates()
    units = record.units
    if projection.accumulate > 1:
        units = total_units(units, record.time.step_days)
    series = []
    for index, member in enumerate(record.members):
        name = f"{run}/{member}" if member else run
        values, absent, site_gaps = _reduce(record.blocks(index, chosen), projection, len(chosen))
        live = site_gaps < len(values)
        _require_values(projection, name, names[~live].tolist(), int(live.sum()))
        values, warnings = _apply_policy(values, absent - (~live).sum(), live.sum(), projection)
        if not live.all():
            warnings += (
                f"{(~live).sum()} of the chosen sites never have a value and are left out.",
            )
        series.append(
            Series(
                run=name,
                values=values,
                units=units,
                precision=record.precision,
                subject=projection.describe(int(live.sum())),
                accumulate=projection.accumulate,
                year=year,
                month=month,
                day=day,
                dated=record.time.dated,
                step_days=record.time.step_days,
                month_days=tuple(map(float, record.time.month_days)),
                grid=record.sites.digest,
                sites=tuple(names[live].tolist()),
                site_gaps=site_gaps[live],
                synthetic=record.synthetic,
                warnings=record.warnings + warnings,
                tail=projection.tail,
                joint=bool(live.sum() > 1 and (projection.aggregate or projection.at_least != 1)),
                standard_name=record.standard_name,
            )
        )
    return tuple(series)


def _reduce(
    blocks: Iterator[Floats], projection: Projection, site_count: int
) -> tuple[Floats, Ints, Ints]:
    """The statistic of the sites present, the sites absent at each step, and each site's gaps."""
    statistics, absences = [], []
    site_gaps = np.zeros(site_count, dtype=np.int64)
    overlap = projection.accumulate - 1
    carried = np.full((overlap, site_count), np.nan)
    for block in blocks:
        if projection.tail == "lower":
            block = -block
        missing = np.isnan(block)
        if missing.any():
            site_gaps += missing.sum(axis=0)
        if overlap:
            block = np.concatenate([carried, block])
            carried = block[-overlap:]
            block = trailing(block, projection.accumulate, np.add)[overlap:]
            missing = np.isnan(block)
        absent = np.zeros(len(block), dtype=np.int64)
        if missing.any():
            absent = missing.sum(axis=1)
            block = np.where(missing, _neutral_value(projection), block)
        statistics.append(_statistic(block, projection))
        absences.append(absent)
    return np.concatenate(statistics, dtype=float), np.concatenate(absences), site_gaps


def _neutral_value(projection: Projection) -> float:
    """What stands in for a missing site without changing the statistic of the others."""
    if projection.aggregate:
        return 0.0
    return np.inf if projection.at_least == "all" else -np.inf


def _statistic(block: Floats, projection: Projection) -> Floats:
    if projection.aggregate:
        return block.sum(axis=1, dtype=float)
    if projection.at_least == "all":
        return block.min(axis=1)
    if projection.at_least == 1:
        return block.max(axis=1)
    position = block.shape[1] - int(projection.at_least)
    ordered = np.array(block, order="C")
    ordered.partition(position, axis=1)
    return ordered[:, position].copy()  # a view would keep the whole block alive


def _apply_policy(
    values: Floats, absent: Ints, site_count: int, projection: Projection
) -> tuple[Floats, tuple[str, ...]]:
    allowed = projection.max_missing * site_count + 1e-9 if projection.missing == "tolerant" else 0
    counts = (absent <= allowed) & np.isfinite(values)
    if projection.aggregate:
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
