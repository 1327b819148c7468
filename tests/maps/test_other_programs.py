"""A map's file in GDAL and CDO."""

import json
import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr

from tailcast import estimate_sites
from tailcast.maps.frame import frame_of_record
from tailcast.maps.netcdf import read_netcdf, write_netcdf
from tailcast.runs.reading import read_run

CLIMATES = {
    "covariate": "year",
    "trend": "scale",
    "climates": {"past": {"year": 1981}, "now": {"year": 2010}},
}
QUESTIONS = {
    "level": {"level": 50},
    "periods": {"level": 50, "return_periods": [10, 50, 100]},
    "climates": {"level": 50, "return_periods": [10, 50, 100], **CLIMATES},
    "table": {"return_periods": [10, 100], "accumulate": [1, 2, 3]},
    "totals in climates": {"return_periods": [10, 100], "accumulate": [1, 2, 3], **CLIMATES},
    "means in climates": {"return_periods": [10, 100], "average": [1, 2, 3], **CLIMATES},
}


def output_of(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed (Debian: cdo, gdal-bin)")
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True
    ).stdout


@pytest.fixture
def stale(make_rain):
    """With the attributes of NOAA's files, and those that GDAL and rioxarray write."""
    data = make_rain(4, 6, years=12).to_dataset()
    for axis in (data.lat, data.lon):
        axis.attrs |= {"actual_range": axis.values[[0, -1]], "valid_max": axis.values[-1], "a": "b"}
    mapping = {"grid_mapping_name": "latitude_longitude", "GeoTransform": "4.75 0.5 0 49.75 0 0.5"}
    data.pr.attrs["grid_mapping"] = "crs"
    return data.assign(crs=((), 0, mapping))


def test_nothing_that_describes_the_whole_grid_is_copied(stale, tmp_path):
    stale.to_netcdf(tmp_path / "a.nc")
    coords = frame_of_record(read_run([str(tmp_path / "a.nc")], {})).coords
    assert set(coords.lat.attrs) == {"a", "standard_name", "units"}
    assert set(coords.crs.attrs) == {"grid_mapping_name"}


@pytest.mark.parametrize("question", ["periods", "climates"])
def test_gdal_places_a_cut_of_the_grid(stale, tmp_path, question):
    answers = estimate_sites(stale, sites={"lat": [50.5, 51], "lon": [6, 7]}, **QUESTIONS[question])
    write_netcdf(answers, tmp_path / "m.nc")
    layer = f"NETCDF:{tmp_path}/m.nc:return_level"
    assert json.loads(output_of("gdalinfo", "-json", layer))["geoTransform"] == [
        5.75,
        0.5,
        0,
        51.25,
        0,
        -0.5,
    ]
    found = output_of("gdallocationinfo", "-valonly", "-geoloc", layer, 7, 50.5).split()
    assert np.array(found, float) == pytest.approx(answers.return_level.sel(lat=50.5, lon=7).values)


@pytest.mark.parametrize(
    ("sites", "question"),
    [
        *(("rain", each) for each in ("periods", "climates", "totals in climates")),
        *(("gauges", each) for each in ("level", "climates", "table", "means in climates")),
        ("rotated", "climates"),
    ],
)
def test_cdo_sees_every_number(request, tmp_path, sites, question):
    data = request.getfixturevalue(sites)
    if sites == "rotated":  # CDO crashes on any file with bounds for y alone
        data["rlon_bnds"] = ("rlon", "bnds"), data.rlon.values[:, None] + [-0.5, 0.5]
        data.rlon.attrs["bounds"] = "rlon_bnds"
    answers = estimate_sites(data, **QUESTIONS[question])
    write_netcdf(answers, path := tmp_path / "m.nc")
    xr.testing.assert_equal(read_netcdf(path), answers)
    wanted = dict(answers.data_vars)
    if "in climates" in question:
        for name in [name for name in wanted if "climate" in wanted[name].dims]:
            past, now = wanted.pop(name)
            wanted |= {f"{name}_1": past, f"{name}_2": now}
    seen = {}
    for line in output_of("cdo", "-s", "outputtab,name:40,value:20,nohead", path).splitlines():
        seen.setdefault(line.split()[0], []).append(float(line.split()[1]))
    assert seen.keys() == wanted.keys()
    for name, each in wanted.items():
        assert seen[name] == pytest.approx(each.values.ravel(), rel=1e-5, nan_ok=True), name
