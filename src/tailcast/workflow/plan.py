"""The one param of every job: its own settings, a digest of its code, and one of all before it.

Snakemake compares only a job's own params, and forgets those of a job that failed. With the
digest of the earlier steps in each param, no later result can outlive a change of settings.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from tailcast.config.bundle import ROOT
from tailcast.config.file_names import file_names
from tailcast.config.settings import Settings
from tailcast.config.sources import Download, Files, StandIn
from tailcast.inference.question import as_region
from tailcast.studies.catalogue import SCENARIO_NAMES
from tailcast.workflow.digest import code_digest

PAPER_GROUPS = {"p": ("P1", "P2", "P3"), "c": ("C1", "C2", "C3")}
_STUDY_KEYS = ("calibration", "truth")
# `snakemake --report` pastes params into a <script> element as they are.
_HTML_SAFE = str.maketrans({mark: f"\\u{ord(mark):04x}" for mark in "<>&"})


class Plan:
    """An analysis as steps. Runs and targets go by their file names, which are the wildcards."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.results = settings.results
        self.runs = {stem: name for name, stem in file_names(settings.runs).items()}
        self.targets = {stem: name for name, stem in file_names(settings.targets).items()}
        self.groups = {
            group: names
            for group, names in PAPER_GROUPS.items()
            if settings.paper and self.targets.keys() >= set(names)
        }
        self.paper_targets = [
            n for names in PAPER_GROUPS.values() for n in names if n in self.targets
        ]
        self.data_files: dict[str, list[str]] = {}
        self.steps: dict[tuple[str, ...], str] = {}

        reads = [self._add_run(run) for run in self.runs]
        estimates = [self._add_target(target) for target in self.targets]
        self._add("tables", (), estimates, label=settings.name)
        paper_parts = self._add_paper() if settings.paper else []
        self._add_studies()
        given = {key: value for key, value in settings.given.items() if key not in _STUDY_KEYS}
        panels = [self.step("panels", target) for target in self.targets]
        self._add(
            "report",
            (),
            [*reads, *panels, *paper_parts],
            name=settings.name,
            seed=settings.seed,
            runs=list(settings.runs),
            paper=settings.paper,
            config=given,
        )

    def step(self, rule: str, *wildcards: str) -> str:
        """A job's param: key-sorted JSON, so that Snakemake sees every change and no other."""
        return self.steps[(rule, *wildcards)]

    def _add(
        self, rule: str, wildcards: tuple[str, ...], after: Iterable[str] = (), **values: Any
    ) -> str:
        values |= {"code": _script_digest(rule), "after": _digest(after)}
        step = json.dumps(values, sort_keys=True).translate(_HTML_SAFE)
        self.steps[(rule, *wildcards)] = step
        return step

    def _add_run(self, run: str) -> str:
        name = self.runs[run]
        source = self.settings.runs[name]
        if isinstance(source, Files):
            self.data_files[run] = list(source.paths)
            origin = _digest(map(_fingerprint, source.paths))
        elif isinstance(source, StandIn):
            self.data_files[run] = [f"{self.results}/work/standin/{run}.nc"]
            origin = self._add("standin", (run,), seed=self.settings.seed, **asdict(source))
        else:
            self.data_files[run] = [f"{self.results}/work/downloads/{run}/{source.file}"]
            folder = f"downloads/{run}" if self._download_names()[source.file] > 1 else "downloads"
            origin = self._add(
                "download",
                (run,),
                subject=f"Download of run '{name}'",
                cached=f"{folder}/{source.file}",
                **asdict(source),
            )
        options = self.settings.reading
        return self._add("read", (run,), [origin], subject=f"Run '{name}'", options=options)

    def _download_names(self) -> Counter[str]:
        sources = self.settings.runs.values()
        return Counter(source.file for source in sources if isinstance(source, Download))

    def _add_target(self, target: str) -> str:
        name = self.targets[target]
        entry, subject = self.settings.targets[name], f"Target '{name}'"
        projections = [
            self._add(
                "project",
                (target, run),
                [self.step("read", run)],
                subject=subject,
                run=run_name,
                projection=asdict(entry.projection),
            )
            for run, run_name in self.runs.items()
        ]
        pooling = {"subject": subject, "counting": asdict(entry.counting)}
        self._add("backtest", (target,), projections, name=name, seed=self.settings.seed, **pooling)
        threshold = as_region(entry.question.threshold) or "auto"
        fit = self._add("fit", (target,), projections, threshold=threshold, **pooling)
        question = asdict(entry.question)
        estimate = self._add(
            "estimate", (target,), [fit], subject=subject, name=name, question=question
        )
        self._add("panels", (target,), [estimate], subject=subject)
        return estimate

    def _add_paper(self) -> list[str]:
        estimates = [self.step("estimate", name) for name in self.paper_targets]
        simulation = self._add("simulate", (), seed=self.settings.seed)
        return [
            self._add("theory_figures", ()),
            self._add("simulation_figures", (), [simulation]),
            self._add("table1", (), estimates, label=self.settings.name),
            *(
                self._add(
                    "application_figures", (group,), (self.step("estimate", n) for n in names)
                )
                for group, names in self.groups.items()
            ),
        ]

    def _add_studies(self) -> None:
        settings = self.settings
        self._add("validate", (), [self.step("backtest", target) for target in self.targets])
        size: dict[str, Any] = {
            "seed": settings.seed,
            "repetitions": settings.calibration_repetitions,
        }
        scenarios = [self._add("scenario", (name,), name=name, **size) for name in SCENARIO_NAMES]
        self._add("calibration", (), scenarios)
        events = {
            name: {
                "projection": asdict(target.projection),
                "counting": asdict(target.counting),
                "level": target.question.level,
            }
            for name, target in settings.targets.items()
        }
        self._add(
            "truth",
            (),
            events=events,
            seed=settings.seed,
            runs=settings.truth_runs,
            plain_standin=settings.is_plain_standin,
        )


@cache
def _script_digest(rule: str) -> str:
    return code_digest(ROOT / "scripts" / f"{rule}.py")


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(texts)).encode()).hexdigest()[:16]


def _fingerprint(path: str) -> str:
    """Snakemake misses a file replaced by an older one, and a change deep in a Zarr store."""
    root = Path(path)
    files = sorted(each for each in root.rglob("*") if each.is_file()) if root.is_dir() else [root]
    stats = ((file, file.stat()) for file in files)
    return _digest(f"{file} {stat.st_size} {stat.st_mtime_ns}" for file, stat in stats)
