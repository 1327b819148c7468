"""`estimate_sites` against `estimate`, against the truth, and on every kind of input."""

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailcast import TailcastError, estimate, estimate_sites

ENDS = ("", "_lower", "_upper")
TREND = {"trend": "scale", "covariate": "year"}
CLIMATES = {"past": {"year": 1985}, "life": {"years": [2000, 2020]}}


def triple(answers, name):
    return np.stack([answers[name + end].values for end in ENDS], axis=-1)


def levels(found):
    return [(each.level, each.lower, each.upper) for each in found.return_levels]


def reasons(answers):
    names = answers.status.attrs["flag_meanings"].split()
    return [names[code] for code in answers.status.values.ravel()]


def warned(answers, kind):
    attrs = answers.warning.attrs
    return (answers.warning & attrs["flag_masks"][attrs["flag_meanings"].split().index(kind)]) > 0


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"prior": "none"},
        {"prior": {"mean": 0.2, "sd": 0.03}, "separation": "auto"},
        {"months": [6, 7, 8], "years": [1985, 2005]},
        {"accumulate": 3, "separation": 2},
        {"duration": 2, "level": 25},
        {"threshold": 12, "estimator": "mle"},
        {"level": 10},
        {"tail": "lower", "level": -60},
        TREND | {"climates": CLIMATES},
    ],
    ids=str,
)
def test_a_map_equals_its_cells_asked_one_by_one(rain, settings):
    settings = {"level": 60, "return_periods": [5, 100]} | settings
    rain[1000:1900, 1, 1] = np.nan
    if settings.get("tail"):
        rain = (-rain).rename("t").drop_attrs()
    answers = estimate_sites(rain, **settings)
    for row, column in np.ndindex(2, 3):
        alone, cell = estimate(rain[:, row, column], **settings), answers.isel(lat=row, lon=column)
        rates = np.array([alone.estimate, alone.lower, alone.upper]) / alone.years
        assert triple(cell, "return_level") == pytest.approx(np.array(levels(alone)), 1e-6)
        assert triple(cell, "per_year") == pytest.approx(rates, 1e-5)
        assert cell["shape"].item() == pytest.approx(alone.shape, abs=1e-6, nan_ok=True)
        assert not warned(cell, "other")
        if "trend" in settings:
            slope = alone.trend, alone.trend_lower, alone.trend_upper
            assert triple(cell, "trend") == pytest.approx(slope)
            own, life = cell.sel(climate="life"), alone.climates["life"]
            assert triple(own, "climate_return_level") == pytest.approx(np.array(levels(life)))
            for name in ("ratio", "intensity_change", "climate_probability"):
                wanted = [getattr(life, name.removeprefix("climate_") + end) for end in ENDS]
                assert triple(own, name) == pytest.approx(wanted, 1e-5)
            rates = life.per_year, life.lower, life.upper
            assert triple(own, "climate_per_year") == pytest.approx(rates, 1e-5)


def test_the_intervals_hold_the_true_levels(make_rain):
    answers = estimate_sites(make_rain(10, 10), return_periods=[50], prior="weak").squeeze()
    true = np.linspace(4, 12, 100).reshape(10, 10) * np.log(50 * 365.25 * 0.4)
    assert ((answers.return_level_lower < true) & (true < answers.return_level_upper)).mean() > 0.9
    assert (answers.return_level / true).median() == pytest.approx(1, abs=0.04)


def test_a_site_with_no_answer_says_why_and_stops_no_other(patchy):
    answers = estimate_sites(patchy, 60, [100])
    assert reasons(answers) == ["no_data", "too_few_extremes", "too_short", *["answered"] * 3]
    assert answers.return_level[:, 0].isnull().all() and answers.per_year_upper[0].isnull().all()
    assert answers.years.values.ravel() == pytest.approx([0, 30, 2, 30, 30, 30], abs=0.01)
    others = estimate_sites(patchy[:, 1:], 60, [100])
    xr.testing.assert_allclose(answers.isel(lat=[1]), others)
    assert answers.attrs["summary"].startswith("Answered: 3 of 6 sites. 1 has no values.")


def test_values_that_a_trend_cannot_scale_are_the_fault_of_their_site(rain):
    rain[:, 0, 0] -= 0.9
    rain[:, 0, 1] = 0
    answers = estimate_sites(rain, return_periods=[10], **TREND)
    assert reasons(answers)[:3] == ["no_trend", "no_trend", "answered"]


def test_warnings_are_counted_and_flagged(rain):
    rain[3000:7000, 1] = np.nan
    answers = estimate_sites(rain, return_periods=[10])
    assert warned(answers, "many_gaps").values.tolist() == [[False] * 3, [True] * 3]
    (line,) = [line for line in answers.attrs["warnings"].splitlines() if "steps can be" in line]
    assert line.startswith("At 3 of 6 sites (many_gaps), such as r2c1: Only 63%")


def test_an_unbounded_bound_is_infinite():
    values = np.random.default_rng(1).pareto(1.2, (2200, 4))
    answers = estimate_sites(values, return_periods=[10_000], prior="weak")
    endless = np.isposinf(answers.return_level_upper[0])
    assert endless.any() and (endless == warned(answers, "unbounded")).all()


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"return_periods": ()}, "Give `level`, or `return_periods`"),
        ({"return_periods": (), "level": 9, "accumulate": [1, 2]}, "needs `return_periods`"),
        ({"years": [1800, 1850]}, "Choose years within it"),
        ({"years": [1990, 1993]} | TREND, "A trend needs"),
        ({"prior": "snow"}, "`prior`"),
        ({"sites": {"row": 7}}, "no row 7"),
        ({"trend": "scale"}, "needs a `covariate`"),
        ({"trend": "scale", "covariate": {1990: 1, 1991: 2}}, "lacks years"),
    ],
)
def test_a_bad_setting_is_one_refusal(patchy, settings, words, lazy):
    with pytest.raises(TailcastError, match=words):
        estimate_sites(patchy.chunk() if lazy else patchy, **{"return_periods": [10]} | settings)


def test_a_threshold_that_no_site_passes_is_refused(patchy):
    with pytest.raises(TailcastError, match=r"No site can be answered.*Lower the threshold"):
        estimate_sites(patchy, return_periods=[10], threshold=900)


def refuse_to_compute(*_, **__):
    raise AssertionError("computed")


@pytest.mark.parametrize(
    "settings",
    [{}, {"accumulate": [1, 3], "climates": CLIMATES} | TREND, {"sites": {"column": [1, 3]}}],
    ids=["plain", "table", "chosen"],
)
def test_dask_input_stays_lazy_and_gives_the_same(patchy, settings):
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = estimate_sites(patchy.chunk(time=1000, lat=1, lon=1), 60, [10, 100], **settings)
    assert all(each.chunks for each in lazy.values())
    xr.testing.assert_allclose(lazy.compute(), estimate_sites(patchy, 60, [10, 100], **settings))


def test_merging_the_chunks_of_time_makes_no_huge_block():
    values = dask.array.zeros((14_600, 300, 400), chunks=(365, -1, -1))
    lazy = estimate_sites(xr.DataArray(values, dims=("time", "y", "x")), 50)
    assert np.prod(lazy.per_year.data.chunksize) * 14_600 <= 16_000_000


@pytest.mark.parametrize("lazy", [False, True])
def test_a_rotated_grid_keeps_its_coordinates(rotated, lazy):
    with dask.config.set(scheduler=refuse_to_compute):
        answers = estimate_sites(rotated.chunk(rlon=2) if lazy else rotated, return_periods=[10])
    assert answers.return_level.dims == ("return_period", "rlat", "rlon")
    assert answers[answers.return_level.grid_mapping].attrs == rotated.rotated_pole.attrs
    for name in ("rlat", "rlon", "lat", "lon", "rlat_bnds"):
        assert (answers[name].values == rotated[name].values).all()
    assert answers.return_level.notnull().all()
    assert not rotated.lat.attrs


def test_every_kind_of_input_gives_the_same_numbers(rain, gauges):
    def answer(values):
        return estimate_sites(values, return_periods=[20], prior="rain").return_level[0]

    wanted = answer(gauges)
    assert wanted.station.values.tolist() == ["=A", "Bü", "C"] and wanted.lat[1] == 52
    frame = answer(gauges.to_pandas())
    assert frame.site.values.tolist() == ["=A", "Bü", "C"]
    turned = answer(rain.transpose("lon", "time", "lat"))
    assert turned.dims == ("lon", "lat")
    bare = answer(dask.array.from_array(gauges.values, chunks=(-1, 2)))
    assert bare.chunks
    for found in (frame, turned[:, 1], answer(gauges.values), bare, answer(gauges.T)):
        assert found.values == pytest.approx(wanted.values, 1e-3)
    for one in (gauges[:, 0], gauges[:, 0].chunk(), gauges.to_pandas()["=A"], gauges.values[:, 0]):
        assert answer(one).dims == () and float(answer(one)) == pytest.approx(
            wanted.values[0], 1e-3
        )


def test_a_stacked_grid_can_be_unstacked(rain):
    stacked = estimate_sites(rain.stack(cell=["lat", "lon"]), 60)
    xr.testing.assert_allclose(stacked.unstack(), estimate_sites(rain, 60))


def test_members_are_pooled_at_each_site(make_rain):
    runs = xr.concat(
        [make_rain(years=10, seed=seed) for seed in range(3)], pd.Index([1, 2, 3], name="member")
    )
    answers, alone = (
        estimate_sites(runs, 90, [100]),
        estimate(runs[..., 1, 2], 90, return_periods=[100]),
    )
    assert answers.per_year.dims == ("lat", "lon") and answers.attrs["runs"] == 3
    assert triple(answers, "return_level")[:, 1, 2] == pytest.approx(np.array(levels(alone)))
    xr.testing.assert_allclose(estimate_sites(runs.chunk(member=1), 90, [100]).compute(), answers)


def test_a_polygon_chooses_the_cells(rain):
    corner = {
        "type": "Polygon",
        "coordinates": [[[5.4, 49.9], [6.1, 49.9], [6.1, 50.8], [5.4, 49.9]]],
    }
    answers = estimate_sites(rain, 60, sites={"polygon": corner})
    assert answers.lon.values.tolist() == [5.5, 6.0]
    assert reasons(answers) == ["answered", "answered", "not_chosen", "answered"]


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_depth_never_falls_with_duration_and_levels_follow_the_period(make_rain, tail):
    values = make_rain(3, 4, years=8, seed=5) ** 2 + np.random.default_rng(0).gamma(
        3, size=(2922, 3, 4)
    )
    asked = {"return_periods": [2, 50, 1000], "prior": "weak", "tail": tail}
    answers = estimate_sites(values, accumulate=[4, 1, 2, 3], **asked)
    assert answers.return_level.dims == ("return_period", "accumulate", "lat", "lon")
    table = triple(answers, "return_level")
    assert (table[:, 1:] >= table[:, :-1]).all()
    assert (table[1:] >= table[:-1]).all() if tail == "upper" else (table[1:] <= table[:-1]).all()
    assert (table[..., 1] <= table[..., 0]).all() and (table[..., 0] <= table[..., 2]).all()
    fitted = estimate_sites(values, accumulate=3, separation=2, **asked).return_level
    differs = (abs(fitted / answers.return_level.sel(accumulate=3) - 1) > 1e-9).any("return_period")
    assert (warned(answers, "durations_cross") >= differs).all()
    assert tail == "lower" or 0 < differs.sum() < 12


def test_totals_of_signed_values_may_fall():
    values = np.random.default_rng(0).normal(-10, 1, 7300)
    totals = estimate_sites(values, return_periods=[10], accumulate=[1, 4]).return_level[0]
    assert totals.values == pytest.approx([-10 + 3.45, -40 + 2 * 3.4], abs=1)


def test_an_hourly_table_has_depth_and_intensity(hourly):
    answers = estimate_sites(hourly, return_periods=[2, 20], accumulate=[1, 6, 24])
    assert answers.duration_hours.values.tolist() == [1, 6, 24]
    assert (answers.return_level.units, answers.intensity_upper.units) == ("mm", "mm/h")
    hours = np.array([1, 6, 24])[:, None]
    assert triple(answers, "intensity") == pytest.approx(triple(answers, "return_level") / hours)
    alone = estimate(hourly, 500, accumulate=6, separation=5, return_periods=[2, 20])
    assert triple(answers, "return_level")[:, 1] == pytest.approx(np.array(levels(alone)))
    true = 2 * np.log(20 * 8766 * 0.1)
    assert answers.return_level_lower[1, 0] < true < answers.return_level_upper[1, 0]


def test_the_gulf_coast_is_wet_and_the_interior_dry(shared_data):
    rain = xr.open_dataset(shared_data / "records/rain_us.nc").pr
    lat, lon = rain.lat, rain.lon
    inside = (lat < 31) & (abs(lon + 92) < 4), (abs(lat - 41) < 2) & (lon < -113)
    gulf, basin = (estimate_sites(rain[:, at.values], None, [100]).return_level for at in inside)
    assert gulf.min() > 225 and basin.max() < 90
