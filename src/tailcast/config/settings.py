"""Config files and overrides, merged and checked before any job starts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tailcast.config.bundle import PAPER_CONFIG
from tailcast.config.document import parse, read_document
from tailcast.config.file_names import file_name
from tailcast.config.schema import check_limits, conform, load_schema
from tailcast.config.sources import Files, Source, StandIn, Stores, find_files, find_source
from tailcast.config.target import Target, target_from
from tailcast.errors import TailcastError

# Each is one value, and is not merged: {row: 1} and {lat: ...} would make a third choice of sites.
_WHOLE_VALUES = "sites", "climates", "level", "site_levels"


@dataclass(frozen=True)
class CovariateSource:
    file: str | None  # none for the year itself
    smooth: int = 1
    reading: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Settings:
    """One analysis. Runs and targets are sorted by name, so their order changes nothing."""

    name: str
    seed: int
    paper: bool
    calibration_repetitions: int
    truth_runs: int
    reading: dict[str, Any]
    runs: dict[str, Source]
    targets: dict[str, Target]
    site_targets: dict[str, Target]  # maps and design tables
    covariate: CovariateSource | None
    given: dict[str, Any]  # the merged config, without defaults

    @property
    def results(self) -> str:
        return f"results/{file_name(self.name)}"

    @property
    def uses_standin(self) -> bool:
        return any(isinstance(source, StandIn) for source in self.runs.values())

    @property
    def is_plain_standin(self) -> bool:
        """Whether every run is like those that the true values are counted in."""
        return not self.reading and all(
            isinstance(source, StandIn) and source.years == StandIn.years
            for source in self.runs.values()
        )


def load_settings(files: Sequence[str | Path] = (), overrides: Sequence[str] = ()) -> Settings:
    """Merge the files, then the `key=value` overrides; with no analysis in them, the paper's."""
    document: dict[str, Any] = {}
    for path in files:
        document = _merged(document, read_document(path))
    changes: dict[str, Any] = {}
    for override in overrides:
        key, _, text = override.partition("=")
        changes = _merged(changes, {key: parse(text, f"--config {key}")})
    if not document.keys() & {"data", "targets"}:
        paper = read_document(PAPER_CONFIG)
        if _only_adjusts(changes, paper):
            document = _merged(paper, document)
    return settings_from(_merged(document, changes))


def settings_from(document: dict[str, Any]) -> Settings:
    schema = load_schema()
    config = conform(document, schema)
    keys = schema["properties"]
    top = _defaults(keys) | config
    seed = top["seed"]
    targets = {name: _target(name, entry, seed) for name, entry in config["targets"].items()}
    check_limits(config, schema)
    by_site = {name for name, target in targets.items() if target.each_site or target.durations}
    calibration, truth = (
        _defaults(keys[study]["properties"]) | config.get(study, {})
        for study in ("calibration", "truth")
    )
    reading = {key: value for key, value in config["data"].items() if key != "runs"}
    names = sorted({name for target in targets.values() for name in target.site_names})
    return Settings(
        name=top["name"],
        seed=seed,
        paper=top["paper"],
        calibration_repetitions=calibration["repetitions"],
        truth_runs=truth["runs"],
        reading=reading | ({"site_names": names} if names else {}),
        runs=_runs(config["data"]["runs"]),
        targets={name: target for name, target in targets.items() if name not in by_site},
        site_targets={name: target for name, target in targets.items() if name in by_site},
        covariate=_covariate(config.get("covariate"), targets),
        given=config,
    )


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(changes, dict):
        return changes
    return base | {
        key: value if key in _WHOLE_VALUES else _merged(base.get(key), value)
        for key, value in changes.items()
    }


def _only_adjusts(changes: dict[str, Any], paper: dict[str, Any]) -> bool:
    targets = changes.get("targets", {})
    own_targets = not isinstance(targets, dict) or targets.keys() - paper["targets"].keys()
    return "data" not in changes and not own_targets


def _defaults(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: schema["default"] for key, schema in keys.items() if "default" in schema}


@contextmanager
def _naming(subject: str) -> Iterator[None]:
    try:
        yield
    except TailcastError as error:
        raise TailcastError(f"{subject}: {error}") from None


def _target(name: str, entry: dict[str, Any], seed: int) -> Target:
    with _naming(f"Target '{name}'"):
        if not name.strip():
            raise TailcastError("Its name is blank. Give it one.")
        if {"at_least", "aggregate"} <= entry.keys():
            raise TailcastError("`at_least` and `aggregate` are both given. Keep one of them.")
        if "max_missing" in entry and entry.get("missing") != "tolerant":
            raise TailcastError("`max_missing` has no effect. Add `missing: tolerant`.")
        return target_from(entry | {"seed": max(seed, 0)})


def _covariate(entry: Any, targets: dict[str, Target]) -> CovariateSource | None:
    following = [name for name, target in targets.items() if target.trend]
    if following and entry is None:
        raise TailcastError(
            f"Target '{following[0]}': `trend` needs a covariate. At the top level, add "
            "`covariate: year`, or `covariate: {file: gmst.csv}` for a table of year and value."
        )
    if entry is None or entry == "year":
        return entry and CovariateSource(None)
    keys: dict[str, Any] = entry if isinstance(entry, dict) else {"file": entry}
    with _naming("`covariate`"):
        file, *others = find_files((keys["file"],))
        if others:
            raise TailcastError(f"'{keys['file']}' matches several files. Name one.")
        _require_no_braces(Files((file,)))
    reading = {key: value for key, value in keys.items() if key not in ("file", "smooth")}
    return CovariateSource(file, keys.get("smooth", 1), reading)


def _runs(entries: dict[str, Any]) -> dict[str, Source]:
    runs: dict[str, Source] = {}
    owners: dict[object, str] = {}
    for name, entry in entries.items():
        with _naming(f"Run '{name}'"):
            source = runs[name] = find_source(entry)
            if isinstance(source, Files):
                _require_no_braces(source)
            for item in _identities(source):
                if owners.setdefault(item, name) != name:
                    raise TailcastError(
                        f"It shares {item} with run '{owners[item]}', so the two are not "
                        "independent. Give each run its own data."
                    )
    synthetic = [name for name, source in runs.items() if isinstance(source, StandIn)]
    if 0 < len(synthetic) < len(runs):
        raise TailcastError(
            f"Run '{synthetic[0]}' is the synthetic stand-in, and would be pooled with real data. "
            "Remove it from `runs`."
        )
    return runs


def _identities(source: Source) -> list[str]:
    if isinstance(source, Files):
        return [str(Path(path).resolve()) for path in source.paths]
    if isinstance(source, Stores):
        return list(source.urls)
    if isinstance(source, StandIn):
        return [f"stand-in number {source.standin}"]
    return [f"the checksum {source.checksum}"]


def _require_no_braces(source: Files) -> None:
    for path in source.paths:
        if "{" in path:
            raise TailcastError(
                f"Snakemake would take the braces in '{path}' for a wildcard. "
                "Rename the file, or link to it under another name."
            )
