"""Which `project` job makes which series.

One job makes all the series that a run lacks, from one pass over its values. Snakemake reruns all
that follows a job, so a new target must not join a job that is done: it gets a batch of its own.
Batches are therefore remembered between starts. They decide what is redone, never a result.
"""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tailcast.workflow.job import SERIES_INDEX
from tailcast.storage.atomic import replacing
from tailcast.workflow.steps import digest_of

# Starting a job costs more than projecting a small run, so many of them share jobs.
_FEWEST_JOBS = 8
_MOST_RUNS = 10


@dataclass(frozen=True)
class Batch:
    """Some runs, each with a digest of its data and the code, and some projections, by key."""

    runs: dict[str, str]
    projections: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{min(self.runs)}-{digest_of([self.runs, self.projections])[:12]}"


def assign(
    runs: Mapping[str, str],
    projections: Mapping[str, Any],
    small: Collection[str],
    earlier: list[Batch],
) -> dict[str, list[Batch]]:
    """For each projection, batches that hold each run once: earlier ones, where they are valid."""
    valid = [batch for batch in earlier if batch.runs.items() <= runs.items()]
    assigned: dict[str, list[Batch]] = {key: [] for key in projections}
    lacking: dict[str, list[str]] = {run: [] for run in runs}
    for key in projections:
        left = set(runs)
        for batch in valid:
            if key in batch.projections and batch.runs.keys() <= left:
                assigned[key].append(batch)
                left -= batch.runs.keys()
        for run in left:
            lacking[run].append(key)

    size = min(math.ceil(len(runs) / _FEWEST_JOBS), _MOST_RUNS)
    alike: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for run, keys in lacking.items():
        if keys:
            alike.setdefault(("" if run in small else run, tuple(keys)), []).append(run)
    for (_, shared), group in alike.items():
        for start in range(0, len(group), size):
            batch = Batch(
                {run: runs[run] for run in group[start : start + size]},
                {key: projections[key] for key in shared},
            )
            for key in shared:
                assigned[key].append(batch)
    return {key: sorted(found, key=lambda each: min(each.runs)) for key, found in assigned.items()}


class Ledger:
    """The batches of earlier starts. A cluster's nodes follow what the main process wrote."""

    def __init__(self, path: Path, series_folder: Path, is_main_process: bool) -> None:
        self._path, self._is_main_process = path, is_main_process
        try:
            self._written = [Batch(**entry) for entry in json.loads(path.read_bytes())]
        except (OSError, ValueError, TypeError):
            self._written = []
        self.batches = [
            batch
            for batch in self._written
            if not is_main_process or (series_folder / batch.name / SERIES_INDEX).exists()
        ]

    def add(self, planned: Collection[Batch]) -> None:
        batches = self.batches + [batch for batch in planned if batch not in self.batches]
        if self._is_main_process and batches != self._written:
            with replacing(self._path) as partial:
                partial.write_text(json.dumps([asdict(batch) for batch in batches]))
