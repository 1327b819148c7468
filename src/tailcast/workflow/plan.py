"""An analysis as the steps of its jobs, and the files that each of them reads."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from tailcast.config.file_names import file_names
from tailcast.config.settings import Settings
from tailcast.config.sources import Download, Files, StandIn, Stores
from tailcast.record.polygons import polygon_digest
from tailcast.runs.addresses import without_secrets
from tailcast.studies.catalogue import SCENARIO_NAMES
from tailcast.workflow.batches import Ledger, assign
from tailcast.workflow.site_plan import SitePlan
from tailcast.workflow.steps import Steps, digest_of, fingerprint, script_digest, size_of

PAPER_GROUPS = {"p": ("P1", "P2", "P3"), "c": ("C1", "C2", "C3")}
_STUDY_KEYS = ("calibration", "truth")
_SMALL_RUN_BYTES = 32_000_000


class Plan:
    """Runs and targets go by their file names, which are the wildcards."""

    def __init__(self, settings: Settings, ledger: Ledger) -> None:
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
        self.trend_targets = [s for s, name in self.targets.items() if settings.targets[name].trend]
        self.steps = Steps()
        self.own_files: dict[str, list[str]] = {}  # by run: the user's,
        self.made_files: dict[str, list[str]] = {}  # and those that a job makes
        self.batch_runs: dict[str, list[str]] = {}  # by batch
        self.batches: dict[str, list[str]] = {}  # by target

        self.reads = {run: self._add_run(run) for run in self.runs}
        keys = self._add_batches(ledger)
        self.covariate_files = self._add_covariate()
        self.sites = SitePlan(settings, self.steps, self.reads)
        estimates = [self._add_target(target, keys[target]) for target in self.targets]
        self.steps.add("tables", (), estimates, label=settings.name)
        self.steps.add("lists", (), [*estimates, *self.sites.final_steps], label=settings.name)
        paper_parts = self._add_paper() if settings.paper else []
        panels = [self.step("panels", target) for target in self.targets]
        covariate = [self.step("covariate")] if self.covariate_files else []
        given = {key: value for key, value in settings.given.items() if key not in _STUDY_KEYS}
        self.steps.add(
            "report",
            (),
            [*self.reads.values(), *panels, *paper_parts, *self.sites.final_steps, *covariate],
            name=settings.name,
            seed=settings.seed,
            runs=list(settings.runs),
            paper=settings.paper,
            config=without_secrets(given),
            earlier_jobs=["/".join(job) for job in self.steps],
        )
        self._add_studies(keys)

    def step(self, script: str, *wildcards: str) -> str:
        return self.steps[(script, *wildcards)]

    def runs_of(self, script: str) -> list[str]:
        return [run for run in self.runs if (script, run) in self.steps]

    def _add_run(self, run: str) -> str:
        name = self.runs[run]
        source = self.settings.runs[name]
        reading: dict[str, Any] = {"subject": f"Run '{name}'", "options": self.settings.reading}
        self.own_files[run], self.made_files[run] = [], []
        if isinstance(source, Files):
            self.own_files[run] = list(source.paths)
            return self.steps.add("read", (run,), [fingerprint(*source.paths)], **reading)
        if isinstance(source, StandIn):
            self.made_files[run] = [f"{self.results}/work/standin/{run}.nc"]
            seed = self.settings.seed
            return self.steps.add("standin", (run,), seed=seed, **asdict(source), **reading)
        if isinstance(source, Stores):
            self.made_files[run] = [f"{self.results}/work/chunks/{run}"]
            needs = self._needs()
            polygons = [polygon_digest(need["sites"]) for need in needs.values()]
            return self.steps.add(
                "fetch", (run,), polygons, source=asdict(source), needs=needs, **reading
            )
        self.made_files[run] = [f"{self.results}/work/downloads/{run}/{source.file}"]
        folder = f"downloads/{run}" if self._download_names()[source.file] > 1 else "downloads"
        download = self.steps.add(
            "download",
            (run,),
            subject=f"Download of run '{name}'",
            cached=f"{folder}/{source.file}",
            **without_secrets(asdict(source)),
        )
        return self.steps.add("read", (run,), [download], **reading)

    def _needs(self) -> dict[str, Any]:
        """The sites and years to fetch, each under the first target that asks for them."""
        needs: dict[str, Any] = {}
        for name, target in (self.settings.targets | self.settings.site_targets).items():
            need = {"sites": target.projection.sites, "years": target.counting.years}
            if need not in needs.values():
                needs[name] = need
        return needs

    def _download_names(self) -> Counter[str]:
        sources = self.settings.runs.values()
        return Counter(source.file for source in sources if isinstance(source, Download))

    def _is_small(self, run: str) -> bool:
        source = self.settings.runs[self.runs[run]]
        if isinstance(source, Files):
            return size_of(*source.paths) <= _SMALL_RUN_BYTES
        return isinstance(source, StandIn)

    def _add_batches(self, ledger: Ledger) -> dict[str, str]:
        """Plan the `project` jobs. Returns each target's key; equal projections share one."""
        keys: dict[str, str] = {}
        projections: dict[str, Any] = {}
        for target, name in self.targets.items():
            projection = self.settings.targets[name].projection
            keys[target] = digest_of([asdict(projection), polygon_digest(projection.sites)])
            entry = {"subject": f"Target '{name}'", "projection": asdict(projection)}
            if not projection.has_own_levels:
                projections.setdefault(keys[target], entry)
        code = script_digest("project")
        runs = {run: digest_of([read, code]) for run, read in self.reads.items()}
        assigned = assign(runs, projections, set(filter(self._is_small, runs)), ledger.batches)
        used = {batch.name: batch for batches in assigned.values() for batch in batches}
        ledger.add(used.values())
        for name, batch in sorted(used.items()):
            self.batch_runs[name] = list(batch.runs)
            self.steps.add(
                "project",
                (name,),
                batch.runs.values(),
                runs=[self.runs[run] for run in batch.runs],
                projections=batch.projections,
            )
        for target, key in keys.items():
            self.batches[target] = [batch.name for batch in assigned.get(key, ())]
        return keys

    def _add_covariate(self) -> list[str]:
        source = self.settings.covariate
        if source is None:
            return []
        files = [source.file] if source.file else []
        after = [fingerprint(*files)]
        self.steps.add("covariate", (), after, subject="`covariate`", covariate=asdict(source))
        return files

    def _pooling(self, target: str, key: str) -> dict[str, Any]:
        """What every job that reads a target's series is told."""
        name = self.targets[target]
        return {
            "subject": f"Target '{name}'",
            "series": key,
            "counting": asdict(self.settings.targets[name].counting),
        }

    def _series_steps(self, target: str, key: str) -> list[str]:
        """A batch's name is a digest of its data and its code. Own levels need all runs at once."""
        if self.batches[target]:
            return self.batches[target]
        own = self.settings.targets[self.targets[target]]
        asked = {"projection": asdict(own.projection), "prior": own.question.prior}
        asked |= {"runs": list(self.settings.runs), **self._pooling(target, key)}
        return [self.steps.add("rescale", (target,), self.reads.values(), **asked)]

    def _add_target(self, target: str, key: str) -> str:
        name, add = self.targets[target], self.steps.add
        question, pooling = self.settings.targets[name].question, self._pooling(target, key)
        after = self._series_steps(target, key)
        if question.trend:
            after = [*after, self.step("covariate")]
            trend = {"model": question.trend, "prior": question.slope}
            after = [add("trend", (target,), after, trend=trend, **pooling)]
        threshold = question.region or "auto"
        grid = {"threshold": threshold, "prior": question.prior, "signed": question.is_signed}
        fit = add("fit", (target,), after, grid=grid, **pooling)
        estimate = add(
            "estimate", (target,), [fit], name=name, question=asdict(question), **pooling
        )
        add("panels", (target,), [estimate], subject=pooling["subject"])
        if question.trend:
            add("panels", (target, "trend"), [estimate], subject=pooling["subject"], trend=True)
        return estimate

    def _add_paper(self) -> list[str]:
        add = self.steps.add
        estimates = [self.step("estimate", name) for name in self.paper_targets]
        simulation = add("simulate", (), seed=self.settings.seed)
        return [
            add("theory_figures", ()),
            add("simulation_figures", (), [simulation]),
            add("table1", (), estimates, label=self.settings.name),
            *(
                add("application_figures", (group,), (self.step("estimate", n) for n in names))
                for group, names in self.groups.items()
            ),
        ]

    def _add_studies(self, keys: dict[str, str]) -> None:
        settings, add = self.settings, self.steps.add
        for stem, name in self.targets.items():
            prior, pooling = settings.targets[name].question.prior, self._pooling(stem, keys[stem])
            after = self._series_steps(stem, keys[stem])
            add("backtest", (stem,), after, name=name, seed=settings.seed, prior=prior, **pooling)
        add("validate", (), [self.step("backtest", target) for target in self.targets])
        size: dict[str, Any] = {
            "seed": settings.seed,
            "repetitions": settings.calibration_repetitions,
        }
        scenarios = [add("scenario", (name,), name=name, **size) for name in SCENARIO_NAMES]
        add("calibration", (), scenarios)
        events = {
            name: {
                "projection": asdict(target.projection),
                "counting": asdict(target.counting),
                "level": target.question.level,
            }
            for name, target in settings.targets.items()
        }
        add(
            "truth",
            (),
            events=events,
            seed=settings.seed,
            runs=settings.truth_runs,
            plain_standin=settings.is_plain_standin,
        )
