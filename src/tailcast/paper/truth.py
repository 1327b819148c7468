"""The stand-in's true rates, by counting events in many runs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tailcast.events.definition import Counting, Projection
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.events.series import Series
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.paper.standin import FIRST_YEAR, GRID_SIZE, LABEL, simulate_run
from tailcast.record.record import Record
from tailcast.record.sites import Sites
from tailcast.runs.memory import record_from_values

Event = tuple[Projection, Counting, float]  # the last is the level


def standin_record(seed: int, run: int) -> Record:
    """One run as the workflow reads it from its file."""
    record = record_from_values(simulate_run(seed, run).reshape(-1, GRID_SIZE**2))
    return replace(record, sites=Sites((GRID_SIZE, GRID_SIZE)), synthetic=True)


def standin_series(record: Record, projection: Projection, run: int) -> Series:
    (series,) = project(record, projection, str(run))
    return replace(series, year=series.year + (FIRST_YEAR - series.year[0]))


def count_events(events: Mapping[str, Event], seed: int, run: int) -> list[int]:
    record = standin_record(seed, run)
    return [
        pool_runs([standin_series(record, projection, run)], counting).observed(level)
        for projection, counting, level in events.values()
    ]


def truth_rows(events: Mapping[str, Event], seed: int, runs: int) -> list[Row]:
    """The mean count in runs 1 to `runs`, with its standard error."""
    counts = np.array([count_events(events, seed, run) for run in range(1, runs + 1)])
    return [
        {
            "target": name,
            "level": float(level),
            "true_value": column.mean(),
            "standard_error": column.std(ddof=1) / np.sqrt(runs),
            "events": column.sum(),
            "runs": runs,
            "data": LABEL,
        }
        for (name, (_, _, level)), column in zip(events.items(), counts.T, strict=True)
    ]
