"""A network of stations as whole years of days, for the benchmarks on real records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.events.series import Series
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.quantities import kind_of
from tailcast.runs.memory import record_from_values
from tailcast.runs.reading import read_run

DAYS = 365
_MOST_MISSING_DAYS, _FEWEST_YEARS = 15, 20
# Quiet days that part two storms, heat waves, floods or winters' snow, by the file's first word.
_SEPARATIONS = {"gust": 2, "surge": 3, "heat": 5, "cold": 5, "flow": 7, "snow": 30}


@dataclass(frozen=True)
class Network:
    """`values` is (site, year, step), with a step a day or a year."""

    name: str
    kind: str
    tail: str
    values: Floats
    lat: Floats
    lon: Floats

    @property
    def whole(self) -> Flags:
        """Which years of which sites lack only a few days."""
        return np.isnan(self.values).sum(axis=2) <= _MOST_MISSING_DAYS * (not self.is_annual)

    @property
    def is_annual(self) -> bool:
        return self.values.shape[2] == 1

    @property
    def is_shifted(self) -> bool:
        """Whether sites differ by an amount, and not by a factor."""
        return self.kind in ("temperature", "sea_level")

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def settings(self) -> dict[str, Any]:
        """What `tailcast init` and a user who knows the data would write."""
        separation = _SEPARATIONS.get(self.name.partition("_")[0], 0)
        return {"prior": self.kind, "tail": self.tail, "separation": separation}

    def batch(self, records: Sequence[Floats]) -> Series:
        """Records of equally many whole years, with their extremes large, as a batch of sites."""
        rows = np.reshape(records, (len(records), -1))
        first = pd.Series(rows[0], pd.RangeIndex(1901, 1901 + rows.shape[1], name="year"))
        record = record_from_values(first if self.is_annual else rows[0])
        (model,) = project(record, Projection(tail=self.tail))
        gaps, names = np.isnan(rows).sum(axis=1), ("",) * len(rows)
        return replace(model, values=rows, sites=names, site_gaps=gaps, warnings=())

    def neighbours(self, size: int) -> list[Ints]:
        """Groups of nearest sites, from west to east; a last one may lack up to a quarter."""
        places = np.column_stack([self.lat, self.lon * np.cos(np.radians(self.lat))])
        left, groups = np.argsort(places[:, 1]), []
        while len(left) >= 0.75 * size:
            by_distance = np.linalg.norm(places[left] - places[left[0]], axis=1).argsort()
            groups.append(left[by_distance[:size]])
            left = left[np.sort(by_distance[size:])]
        return groups


def read_network(path: Path) -> Network:
    """From a CF file of daily or annual values at stations. `cold` ones ask for the lower tail."""
    record = read_run([str(path)], {})
    kind, is_annual = kind_of(record.standard_name, record.units), record.time.step_days > 300
    if not (
        record.standard_name and record.sites.lat.size and (is_annual or record.time.step_days == 1)
    ):
        raise TailcastError(
            f"{path} must hold daily or annual values, with a CF standard name, at stations that "
            "have coordinates."
        )
    sites = np.arange(len(record.sites))
    year, month, day = record.time.dates()
    days_before = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    kept = (month != 2) | (day < 29)
    values = np.full((len(sites), year[-1] - year[0] + 1, 1 if is_annual else DAYS), np.nan)
    cells = (year - year[0])[kept], (days_before[month - 1] + day - 1)[kept] * (not is_annual)
    values[:, *cells] = np.concatenate(list(record.blocks(0, sites)))[kept].T
    tail = "lower" if path.name.startswith("cold") else "upper"
    network = Network(path.stem, kind, tail, values, record.sites.lat, record.sites.lon)
    long = network.whole.sum(axis=1) >= _FEWEST_YEARS
    return replace(network, values=values[long], lat=network.lat[long], lon=network.lon[long])
