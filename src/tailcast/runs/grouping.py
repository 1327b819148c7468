"""Sorting a heap of files into runs, for `tailcast inspect` and `tailcast init`."""

import os
import re
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import wanted_variables
from tailcast.formats.detection import format_of
from tailcast.record.calendars import DAY
from tailcast.record.listing import listed
from tailcast.record.parts import NotOneRun, Part
from tailcast.record.record import Record
from tailcast.record.remarks import Options, Remarks
from tailcast.record.timeaxis import TimeAxis
from tailcast.runs.reading import distinct_files, join_parts

_MEMBER_TAG = re.compile(
    r"(?i)(?<![a-z\d])(r\d+i\d+p\d+(f\d+)?"
    r"|(run|member|mem|ens|ensemble|reali[sz]ation|sim)[-_ ]?\d{1,3})(?![a-z\d])"
)
_DATE = r"\d{4}(?:-?\d\d){0,4}"
# A member's files differ in their dates only; but members may be named by a year, too.
_DATES = (rf"(?<!\d){_DATE}(?!\d)", rf"(?<!\d){_DATE}[-_]{_DATE}(?!\d)", "")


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


def read_files(paths: Sequence[str], options: Options) -> list[DataFile]:
    said = {path: Remarks() for path in distinct_files(paths)}
    return [DataFile(p, format_of(p).read(p, options, own), own) for p, own in said.items()]


def group_runs(files: Sequence[DataFile], options: Options) -> dict[str, Run]:
    """Runs by name. Files are one run unless they say, or their values show, that they are not."""
    runs = [run for member in _by_member(files) for run in _runs_of(member, options)]
    if len(runs) == 1:
        return {"data": runs[0]}
    _refuse_versions(runs)
    return dict(zip(_names(runs, options), runs, strict=True))


def _by_member(files: Sequence[DataFile]) -> list[list[DataFile]]:
    """Split by the member that each file's path, or else its attributes, name."""
    in_paths = [" ".join(m[0] for m in _MEMBER_TAG.finditer(f.path.lower())) for f in files]
    for tags in (in_paths, [file.parts[0].ensemble_label for file in files]):
        if all(tags) and len(set(tags)) > 1:
            return _split(files, tags)
    return [list(files)]


def _runs_of(files: list[DataFile], options: Options) -> list[Run]:
    try:
        return [_joined(files, options)]
    except NotOneRun as error:
        clash = error
    for dates in _DATES:
        with suppress(NotOneRun):
            groups = _split(files, [_bare_path(file.path, dates, options) for file in files])
            runs = [_joined(group, options) for group in groups]
            if all(_side_by_side(a.record.time, b.record.time) for a, b in combinations(runs, 2)):
                return runs
    raise TailcastError(
        f"{clash} The files do not fall into members of one period either: give those of one "
        "experiment, or write `runs` yourself in the template that plain `tailcast init` writes."
    )


def _split(files: Sequence[DataFile], keys: list[str]) -> list[list[DataFile]]:
    pairs = list(zip(files, keys, strict=True))
    return [[file for file, own in pairs if own == key] for key in dict.fromkeys(keys)]


def _joined(files: list[DataFile], options: Options) -> Run:
    notes = [text for file in files for text in file.remarks.notes]
    warnings = [text for file in files for text in file.remarks.warnings]
    parts = [part for file in files for part in file.parts]
    return Run(tuple(f.path for f in files), join_parts(parts, options, Remarks(notes, warnings)))


def _bare_path(path: str, dates: str, options: Options) -> str:
    """A path without what differs among the files of one run: dates and summed variables."""
    summed = wanted_variables(options)
    for name in summed if len(summed) > 1 else ():
        path = re.sub(rf"(?i)(?<![a-z]){re.escape(name)}(?![a-z])", "", path)
    return re.sub(dates, "", path)


def _side_by_side(one: TimeAxis, other: TimeAxis) -> bool:
    """Whether two axes share most of the shorter one's period, as those of members do."""
    if not (one.dated and other.dated):
        return one.dated == other.dated
    (a, b), (c, d) = (
        (time.start / DAY + np.array([0, time.length * time.step_days])) / sum(time.month_days)
        for time in (one, other)
    )
    return min(b, d) - max(a, c) > min(b - a, d - c) / 2


def _refuse_versions(runs: list[Run]) -> None:
    """A corrected copy of a record would pass for a second run, and halve the intervals."""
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


def _names(runs: list[Run], options: Options) -> list[str]:
    """The words of the runs' paths that tell them apart."""
    paths = [str(Path(run.paths[0]).with_suffix("")) for run in runs]
    for dates in _DATES:
        words = [re.findall(r"[^\W_]+", _bare_path(path, dates, options)) for path in paths]
        front = len(os.path.commonprefix(words))
        back = len(os.path.commonprefix([each[front:][::-1] for each in words]))
        names = ["_".join(each[front : len(each) - back])[-60:] for each in words]
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"run{number + 1}" for number in range(len(runs))]
