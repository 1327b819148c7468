from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.errors import TailcastError
from tailcast.record.record import load_record, save_record

DIMS = "time lat lon"
BOM_HEADER = (
    "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
    "(millimetres),Period over which rainfall was measured (days),Quality\n"
)


def gauge(path, dates, values):
    Path(path).write_text("date,rain\n" + "".join(map("{},{}\n".format, dates, values)))
    return path


@pytest.mark.parametrize("seed", range(5))
def test_a_run_split_anyhow_is_put_together(netcdf, read, rain, seed):
    random, truth = np.random.default_rng(seed), rain(100, 2, 2)
    cuts = np.sort(random.choice(np.arange(5, 95), 3, replace=False))
    paths = []
    for name, start, stop in zip(random.permutation(4), [0, *cuts], [*cuts, 100], strict=True):
        steps = np.arange(start, min(stop + random.integers(3), 100))
        since = {"since": "hours since 2000-12-31", "time": (steps + 1) * 24}
        paths.append(
            netcdf(f"{name}.nc", truth[steps], DIMS, **(since if name % 2 else {"time": steps}))
        )
    assert_array_equal(read(*paths)[1][0], truth.reshape(100, 4))


def test_an_absent_file_is_a_gap(netcdf, read):
    _, values = read(netcdf("a.nc", [1.0, 2], time=[0, 1]), netcdf("b.nc", [3.0, 4], time=[4, 5]))
    assert_array_equal(values.ravel(), [1, 2, np.nan, np.nan, 3, 4])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": np.arange(9, 19)}, "a.nc and b.nc overlap, with different values"),
        ({"lon": [1, 3]}, "a.nc and b.nc are on different grids"),
        ({"attrs": {"units": "mm/s"}}, "different units: mm/day in a.nc, mm/s in b.nc"),
        ({"calendar": "noleap"}, "different calendars"),
        ({"name": "tas"}, "different variables"),
        ({"since": None}, "b.nc has no dates"),
    ],
)
def test_files_that_do_not_fit_are_refused_by_name(netcdf, read, rain, change, message):
    grid = {"lat": [0, 1], "lon": [1, 2]}
    first = netcdf("a.nc", rain(10, 2, 2), DIMS, **grid)
    second = netcdf(
        "b.nc", rain(10, 2, 2, seed=1), DIMS, **grid | {"time": np.arange(10, 20)} | change
    )
    with pytest.raises(TailcastError, match=message):
        read(first, second)


def test_files_in_different_units_are_converted(netcdf, read):
    first = netcdf("a.nc", [1.0, 2])
    second = netcdf("b.nc", [1.0, 2], attrs={"units": "inch"}, time=[2, 3])
    assert_allclose(read(first, second, units="mm")[1].ravel(), [1, 2, 25.4, 50.8])


@pytest.mark.parametrize(
    ("change", "message"),
    [({"lon": [1, 3]}, "different grids"), ({"attrs": {"units": "mm/s"}}, "different units")],
)
def test_unlike_runs_are_not_pooled(netcdf, read, pool, rain, change, message):
    grid = {"lat": [0, 1], "lon": [1, 2]}
    first = read(netcdf("a.nc", rain(400, 2, 2), DIMS, **grid))[0]
    second = read(netcdf("b.nc", rain(400, 2, 2, seed=1), DIMS, **grid | change))[0]
    with pytest.raises(TailcastError, match=f"'run0' and 'run1'.*{message}"):
        pool(first, second)


def test_a_sum_of_variables_is_missing_where_either_is(netcdf, read):
    attrs = {"units": "m/s"}
    convective = netcdf("c.nc", [1e-8, 2e-8, np.nan, 0], name="PRECC", attrs=attrs)
    large_scale = netcdf("l.nc", [1e-8, 0, 1e-8], name="PRECL", attrs=attrs)
    options = {"variable": ["PRECC", "PRECL"], "units": "mm/day"}
    values = read(convective, large_scale, **options)[1]
    assert_allclose(values.ravel(), [1.728, 1.728, np.nan, np.nan])
    with pytest.raises(TailcastError, match="'PRECL'.*in none of c.nc"):
        read(convective, **options)


def test_gauges_are_aligned_on_their_dates(read, rain, days):
    a, b, dates = rain(40), rain(40, seed=1), days(50)
    record, values = read(gauge("ulm.csv", dates, a), gauge("bonn.csv", dates[10:], b))
    assert record.sites.names == ("bonn", "ulm")
    gap = np.full(10, np.nan)
    assert_array_equal(values[0].T, [[*gap, *b], [*a, *gap]])


def test_gauges_split_by_year_keep_together(read, rain, days):
    truth = rain(2, 2, 365)
    paths = [
        gauge(f"{name}_{year}.csv", days(365, f"{year}-01-01"), truth[site, period])
        for site, name in enumerate(["bonn", "ulm"])
        for period, year in enumerate([2001, 2002])
    ]
    record, values = read(*paths)
    assert record.sites.names == ("bonn", "ulm")
    assert_array_equal(values[0].T, truth.reshape(2, 730))


def test_stations_in_another_order_are_matched_by_name(netcdf, read):
    first = netcdf("a.nc", [[1.0, 10], [2, 20]], "time station", station=["a", "b"])
    second = netcdf("b.nc", [[30.0, 3], [40, 4]], "time station", station=["b", "a"], time=[2, 3])
    assert read(first, second)[1][0].T.tolist() == [[1, 2, 3, 4], [10, 20, 30, 40]]


def test_spells_and_totals_do_not_bridge_absent_rows_but_a_storm_does(read, pool, days):
    values = np.zeros(730)
    values[[99, 101]] = 50
    kept = np.arange(730) != 100
    record, _ = read(gauge("a.csv", np.array(days(730))[kept], values[kept]))
    assert pool(record, duration=2).observed(10) == 0
    assert pool(record, accumulate=3).observed(60) == 0
    assert pool(record, separation=5).observed(10) == 1


def test_a_missing_year_is_not_time_observed(read, pool, rain, days):
    dates = days(365, "2001-01-01") + days(365, "2003-01-01")
    events = pool(read(gauge("a.csv", dates, rain(730)))[0])
    assert events.exposure == pytest.approx(2 / 3)
    assert "Only 67% of the steps" in " ".join(events.warnings)


def test_the_policy_decides_whether_a_step_with_a_missing_site_counts(netcdf, read, pool, rain):
    truth = rain(730, 5)
    truth[::2, 3] = np.nan
    record, _ = read(netcdf("a.nc", truth, "time station", station=list("abcde")))
    strict, tolerant = pool(record), pool(record, missing="tolerant")
    assert (strict.steps_used, tolerant.steps_used) == (0.5, 1)
    assert strict.observed(20) == (truth[1::2].max(axis=1) > 20).sum()
    assert tolerant.observed(20) == (np.nanmax(truth, axis=1) > 20).sum()
    assert "d (50% missing)" in " ".join(strict.warnings)


def test_a_gauge_that_its_file_names_also_answers_to_the_file_s_name(read, rain, days):
    for seed, number in enumerate(("066062", "009021")):
        rows = (
            f"IDCJAC0009,{number},{day:%Y,%m,%d},{value},1,Y\n"
            for day, value in zip(days(40), rain(40, seed=seed), strict=True)
        )
        Path(f"IDCJAC0009_{number}_1800_Data.csv").write_text(BOM_HEADER + "".join(rows))
    paths = sorted(Path().glob("*.csv"))
    save_record(read(*paths)[0], "record.nc")
    sites = load_record("record.nc").sites
    assert sites.names == ("009021", "066062")
    for name in ("66062", "IDCJAC0009_066062_1800_Data", "IDCJAC0009_066062_Data"):
        assert sites.select([name]).tolist() == [1]
    assert read(paths[0])[0].sites.select([1]).tolist() == [0]


@pytest.mark.parametrize("names", [("rain", "tmax"), ("tmax", "tmin"), ("rain", "flow")])
def test_tables_of_different_quantities_are_no_gauges(read, rain, days, names):
    for seed, name in enumerate(names):
        rows = map("{},{}\n".format, days(40), rain(40, seed=seed))
        Path(f"ulm_{name}.csv").write_text(f"date,{name}\n" + "".join(rows))
    with pytest.raises(TailcastError, match="different variables"):
        read(*Path().glob("*.csv"))
