"""The config that `tailcast init` writes: the user's files as runs, and targets that suit them."""

import math
import os
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from tailcast.errors import TailcastError
from tailcast.events.coverage import LOW_SHARE_USED
from tailcast.events.definition import Counting, Projection
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.chain import Chain
from tailcast.inference.question import Question
from tailcast.record.account import period_of
from tailcast.record.listing import listed, printable
from tailcast.record.quantities import kind_of, standard_name_of
from tailcast.runs.grouping import Run, read_files
from tailcast.runs.inspection import readable_runs
from tailcast.runs.survey import survey

_FEWEST_STEPS, _FEWEST_YEARS = 50, 20
_HEADING = "# Start the analysis with `tailcast run`. Paths are relative to the working directory."
_ASK_FOR_A_KIND = "  # for a closer interval, name the kind: rain, flow, temperature or wind"
_OTHER_KEYS = """\
  # Other keys of a target:
  #   at_least: 3              sites above the level at once, or `all`; or `aggregate: sum | mean`
  #   sites: [name, name]      or {row: 1}, or {lat: [52, 54], lon: [12, 14]}
  #   duration: 2              steps in a row above the level
  #   accumulate: 3            totals over so many steps
  #   separation: 3            quiet steps that keep two events apart, or `auto`
  #   tail: lower              an event is a value below the level
  #   trend: shift             or `scale`; with `covariate: year` at the top of this file
  #   each_site: true          one answer for each site, as a map
  #   months: [6, 7, 8]        one season only; likewise `years: [1981, 2010]`
  #   missing: tolerant        also use steps at which a few sites have no value
  #   threshold: 20            where the fitted tail begins; or a region, [15, 25]
"""
_TEMPLATE = f"""\
{_HEADING}
name: analysis  # results go to results/<name>/

data:
  # variable: pr   # needed when the files hold several
  # units: mm/day  # the unit of the levels; values are converted to it
  runs:  # independent runs, each a path, a glob or a list of files
    data: my-data/*.nc

targets:
  extreme:
    level: 100  # an event is a value strictly above this
    prior: auto  # or rain, flow, temperature, wind
{_OTHER_KEYS}"""


@dataclass(frozen=True)
class _Target:
    name: str
    keys: dict[str, Any]
    pool: Pool


def starter_config(paths: Sequence[str], options: Mapping[str, Any]) -> str:
    """A commented config whose every target has been tried on these files."""
    if not paths:
        return _TEMPLATE
    runs, options = readable_runs(read_files(paths, options), options)
    targets = _targets(runs)
    lines = [_HEADING, f"name: {_scalar(_analysis_name(paths))}  # results go to results/<name>/"]
    lines += ["", "data:", *_data_lines(runs, options), "", "targets:"]
    lines += _comment("Each level is near the largest in the data. Put in the ones that matter.")
    for target in targets:
        lines += _target_lines(target)
    return "\n".join([*lines, "", _OTHER_KEYS])


def _targets(runs: Mapping[str, Run]) -> list[_Target]:
    try:
        first, site_count = _tried("any_site", {}, runs)
    except TailcastError as error:
        return [_best_site_alone(runs, error)]
    if site_count == 1:
        return [replace(first, name="extreme")]
    targets = [first]
    several = max(2, site_count // 3)
    for name, keys in (("widespread", {"at_least": several}), ("mean", {"aggregate": "mean"})):
        try:
            targets.append(_tried(name, keys, runs)[0])
        except TailcastError:
            continue  # a suggestion that these data cannot answer is not made
    return targets


def _best_site_alone(runs: Mapping[str, Run], error: TailcastError) -> _Target:
    """Gauges that seldom report together can still be asked about one at a time."""
    record = next(iter(runs.values())).record
    if len(record.sites) > 1:
        site = record.sites.names[int(survey(record).site_values.argmax())]
        try:
            return _tried("fullest_site", {"sites": [site]}, runs)[0]
        except TailcastError:
            pass
    files = listed((path for run in runs.values() for path in run.paths), 3)
    raise TailcastError(f"No target can be estimated from {files}. {error}")


def _tried(name: str, keys: dict[str, Any], runs: Mapping[str, Run]) -> tuple[_Target, int]:
    """The target with a level, and its number of sites; refused unless it can be answered."""
    projection = Projection(**keys)
    series = [each for n, run in runs.items() for each in project(run.record, projection, n)]
    pool = pool_runs(series, Counting())
    fewest = _FEWEST_YEARS if pool.annual else _FEWEST_STEPS
    if len(pool.curve) < fewest:
        raise TailcastError(
            f"The record is too short: {len(pool.curve)} steps have values, and a tail needs at "
            f"least {fewest}. Add more data."
        )
    level = _rare_level(pool)
    # A variable's name is too little for `auto`, but here the user sees the choice.
    name_says = standard_name_of(next(iter(runs.values())).record.variable)
    kind = kind_of(pool.standard_name or name_says, pool.units)
    keys = {**keys, "level": level, "prior": kind}
    if pool.storm_length > 1:
        keys["separation"] = "auto"
    counting = Counting(separation=keys.get("separation", 0))
    Chain(series, counting, Question(level, prior=kind)).answer()
    if pool.observed_years >= 10:
        keys["return_periods"] = [10, 100]
    pool = pool_runs(series, counting) if counting.separation else pool
    return _Target(name, keys, pool), len(series[0].sites)


def _rare_level(pool: Pool) -> float:
    """A round level just above the third largest value, so that one outlier does not set it."""
    high, lower = pool.curve[2], pool.curve[:_FEWEST_STEPS][-1]
    spread = float(high - lower or abs(high) or 1) / 4
    power = 10.0 ** math.floor(math.log10(spread))
    grain = max(factor * power for factor in (1, 2, 5) if factor * power <= spread * 1.001)
    return float(f"{math.ceil(high / grain) * grain:.12g}")


def _analysis_name(paths: Sequence[str]) -> str:
    words = [re.findall(r"[^\W_]+", Path(path).stem) for path in paths]
    common = [word for word in os.path.commonprefix(words) if not word.isdigit()]
    name = "_".join(common[:3])[:40]
    return name if name and name != "paper" else "analysis"


def _data_lines(runs: Mapping[str, Run], options: Mapping[str, Any]) -> list[str]:
    records = [run.record for run in runs.values()]
    first = records[0]
    lines = _comment(f"{first.variable} at {first.sites}.")
    lines += _comment(f"Steps of {first.time.step_label}; {period_of(first)}.")
    for text in dict.fromkeys(text for record in records for text in record.warnings):
        lines += _comment(f"Warning: {text}")
    for key, value in options.items():
        remark = "  # the unit of the levels; values are converted to it" * (key == "units")
        lines.append(f"  {key}: {_scalar(value)}{remark}")
    if not first.units:
        lines += _comment("The files state no unit. Name it, to have it in the report:")
        lines.append("  # file_units: mm")
    if len(runs) > 1:
        lines += _comment(
            f"The files were taken as {len(runs)} independent runs of one climate, and are pooled. "
            "Remove any that is of another model or scenario."
        )
    lines.append("  runs:")
    for name, run in runs.items():
        lines += [f"    {_scalar(name)}:", *(f"      - {_scalar(path)}" for path in run.paths)]
    return lines


def _target_lines(target: _Target) -> list[str]:
    level, pool = target.keys["level"], target.pool
    event = pool.describe(level)
    about = f"{event[0].upper()}{event[1:]}: {pool.observed(level)} in the data."
    if pool.steps_used < LOW_SHARE_USED:
        about += f" Gaps leave {pool.steps_used:.0%} of the steps; see `sites` and `missing` below."
    keys = (
        f"    {key}: {_scalar(value)}{_ASK_FOR_A_KIND * ((key, value) == ('prior', 'weak'))}"
        for key, value in target.keys.items()
    )
    return ["", *_comment(about), f"  {target.name}:", *keys]


def _comment(text: str) -> list[str]:
    rows = textwrap.wrap(printable(text), 96, break_long_words=False, break_on_hyphens=False)
    return [f"  # {row}" for row in rows]


def _scalar(value: Any) -> str:
    """A value on one line. Text is quoted wherever YAML could take it for something else."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_scalar, value))}]"
    if isinstance(value, float) and math.isfinite(value):
        return np.format_float_positional(value, trim="-")
    is_word = isinstance(value, str) and re.fullmatch(r"(?a)[A-Za-z/][\w./-]*", value)
    if is_word and yaml.safe_load(value) == value:
        return value
    if not isinstance(value, str):
        return yaml.safe_dump([value], default_flow_style=True).strip("[]\n")
    return yaml.safe_dump(str(value), default_style='"', allow_unicode=True, width=math.inf).strip()
