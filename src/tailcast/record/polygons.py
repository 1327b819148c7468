"""Which sites lie in the polygons of a GeoJSON file (RFC 7946)."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Floats

_CONVERT = "Convert it, as in `ogr2ogr -t_srs EPSG:4326 basin.geojson basin.shp`."
# Degrees from Greenwich. EPSG's 4800s and 4900s count from other meridians, but for WGS 84 and
# ETRS89 with heights. The few projections in the 4000s fail the test of the numbers themselves.
_PLAIN_CRS = re.compile(
    r"(?i)(.*CRS:?(84h?|83|27)|WGS ?84|.*EPSG.*\b(4[0-7]\d\d|4937|4979|6318|6668|6706|7844))"
)
_SHORT_EDGE = 10  # degrees of longitude
_LATTICE = 40  # points along each side of a polygon's box


@dataclass(frozen=True)
class Outline:
    """Polygons, each a ring and its holes, whose longitudes may run on beyond 180."""

    name: str
    polygons: list[list[Any]]
    doubts: tuple[str, ...]

    def holds(self, lat: Floats, lon: Floats, slack: float) -> Flags:
        """The points in or on a polygon, but not in a hole."""
        inside = np.zeros(len(lat), bool)
        for rings in self.polygons:
            inside |= _in_polygon(rings, lat, lon, slack)
        return inside

    def points(self) -> tuple[Floats, Floats, Floats]:
        """The latitudes and longitudes of points spread over the polygons, and the area of each."""
        whole, found = sum(rings[0].area for rings in self.polygons) or 1, []
        for rings in self.polygons:
            west, south, east, north = rings[0].buffer(1e-6).bounds
            side = int(_LATTICE * np.sqrt(rings[0].area / whole)) + 1
            x, y = (np.indices((side, side)).reshape(2, -1) + 0.5) / side
            lat, lon = south + y * (north - south), west + x * (east - west)
            inside = _in_polygon(rings, lat, lon, 1e-6)
            lat, lon = (lat[inside], lon[inside]) if inside.any() else (lat, lon)
            area = np.cos(np.radians(lat)) * (rings[0].area + 1e-12) / len(lat)
            found.append([lat, lon, area])
        lat, lon, area = np.concatenate(found, axis=1)
        return lat, lon, area


def polygon_digest(sites: Any) -> str:
    """Changes with the polygon file that a target's `sites` names; empty if there is none."""
    source = sites.get("polygon") if isinstance(sites, Mapping) else None
    return hashlib.sha256(_content(source)).hexdigest()[:16] if isinstance(source, str) else ""


def outline_of(source: Any) -> Outline:
    """From a file, a mapping or a geometry."""
    is_file = isinstance(source, str | os.PathLike)
    name = str(source) if is_file else "`polygon`"
    doubts: list[str] = []
    try:
        polygons = []
        for points, *holes in _polygons(json.loads(_content(source)) if is_file else source, name):
            outer = _outer_ring(_readings(points, name), name, doubts)
            polygons.append([outer, *(_hole(_readings(hole, name), outer) for hole in holes)])
    except TailcastError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        polygons = []
    if not polygons:
        raise TailcastError(f"{name} is not GeoJSON with a Polygon or MultiPolygon. {_CONVERT}")
    return Outline(name, polygons, tuple(dict.fromkeys(doubts)))


def _in_polygon(rings: list[Any], lat: Floats, lon: Floats, slack: float) -> Flags:
    import shapely

    def in_ring(ring: Any, margin: float) -> Flags:
        ring = ring.buffer(margin)
        west = ring.bounds[0]
        return shapely.intersects_xy(ring, west + (lon - west) % 360, lat)

    return in_ring(rings[0], slack) & ~np.any([in_ring(hole, -slack) for hole in rings[1:]], axis=0)


def _content(path: Any) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise TailcastError(
            f"The polygon file {path} cannot be read ({error.strerror}). Correct the path; it is "
            f"taken from {Path.cwd()}."
        ) from None


def _polygons(item: Any, name: str) -> Iterator[Any]:
    """Each polygon's rings. Points and lines, such as a basin's outlet, are passed over."""
    crs = getattr(item, "crs", None)  # which geopandas leaves out of its mapping
    item = getattr(item, "__geo_interface__", item)
    if crs := crs or item.get("crs"):
        _require_plain(crs, name)
    if item["type"] in ("Polygon", "MultiPolygon"):
        parts = item["coordinates"]
        yield from filter(len, [parts] if item["type"] == "Polygon" else parts)
    for child in (*item.get("features", ()), *item.get("geometries", ()), item.get("geometry")):
        if child:
            yield from _polygons(child, name)


def _require_plain(crs: Any, name: str) -> None:
    if isinstance(crs, Mapping):
        said = crs.get("properties") or {}
        code = said.get("code") and f"EPSG:{said['code']}"
        crs = said.get("name") or said.get("href") or code or crs
    elif hasattr(crs, "to_string"):
        crs = crs.to_string()
    if not _PLAIN_CRS.fullmatch(str(crs).strip()):
        raise TailcastError(
            f"{name} has the `crs` {crs!s:.80}, which is not known as plain longitude and "
            f"latitude, in degrees from Greenwich. {_CONVERT}"
        )


def _readings(points: Any, name: str) -> list[Floats]:
    """A ring with its edges straight in longitude, and the short way round if that differs."""
    ring = np.array([point[:2] for point in (*points, points[0])], float)
    if not (np.abs(ring) <= (540, 90.001)).all():
        raise TailcastError(
            f"{name} is not in degrees, as [longitude, latitude]. Convert it to EPSG:4326."
        )
    lon = np.unwrap(ring[:, 0], period=360)
    is_another = abs(lon[0] - lon[-1]) < 1e-6 < min(np.ptp(lon), np.abs(lon - ring[:, 0]).max())
    return [ring, np.column_stack([lon, ring[:, 1]])] if is_another else [ring]


def _outer_ring(readings: list[Floats], name: str, doubts: list[str]) -> Any:
    """Where an edge spans over 180 degrees, the reading that runs anticlockwise."""
    import shapely

    edges = np.abs(np.diff(readings[0][:, 0]))
    is_long = (edges > 180) & (edges < 360 - 1e-6)  # one of 360 bounds a belt, or joins 180 to -180
    if not is_long.any():
        return shapely.make_valid(shapely.Polygon(readings[-1]))
    rings = [shapely.Polygon(each) for each in readings]
    simple = [ring for ring in rings if ring.is_valid]
    fitting = [ring for ring in simple if ring.exterior.is_ccw]
    # A traced outline crosses by a step like its others. Those from shapefiles run clockwise.
    is_traced = (360 - edges[is_long]).max() <= min(_SHORT_EDGE, 3 * edges[edges <= 180].max())
    if len(rings) == 2 and is_traced:
        fitting = rings[1:]
    elif len(rings) == 2 and len(simple) == 1:
        fitting = simple
    if len(fitting) != 1:
        raise TailcastError(
            f"{name} has an edge that could run either way round the globe. Add points along "
            "it, or split the polygon at the antimeridian."
        )
    west, _, east, _ = fitting[0].bounds
    doubts.append(
        f"{name} has an edge that could run either way round the globe. The polygon was taken to "
        f"span the {east - west:g} degrees eastwards from longitude {(west + 180) % 360 - 180:g} "
        f"to {180 - (180 - east) % 360:g}. To settle the side, add points along that edge."
    )
    return shapely.make_valid(fitting[0])


def _hole(readings: list[Floats], outer: Any) -> Any:
    """The reading that lies in the outer ring; the short way round, if both do."""
    import shapely

    def share_inside(hole: Any) -> float:
        lon, lat = shapely.get_coordinates(shapely.segmentize(hole, 1)).T
        return float(_in_polygon([outer], lat, lon, 1e-6).mean())

    holes = [shapely.make_valid(shapely.Polygon(each)) for each in readings[::-1]]
    return max(holes, key=share_inside) if len(holes) > 1 else holes[0]
