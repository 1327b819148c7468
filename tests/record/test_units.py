import re

import pytest
import xarray
from numpy.testing import assert_allclose

from tailcast.errors import TailcastError
from tailcast.record.units import readable_units
from tailcast.runs.memory import record_from_values


@pytest.mark.parametrize(
    ("stored", "wanted", "hours", "expected"),
    [
        ("kg m-2 s-1", "mm/day", 24, 86_400),
        ("kg/m2/s", "mm/day", 3, 86_400),
        ("kg m**-2 s**-1", "mm", 3, 10_800),
        ("kg/(m^2 s)", "mm/h", 24, 3_600),
        ("m/s", "mm/day", 24, 86_400_000),
        ("m s-1", "mm", 1, 3_600_000),
        ("mm/s", "mm d-1", 24, 86_400),
        ("mm/day", "inches", 24, 1 / 25.4),
        ("in", "mm/day", 24, 25.4),
        ("mm", "mm/day", 6, 4),
        ("m", "mm", 1, 1000),
        ("m of water equivalent", "mm/day", 1, 24_000),
        ("mm per step", "mm/day", 12, 2),
        ("mm/3h", "mm", 3, 1),
        ("kg m-2", "mm", 24, 1),
        ("0.1 mm", "mm/day", 24, 0.1),
        ("m/s", "km/h", 24, 3.6),
        ("knots", "m/s", 24, 1852 / 3600),
        ("m3/s", "l/s", 24, 1000),
        ("cfs", "m3/s", 24, 0.3048**3),
        ("kcfs", "m3/s", 24, 1000 * 0.3048**3),
        ("acre-ft/day", "m3/s", 24, 1233.48183754752 / 86_400),
        ("hundredths of an inch", "mm", 24, 0.254),
        ("cubic feet per second", "cumecs", 24, 0.3048**3),
        ("ML/day", "m3 s-1", 24, 1000 / 86_400),
        ("mph", "kph", 24, 1.609344),
        ("feet", "m", 24, 0.3048),
        ("kg kg-1", "g/kg", 24, 1000),
        ("g/kg", "1", 24, 0.001),
        ("m3 m-3", "%", 24, 100),
        ("degC", "K", 24, 274.15),
        ("degC", "degF", 24, 33.8),
        ("Leadbetters", "Leadbetters", 24, 1),
    ],
)
def test_one_of_a_unit_in_another(netcdf, read, stored, wanted, hours, expected):
    times = {"since": "hours since 2001-01-01", "time": [0, hours]}
    record, values = read(netcdf("a.nc", [1.0, 1], attrs={"units": stored}, **times), units=wanted)
    assert_allclose(values.ravel(), expected, rtol=1e-9)
    assert record.units == wanted


def test_monthly_totals_follow_each_month_s_length(netcdf, read):
    path = netcdf("a.nc", [1.0, 1, 1, 1], time=[15, 45, 74, 105])
    assert_allclose(read(path, units="mm")[1].ravel(), [31, 28, 31, 30])


def test_yearly_values_that_may_be_maxima_are_not_rescaled_in_silence(netcdf, read, remedies):
    path = netcdf("a.nc", [40.0, 60], since="years since 2001-01-01")
    (warning,) = read(path, units="mm")[0].warnings
    record, values = read(path, **remedies(warning)[0])
    assert (values.ravel().tolist(), record.warnings) == ([40, 60], ())


@pytest.mark.parametrize("stored", ["K", "Leadbetters", "m3/s", "W m-2", "__import__('os')"])
def test_units_of_another_kind_are_refused(netcdf, read, stored):
    with pytest.raises(TailcastError, match="a.nc.*cannot be converted to 'mm/day'"):
        read(netcdf("a.nc", [1.0, 2], attrs={"units": stored}), units="mm/day")


def test_kelvins_that_no_weather_reaches_are_not_converted(netcdf, read, remedies):
    path = netcdf("a.nc", [-1.5, 2.5], name="ssta", attrs={"units": "K"})
    with pytest.raises(TailcastError, match="under 100 K") as refusal:
        read(path, units="degC")
    assert read(path, units="degC", **remedies(refusal.value)[0])[1].ravel().tolist() == [-1.5, 2.5]


def test_file_units_replace_a_wrong_or_absent_unit(netcdf, read):
    path = netcdf("a.nc", [10.0, 20], attrs={})
    assert_allclose(read(path, file_units="0.1 mm", units="mm")[1].ravel(), [1, 2])
    assert "states no unit" in read(path, units="mm")[0].notes[0]


def test_a_value_at_the_level_stays_at_it_after_conversion(netcdf, read, pool, rain):
    truth = rain(4000)
    flux = (truth / 86_400).astype("f4")
    events = pool(read(netcdf("a.nc", flux, attrs={"units": "kg m-2 s-1"}), units="mm/day")[0])
    for level in truth[:200]:
        assert events.observed(level) == (truth > level).sum()


@pytest.mark.parametrize(
    ("stored", "is_rain", "step_days", "expected"),
    [
        ("kg m-2 s-1", False, 1, "mm/day"),
        ("kg m-2 s-1", True, 1 / 8, "mm"),
        ("m/s", True, 1, "mm/day"),
        ("m/s", False, 1, "m/s"),
        ("cm", False, 1, "cm"),
        ("inches", True, 1, "inches"),
        ("K", False, 1, "K"),
    ],
)
def test_units_offered_for_levels(stored, is_rain, step_days, expected):
    assert readable_units(stored, is_rain, step_days) == expected


@pytest.mark.parametrize(
    ("units", "spacing", "total"),
    [("kg m-2 s-1", 6, 2 * 21_600), ("mm/day", 3, 2 / 8), ("in/h", 24, 48)],
)
def test_the_remedies_for_a_total_of_rain_rates_work(
    netcdf, read, pool, remedies, units, spacing, total
):
    times = {"since": "hours since 2001-01-01", "time": [0, spacing]}
    path = netcdf("a.nc", [1.0, 1], name="x", attrs={"units": units}, **times)
    with pytest.raises(TailcastError, match="do not add up to a total") as refusal:
        pool(read(path)[0], accumulate=2)
    (remedy,) = remedies(refusal.value)
    factor, unit = re.search(
        r"by (\S+) before you call their unit (\w+)", str(refusal.value)
    ).groups()
    given = xarray.load_dataarray(path, decode_times=False)
    given = given.copy(data=given.values * float(factor)).assign_attrs(units=unit)
    for each in (read(path, **remedy)[0], record_from_values(given)):
        assert pool(each, accumulate=2).curve[0] == pytest.approx(total)


@pytest.mark.parametrize(
    ("units", "shown"), [("degC", "degree-days"), ("m3/s", "m3/s-days"), ("m s-1", "m s-1-days")]
)
def test_a_total_of_what_cannot_be_summed_has_another_unit_and_a_warning(
    netcdf, read, pool, units, shown
):
    record = read(netcdf("a.nc", [1.0, 2, 4], name="x", attrs={"units": units}))[0]
    totals = pool(record, accumulate=2)
    assert (totals.curve[0], totals.units) == (6, shown)
    assert any("`average`" in warning for warning in totals.warnings)
