"""What `tailcast inspect` says of data files."""

import calendar
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.account import period_of
from tailcast.record.listing import listed, printable
from tailcast.record.parts import SeveralVariables
from tailcast.record.quantities import is_rain
from tailcast.record.record import Record
from tailcast.record.units import readable_units, same_units
from tailcast.runs.grouping import DataFile, Run, group_runs, read_files
from tailcast.runs.survey import Survey, survey

Facts = list[tuple[str, str]]

_LABEL_WIDTH = 11
_WIDTH = 100


def describe(paths: Sequence[str], options: Mapping[str, Any]) -> str:
    """The runs that these files make; or, if they make none together, each file by itself."""
    try:
        return _describe_together(paths, options)
    except TailcastError as error:
        if len(paths) < 2:
            raise
        apart = [_describe_together([path], options) for path in paths]
        return "\n\n".join(
            [*apart, _laid_out([("Warning", f"These files do not go together. {error}")])]
        )


def readable_runs(
    files: Sequence[DataFile], options: Mapping[str, Any]
) -> tuple[dict[str, Run], dict[str, Any]]:
    """The runs in one unit that suits levels, and the options that read them so."""
    stated = options.get("file_units") or next(
        (part.units for file in files for part in file.parts if part.units), ""
    )
    if options.get("units") or not stated:
        return group_runs(files, options), dict(options)
    options = {**options, "units": stated}
    runs = group_runs(files, options)
    record = next(iter(runs.values())).record
    units = readable_units(stated, is_rain(record.variable), record.time.step_days)
    if units == stated:
        return runs, options
    return group_runs(files, {**options, "units": units}), {**options, "units": units}


def _describe_together(paths: Sequence[str], options: Mapping[str, Any]) -> str:
    files, options, facts = _read_likeliest(paths, options)
    runs, _ = readable_runs(files, options)
    stated = options.get("file_units") or listed(
        dict.fromkeys(part.units for file in files for part in file.parts if part.units)
    )
    described = {name: _run_facts(run, stated) for name, run in runs.items()}
    count = sum(len(run.record.members) for run in runs.values())
    names = [
        "/".join(filter(None, [name * (len(runs) > 1), member]))
        for name, run in runs.items()
        for member in run.record.members
    ]
    facts = [
        ("Files" if len(files) > 1 else "File", listed(file.path for file in files)),
        *facts,
        ("Runs", f"{count}: {listed(names)}" if count > 1 else "1"),
    ]
    first, *others = described.values()
    shared = [fact for fact in first if all(fact in each for each in others)]
    sections = [_laid_out(facts + shared)]
    for name, own in described.items() if others else ():
        heading = ("Run", f"{name}: {listed(runs[name].paths, 3)}")
        sections.append(_laid_out([heading, *(fact for fact in own if fact not in shared)]))
    return "\n\n".join(sections)


def _read_likeliest(
    paths: Sequence[str], options: Mapping[str, Any]
) -> tuple[list[DataFile], Mapping[str, Any], Facts]:
    """Where the user has yet to choose, list the choices and show rain, or else the first."""
    facts: Facts = []
    while True:
        try:
            return read_files(paths, options), options, facts
        except SeveralVariables as error:
            if options.get(error.key) is not None:
                raise
            shown = min(
                error.names, key=lambda name: (not is_rain(name), len(name) * is_rain(name))
            )
            options = {**options, error.key: shown}
            choices = f"{listed(error.names, 60)}. Shown: {shown}; choose with --{error.key}."
            facts.append((f"{error.key.capitalize()}s", choices))


def _run_facts(run: Run, stated_units: str) -> Facts:
    record, found = run.record, survey(run.record)
    units = record.units or "not stated: levels are in the files' own numbers"
    if stated_units and not same_units(stated_units, record.units):
        units += f", converted from {stated_units}"
    return [
        ("Variable", record.variable),
        ("Units", units),
        ("Sites", str(record.sites)),
        ("Period", period_of(record)),
        ("Calendar", record.time.calendar + ("" if record.time.dated else " (assumed)")),
        ("Step", record.time.step_label),
        *_season(record, found),
        ("Gaps", _gaps(record, found)),
        *_extremes(record, found),
        *(("Note", text) for text in record.notes),
        *(("Warning", text) for text in record.warnings),
    ]


def _season(record: Record, found: Survey) -> Facts:
    if len(found.months) in (0, 12) or record.time.step_days > 31 or not record.time.dated:
        return []
    months = ", ".join(calendar.month_abbr[month] for month in found.months)
    return [("Season", f"values in {months} only, so rates are per season")]


def _gaps(record: Record, found: Survey) -> str:
    live = np.flatnonzero(found.site_values)
    if not live.size:
        return "every value is missing"
    sentences = []
    if found.complete_steps < found.steps:
        sentences.append(
            f"{found.complete_steps:,} of {found.steps:,} steps "
            f"({_share(found.complete_steps / found.steps)}) have a value"
            + " at every site"
            * (live.size > 1)
        )
    gaps = found.steps - found.site_values
    worst = [site for site in live[np.argsort(-gaps[live], kind="stable")[:3]] if gaps[site]]
    if worst and live.size > 1:
        shares = (f"{record.sites.names[s]} ({_share(gaps[s] / found.steps)})" for s in worst)
        sentences.append(f"most missing: {listed(shares)}")
    if live.size < len(record.sites):
        sentences.append(f"sites with no value at all, left out: {len(record.sites) - live.size:,}")
    return "; ".join(sentences) or "none"


def _share(share: float) -> str:
    """Never rounded to all or nothing."""
    return f"{min(max(share, 0.001), 0.999) if 0 < share < 1 else share:.1%}"


def _extremes(record: Record, found: Survey) -> Facts:
    rows = []
    for peak in found.peaks:
        text = f"{peak.value:<9.5g} {record.time.label(peak.step)}"
        if len(record.sites) > 1:
            text += f"  at {record.sites.names[peak.site]}"
        if record.members[peak.member]:
            text += f"  in member {record.members[peak.member]}"
        rows.append(printable(text))
    return [("Smallest", f"{found.smallest:.5g}"), ("Largest", "\n".join(rows))] if rows else []


def _laid_out(facts: Facts) -> str:
    lines = []
    for label, text in facts:
        rows = (
            text.split("\n")
            if label == "Largest"
            else textwrap.wrap(
                printable(text),
                _WIDTH - _LABEL_WIDTH,
                break_long_words=False,
                break_on_hyphens=False,
            )
        )
        lines += [f"{label * (not n):<{_LABEL_WIDTH}}{row}" for n, row in enumerate(rows)]
    return "\n".join(lines)
