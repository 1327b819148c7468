"""Loggers that write a row only when it rains."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import tailcast


def logged(seed=0, length=30_000, burst=30):
    """Tips of 0.2 mm every ten minutes, in bursts; the first and the last step are wet."""
    random = np.random.default_rng(seed)
    is_wet = np.repeat(random.random(length // burst) < 0.04, burst)
    is_wet[[0, -1]] = True
    times = pd.date_range("2011-01-01", periods=length, freq="10min", name="time")
    return pd.Series(random.geometric(0.5, length) * is_wet / 5, times)


@pytest.mark.parametrize("name", ["rain (mm)", "VALUE"])
@pytest.mark.parametrize("zeros", ["none", "one a day"])
@pytest.mark.parametrize("burst", [3, 30])
def test_absent_dry_steps_are_noticed_and_the_remedy_restores_them(
    read, remedies, name, zeros, burst
):
    whole = logged(burst=burst).rename(name)
    is_midnight = (whole.index == whole.index.normalize()) & (zeros != "none")
    whole[(whole > 0) | is_midnight].to_csv("a.csv")
    record, _ = read("a.csv", step="10 minutes")
    (warning,) = (text for text in record.warnings if "only wet steps" in text)
    record, values = read("a.csv", step="10 minutes", **remedies(warning)[0])
    assert_array_equal(values.ravel(), whole)
    assert not record.warnings


def test_each_gauge_is_dry_only_while_it_ran_and_blanks_stay_gaps(read):
    rows = ["A,1,4", "A,2,", "A,4,-999", "A,5,2", "B,2,1", "B,5,3", "B,6,1"]
    lines = (re.sub(r",(\d),", r",2001-01-0\1,", row) for row in rows)
    Path("a.csv").write_text("\n".join(["station,date,rain", *lines]))
    values = tailcast.read("a.csv", step="1 day", absent_steps="zero")
    assert_array_equal(values.T, [[4, np.nan, 0, np.nan, 2, np.nan], [np.nan, 1, 0, 0, 3, 1]])
    assert "3 steps with no row were read as 0, at most 2 days" in values.attrs["notes"]


def test_the_remedy_in_python():
    whole = logged().rename("rain")
    wet = whole[whole > 0]
    assert ".asfreq(step, fill_value=0)" in " ".join(tailcast.estimate(wet, 1.1).warnings)
    assert not any("asfreq" in text for text in tailcast.estimate(whole, 1.1).warnings)


def test_a_refusal_of_scattered_rows_names_both_keys(read, remedies):
    whole = logged(burst=1).rename("rain")
    whole[whole > 0].to_csv("a.csv")
    with pytest.raises(tailcast.TailcastError, match="only wet steps") as refusal:
        read("a.csv")
    step, zero = remedies(refusal.value)
    assert_array_equal(read("a.csv", **step, **zero)[1].ravel(), whole)


@pytest.mark.parametrize("name", ["flow", "VALUE"])
def test_a_river_measured_on_weekdays_is_no_logger(read, name):
    days = pd.bdate_range("2001", "2010", name="date")
    pd.Series(np.random.default_rng(0).lognormal(3, 1, len(days)), days, name=name).to_csv("a.csv")
    assert not read("a.csv")[0].warnings


def test_annual_maxima_with_lost_years_are_no_logger(read):
    years = pd.Index([year for year in range(1900, 2020) if year % 4], name="year")
    pd.Series(np.random.default_rng(0).gumbel(60, 9, 90), years, name="rain").to_csv("a.csv")
    assert not read("a.csv")[0].warnings
