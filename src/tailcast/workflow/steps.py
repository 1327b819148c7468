"""The one param of every job: its own settings, a digest of its code, and one of all before it.

Snakemake compares only a job's own params, and forgets those of a job that failed. With the
digest of the earlier steps in each param, no later result can outlive a change of settings.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from tailcast.config.bundle import ROOT
from tailcast.workflow.digest import code_digest

# `snakemake --report` pastes params into a <script> element as they are.
_HTML_SAFE = str.maketrans({mark: f"\\u{ord(mark):04x}" for mark in "<>&"})


class Steps(dict[tuple[str, ...], str]):
    """Key-sorted JSON by script and wildcards, so that Snakemake sees every change and no other."""

    def add(
        self, script: str, wildcards: tuple[str, ...], after: Iterable[str] = (), **values: Any
    ) -> str:
        """Plan a job. `after` holds the steps and the fingerprints of what it reads."""
        values |= {"code": script_digest(script), "after": digest_of(after)}
        step = json.dumps(values, sort_keys=True).translate(_HTML_SAFE)
        self[(script, *wildcards)] = step
        return step


@cache
def script_digest(script: str) -> str:
    return code_digest(ROOT / "scripts" / f"{script}.py")


def digest_of(values: Iterable[Any]) -> str:
    return hashlib.sha256(json.dumps(list(values), sort_keys=True).encode()).hexdigest()[:16]


def fingerprint(*paths: str) -> str:
    """Snakemake misses a file replaced by an older one, and a change deep in a Zarr store."""
    return digest_of(stat for path in paths for stat in _stats(path))


def size_of(*paths: str) -> int:
    return sum(size for path in paths for _, size, _ in _stats(path))


def _stats(path: str) -> list[tuple[str, int, int]]:
    root = Path(path)
    files = sorted(root.rglob("*")) if root.is_dir() else [root]
    stats = ((file, file.stat()) for file in files if file.is_file())
    return [(str(file), stat.st_size, stat.st_mtime_ns) for file, stat in stats]
