"""The counts that come with the real files, which were made without this package."""

import pytest

GERMANY = ("netcdf/pr_obs-hist_fine_*", {"units": "mm/day"})
RAIN = {"variable": "pr", "units": "mm/day"}


@pytest.mark.parametrize(
    ("pattern", "options", "event", "level", "complete", "observed"),
    [
        (*GERMANY, {"aggregate": "sum"}, 400, 13_149, 11),
        (*GERMANY, {"at_least": 6}, 30, 13_149, 10),
        (*GERMANY, {"at_least": 3, "sites": {"row": 1}}, 20, 13_149, 34),
        (*GERMANY, {"at_least": 3, "sites": {"lat": [53.75, 53.75]}}, 20, 13_149, 34),
        (*GERMANY, {"at_least": 3, "duration": 2}, 15, 13_149, 33),
        (*GERMANY, {"at_least": 3, "duration": 3}, 8, 13_149, 47),
        ("netcdf/CanESM2_*", RAIN, {}, 40, 55_115, 22),
        ("netcdf/ahccd_*", RAIN, {}, 40, 22_438, 155),
        ("netcdf/pr_NAM-22_*", RAIN, {}, 10, 3_650, 2_353),
        ("r/obsprecip.rda", {}, {}, 60, 10_957, 17),
        ("stations/produkt_*", {"variable": "RS"}, {"at_least": 2}, 25, 14_697, 57),
        ("stations/neerslaggeg_*", {"variable": "RD"}, {"at_least": "all"}, 250, 23_861, 18),
        ("stations/USW*", {"variable": "PRCP"}, {}, 25, 45_507, 30),
    ],
)
def test_counts(shared_data, read, pool, pattern, options, event, level, complete, observed):
    record, _ = read(*shared_data.glob(pattern), **options)
    events = pool(record, **event)
    assert round(events.steps * events.steps_used) == complete
    assert events.observed(level) == observed


def test_colorado_gauges_cover_a_season(shared_data, read, pool):
    record, _ = read(shared_data / "r/COprcp.rda")
    events = pool(record)
    assert (len(record.sites), events.steps) == (64, 6_420)
    assert round(events.steps * events.steps_used) == 2_479
    assert (events.per, events.years) == ("season", pytest.approx(30))
    assert any("rates are per season" in text for text in events.warnings)
    assert any("Only 39% of the steps" in text for text in events.warnings)


def test_the_rain_of_coles(shared_data, read, pool):
    record, values = read(shared_data / "r/rain.rda")
    assert values.shape == (1, 17_531, 1)
    assert pool(record).observed(30) == 152


@pytest.mark.parametrize(
    ("pattern", "name"),
    [("ERA5land*", "tp"), ("pr_day_Had*", "pr"), ("daily_surface*", "pr"), ("pr_obs*", "pr")],
)
def test_values_equal_those_of_xarray(shared_data, read, pattern, name):
    import numpy as np
    import xarray

    (path,) = (shared_data / "netcdf").glob(pattern)
    with xarray.open_dataset(path, decode_times=False) as file:
        order = sorted(file[name].dims, key=lambda dim: (dim != "time", dim))  # lat before lon
        expected = file[name].transpose(*order).values
    values = read(path, variable=name)[1][0]
    np.testing.assert_allclose(values, expected.reshape(values.shape), rtol=1e-6, atol=1e-12)
