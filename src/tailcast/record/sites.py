"""The places that a record covers, and choosing among them."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.footprint import nearest, on_grid
from tailcast.record.listing import listed, suggestion
from tailcast.record.polygons import Outline, outline_of

SELECTORS = ("row", "column", "lat", "lon", "names", "polygon")
_LEAST_COVERED = 0.95  # of a polygon's area
_SLACK = 1e-4  # degrees: a bound typed as 52.1 includes a coordinate stored in single precision


@dataclass(frozen=True, eq=False)
class Sites:
    """A list of stations, or the cells of a grid taken row by row."""

    shape: tuple[int, ...]  # (stations,) or (rows, columns)
    labels: tuple[str, ...] = ()  # empty when the data name no site
    lat: Floats = field(default_factory=lambda: np.empty(0))  # one for each site, or empty
    lon: Floats = field(default_factory=lambda: np.empty(0))
    axes: tuple[float, ...] = ()  # a projected grid's first and last y and x
    area: Floats = field(default_factory=lambda: np.empty(0))  # in any one unit; empty if unknown
    aliases: tuple[tuple[str, int], ...] = ()  # further names of some sites: those of their files
    area_units: str = ""  # as the file states them

    @classmethod
    def named(cls, names: Sequence[str]) -> "Sites":
        return cls((len(names),), tuple(names))

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def is_grid(self) -> bool:
        return len(self.shape) == 2

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The data's own names; otherwise r1c1, r1c2, ... in a grid and 1, 2, ... in a list."""
        if self.labels:
            return self.labels
        if self.is_grid:
            return tuple(f"r{row + 1}c{column + 1}" for row, column in np.ndindex(self.shape))
        return tuple(str(number + 1) for number in range(len(self)))

    @cached_property
    def digest(self) -> str:
        """Equal for the same grid, and for the same named stations in any order."""
        digest = hashlib.sha256(json.dumps([self.shape, sorted(self.labels)]).encode())
        if not self.labels:
            for degrees in (self.lat, self.lon):
                # The odd offset keeps round coordinates away from the edges of the bins.
                bins = np.floor(np.nan_to_num(degrees.astype(float)) * 1000 + 0.437) % 360_000
                digest.update(bins.astype("<i8").tobytes())
            digest.update(" ".join(f"{value:.5g}" for value in self.axes).encode())
        return digest.hexdigest()[:16]

    def __str__(self) -> str:
        if self.is_grid:
            what = f"a grid of {self.shape[0]} rows and {self.shape[1]} columns"
        else:
            what = f"{len(self):,} site{'s' * (len(self) != 1)}"
            what += f" ({listed(self.labels)})" if self.labels else ""
        if not np.isfinite(self.lat + self.lon).any():
            return what
        spans = (f"{np.nanmin(axis):g} to {np.nanmax(axis):g}" for axis in (self.lat, self.lon))
        return "{}, latitude {}, longitude {}".format(what, *spans)

    def select(self, spec: Mapping[str, Any] | Sequence[Any] | None = None) -> Ints:
        """The sorted indices of the sites that meet every condition in `spec`."""
        if spec is None:
            return np.arange(len(self))
        conditions = spec if isinstance(spec, Mapping) else {"names": spec}
        chosen = np.ones(len(self), bool)
        for key, value in conditions.items():
            if key not in SELECTORS:
                hint = suggestion(str(key), SELECTORS)
                raise TailcastError(f"`sites` has no key '{key}'.{hint} Use {listed(SELECTORS)}.")
            if key in ("lat", "lon", "polygon") and not self.lat.size:
                raise TailcastError(
                    f"`{key}` needs coordinates, but the data give none for their sites. Choose by "
                    f"{'`row`, `column` or ' * self.is_grid}name: {listed(self.names)}."
                )
            if key == "polygon":
                chosen &= self._in_polygon(outline_of(value))
                continue
            values = np.atleast_1d(np.array(value, dtype=object)).tolist()
            if key == "names":
                chosen &= self._called(values)
            elif key in ("row", "column"):
                chosen &= self._in_lines(key, values)
            else:
                chosen &= self._between(key, values)
        if not chosen.any():
            raise TailcastError(f"`sites: {spec!s:.200}` selects no site. The data have {self}.")
        return np.flatnonzero(chosen)

    def doubts(self, spec: Any) -> tuple[str, ...]:
        """Why the sites that `spec` selects may not be the place that was meant."""
        if not (isinstance(spec, Mapping) and "polygon" in spec and self.lat.size):
            return ()
        outline = outline_of(spec["polygon"])
        if (share := self._share_of(outline)) >= _LEAST_COVERED:
            return outline.doubts
        return (
            *outline.doubts,
            f"The data cover only about {100 * share:.0f} % of the polygon ({outline.name}); the "
            "rest lies outside the grid. The answer is for that part; the whole needs wider data.",
        )

    def weights(self, chosen: Ints) -> Floats:
        """The areas of some sites, with 0 for one that has none."""
        if len(self) == 1 and not self.area.size:
            return np.ones(1)
        if not self.area.size:
            raise TailcastError(
                f"`weights: area` needs the area of each site, which cannot be known for {self}. "
                "Give the file a variable with the standard name `cell_area`, or the cells' "
                "bounds; or remove `weights`."
            )
        return np.where(self.area[chosen] > 0, self.area[chosen], 0.0)

    def _in_polygon(self, outline: Outline) -> Flags:
        if (inside := outline.holds(self.lat, self.lon, _SLACK)).any():
            return inside
        lat, lon, _ = (float(each[len(each) // 2]) for each in outline.points())
        site = nearest(self.lat, self.lon, lat, lon)
        remedy = (
            f"To use the nearest, at latitude {self.lat[site]:g} and longitude {self.lon[site]:g}, "
            f"set `sites: [{json.dumps(self.names[site], ensure_ascii=False)}]`."
        )
        if not self._share_of(outline):
            remedy = "It lies outside the grid. Check that it is written as [longitude, latitude]."
        raise TailcastError(
            f"{outline.name}, near latitude {lat:.2f} and longitude {lon:.2f}, selects no site: a "
            f"cell counts if its centre lies in the polygon. The data have {self}. "
            + " ".join((*outline.doubts, remedy))
        )

    def _share_of(self, outline: Outline) -> float:
        """The share of a polygon that lies on the grid. Stations have no extent, and give 1."""
        if not self.is_grid or len(self) == 1:
            return 1.0
        lat, lon, area = outline.points()
        cells = self.lat.reshape(self.shape), self.lon.reshape(self.shape)
        return float(area[on_grid(*cells, lat, lon)].sum() / area.sum())

    def _called(self, wanted: list[Any]) -> Flags:
        exact = dict(self.aliases) | {name: index for index, name in enumerate(self.names)}
        chosen = np.zeros(len(self), bool)
        for name in map(str, wanted):
            if name in exact:
                chosen[exact[name]] = True
                continue
            alike = list({index for other, index in exact.items() if _loose(other) == _loose(name)})
            if len(alike) != 1:
                raise TailcastError(
                    f"There is no site '{name}'.{suggestion(name, self.names[:10_000])} "
                    f"The sites are {listed(self.names)}."
                )
            chosen[alike] = True
        return chosen

    def _in_lines(self, key: str, numbers: list[Any]) -> Flags:
        if not self.is_grid:
            raise TailcastError(
                f"`{key}` needs a grid, but the data have {self}. "
                f"Choose sites by name: {listed(self.names)}."
            )
        axis = ("row", "column").index(key)
        for number in numbers:
            if isinstance(number, bool) or number not in range(1, self.shape[axis] + 1):
                raise TailcastError(
                    f"There is no {key} {number!r}: {key}s run from 1 to {self.shape[axis]}."
                )
        return np.isin(np.indices(self.shape)[axis].ravel() + 1, numbers)

    def _between(self, key: str, bounds: list[Any]) -> Flags:
        if len(bounds) != 2 or not all(isinstance(b, int | float | np.number) for b in bounds):
            raise TailcastError(f"`{key}` must be two numbers, [from, to], not {bounds}.")
        if key == "lat":
            return (self.lat >= min(bounds) - _SLACK) & (self.lat <= max(bounds) + _SLACK)
        west, east = bounds
        width = 360 if east - west >= 360 else (east - west) % 360
        if west > east and width > 180:
            raise TailcastError(
                f"`lon: {bounds}` runs eastwards round most of the globe. Give the western edge "
                f"first: [{east}, {west}], or [{west}, {west + width}] if that is what you mean."
            )
        return (self.lon - west + _SLACK) % 360 <= width + 2 * _SLACK


def _loose(name: str) -> str:
    return name.strip().casefold().lstrip("0")
