"""What the report says of each target, as plain text."""

import math
import re
from collections.abc import Sequence
from typing import Any

from tailcast.inference.answer import Answer
from tailcast.inference.result import TargetResult
from tailcast.output import attribution, statements, wording
from tailcast.output.report.tables import event_table, level_table
from tailcast.output.spreadsheets.estimates import comparison_rows

_INTERVAL_NOTES = {
    "residual": "The interval is the paper's residual one, which tends to be much too narrow.",
    "plugin": "The interval is the paper's plug-in one, which tends to be too narrow.",
}
_RARITY_NOTE = (
    "The figures show the event's log rarity, which is 0 at the sites' own levels, and rises by 1 "
    "where their values are 2.7 times as rare."
)


def shared_warnings(results: Sequence[TargetResult]) -> list[str]:
    """The warnings on every one of several targets, which are said once."""
    return [
        warning
        for warning in (results[0].answer.warnings if len(results) > 1 else ())
        if all(warning in result.answer.warnings for result in results)
    ]


def opening(result: TargetResult, shared: Sequence[str]) -> dict[str, Any]:
    """A target's answer. Each of `sentences` is a start, a part in bold, and an end."""
    answer = result.answer
    seen = statements.seen(answer)
    overall = f"{statements.chance(answer)} {seen} {_INTERVAL_NOTES.get(answer.interval, '')}"
    if answer.each_climate and wording.has_rate(answer):
        overall = f"Averaged over the record: {wording.frequency(answer)}. {seen}"
    notes = (
        attribution.trend(answer),
        overall,
        statements.meaning(answer),
        _RARITY_NOTE * bool(answer.site_levels),
        statements.prior(answer),
        statements.clustering(answer),
    )
    return {
        "name": result.name,
        "sentences": _sentences(result),
        "notes": [note.strip() for note in notes if note],
        "levels": level_table(answer),
        "events": event_table([result]),
        "warnings": [warning for warning in answer.warnings if warning not in shared],
    }


def fit_rows(results: Sequence[TargetResult]) -> list[list[str]]:
    """Each fitted target's thresholds, why they were chosen, and its most typical fit."""
    return [
        [result.name, f"{wording.region(answer)} {answer.units}".strip(), _fit(answer)]
        for result in results
        if (answer := result.answer).estimator != "count"
    ]


def estimator_rows(results: Sequence[TargetResult]) -> list[list[str]]:
    """Each target's answer as events in one run, then the same by other methods."""
    return [
        [
            result.name if row["chosen"] else "",
            row["estimator"] + (" (the answer)" if row["chosen"] else ""),
            row["interval"] + ", no prior" * (row["prior"] != result.answer.prior),
            *wording.with_bounds(row["estimate"], row["lower"], row["upper"]),
            wording.run_length(result.answer) if row["chosen"] else "",
            wording.bound(row["return_period_years"]),
            wording.rounded(row["shape"]),
        ]
        for result in results
        for row in comparison_rows([result], "")
    ]


def share(value: float) -> str:
    """A percentage that reads 100 only when nothing is missing."""
    return f"{math.floor(value * 1000 + 1e-9) / 10:g} %"


def _sentences(result: TargetResult) -> list[tuple[str, str, str]]:
    answer, event = result.answer, result.event + "," * ("," in result.event)
    if not wording.has_rate(answer):
        text = wording.headline(answer, result.event)
        changes = (
            f"{attribution.setting(climate)}. {attribution.consequences(answer, climate)}"
            for climate in answer.each_climate[1:]
        )
        return [(each, "", "") for each in (f"{text[0].upper()}{text[1:]}.", *changes)]
    if not answer.each_climate:
        start = "Averaged over the record, expect" if answer.trend_model else "Expect"
        return [_sentence(f"{start} {event}", answer, "")]
    # The years of the record would read as a second period in a climate's sentence.
    event = re.sub(r", in the years (\S+ to \S+),$", r" (fitted to \1),", event)
    statement = attribution.statement(answer)
    return [("", statement, "")] * bool(statement) + [
        _sentence(
            f"{attribution.setting(climate)}, expect {'it' if index else event}",
            attribution.as_answer(answer, climate),
            attribution.consequences(answer, climate),
        )
        for index, climate in enumerate(answer.each_climate)
    ]


def _sentence(start: str, answer: Answer, sequel: str) -> tuple[str, str, str]:
    link = " " if answer.estimate > 0 else " rarely, if ever: "
    return start + link, wording.rate(answer), f"; {wording.interval(answer)}. {sequel}".rstrip()


def _fit(answer: Answer) -> str:
    scale = f"{wording.rounded(answer.threshold_scale, 3)} {answer.units}".strip()
    return (
        f"{answer.reason} At the threshold {answer.threshold:.5g}: {answer.exceedances:,.0f} "
        f"values {'below' if answer.tail == 'lower' else 'above'} it, "
        f"shape {wording.rounded(answer.shape)}, scale {scale}."
    )
