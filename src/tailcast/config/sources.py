"""Where a run's data come from: local files, a download, or the synthetic stand-in."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from tailcast.config.file_names import file_name
from tailcast.errors import TailcastError
from tailcast.events.checks import listed


@dataclass(frozen=True)
class Files:
    paths: tuple[str, ...]


@dataclass(frozen=True)
class Download:
    urls: tuple[str, ...]
    checksum: str

    @property
    def file(self) -> str:
        name = PurePosixPath(unquote(urlsplit(self.urls[0]).path))
        return file_name(name.stem) + (f".{file_name(name.suffix)}" if name.suffix else "")


@dataclass(frozen=True)
class StandIn:
    standin: int
    years: int = 165


Source = Files | Download | StandIn


def find_source(entry: Any) -> Source:
    """The source that an entry under `data.runs` names."""
    if not isinstance(entry, dict):
        return Files(find_files(listed(entry)))
    if entry.keys() == {"url", "checksum"}:
        return Download(listed(entry["url"]), entry["checksum"].lower())
    if entry.keys() - {"years"} == {"standin"}:
        return StandIn(**entry)
    raise TailcastError(
        f"It has the keys {sorted(entry)}. Give a path, both `url` and `checksum`, or `standin`."
    )


def find_files(patterns: tuple[str, ...]) -> tuple[str, ...]:
    """The files that paths and globs name, sorted, each once."""
    found: dict[Path, str] = {}
    for pattern in patterns:
        if "://" in pattern:
            raise TailcastError(
                f"{pattern} is an address. In a config, write {{url: ..., checksum: ...}}."
            )
        path = str(Path.home() / pattern[2:]) if pattern.startswith("~/") else pattern
        # A name such as rain[1].nc means itself when that file exists.
        literal = os.path.lexists(path)
        matches = [path] if literal else glob.glob(path, recursive=True)  # noqa: PTH207
        if not matches:
            raise TailcastError(
                f"No file matches '{pattern}'. Correct the path; it is taken from {Path.cwd()}."
            )
        for match in sorted(map(Path, matches)):
            if not match.exists():
                raise TailcastError(f"'{match}' is a link to nothing. Restore or remove it.")
            found.setdefault(match.resolve(), str(match))
    return tuple(sorted(found.values()))
