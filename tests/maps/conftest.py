import numpy as np
import pandas as pd
import pytest
import xarray as xr


@pytest.fixture(scope="session")
def make_rain():
    """Daily rain whose wet days are exponential, with a scale that differs from cell to cell."""

    def make(rows=2, columns=3, years=30, seed=0):
        rng, days = np.random.default_rng(seed), round(years * 365.25)
        shape = days, rows, columns
        scale = np.linspace(4, 12, rows * columns).reshape(rows, columns)
        values = rng.exponential(scale, shape) * (rng.random(shape) < 0.4)
        coords = {
            "time": pd.date_range("1981-01-01", periods=days),
            "lat": 50 + 0.5 * np.arange(rows),
            "lon": 5 + 0.5 * np.arange(columns),
        }
        attrs = {"units": "mm/day", "standard_name": "lwe_precipitation_rate"}
        return xr.DataArray(values.astype("f4"), coords, name="pr", attrs=attrs)

    return make


@pytest.fixture
def rain(make_rain):
    return make_rain()


@pytest.fixture
def patchy(rain):
    """The first row is sea, desert and a gauge of two years."""
    rain[:, 0, 0] = np.nan
    rain[:, 0, 1] = 0
    rain[730:, 0, 2] = np.nan
    return rain


@pytest.fixture
def rotated(rain):
    data = rain.rename(lat="rlat", lon="rlon").assign_coords(rlat=[-1.0, 0], rlon=[2.0, 3, 4])
    data.rlat.attrs = {"standard_name": "grid_latitude", "units": "degrees", "bounds": "rlat_bnds"}
    data.rlon.attrs = {"standard_name": "grid_longitude", "units": "degrees"}
    data.attrs["grid_mapping"] = "rotated_pole"
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 39.25,
        "grid_north_pole_longitude": -162.0,
    }
    places = {
        "lat": (("rlat", "rlon"), [[49.7, 49.6, 49.5], [50.7, 50.6, 50.5]]),
        "lon": (("rlat", "rlon"), [[21.1, 22.6, 24.2], [21.2, 22.7, 24.3]]),
    }
    bounds = ("rlat", "bnds"), [[-1.5, -0.5], [-0.5, 0.5]]
    return xr.Dataset({"pr": data, "rotated_pole": ((), 0, pole), "rlat_bnds": bounds}, places)


@pytest.fixture
def gauges(rain):
    coords = {
        "time": rain.time,
        "station": ["=A", "Bü", "C"],
        "lat": ("station", [51.1, 52.0, 50.5]),
        "lon": ("station", [359.0, 1.0, 2.0]),
    }
    return xr.DataArray(rain.values[:, 1], coords, ("time", "station"), "pr", rain.attrs)


@pytest.fixture
def hourly():
    rng, hours = np.random.default_rng(3), pd.date_range("2001-01-01", "2012-12-31 23:00", freq="h")
    is_wet = np.repeat(rng.random(len(hours) // 6) < 0.1, 6)
    values = rng.exponential(2, len(hours)) * is_wet
    return xr.DataArray(values, {"time": hours}, name="pr", attrs={"units": "mm/h"})
