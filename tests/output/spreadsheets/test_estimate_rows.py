import math
from dataclasses import replace

import pytest

from tailcast.inference.answer import ReturnLevel
from tailcast.output.spreadsheets import estimates
from tailcast.output.spreadsheets.csv_file import write_csv

TABLES = (estimates.estimate_rows, estimates.return_level_rows, estimates.comparison_rows)


def test_the_file_of_estimates(made_up, tmp_path):
    write_csv(estimates.estimate_rows([made_up()], "rain.nc"), tmp_path / "e.csv")
    assert (tmp_path / "e.csv").read_text().splitlines() == [
        "target,level,units,estimate,lower,upper,per_year,return_period_years,observed,runs,"
        "threshold_low,threshold_high,shape,location,scale,estimator,interval,data,warnings,"
        "event,per,years,return_period_lower,return_period_upper,threshold_scale,exceedances,"
        "fitted,steps_used,format_version,threshold,probability,probability_lower,"
        "probability_upper,prior,prior_mean,prior_sd,prior_share,tail,separation,extremal_index,"
        "trend_model,covariate,trend,trend_lower,trend_upper,confidence,observed_years,annual,"
        "logs,slope_mean,slope_sd,slope_share",
        "wet,70.123456789,mm/day,0.25,0.05,0.8,0.0015625,640,3,4,"
        '15.000000125,25,0.168,-0.0755,0.00123,mde3,calibrated,rain.nc,"First, this. | Then that.",'
        "an event,year,160,200,3200,4.25,1234567,"
        "81.13,0.9,1,18,0.00156128,0.000312451,0.00498752,none,,,0,upper,0,,,,,,,"
        "0.95,,false,false,,,0",
    ]


@pytest.mark.parametrize("lower", [0.0, -0.1])
def test_no_events_are_an_endless_wait(made_up, lower):
    (row,) = estimates.estimate_rows([made_up(estimate=0.0, lower=lower)], "")
    assert row["return_period_years"] == row["return_period_upper"] == math.inf
    assert row["return_period_lower"] == 200


def test_a_counted_answer_has_no_fit(made_up):
    counted = replace(made_up(estimator="count", exceedances=math.nan), diagnostics=None)
    assert estimates.estimate_rows([counted], "")[0]["exceedances"] is None
    assert [row["estimator"] for row in estimates.comparison_rows([counted], "")] == ["count"]


@pytest.mark.parametrize("rows_of", TABLES)
def test_no_label_hides_the_stand_in(made_up, rows_of):
    assert {row["data"] for row in rows_of([made_up(synthetic=True)], "real")} == {
        "synthetic stand-in"
    }
    assert {row["data"] for row in rows_of([made_up()], "real")} == {"real"}


def test_return_levels(made_up, tmp_path):
    rows = estimates.return_level_rows([made_up(), made_up("dry", return_levels=())], "x")
    assert tuple(rows[0]) == estimates.RETURN_LEVEL_COLUMNS
    write_csv(rows, tmp_path / "r.csv")
    lines = (tmp_path / "r.csv").read_text().splitlines()
    assert lines[1:] == ["wet,100,61.2346,50,90,mm/day,year,x,false,,,0.95"]


def test_a_level_that_the_data_cannot_set_is_marked_or_explained(made_up):
    levels = (
        ReturnLevel(1, *[math.nan] * 3, reason="too short"),
        ReturnLevel(100, 60, 50, math.inf),
        ReturnLevel(500, 70, 55, 9e5, unbounded=True),
    )
    rows = estimates.return_level_rows([made_up(return_levels=levels)], "x")
    assert [(row["unbounded"], row["reason"]) for row in rows] == [
        (False, "too short"),
        (True, ""),
        (True, ""),
    ]
    assert rows[-1]["upper"] == 9e5


def test_the_comparison_holds_the_answer_once_and_first(made_up):
    rows = estimates.comparison_rows([made_up()], "x")
    assert tuple(rows[0]) == estimates.COMPARISON_COLUMNS
    keys = ("estimator", "interval", "chosen", "return_period_years", "return_period_upper")
    assert [tuple(row[key] for key in keys) for row in rows] == [
        ("mde3", "calibrated", True, 640, 3200),
        ("mde2", "calibrated", False, 800, 4000),
        ("mde3", "residual", False, 640, math.inf),
        ("mle", "calibrated", False, 1600, 8000),
    ]
