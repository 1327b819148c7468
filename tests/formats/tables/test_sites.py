"""What becomes sites, and what is asked about."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError

N = 730


def flow(seed, size=50, spread=0.8):
    return np.random.default_rng(seed).lognormal(np.log(size), spread, N).round(2)


def heat(seed, mean=12):
    noise = np.random.default_rng(seed).normal(0, 3, N)
    return (mean - 9 * np.cos(np.arange(N) / 58.1) + noise).round(1)


@pytest.fixture
def wide(csv, days):
    return lambda names, *series: csv({"date": days(N), **dict(zip(names, series, strict=True))})


@pytest.fixture
def long(csv, days, rain):
    def long(name, labels, **more):
        dates, values = days(N) * len(labels), rain(len(labels), N).ravel()
        return csv({"date": dates, name: np.repeat(labels, N), "rain": values, **more})

    return long


@pytest.mark.parametrize(
    "names",
    [
        "Snow Fell,Orlwick,Tansy Level,Sun Hollow",
        "SNOW_FELL,HIGH_WATER,MILL_RUN",
        "Bull Run,Marburg,Mayfield",
        "T0001,T0014,B8570",
        "P1,P2,P3",
        "Q001,Q002",
        "03456,11902",
        "rain_Ulm,rain_Bonn",
        "station 1,station 2",
        "V1,V2,V3",
        ",".join("ABCDEFGHIJKLMNOPQRST"),
    ],
)
def test_gauges_are_sites_whatever_they_are_called(read, wide, rain, names):
    names = names.split(",")
    truth = rain(N, len(names))
    record, values = read(wide(names, *truth.T))
    assert (record.sites.names, record.warnings) == (tuple(names), ())
    assert any("taken as a site" in note for note in record.notes)
    assert_array_equal(values[0], truth)


@pytest.mark.parametrize("seed", range(10))
def test_networks_of_rain_heat_and_flow_are_read(read, wide, seed):
    random, names = np.random.default_rng(seed), ["Aden", "Bonn", "Cork", "Doha"][: 2 + seed % 3]
    wet = [random.random(N) < random.uniform(0.1, 0.6) for _ in names]
    for series in (
        [(random.gamma(0.7, random.uniform(5, 15), N) * each).round(1) for each in wet],
        [heat(seed + n, random.uniform(0, 25)) for n in range(len(names))],
        [flow(n, 10 ** random.uniform(0, 3), random.uniform(0.6, 1.1)) for n in range(len(names))],
    ):
        assert_array_equal(read(wide(names, *series))[1][0].T, series)


def test_rivers_of_different_size_are_sites_with_a_warning(read, wide):
    path = wide(["Rhine", "Brook"], flow(0, 2000), flow(1, 3))
    assert "only evidence" in read(path)[0].warnings[0]
    assert not read(path, value_columns=["Rhine", "Brook"])[0].warnings


def test_what_may_be_different_quantities_is_doubted(read, wide, rain):
    for names, pair in {
        ("ylin", "alin"): (heat(0) + 4, heat(0)),
        ("virtaama", "korkeus"): (flow(0), (60 * flow(0) ** 0.3).round()),
        ("Ulm_rain", "Bonn_snow"): rain(2, N),
    }.items():
        assert "only evidence" in read(wide(names, *pair))[0].warnings[0]


@pytest.mark.parametrize(
    "names",
    [
        "tmax,tmin",
        "Ulm_tmax,Ulm_tmin",
        "Ulm_prcp,Bonn_snowfall",
        "obs,sim",
        "pr_obs,pr_model",
        "CanESM5,MIROC6",
        "EC-Earth3,ACCESS-CM2",
        "ssp126,ssp585",
        "member_1,member_2",
        "ens01,ens02",
        "r1i1p1f1,r2i1p1f1",
        "lead1,lead2",
        "rain_24h,rain_48h",
        "Jan,Feb",
        "1991,1992,1993",
        "Bern,Thun,mean",
        ",".join(map(str, range(24))),
    ],
)
def test_alike_columns_that_are_not_places_are_asked_about(remedies, wide, rain, names):
    names = names.split(",")
    truth = rain(N, len(names))
    one, several = remedies(wide(names, *truth.T), "`variable`").values()
    assert_array_equal(one[1][0, :, 0], truth[:, 0])
    sites = [name for name in names if name != "mean"]
    assert_array_equal(several[1][0], truth[:, : len(sites)])


def test_different_quantities_under_unknown_names_are_asked_about(remedies, wide, rain):
    for pair in ((rain(N), heat(0)), (rain(N), flow(0)), (flow(0), heat(0))):
        one, both = remedies(wide(["yksi", "kaksi"], *pair), "yksi, kaksi").values()
        assert_array_equal(one[1].ravel(), pair[0])
        assert_array_equal(both[1][0].T, pair)


@pytest.mark.parametrize("constant", [40712, 12.5, 0])
def test_a_constant_column_is_left_out_by_name(read, wide, constant):
    record, values = read(wide(["tunnus", "cumecs"], [constant] * N, flow(0)))
    assert_array_equal(values.ravel(), flow(0))
    assert any("tunnus" in note for note in record.notes)


def test_a_constant_among_gauges_is_left_out_with_a_warning(read, wide, rain):
    record, _ = read(wide(["Bern", "Thun", "Ulm"], rain(N), [7] * N, rain(N, seed=1)))
    assert record.sites.names == ("Bern", "Ulm") and "Thun" in record.warnings[0]


@pytest.mark.parametrize(
    ("name", "labels"),
    [("station", [1, 2]), ("basin", [3, 7]), ("Ort", ["A", "B"]), ("x", ["T0001", "T0002"])],
)
def test_a_long_table_s_sites(read, long, rain, name, labels):
    record, values = read(long(name, labels, area=np.repeat([10.5, 99.25], N)))
    assert (record.sites.names, record.warnings) == (tuple(map(str, labels)), ())
    assert_array_equal(values[0].T, rain(2, N))


def test_names_under_an_unknown_heading_are_sites_with_a_warning(read, long):
    record, _ = read(long("asema", ["Oulu", "Pori"]))
    assert record.sites.names == ("Oulu", "Pori") and "asema" in record.warnings[0]


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("model", ["Alpha", "Beta"]),
        ("climate_model", ["Alpha", "Beta"]),
        ("scenario", ["one", "two"]),
        ("name", ["CanESM5", "MIROC6"]),
        ("what", ["observed", "simulated"]),
        ("lead_time", [24, 48]),
        ("k", [1, 2, 3]),
    ],
)
def test_other_labels_of_a_long_table_are_asked_about(remedies, long, rain, name, labels):
    truth = rain(len(labels), N)
    one, members, sites = list(remedies(long(name, labels), f"'{name}'").values())[:3]
    assert_array_equal(one[1].ravel(), truth[0])
    assert_array_equal(members[1][..., 0], truth)
    assert_array_equal(sites[1][0].T, truth)


def test_models_at_several_stations(remedies, long, rain):
    path = long("station", ["A", "B", "A", "B"], model=np.repeat(["x", "y"], 2 * N))
    one, members = remedies(path, "'model'").values()
    assert_array_equal(one[1][0].T, rain(4, N)[:2])
    assert_array_equal(members[1], rain(4, N).reshape(2, 2, N).transpose(0, 2, 1))


@pytest.mark.parametrize("name", ["element", "name", "key"])
def test_a_column_of_variables_with_their_units(remedies, read, csv, days, rain, name):
    columns = {"date": days(N) * 2, name: np.repeat(["prcp", "tmax"], N), "value": rain(2 * N)}
    path = csv({**columns, "obs_time": [700, 800] * N, "unit": np.repeat(["mm", "degC"], N)})
    with pytest.raises(TailcastError, match="several variables: prcp, tmax"):
        read(path)
    record, values = read(path, variable="tmax")
    assert (record.variable, record.units) == ("tmax", "degC")
    assert_array_equal(values.ravel(), rain(2 * N)[N:])


def test_the_values_of_an_element_can_be_named(remedies, csv, days, rain):
    columns = {"station": "A", "date": days(N) * 2, "element": np.repeat(["PRCP", "SNOW"], N)}
    path = csv({**columns, "amount": rain(2 * N), "other": rain(2 * N, seed=1)})
    ((_, values),) = remedies(path, "amount, other", variable="PRCP").values()
    assert_array_equal(values.ravel(), rain(2 * N)[:N])


@pytest.mark.parametrize(
    "spelling",
    ["Zür\u00a0See", "Zür  See", "ZÜR SEE", "Zu\u0308r See", "Zür\u202fSee ", "Zür S\u200bee"],
)
def test_a_site_spelled_in_two_ways_is_one(read, csv, days, rain, spelling):
    names = ["Zür See"] * (N - 12) + [spelling] * 12
    record, values = read(csv({"station": names, "date": days(N), "rain": rain(N)}))
    assert record.sites.names == ("Zür See",)
    assert_array_equal(values.ravel(), rain(N))


def test_names_that_differ_in_a_last_mark_are_doubted(read, long):
    record, _ = read(long("station", ["Bern", "Bern.", "Thun"]))
    assert len(record.sites) == 3 and "'Bern', 'Bern.'" in record.warnings[0]


def test_many_numbered_gauges_under_an_unknown_heading_are_sites_with_a_warning(read, long):
    record, _ = read(long("row", range(1, 41)))
    assert len(record.sites) == 40 and "'row'" in record.warnings[0]


def test_gauge_numbers_with_a_point_stay_apart(read, long):
    assert read(long("nve", ["2.1", "2.10"]), site_column="nve")[0].sites.names == ("2.1", "2.10")


def test_positions_alone_name_the_sites(read, long, rain):
    record, values = read(long("lat", [47.5, 48.5], lon=8.25))
    assert (record.sites.lat.tolist(), record.sites.lon.tolist()) == ([47.5, 48.5], [8.25] * 2)
    assert_array_equal(values[0].T, rain(2, N))


def test_gauges_read_at_different_hours_share_their_days(read, csv, days, rain):
    times = [f"{day} {hour}" for hour in ("07:00", "08:00") for day in days(N)]
    record, values = read(csv({"time": times, "site": ["A"] * N + ["B"] * N, "rain": rain(2 * N)}))
    assert record.time.step_label == "1 day"
    assert_array_equal(values[0].T, rain(2, N))
