"""Sorting a heap of files into runs, for `tailcast inspect` and `tailcast init`."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import wanted_variables
from tailcast.record.listing import listed
from tailcast.record.parts import NotOneRun, Part
from tailcast.record.record import Record
from tailcast.record.remarks import Remarks
from tailcast.runs.reading import distinct_files, join_parts, read_file

_MEMBER_TAG = re.compile(
    r"(?i)(?<![a-z\d])(r\d+i\d+p\d+(f\d+)?"
    r"|(run|member|mem|ens|ensemble|reali[sz]ation|sim)[-_ ]?\d{1,3})(?![a-z\d])"
)
_DATE = r"\d{4}(?:-?\d\d){0,4}"
_RANGE = re.compile(rf"(?<!\d){_DATE}[-_]{_DATE}(?!\d)")
_ANY_DATE = re.compile(rf"(?<!\d){_DATE}(?!\d)")


@dataclass(frozen=True, eq=False)
class DataFile:
    """One file as read by itself."""

    path: str
    parts: list[Part]
    remarks: Remarks


@dataclass(frozen=True, eq=False)
class Run:
    """Files that belong together, and their record."""

    paths: tuple[str, ...]
    record: Record


def read_files(paths: Sequence[str], options: Mapping[str, Any]) -> list[DataFile]:
    files = []
    for path in distinct_files(paths):
        remarks = Remarks()
        files.append(DataFile(path, read_file(path, options, remarks), remarks))
    return files


def group_runs(files: Sequence[DataFile], options: Mapping[str, Any]) -> dict[str, Run]:
    """Runs by name. Files are one run unless they say, or their values show, that they are not."""
    runs = [run for member in _by_member(files) for run in _runs_of(member, options)]
    _refuse_versions(runs)
    return dict(zip(_names(runs, options), runs, strict=True))


def _by_member(files: Sequence[DataFile]) -> list[list[DataFile]]:
    """Split by the member that each file's path, or else its attributes, name."""

    def in_path(file: DataFile) -> str:
        return " ".join(match[0].lower() for match in _MEMBER_TAG.finditer(file.path))

    for tag in (in_path, lambda file: file.parts[0].ensemble_label):
        if all(map(tag, files)) and len(groups := _split(files, tag)) > 1:
            return groups
    return [list(files)]


def _runs_of(files: list[DataFile], options: Mapping[str, Any]) -> list[Run]:
    try:
        return [_joined(files, options)]
    except NotOneRun as error:
        clash = error
    # A member's files differ in their dates only; but members may be named by a year, too.
    for dates in (_ANY_DATE, _RANGE, None):
        try:
            groups = _split(files, lambda file: _bare_path(file.path, dates, options))  # noqa: B023
            runs = [_joined(group, options) for group in groups]
        except NotOneRun:
            continue
        if all(_side_by_side(one.record, other.record) for one, other in combinations(runs, 2)):
            return runs
    raise TailcastError(
        f"{clash} The files do not fall into members of one period either: give those of one "
        "experiment, or write `runs` yourself in the template that plain `tailcast init` writes."
    )


def _split(files: Sequence[DataFile], key: Callable[[DataFile], str]) -> list[list[DataFile]]:
    groups = defaultdict(list)
    for file in files:
        groups[key(file)].append(file)
    return list(groups.values())


def _joined(files: list[DataFile], options: Mapping[str, Any]) -> Run:
    remarks = Remarks()
    for file in files:
        remarks.extend(file.remarks)
    parts = [part for file in files for part in file.parts]
    return Run(tuple(file.path for file in files), join_parts(parts, options, remarks))


def _bare_path(path: str, dates: re.Pattern[str] | None, options: Mapping[str, Any]) -> str:
    """A path without what differs among the files of one run: dates and summed variables."""
    summed = wanted_variables(options)
    for name in summed if len(summed) > 1 else ():
        path = re.sub(rf"(?i)(?<![a-z]){re.escape(name)}(?![a-z])", "", path)
    return dates.sub("", path) if dates else path


def _side_by_side(one: Record, other: Record) -> bool:
    """Whether two records share most of the shorter one's period, as members do."""
    if not (one.time.dated and other.time.dated):
        return one.time.dated == other.time.dated
    spans = []
    for time in (one.time, other.time):
        begins = time.start / 86_400 / sum(time.month_days)
        spans.append((begins, begins + time.length * time.step_days / sum(time.month_days)))
    (a, b), (c, d) = spans
    return min(b, d) - max(a, c) > min(b - a, d - c) / 2


def _refuse_versions(runs: list[Run]) -> None:
    """A corrected copy of a record would pass for a second run, and halve the intervals."""
    if len(runs) < 2:
        return
    starts = []
    for run in runs:
        sites = np.unique(np.linspace(0, len(run.record.sites) - 1, 20).astype(int))
        with closing(run.record.blocks(0, sites)) as blocks:
            starts.append(next(blocks)[:5000].copy())
    for (one, a), (other, b) in combinations(zip(runs, starts, strict=True), 2):
        if a.shape[1] != b.shape[1]:
            continue
        a, b = a[: len(b)], b[: len(a)]
        telling = (np.abs(a) > 0) & (np.abs(b) > 0)
        if len(np.unique(a[telling])) > 20 and (a == b)[telling].mean() > 0.8:
            raise TailcastError(
                f"{listed(one.paths, 2)} and {listed(other.paths, 2)} hold mostly the same values: "
                "they are versions of one record, not independent runs. Leave one out."
            )


def _names(runs: list[Run], options: Mapping[str, Any]) -> list[str]:
    """The words of the runs' paths that tell them apart."""
    if len(runs) == 1:
        return ["data"]
    for dates in (_ANY_DATE, _RANGE, None):
        paths = [
            _bare_path(str(Path(run.paths[0]).with_suffix("")), dates, options) for run in runs
        ]
        words = [re.findall(r"[^\W_]+", path) for path in paths]
        front = len(os.path.commonprefix(words))
        back = len(os.path.commonprefix([each[front:][::-1] for each in words]))
        names = ["_".join(each[front : len(each) - back])[-60:] for each in words]
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"run{number + 1}" for number in range(len(runs))]
