"""Removing results that the present settings, data and code would not give.

Snakemake forgets the files of a removed target, and leaves alone those it was not asked for.
"""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path


def remove_outdated(results: Path, steps: Iterable[str], in_use: Iterable[str]) -> None:
    """Delete what jobs made from settings that no step has any more, unless it is in use."""
    current = {json.dumps(json.loads(step), sort_keys=True) for step in steps}
    kept = {Path(path) for path in in_use}
    outdated: list[Path] = []
    for log in results.glob("logs/**/*.log"):
        try:
            with log.open(encoding="utf-8") as file:
                header = json.loads(file.readline())
            files, step = [log, *map(Path, header["outputs"])], header["step"]
        except (ValueError, KeyError, TypeError):
            continue  # no job of ours got as far as writing this
        if json.dumps(step, sort_keys=True) in current:
            kept.update(files)
        else:
            outdated += files
    for path in set(outdated) - kept:
        if path.is_relative_to(results) and ".." not in path.parts:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
            for folder in path.relative_to(results).parents[:-1]:
                _remove_if_empty(results / folder)


def _remove_if_empty(folder: Path) -> None:
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
