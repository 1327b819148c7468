import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.runs.memory import record_from_values
from tailcast.runs.reading import read_run

WEIGHTED = Projection(aggregate="mean", weights="area")
LAT, LON = np.array([70.0, 50, 30]), np.array([350.0, 0])
COSINES = np.cos(np.radians(LAT)).repeat(2)


def grid(dims=("lat", "lon"), attrs=(), **variables):
    values = np.random.default_rng(0).random((40, 3, 2))
    time = xarray.date_range("2001-01-01", periods=40)
    data = xarray.Dataset({"t": (("time", *dims), values, dict(attrs))}, {"time": time})
    return data.assign(variables)


def mean_of(data, projection=WEIGHTED):
    data.to_netcdf("a.nc")
    return project(read_run(["a.nc"], {"variable": "t"}), projection)[0]


def curved(**more):
    lat, lon = np.meshgrid([10.5, 40.5, 70.5], [0.5, 1.5], indexing="ij")
    corners = {
        "lat": (("y", "x"), lat, {"bounds": "lat_v"}),
        "lon": (("y", "x"), lon, {"bounds": "lon_v"}),
        "lat_v": (("y", "x", "nv"), lat[..., None] + [-0.5, -0.5, 0.5, 0.5]),
        "lon_v": (("y", "x", "nv"), lon[..., None] + [-0.5, 0.5, 0.5, -0.5]),
    }
    return grid(("y", "x"), **(corners | more))


CASES = {
    "regular": (lambda: grid(lat=LAT, lon=LON), COSINES),
    "longitude first": (lambda: grid(lat=LAT, lon=LON).transpose("lon", "lat", "time"), COSINES),
    "rotated": (
        lambda: grid(
            ("rlat", "rlon"),
            rlat=LAT,
            rlon=LON,
            lat=(("rlat", "rlon"), np.arange(6.0).reshape(3, 2)),
            lon=(("rlat", "rlon"), np.arange(6.0).reshape(3, 2)),
        ),
        COSINES,
    ),
    "bounds": (
        lambda: grid(
            lat=("lat", [-15, 15, 60], {"bounds": "lat_b"}),
            lon=("lon", [0, 20], {"bounds": "lon_b"}),
            lat_b=(("lat", "nv"), [[-30, 0], [0, 30], [30, 90]]),
            lon_b=(("lon", "nv"), [[355, 5], [5, 35]]),
        ),
        [1, 3] * 3,
    ),
    "measures": (
        lambda: grid(
            attrs={"cell_measures": "area: a"},
            lat=LAT,
            lon=LON,
            a=(("lon", "lat"), [[1, 3, 5], [2, 4, 6]]),
        ),
        [1, 2, 3, 4, 5, 6],
    ),
    "measures in another file": (
        lambda: grid(attrs={"cell_measures": "area: areacella"}, lat=LAT, lon=LON),
        COSINES,
    ),
    "corners": (curved, np.cos(np.radians([10.5, 40.5, 70.5])).repeat(2)),
    "equal-area map": (
        lambda: grid(
            ("y", "x"),
            {"grid_mapping": "crs"},
            y=[0, 1e3, 2e3],
            x=[0, 1e3],
            crs=((), 0, {"grid_mapping_name": "lambert_azimuthal_equal_area"}),
        ),
        np.ones(6),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_cells_weigh_by_their_area(case):
    make, weights = CASES[case]
    expected = np.average(grid().t.values.reshape(40, 6), axis=1, weights=weights)
    assert_allclose(mean_of(make()).values, expected, rtol=1e-4 if case == "corners" else 1e-12)


def test_a_tolerant_mean_weighs_the_cells_present_as_xarray_does():
    data = grid(lat=LAT, lon=LON).t
    data[3, 0, 1] = data[:, 2, 0] = np.nan
    tolerant = Projection(aggregate="mean", weights="area", missing="tolerant")
    expected = data.weighted(np.cos(np.radians(data.lat))).mean(["lat", "lon"])
    assert_allclose(project(record_from_values(data), tolerant)[0].values, expected)


@pytest.mark.parametrize(
    "make",
    [
        lambda: grid(lat=[10, 11, 50], lon=LON),
        lambda: curved().drop_vars(["lat_v", "lon_v"]),
        lambda: grid(("y", "x"), y=[0, 1e3, 2e3], x=[0, 1e3]),
        lambda: grid(("station", "x")).isel(x=0).assign(lat=("station", LAT), lon=("station", LAT)),
    ],
)
def test_areas_that_cannot_be_known_are_refused(make):
    with pytest.raises(TailcastError, match="cannot be known"):
        mean_of(make())


def test_a_cell_with_values_and_no_area_is_refused():
    area = (("lat", "lon"), [[1, np.nan], [1, 1], [1, 1]])
    with pytest.raises(TailcastError, match="r1c2 has values but no area"):
        mean_of(grid(lat=LAT, lon=LON, areacella=area))


def test_only_a_plain_mean_of_unequal_cells_warns():
    wide, narrow = grid(lat=LAT, lon=LON), grid(lat=[50, 51, 52], lon=LON)
    (warning,) = mean_of(wide, Projection(aggregate="mean")).warnings
    assert "factor of 2.53" in warning and "`weights: area`" in warning
    assert not mean_of(wide).warnings + mean_of(narrow, Projection(aggregate="mean")).warnings


@pytest.mark.parametrize("layout", ["by period", "by basin", "ragged", "at odds"])
def test_stations_in_several_files_keep_their_areas(dataset, read, layout):
    def write(path, names, areas, units, first=0):
        variables = {
            "station": ("station", names),
            "area": ("station", areas, {"units": units}),
            "time": ("time", first + np.arange(2), {"units": "days since 2001-01-01"}),
            "pr": ("time station", np.ones((2, len(names))), {"cell_measures": "area: area"}),
        }
        if layout == "ragged":
            variables["count"] = "station", [2] * len(names), {"sample_dimension": "obs"}
            variables["time"] = (
                "obs",
                np.tile(variables["time"][1], len(names)),
                variables["time"][2],
            )
            variables["pr"] = "obs", np.ones(2 * len(names)), variables["pr"][2]
        return dataset(path, **variables)

    if layout == "by basin":
        paths = write("a.nc", ["A"], [10.0], "km2"), write("b.nc", ["B"], [3000.0], "ha")
    else:
        later = [30.0, 10 + 5 * (layout == "at odds")]
        paths = (
            write("a.nc", ["A", "B"], [10.0, 30], "km2"),
            write("b.nc", ["B", "A"], later, "km2", 2),
        )
    weights = read(*paths, variable="pr")[0].sites.weights(np.arange(2))
    assert (weights / weights.sum()).tolist() == ([0, 1] if layout == "at odds" else [0.25, 0.75])
