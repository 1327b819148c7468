import json
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray as xr
import yaml

from tailcast import estimate, estimate_sites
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
        (polygon([[120, 70], [0, 60], [-120, 70]]), "either way round"),
        (polygon(box(1, 1, 2, 2)), "centre lies in the polygon"),
    ],
)
def test_a_polygon_that_cannot_be_used_is_refused(source, message):
    with pytest.raises(TailcastError, match=message):
        globe(0).select({"polygon": source})


def test_a_polygon_needs_coordinates():
    with pytest.raises(TailcastError, match="needs coordinates"):
        Sites((3,)).select({"polygon": polygon(box(0, 0, 9, 9))})


@pytest.mark.parametrize("first_lon", [-180, 0])
@pytest.mark.parametrize(
    ("ring", "count", "side"),
    [
        (box(-140, 0, 140, 10), 28, "280 degrees eastwards from longitude -140 to 140"),
        (box(-140, 0, 140, 10)[::-1], 8, "80 degrees eastwards from longitude 140 to -140"),
        (box(-100, 0, 100, 10), 20, "200 degrees"),
        (box(-179, 0, 179, 10), 36, "358 degrees"),
        (box(170, 0, -170, 10), 2, "20 degrees eastwards from longitude 170 to -170"),
        (box(20, 0, 340, 10), 32, "320 degrees"),
        ([[-140, 0], [0, 0], [140, 0], [140, 10], [-140, 10]], 28, "280 degrees"),
        # An island traced clockwise, as shapefiles are.
        (
            [[172, 0], [172, 9], [179, 9], [-179, 9], [-172, 9], [-172, 0], [-179, 0], [179, 0]],
            2,
            "16 deg",
        ),
    ],
)
def test_the_direction_of_a_ring_picks_the_side_of_the_globe(first_lon, ring, count, side):
    sites, spec = globe(first_lon), {"polygon": polygon(ring)}
    assert len(sites.select(spec)) == count
    (warning,) = sites.doubts(spec)
    assert side in warning


@pytest.mark.parametrize("hole", [box(-100, 1, 100, 9), box(-100, 1, 100, 9)[::-1]])
def test_a_wide_hole_lies_in_its_polygon(hole):
    found = chosen(globe(0), polygon(box(-120, 0, 120, 10), hole))
    assert found == {(lon, 5) for lon in (-115, -105, 105, 115)}


@pytest.mark.parametrize(
    ("name", "is_plain"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", True),
        ("EPSG:4326", True),
        ("urn:ogc:def:crs:EPSG::4258", True),
        ("http://www.opengis.net/def/crs/EPSG/0/4269", True),
        ("urn:ogc:def:crs:EPSG::4805", False),  # from Ferro
        ("EPSG:4807", False),  # in grads, from Paris
        ("EPSG:3857", False),
        ("ESRI:104326", False),
    ],
)
def test_only_plain_degrees_are_taken(name, is_plain):
    geometry = polygon(box(0, 0, 9, 9))
    crs = {"crs": {"type": "name", "properties": {"name": name}}}
    feature = {"type": "Feature", "geometry": geometry}
    for source in (feature | crs, feature | {"geometry": geometry | crs}):
        if is_plain:
            assert chosen(globe(0), source) == {(5, 5)}
        else:
            with pytest.raises(TailcastError, match="`crs`.*ogr2ogr"):
                chosen(globe(0), source)


def region(lats=range(40, 50), lons=range(-5, 5)):
    lat, lon = np.meshgrid(np.add(lats, 0.5), np.add(lons, 0.5) % 360, indexing="ij")
    return Sites(lat.shape, (), lat.ravel(), lon.ravel())


@pytest.mark.parametrize(
    ("sites", "ring", "percent"),
    [
        (region(), box(-5, 40, 5, 50), 100),
        (region(), box(3, 42, 13, 44), 20),
        (region(), box(-10, 42, 0, 44), 50),
        (region(lats=range(4, -4, -1)), box(0, 2, 10, 6), 37.5),
        (region(lats=[0]), box(-2, -0.5, 2, 1.5), 50),
        (globe(0), box(-30, 60, 30, 90), 100),
        (globe(-180), box(170, 0, 190, 10), 100),
    ],
)
def test_the_share_of_a_polygon_that_the_grid_covers(sites, ring, percent):
    said = re.findall(r"about (\d+) %", " ".join(sites.doubts({"polygon": polygon(ring)})))
    assert [int(each) for each in said] == pytest.approx([percent] * (percent < 100), abs=2)


def test_the_remedy_for_a_polygon_smaller_than_a_cell():
    sites = region()
    with pytest.raises(TailcastError, match="centre lies in the polygon") as refusal:
        sites.select({"polygon": polygon(box(-1.9, 43.1, -1.7, 43.3))})
    (site,) = sites.select(yaml.safe_load(re.search("`sites: (.*)`", str(refusal.value))[1]))
    assert (sites.lat[site], sites.lon[site]) == (43.5, 358.5)
    with pytest.raises(TailcastError, match="outside the grid"):
        sites.select({"polygon": polygon(box(43, -2, 44, -1))})


def test_a_doubt_about_a_polygon_reaches_the_answer_and_the_map(rain):
    coords = {"time": xr.date_range("2001", periods=4000), "lat": [50, 51], "lon": [5, 6]}
    grid, sites = (
        xr.DataArray(rain(4000, 2, 2), coords),
        {"polygon": polygon(box(5.5, 50, 9.5, 51))},
    )
    said = "The data cover only about 2[456] % of the polygon"
    assert re.search(said, " ".join(estimate(grid, 40, sites=sites).warnings))
    assert re.search(said, estimate_sites(grid, 40, sites=sites).attrs["warnings"])
