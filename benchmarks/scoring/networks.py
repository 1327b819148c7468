"""A network of stations as whole years of days, for the benchmarks on real records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.inference.priors.kinds import kind_of
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.runs.reading import read_run

DAYS = 365
_MOST_MISSING_DAYS = 15
# Quiet days that part two storms, heat waves or floods.
_SEPARATIONS = {"rain": 0, "wind": 2, "temperature": 5, "flow": 7}


@dataclass(frozen=True)
class Network:
    """`values` is (site, year, day). A file whose name begins with `cold` asks for lower tails."""

    name: str
    kind: str
    tail: str
    values: Floats
    lat: Floats
    lon: Floats

    @property
    def whole(self) -> Flags:
        """Which years of which sites lack only a few days."""
        return np.isnan(self.values).sum(axis=2) <= _MOST_MISSING_DAYS

    @property
    def sign(self) -> int:
        return -1 if self.tail == "lower" else 1

    @property
    def settings(self) -> dict[str, Any]:
        """What `tailcast init` and a user who knows the data would write."""
        return {"prior": self.kind, "tail": self.tail, "separation": _SEPARATIONS[self.kind]}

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
    """From a CF file of daily values at stations, with their latitudes and longitudes."""
    record = read_run([str(path)], {})
    kind = kind_of(record.standard_name, record.units)
    if kind not in _SEPARATIONS or record.time.step_days != 1 or not record.sites.lat.size:
        raise TailcastError(
            f"{path} must hold daily rain, flow, temperature or wind, with a CF standard name, at "
            "stations that have coordinates."
        )
    sites = np.arange(len(record.sites))
    year, month, day = record.time.dates()
    days_before = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    kept = (month != 2) | (day < 29)
    values = np.full((len(sites), year[-1] - year[0] + 1, DAYS), np.nan)
    cells = (year - year[0])[kept], (days_before[month - 1] + day - 1)[kept]
    values[:, *cells] = np.concatenate(list(record.blocks(0, sites)))[kept].T
    tail = "lower" if path.name.startswith("cold") else "upper"
    return Network(path.stem, kind, tail, values, record.sites.lat, record.sites.lon)
