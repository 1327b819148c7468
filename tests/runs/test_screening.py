"""Missing codes and suspect series are found alike in every format."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.record.parts import Part
from tailcast.record.remarks import Remarks
from tailcast.record.sites import Sites
from tailcast.runs import missing
from tailcast.runs.reading import join_parts


@pytest.fixture(params=["csv", "nc"])
def written(request, netcdf, days):
    def written(values, name="rain"):
        if request.param == "nc":
            return netcdf("a.nc", values, name=name, attrs={})
        rows = map("{},{}\n".format, days(len(values)), values)
        Path("a.csv").write_text(f"date,{name}\n" + "".join(rows))
        return "a.csv"

    return written


@pytest.mark.parametrize(
    "codes", [[8888], [7777, 9999], [888.8], [9998], [32_700], [555], [-1], [-1, -2], [-7, 8888]]
)
@pytest.mark.parametrize("name", ["rain", "value"])
def test_codes_are_gaps_unless_declared_real(written, read, rain, remedies, codes, name):
    values, places = rain(3000), np.arange(2500, 2990, 20)
    values[places] = np.resize(codes, len(places))
    path = written(values, name)
    record, found = read(path)
    assert_array_equal(np.flatnonzero(np.isnan(found)), places)
    assert_array_equal(read(path, **remedies(record.warnings[0])[0])[1].ravel(), values)


@pytest.mark.parametrize("code", [8888, -1, -99.9])
def test_one_code_among_more_values_than_are_sampled(netcdf, read, rain, code):
    values = rain(60_000, 5).astype("f4")
    values[54_321, 3] = code
    found = read(netcdf("a.nc", values, "time station"))[1]
    assert np.argwhere(np.isnan(found[0])).tolist() == [[54_321, 3]]


@pytest.mark.parametrize("code", [8888, -1, -999])
def test_a_code_late_in_a_file_too_large_to_screen(netcdf, read, rain, monkeypatch, code):
    monkeypatch.setattr(missing, "MOST_SCREENED", 100)
    values = rain(15_000)
    values[-5] = code
    assert np.flatnonzero(np.isnan(read(netcdf("a.nc", values))[1])).tolist() == [14_995]


@pytest.mark.parametrize("code", [-88.8, 88.8, -55])
def test_any_number_that_recurs_far_beyond_the_temperatures(written, read, code):
    values = np.random.default_rng(0).normal(10, 5, 3000).round(1)
    values[::100] = code
    record, found = read(written(values, "tmin"))
    assert_array_equal(np.flatnonzero(np.isnan(found)), np.arange(0, 3000, 100))
    assert f"{code:g}" in record.warnings[0]


def test_an_unusual_negative_code_beside_many_dry_days(written, read, rain):
    values = rain(3000)
    values[::100] = -3333
    assert np.isnan(read(written(values, "value"))[1]).sum() == 30


def test_a_great_storm_in_copied_cells_is_no_code(netcdf, read, rain):
    values = rain(3000)
    values[9] = 4 * values.max()
    assert not np.isnan(read(netcdf("a.nc", np.tile(values, (6, 1)), "station time"))[1]).any()


def test_a_code_among_real_values_is_pointed_out(written, read, rain, remedies):
    values = rain(3000)
    values[::100], values[7] = 99.9, 140
    path = written(values)
    record, found = read(path)
    assert not np.isnan(found).any()
    assert np.isnan(read(path, **remedies(record.warnings[0])[0])[1]).sum() == 30


@pytest.mark.parametrize("seed", range(4))
def test_honest_series_lose_nothing_and_raise_no_warning(written, read, rain, seed):
    random = np.random.default_rng(seed)
    showers = rain(3000, seed=seed)
    showers[random.random(3000) < 0.03] = np.nan
    for name, values in {
        "rain": showers,
        "tmin": np.maximum(np.rint(random.normal(9, 4, 3000)), -2),
        "flow": np.rint(random.lognormal(6, 1.3, 3000)),
        "rain_anomaly": rain(3000, seed=seed) - 2.5,
    }.items():
        record, found = read(written(values, name))
        assert_array_equal(found.ravel()[1:-1], values[1:-1])
        assert not record.warnings, name


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda x: x[273:638].fill(0), "nothing but zeros.*2001-09-30 to 2002-09-30"),
        (lambda x: x[1000:1400].fill(3.2), r"one value only.*\(3.2 from 2003-09-28 to 2004-10-31"),
        (lambda x: x.fill(4), r"Every value is the same at site 1 \(4\)"),
        (lambda x: np.cumsum(x.reshape(-1, 30), axis=1, out=x.reshape(-1, 30)), "running totals"),
    ],
    ids=["dry water year", "stuck", "constant", "running"],
)
def test_suspect_series(written, read, rain, change, warning):
    values = rain(3000)
    change(values)
    (found,) = read(written(values))[0].warnings
    assert re.search(warning, found)


def test_a_long_dry_season_is_no_lost_year(written, read, rain):
    values = rain(3650) * (np.arange(3650) % 365 < 90)
    assert not read(written(values))[0].warnings


def test_totals_after_gaps_are_pointed_out(written, read, rain):
    values = rain(3000)
    for last in range(100, 3000, 100):
        values[last], values[last - 4 : last] = values[last - 4 : last + 1].sum(), np.nan
    assert "totals over several days" in read(written(values))[0].warnings[0]


def test_stated_totals_over_several_steps_are_left_out():
    values, periods = np.array([[[1.0], [50], [2]]]), np.array([1, 3, np.nan])
    part = Part("a", "rain", "", 0, Sites((1,)), np.arange(3), values=values, periods=periods)
    record = join_parts([part], {}, Remarks())
    assert_array_equal(next(record.blocks(0, [0])).ravel(), [1, np.nan, 2])
    assert "1 values are totals over several steps" in record.warnings[0]


@pytest.mark.parametrize("code", [-1, 8888])
def test_a_code_in_a_series_of_unknown_kind_with_no_zeros(written, read, code):
    values = np.random.default_rng(0).uniform(20, 6000, 2000).round()
    values[50::100] = code
    assert np.isnan(read(written(values, "Abfluss"))[1]).sum() == 20


def test_a_level_in_millimetres_keeps_its_negative_values(netcdf, read):
    levels = np.random.default_rng(0).normal(0, 60, 3000).round()
    assert {-9, -99} <= set(levels)
    path = netcdf("a.nc", levels, name="surge", attrs={"units": "mm"})
    assert_array_equal(read(path)[1].ravel(), levels)
