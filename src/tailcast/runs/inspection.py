"""What `tailcast inspect` says of data files."""

import calendar
import textwrap
from collections.abc import Sequence

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.account import period_of
from tailcast.record.listing import listed, printable
from tailcast.record.parts import SeveralVariables
from tailcast.record.quantities import is_rain
from tailcast.record.record import Record
from tailcast.record.remarks import Options
from tailcast.record.units import readable_units, same_units
from tailcast.runs.grouping import DataFile, Run, group_runs, read_files
from tailcast.runs.survey import Survey, survey

Facts = list[tuple[str, str]]

_LABEL_WIDTH = 11
_WIDTH = 100


def describe(paths: Sequence[str], options: Options) -> str:
    """The runs that these files make; or, if they make none together, each file by itself."""
    try:
        return _describe_together(paths, options)
    except TailcastError as error:
        if len(paths) < 2:
            raise
        apart = [_describe_together([path], options) for path in paths]
        warning = _laid_out([("Warning", f"These files do not go together. {error}")])
        return "\n\n".join([*apart, warning])


def readable_runs(files: Sequence[DataFile], options: Options) -> tuple[dict[str, Run], Options]:
    """The runs in one unit that suits levels, and the options that read them so."""
    stated = next(iter(_stated_units(files, options)), "")
    if options.get("units") or not stated:
        return group_runs(files, options), options
    options = {**options, "units": stated}
    runs = group_runs(files, options)
    record = next(iter(runs.values())).record
    units = readable_units(stated, is_rain(record.variable), record.time.step_days)
    options = {**options, "units": units}
    return runs if units == stated else group_runs(files, options), options


def _stated_units(files: Sequence[DataFile], options: Options) -> list[str]:
    units = (options.get("file_units") or part.units for file in files for part in file.parts)
    return list(filter(None, dict.fromkeys(units)))


def _describe_together(paths: Sequence[str], options: Options) -> str:
    files, options, choices = _read_likeliest(paths, options)
    runs, stated = readable_runs(files, options)[0], listed(_stated_units(files, options))
    described = {name: _run_facts(run.record, stated) for name, run in runs.items()}
    names = [
        "/".join(filter(None, [name * (len(runs) > 1), member]))
        for name, run in runs.items()
        for member in run.record.members
    ]
    facts = [
        ("Files" if len(files) > 1 else "File", listed(file.path for file in files)),
        *choices,
        ("Runs", f"{len(names)}: {listed(names)}" if len(names) > 1 else "1"),
    ]
    first, *others = described.values()
    shared = [fact for fact in first if all(fact in each for each in others)]
    shared = [fact for fact in shared if not others or fact[0] not in ("Largest", "")]
    sections = [_laid_out(facts + shared)]
    for name, own in described.items() if others else ():
        heading = ("Run", f"{name}: {listed(runs[name].paths, 3)}")
        sections.append(_laid_out([heading, *(fact for fact in own if fact not in shared)]))
    return "\n\n".join(sections)


def _read_likeliest(
    paths: Sequence[str], options: Options
) -> tuple[list[DataFile], Options, Facts]:
    """Where the user has yet to choose, list the choices and show rain, or else the first."""
    facts: Facts = []
    while True:
        try:
            return read_files(paths, options), options, facts
        except SeveralVariables as error:
            if options.get(error.key) is not None:
                raise
            shown = min(filter(is_rain, error.names), key=len, default=error.names[0])
            options = {**options, error.key: shown}
            choices = f"{listed(error.names, 60)}. Shown: {shown}; choose with --{error.key}."
            facts.append((f"{error.key.capitalize()}s", choices))


def _run_facts(record: Record, stated_units: str) -> Facts:
    found = survey(record)
    units = record.units or "not stated: levels are in the files' own numbers"
    if stated_units and not same_units(stated_units, record.units):
        units += f", converted from {stated_units}, as `units: {record.units}` does in a config"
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
    sentences, complete, where = [], found.complete_steps, " at every site" * (live.size > 1)
    if complete < found.steps:
        share = _share(complete / found.steps)
        sentences.append(f"{complete:,} of {found.steps:,} steps ({share}) have a value{where}")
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
    facts = [("Smallest", f"{found.smallest:.5g}")] if found.peaks else []
    for rank, (value, member, step, site) in enumerate(found.peaks):
        text = f"{value:<9.5g} {record.time.label(step)}"
        text += f"  at {record.sites.names[site]}" if len(record.sites) > 1 else ""
        text += f"  in member {record.members[member]}" if record.members[member] else ""
        facts.append(("" if rank else "Largest", text))
    return facts


def _laid_out(facts: Facts) -> str:
    wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
    wrapper.subsequent_indent, lines = " " * _LABEL_WIDTH, []
    for label, text in facts:
        wrapper.initial_indent = label.ljust(_LABEL_WIDTH)
        lines += wrapper.wrap(printable(text))
    return "\n".join(lines)
