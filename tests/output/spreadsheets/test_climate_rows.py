import math

from tailcast.output.spreadsheets import climates
from tailcast.output.spreadsheets.csv_file import write_csv


def test_the_file_of_climates(made_up, with_trend, tmp_path):
    results = [made_up("steady"), with_trend(made_up(), name="=now", ratio_upper=math.inf)]
    write_csv(climates.climate_rows(results, "x"), tmp_path / "c.csv", climates.CLIMATE_COLUMNS)
    header, past, now = (tmp_path / "c.csv").read_text().splitlines()
    assert header == (
        "target,climate,description,covariate,years,level,units,per_year,lower,upper,probability,"
        "probability_lower,probability_upper,ratio,ratio_lower,ratio_upper,intensity_change,"
        "intensity_change_lower,intensity_change_upper,return_period_years,return_period_lower,"
        "return_period_upper,against,trend_model,per,data,slope_share"
    )
    assert past.startswith("wet,past,covariate -0.2,-0.2,1,")
    assert now == (
        "wet,'=now,2023,1,1,70.123456789,mm/day,0.0135135,0.004,0.0333333,0.0134,0.004,0.033,"
        "5.6,2,inf,0.28,0.1,0.5,74,30,250,past,scale,year,x,0"
    )


def test_return_levels_by_climate(made_up, with_trend, tmp_path):
    rows = climates.climate_level_rows([with_trend(made_up())], "x")
    write_csv(rows, tmp_path / "c.csv", climates.CLIMATE_LEVEL_COLUMNS)
    assert (tmp_path / "c.csv").read_text().splitlines() == [
        "target,climate,return_period_years,level,lower,upper,units,per,data,unbounded,reason,"
        "site,confidence",
        "wet,past,100,55,48,66,mm/day,year,x,false,,,0.95",
        "wet,now,100,72,61,88,mm/day,year,x,false,,,0.95",
    ]
