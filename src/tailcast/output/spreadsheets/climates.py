"""The rows of climates.csv and of climate_return_levels.csv. Rates are per year, or per season."""

from collections.abc import Sequence

from tailcast.inference.answer import Climate
from tailcast.inference.result import TargetResult
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.output.spreadsheets.estimates import (
    RETURN_LEVEL_COLUMNS,
    level_cell,
    return_level_row,
)
from tailcast.output.wording import data_name

_AS_NAMED = (
    *("per_year", "lower", "upper", "probability", "probability_lower", "probability_upper"),
    *("ratio", "ratio_lower", "ratio_upper"),
    *("intensity_change", "intensity_change_lower", "intensity_change_upper"),
)
CLIMATE_COLUMNS = (
    *("target", "climate", "description", "covariate", "years", "level", "units", *_AS_NAMED),
    *("return_period_years", "return_period_lower", "return_period_upper"),
    *("against", "trend_model", "per", "data", "slope_share"),
)
CLIMATE_LEVEL_COLUMNS = ("target", "climate", *RETURN_LEVEL_COLUMNS[1:])


def climate_rows(results: Sequence[TargetResult], data_label: str) -> list[Row]:
    """One row for each target and each of its climates."""
    return [
        _row(result, climate, data_label)
        for result in results
        for climate in result.answer.each_climate
    ]


def climate_level_rows(results: Sequence[TargetResult], data_label: str) -> list[Row]:
    """One row for each target, climate and return period."""
    return [
        return_level_row(result, found, data_label) | {"climate": climate.name}
        for result in results
        for climate in result.answer.each_climate
        for found in climate.return_levels
    ]


def _row(result: TargetResult, climate: Climate, data_label: str) -> Row:
    answer = result.answer
    return {
        "target": result.name,
        "climate": climate.name,
        "description": climate.description,
        "covariate": climate.covariate,
        "years": climate.years,
        "level": level_cell(answer),
        "units": answer.units,
        **{column: getattr(climate, column) for column in _AS_NAMED},
        "return_period_years": climate.return_period_years,
        "return_period_lower": answer.period_of(climate.upper * answer.years),
        "return_period_upper": answer.period_of(max(climate.lower, 0.0) * answer.years),
        "against": answer.each_climate[0].name,
        "trend_model": answer.trend_model,
        "per": answer.per,
        "data": data_name([result], data_label),
        "slope_share": answer.slope_share,
    }
