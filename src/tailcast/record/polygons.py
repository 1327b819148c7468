"""Which sites lie in the polygons of a GeoJSON file."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Floats


def polygon_digest(sites: Any) -> str:
    """Changes with the polygon file that a target's `sites` names; empty if there is none."""
    source = sites.get("polygon") if isinstance(sites, Mapping) else None
    return hashlib.sha256(_content(source)).hexdigest()[:16] if isinstance(source, str) else ""


def within(source: Any, lat: Floats, lon: Floats, slack: float) -> Flags:
    """The points in or on a file's, a mapping's or a geometry's polygons, but not in a hole."""
    import shapely

    def in_ring(points: Any, margin: float) -> Flags:
        ring = shapely.make_valid(shapely.Polygon(_unwrapped(points, name))).buffer(margin)
        west = ring.bounds[0]
        return shapely.intersects_xy(ring, west + (lon - west) % 360, lat)

    is_file = isinstance(source, str | os.PathLike)
    name = str(source) if is_file else "`polygon`"
    inside = np.zeros(len(lat), bool)
    try:
        polygons = list(_polygons(json.loads(_content(source)) if is_file else source))
        for outline, *holes in polygons:
            in_holes = np.any([in_ring(hole, -slack) for hole in holes], axis=0)
            inside |= in_ring(outline, slack) & ~in_holes
    except TailcastError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        polygons = []
    if not polygons:
        raise TailcastError(
            f"{name} is not GeoJSON with a Polygon or MultiPolygon. Convert it, as in "
            "`ogr2ogr -t_srs EPSG:4326 basin.geojson basin.shp`."
        )
    return inside


def _content(path: Any) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise TailcastError(
            f"The polygon file {path} cannot be read ({error.strerror}). Correct the path; it is "
            f"taken from {Path.cwd()}."
        ) from None


def _polygons(item: Any) -> Iterator[Any]:
    """Each polygon's rings. Points and lines, such as a basin's outlet, are passed over."""
    item = getattr(item, "__geo_interface__", item)
    if item["type"] in ("Polygon", "MultiPolygon"):
        parts = item["coordinates"]
        yield from filter(len, [parts] if item["type"] == "Polygon" else parts)
    for child in (*item.get("features", ()), *item.get("geometries", ()), item.get("geometry")):
        if child:
            yield from _polygons(child)


def _unwrapped(points: Any, name: str) -> Floats:
    """A ring whose longitudes run on across the antimeridian, or across 0 if they go to 360."""
    ring = np.array([point[:2] for point in (*points, points[0])], float)
    if not (np.abs(ring) <= (540, 90.001)).all():
        raise TailcastError(
            f"{name} is not in degrees, as [longitude, latitude]. Convert it to EPSG:4326."
        )
    edges = np.abs(np.diff(ring[:, 0]))
    lon = np.unwrap(ring[:, 0], period=360)
    is_closed = abs(lon[0] - lon[-1]) < 1e-6
    if is_closed and np.ptp(lon) > 1e-6 and not ((edges > 180) & (edges < 270)).any():
        return np.column_stack([lon, ring[:, 1]])
    if ((edges > 180) & (edges < 360 - 1e-6)).any():  # edges of 360 bound a belt or a polar cap
        raise TailcastError(
            f"{name} has an edge that could run either way round the globe. Add points along "
            "it, or split the polygon at the antimeridian."
        )
    return ring
