"""What the report says of each target, as plain text."""

import math
from collections.abc import Sequence
from typing import Any

from tailcast.inference.results import Answer, ReturnLevel, TargetResult
from tailcast.output import wording
from tailcast.output.spreadsheets.estimates import comparison_rows

_INTERVAL_NOTES = {
    "residual": "The interval is the paper's residual one, which tends to be much too narrow.",
    "plugin": "The interval is the paper's plug-in one, which tends to be too narrow.",
}


def opening(results: Sequence[TargetResult]) -> dict[str, Any]:
    """The answers with their warnings. A warning on every one of several targets comes once."""
    shared = [
        warning
        for warning in (results[0].answer.warnings if len(results) > 1 else ())
        if all(warning in result.answer.warnings for result in results)
    ]
    answers = [
        {
            "name": result.name,
            "event": result.event,
            "rate": wording.rate(result.answer),
            "interval": wording.interval(result.answer),
            "evidence": _evidence(result.answer),
            "warnings": [warning for warning in result.answer.warnings if warning not in shared],
        }
        for result in results
    ]
    return {"answers": answers, "shared_warnings": shared}


def details(result: TargetResult) -> dict[str, Any]:
    """The text and the tables that go with a target's panels."""
    answer = result.answer
    compared = comparison_rows([result], "")
    return {
        "name": result.name,
        "event": result.event,
        "frequency": wording.frequency(answer),
        "warnings": answer.warnings,
        "facts": _facts(result),
        "per": answer.per,
        "level_heading": f"Level ({answer.units})" if answer.units else "Level",
        "events_heading": f"Events in {wording.run_length(answer)}",
        "return_levels": [_return_level_cells(found) for found in answer.return_levels],
        "estimators": [_estimator_cells(row) for row in compared] if len(compared) > 1 else [],
    }


def share(value: float) -> str:
    """A percentage that reads 100 only when nothing is missing."""
    return f"{math.floor(value * 1000 + 1e-9) / 10:g} %"


def _evidence(answer: Answer) -> str:
    note = _INTERVAL_NOTES.get(answer.interval, "")
    return f"{wording.evidence(answer).capitalize()}. {note}".strip()


def _facts(result: TargetResult) -> list[tuple[str, str]]:
    answer = result.answer
    estimate, bounds = _with_bounds(answer.estimate, answer.lower, answer.upper)
    facts = [
        (
            "Expected",
            f"{estimate} events in {wording.run_length(answer)}; "
            f"95 % interval {bounds} ({answer.interval})",
        ),
        ("In the data", f"{wording.evidence(answer)}; {share(result.steps_used)} of steps used"),
    ]
    if answer.estimator == "count":
        return facts
    thresholds = f"{wording.region(answer)} {answer.units}".strip()
    fit = (
        f"{answer.estimator} at the threshold {answer.threshold:.5g}: "
        f"{answer.exceedances:,.0f} exceedances, shape {wording.rounded(answer.shape)}, "
        f"scale {wording.rounded(answer.threshold_scale, 3)} {answer.units}"
    )
    return [*facts, ("Threshold", f"{thresholds}. {answer.reason}"), ("Fit", fit.strip())]


def _with_bounds(value: float, lower: float, upper: float) -> tuple[str, str]:
    digits = wording.digits_apart([value, lower, upper], least=3)
    middle, low, high = (wording.rounded(each, digits) for each in (value, lower, upper))
    return middle, wording.NO_NUMBER if low == high == wording.NO_NUMBER else f"{low} to {high}"


def _return_level_cells(found: ReturnLevel) -> list[str]:
    return [wording.exact(found.period), *_with_bounds(found.level, found.lower, found.upper)]


def _estimator_cells(row: dict[str, Any]) -> list[str]:
    return [
        row["estimator"] + (" (the answer)" if row["chosen"] else ""),
        row["interval"],
        *_with_bounds(row["estimate"], row["lower"], row["upper"]),
        wording.rounded(row["return_period_years"]),
        wording.rounded(row["shape"]),
    ]
