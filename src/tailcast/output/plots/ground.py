"""Where a map's sites lie on the page."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tailcast.record.arrays import Floats

if TYPE_CHECKING:
    import xarray as xr

DEGREES = "Longitude", "Latitude"
_FLATTEST, _TALLEST = 0.3, 1.2


@dataclass(frozen=True)
class Ground:
    """Stations, or the corners of cells. With no `y`, a list of sites that have no places."""

    x: Floats
    y: Floats | None
    labels: tuple[str, str] = ("", "")
    aspect: float = 1.0  # the length of a unit of y over that of a unit of x
    margin: float = 0.0

    @property
    def slope(self) -> float:
        """The height of the map over its width."""
        (west, east), (south, north) = self.limits
        return (north - south) * self.aspect / (east - west)

    @property
    def limits(self) -> tuple[tuple[float, float], ...]:
        """With room added round a single row or column of sites."""
        assert self.y is not None
        ends = np.array([[np.nanmin(axis), np.nanmax(axis)] for axis in (self.x, self.y)])
        width, height = np.ptp(ends, axis=1) * [1, self.aspect]
        room = self.margin * (max(width, height) or 10)
        width, height = width + room, height + room
        width, height = max(width, height / _TALLEST), max(height, width * _FLATTEST)
        halves = width / 2, height / 2 / self.aspect
        return tuple((at - by, at + by) for at, by in zip(ends.mean(axis=1), halves, strict=True))


def ground_of(answers: "xr.Dataset") -> Ground:
    """A projected or rotated grid keeps its own axes, on which its cells are square."""
    status = answers["status"]
    lat, lon = _degrees(answers)
    axes = [answers[dim] for dim in status.dims if dim in answers.coords]
    axes = [each for each in axes if each.dtype.kind in "fiu"]
    known = np.isfinite((lat + lon).values) if lat is not None and lon is not None else np.False_
    is_placed = known.all() if status.ndim == 2 else known.any() and status.ndim
    has_own_axes = len(axes) == 2 and all("units" in each.attrs for each in axes)
    if len(axes) == 2 and (not is_placed or (has_own_axes and lat.ndim == 2)):
        y, x = axes
        aspect = _stretch(y.values) if str(y.attrs.get("units")).startswith("degree") else 1.0
        return Ground(_edges(x.values, 0), _edges(y.values, 0), (_axis(x), _axis(y)), aspect)
    if is_placed:
        north, east = (each.broadcast_like(status).values.astype(float) for each in (lat, lon))
        east, labels = _in_one_piece(east), DEGREES
        if status.ndim == 1:
            return Ground(east, north, labels, _stretch(north), margin=0.08)
        north, east = (_edges(_edges(each, 0), 1) for each in (north, east))
        if lat.ndim == lon.ndim == 1:
            north, east = _edges(lat.values, 0), _edges(_in_one_piece(lon.values), 0)
        return Ground(east, north, labels, _stretch(north))
    if status.ndim == 2:
        rows, columns = (np.arange(size + 1) + 0.5 for size in status.shape)
        return Ground(columns, rows, ("Column", "Row"))
    return Ground(np.arange(status.size, dtype=float), None)


def degree_label(sides: str, degrees: float, _: Any = None) -> str:
    """As in '100° W'. `sides` are the letters of positive and of negative degrees."""
    degrees = round((float(degrees) + 180) % 360 - 180, 6)
    return f"{abs(degrees):g}°" + f" {sides[degrees < 0]}" * (degrees % 180 != 0)


def west_to_east(answers: "xr.Dataset") -> "xr.Dataset":
    """A regular grid's chosen columns in order, also where they cross the end of its longitudes."""
    status, (_, lon) = answers["status"], _degrees(answers)
    if status.ndim != 2 or lon is None or lon.dims != status.dims[1:]:
        return answers
    left_out = status.attrs["flag_meanings"].split().index("not_chosen")
    chosen = np.flatnonzero((status.values != left_out).any(axis=0))
    east = _in_one_piece(lon.values, chosen)
    inside = np.flatnonzero((east >= east[chosen].min()) & (east <= east[chosen].max()))
    return answers.isel({lon.dims[0]: inside[np.argsort(east[inside])]})


def site_names(answers: "xr.Dataset") -> list[str]:
    """For each site in turn: its name, else its coordinates, else its number."""
    status = answers["status"]
    own = [each for each in status.coords.values() if each.dims]
    texts = [each for each in own if each.dtype.kind in "UOT"]
    naming = texts[:1] or [each for each in own if each.name in status.dims]
    if not naming:
        return [str(number + 1) for number in range(status.size)]
    columns = [each.broadcast_like(status).values.ravel().tolist() for each in naming]
    return [
        ", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
        for parts in zip(*columns, strict=True)
    ]


def _degrees(answers: "xr.Dataset") -> tuple[Any, Any]:
    by_role = {each.attrs.get("standard_name"): each for each in answers["status"].coords.values()}
    return by_role.get("latitude"), by_role.get("longitude")


def _in_one_piece(lon: Floats, among: Any = ...) -> Floats:
    """Longitudes that start after their widest gap; a whole circle stays as it is."""
    own = np.unique(lon[among][np.isfinite(lon[among])])
    gaps = np.diff(own, append=own[0] + 360)
    if gaps[-1] > 0.9 * gaps.max():
        return lon
    west = own[gaps.argmax() + 1]
    return (lon - west) % 360 + west - 360 * (west > 180)


def _edges(centres: Floats, axis: int) -> Floats:
    centres = np.moveaxis(centres.astype(float), axis, 0)
    if len(centres) == 1:
        return np.moveaxis(np.concatenate([centres - 0.5, centres + 0.5]), 0, axis)
    padded = np.concatenate(
        [2 * centres[:1] - centres[1:2], centres, 2 * centres[-1:] - centres[-2:-1]]
    )
    return np.moveaxis((padded[:-1] + padded[1:]) / 2, 0, axis)


def _stretch(lat: Floats) -> float:
    """Distances are true at the middle latitude."""
    middle = (np.nanmin(lat) + np.nanmax(lat)) / 2
    return 1 / max(math.cos(math.radians(middle)), 0.1)


def _axis(coordinate: "xr.DataArray") -> str:
    units = coordinate.attrs.get("units")
    return str(coordinate.name) + (f" ({units})" if units else "")
