"""Events in which each site has its own level: different quantities, units and return levels."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from tailcast import TailcastError, estimate

DAYS = pd.date_range("1971-01-01", "2010-12-31")
LEVELS = {"rain": 45, "wind": 22}


@pytest.fixture(scope="module")
def storms():
    scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], len(DAYS))
    rain, wind = stats.norm.sf(scores.T)
    columns = {
        "rain": stats.expon.isf(rain, scale=7),
        "wind": stats.weibull_min.isf(wind, 2, scale=9),
    }
    return pd.DataFrame(columns, DAYS)


def numbers(answer):
    return answer.observed, answer.estimate, answer.lower, answer.upper


def test_columns_variables_and_a_table_of_levels_give_one_answer(storms, tmp_path):
    wanted = estimate(storms, site_levels=LEVELS, at_least="all")
    assert wanted.observed == (storms > pd.Series(LEVELS)).all(axis=1).sum()
    dataset = xr.Dataset(storms.rename_axis("time"))
    dataset.rain.attrs["units"], dataset.wind.attrs["units"] = "mm/day", "m s-1"
    (tmp_path / "levels.csv").write_text("site;level\nwind;22,0;Above\nrain;45\n;;\n")
    found = estimate(dataset, site_levels=tmp_path / "levels.csv", at_least="all")
    assert numbers(found) == pytest.approx(numbers(wanted))
    assert [one.units for one in found.site_levels] == ["mm/day", "m s-1"]


def test_units_and_zero_points_change_nothing(storms):
    other = storms.assign(rain=storms.rain / 25.4, wind=300 - 3.6 * storms.wind)
    levels = {"rain": 45 / 25.4, "wind": {"below": 300 - 3.6 * 22}}
    plain, turned = (
        estimate(storms, site_levels=LEVELS, at_least=2),
        estimate(other, site_levels=levels, at_least=2),
    )
    assert numbers(turned) == pytest.approx(numbers(plain), rel=1e-4)


def test_return_levels_are_the_sites_values_in_an_event_of_that_period(storms):
    table = estimate(storms, site_levels=LEVELS, at_least=2, return_periods=[50]).summary().loc[50]
    assert (table.lower < table.level).all() and (table.level < table.upper).all()
    again = estimate(storms, site_levels=table.level, at_least=2)
    assert again.return_period_years == pytest.approx(50, rel=0.01)


def test_the_events_name_the_sites_that_took_part(storms):
    events = estimate(storms, site_levels={"rain": 55, "wind": 25}).events
    for time, value, sites in zip(events.time, events.value, events.sites, strict=True):
        passed = storms.loc[time] > pd.Series({"rain": 55, "wind": 25})
        assert set(sites) == set(passed.index[passed]) if value > 0 else len(sites) == 1


def test_a_trend_changes_how_often_the_levels_are_passed(storms):
    growing = storms.mul(np.linspace(0.85, 1.15, len(DAYS)), axis=0)
    answer = estimate(growing, site_levels=LEVELS, at_least=2, trend="scale", covariate="year")
    assert answer.climates["2010"].ratio_lower > 2


@pytest.mark.parametrize(
    "text", ["rain,45\nwind,strong\n", "rain,45\nrain,50\n", "rain,4,5\n", "rain;1.100\n", "a,b\n"]
)
def test_a_faulty_table_of_levels_is_refused(storms, tmp_path, text):
    (tmp_path / "levels.csv").write_text(text)
    with pytest.raises(TailcastError, match=r"line \d|twice|no levels"):
        estimate(storms, site_levels=tmp_path / "levels.csv")
