"""The rows of estimates.csv, of the return levels, and of the estimators side by side.

`estimate`, `lower` and `upper` are expected events in one run's length. Where `per` is `season`,
every rate and return period is in seasons.
"""

import math
from collections.abc import Sequence

from tailcast.inference.answer import Answer, ReturnLevel
from tailcast.inference.result import Alternative, TargetResult
from tailcast.output.spreadsheets.csv_file import Exact, Row
from tailcast.output.wording import data_name

FORMAT_VERSION = 1  # of the table: new columns at its end leave it as it is
WARNING_SEPARATOR = " | "
_AS_NAMED = (
    *("prior", "prior_mean", "prior_sd", "prior_share", "tail", "separation", "extremal_index"),
    *("trend_model", "covariate", "trend", "trend_lower", "trend_upper"),
    *("confidence", "observed_years", "annual", "logs", "slope_mean", "slope_sd", "slope_share"),
)
# For `write_csv`: these two tables may have no rows.
RETURN_LEVEL_COLUMNS = (
    *("target", "return_period_years", "level", "lower", "upper"),
    *("units", "per", "data", "unbounded", "reason", "site", "confidence"),
)
COMPARISON_COLUMNS = (
    *("target", "level", "units", "estimator", "interval", "chosen", "estimate", "lower", "upper"),
    *("return_period_years", "return_period_lower", "return_period_upper", "shape", "per", "data"),
    "prior",
)


def estimate_rows(results: Sequence[TargetResult], data_label: str) -> list[Row]:
    """One row for each target."""
    return [_estimate_row(result, data_name([result], data_label)) for result in results]


def return_level_rows(results: Sequence[TargetResult], data_label: str) -> list[Row]:
    """One row for each target and each of its `return_periods`."""
    return [
        return_level_row(result, found, data_label)
        for result in results
        for found in result.answer.return_levels
    ]


def return_level_row(result: TargetResult, found: ReturnLevel, data_label: str) -> Row:
    return {
        "target": result.name,
        "return_period_years": Exact(found.period),
        "level": found.level,
        "lower": found.lower,
        "upper": found.upper,
        "units": found.units or result.answer.units,
        "per": result.answer.per,
        "data": data_name([result], data_label),
        "unbounded": found.unbounded or math.isinf(found.lower) or math.isinf(found.upper),
        "reason": found.reason,
        "site": found.site,
        "confidence": result.answer.confidence,
    }


def comparison_rows(results: Sequence[TargetResult], data_label: str) -> list[Row]:
    """One row for each target and each way to answer it; `chosen` marks the target's own."""
    return [
        {
            "target": result.name,
            "level": level_cell(result.answer),
            "units": result.answer.units,
            "estimator": option.estimator,
            "interval": option.interval,
            "chosen": option is result.answer,
            "estimate": option.estimate,
            "lower": option.lower,
            "upper": option.upper,
            "return_period_years": _period(result.answer, option.estimate),
            "return_period_lower": _period(result.answer, option.upper),
            "return_period_upper": _period(result.answer, option.lower),
            "shape": option.shape,
            "per": result.answer.per,
            "data": data_name([result], data_label),
            "prior": "none" if getattr(option, "drops_prior", False) else result.answer.prior,
        }
        for result in results
        if not math.isnan(result.answer.level)
        for option in options(result)
    ]


def level_cell(answer: Answer) -> float | None:
    """Sites that have their own levels share none."""
    return None if answer.site_levels else Exact(answer.level)


def options(result: TargetResult) -> list[Answer | Alternative]:
    """The answer itself, then each alternative that is not the same thing again."""
    answer = result.answer
    alternatives = result.diagnostics.alternatives if result.diagnostics else ()
    own = (answer.estimator, answer.interval)
    return [answer, *(each for each in alternatives if (each.estimator, each.interval) != own)]


def _estimate_row(result: TargetResult, data: str) -> Row:
    answer = result.answer
    return {
        "target": result.name,
        "level": level_cell(answer),
        "units": answer.units,
        "estimate": answer.estimate,
        "lower": answer.lower,
        "upper": answer.upper,
        "per_year": answer.per_year,
        "return_period_years": _period(answer, answer.estimate),
        "observed": None if math.isnan(answer.level) else answer.observed,
        "runs": answer.runs,
        "threshold_low": Exact(answer.threshold_low),
        "threshold_high": Exact(answer.threshold_high),
        "shape": answer.shape,
        "location": answer.location,
        "scale": answer.scale,
        "estimator": answer.estimator,
        "interval": answer.interval,
        "data": data,
        "warnings": WARNING_SEPARATOR.join(answer.warnings),
        "event": result.event,
        "per": answer.per,
        "years": answer.years,
        # More events are a shorter wait, so the bounds change places.
        "return_period_lower": _period(answer, answer.upper),
        "return_period_upper": _period(answer, answer.lower),
        "threshold_scale": answer.threshold_scale,
        "exceedances": None if math.isnan(answer.exceedances) else round(answer.exceedances),
        "fitted": answer.fitted,
        "steps_used": result.steps_used,
        "format_version": FORMAT_VERSION,
        # Where in the region the parameters, `exceedances` and `fitted` were taken.
        "threshold": Exact(answer.threshold),
        "probability": answer.probability,
        "probability_lower": answer.chance_of(max(answer.lower, 0.0)),
        "probability_upper": answer.chance_of(answer.upper),
        **{column: getattr(answer, column) for column in _AS_NAMED},
    }


def _period(answer: Answer, events: float) -> float:
    # The paper's symmetric intervals can reach below 0, which is no wait of negative length.
    return math.inf if events < 0 else answer.period_of(events)
