"""The first page of the paper's report: what was found, and Table 1 beside the truth."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.paper.table1 import published_cells, table1_cells

_INTERVALS = ("residual", "calibrated")


def table_lines(rows: Sequence[Row], truths: Mapping[str, float]) -> list[dict[str, Any]]:
    """Table 1 by target. `holds` says for each interval whether the truth, if known, is in it."""
    return [
        {
            "cells": table1_cells(row),
            "published": published_cells(row),
            "truth": f"{truths[row['target']]:.3f}" if row["target"] in truths else None,
            "holds": [_holds(row, kind, truths) for kind in _INTERVALS],
        }
        for row in rows
    ]


def against_truth(rows: Sequence[Row], truths: Mapping[str, float]) -> dict[str, Any] | None:
    """How far the estimates are from the truth, and how many intervals of each kind hold it."""
    known = [row for row in rows if row["target"] in truths]
    if not known:
        return None
    ratios = [row["estimate"] / truths[row["target"]] for row in known]
    tallies = {}
    for kind in _INTERVALS:
        verdicts = [_holds(row, kind, truths) for row in known]
        tallies[kind] = f"{verdicts.count(True)} of {len(verdicts) - verdicts.count(None)}"
    ends = dict.fromkeys(wording.rounded(ratio) for ratio in (min(ratios), max(ratios)))
    return {"ratios": " to ".join(ends), **tallies}


def event_rows(results: Sequence[TargetResult]) -> list[list[str]]:
    """Each target in words, its count in the data, and its answer as a return period."""
    return [
        [result.name, result.event, f"{result.answer.observed:,}", wording.frequency(result.answer)]
        for result in results
    ]


def warning_lines(results: Sequence[TargetResult]) -> list[str]:
    """Each warning once, after the names of the targets that have it."""
    owners: dict[str, list[str]] = {}
    for result in results:
        for warning in result.answer.warnings:
            owners.setdefault(warning, []).append(result.name)
    return [f"{', '.join(names)}: {warning}" for warning, names in owners.items()]


def _holds(row: Row, kind: str, truths: Mapping[str, float]) -> bool | None:
    lower, upper = row[f"{kind}_lower"], row[f"{kind}_upper"]
    if row["target"] not in truths or math.isnan(lower) or math.isnan(upper):
        return None
    return bool(lower <= truths[row["target"]] <= upper)
