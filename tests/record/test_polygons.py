import json
from pathlib import Path

import numpy as np
import pytest
import shapely

from tailcast.errors import TailcastError
from tailcast.record.polygons import polygon_digest
from tailcast.record.sites import Sites


def globe(first_lon):
    lat, lon = np.meshgrid(
        np.arange(-85.0, 90, 10), first_lon + np.arange(5.0, 360, 10), indexing="ij"
    )
    return Sites(lat.shape, (), lat.ravel(), lon.ravel())


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def chosen(sites, source):
    found = sites.select({"polygon": source})
    return set(
        zip(((sites.lon[found] + 180) % 360 - 180).tolist(), sites.lat[found].tolist(), strict=True)
    )


@pytest.mark.parametrize("first_lon", [-180, 0])
@pytest.mark.parametrize(
    ("rings", "lons"),
    [
        ([box(-10, 0, 10, 10)], [-5, 5]),
        ([box(350, 0, 10, 10)], [-5, 5]),
        ([box(170, 0, 190, 10)], [175, -175]),
        ([box(170, 0, -170, 10)], [175, -175]),
        ([[[170, 0], [180, 0], [-180, 0], [-170, 0], [-170, 10], [170, 10]]], [175, -175]),
        ([box(160, 0, -160, 10), box(-179, 2, -171, 8)], [165, 175, -165]),
        ([box(-180, 0, 180, 10)], range(-175, 180, 10)),
        ([box(5, 5, 25, 9)], [5, 15, 25]),
    ],
)
def test_either_convention_of_longitude_with_holes(first_lon, rings, lons):
    assert chosen(globe(first_lon), polygon(*rings)) == {(lon, 5) for lon in lons}


def test_a_file_of_features_joins_its_parts():
    parts = {"type": "MultiPolygon", "coordinates": [[box(0, 0, 9, 9)], [box(20, 40, 29, 49)]]}
    geometries = [
        parts,
        polygon(box(0, 0, 19, 9)),
        {"type": "Point", "coordinates": [45, 45]},
        None,
    ]
    features = [{"type": "Feature", "geometry": each} for each in geometries]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    Path("basin.geojson").write_text(text, "utf-8-sig")
    for source in ("basin.geojson", Path("basin.geojson")):
        assert chosen(globe(0), source) == {(5, 5), (15, 5), (25, 45)}
    before = polygon_digest({"polygon": "basin.geojson"})
    Path("basin.geojson").write_text(json.dumps(parts))
    assert polygon_digest({"polygon": "basin.geojson"}) not in (before, polygon_digest(None))


def test_a_geometry_and_other_conditions():
    triangle = shapely.Polygon([(0, 0), (31, 0), (0, 31)])
    assert len(chosen(globe(0), triangle)) == 6
    assert len(globe(0).select({"polygon": triangle, "lat": [0, 10]})) == 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.geojson", "cannot be read"),
        ({"type": "Point", "coordinates": [5, 5]}, "not GeoJSON with a Polygon"),
        ([1, 2], "not GeoJSON"),
        (polygon([[0, 0]]), "not GeoJSON"),
        (polygon(box(4e5, 5e6, 5e5, 6e6)), "not in degrees"),
        (polygon(box(-100, 0, 100, 10)), "either way round"),
        (polygon(box(1, 1, 2, 2)), "centre lies in the polygon"),
    ],
)
def test_a_polygon_that_cannot_be_used_is_refused(source, message):
    with pytest.raises(TailcastError, match=message):
        globe(0).select({"polygon": source})


def test_a_polygon_needs_coordinates():
    with pytest.raises(TailcastError, match="needs coordinates"):
        Sites((3,)).select({"polygon": polygon(box(0, 0, 9, 9))})
