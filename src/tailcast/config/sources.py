"""Where a run's data come from: local files, a download, Zarr stores, or the synthetic stand-in."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from tailcast.config.file_names import file_name
from tailcast.errors import TailcastError
from tailcast.runs.addresses import without_secrets

_STORE = re.compile(r"(s3|gs|gcs|https?)://[^/\s*][^*]*")
_FILE = re.compile(r"(?i)\.(nc4?|csv|tsv|txt|xlsx|rds|rda|rdata|parquet|gz|zip)$")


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


@dataclass(frozen=True)
class Stores:
    """Zarr stores that are the periods or variables of one run. No field holds a secret."""

    urls: tuple[str, ...]
    anonymous: bool = True
    endpoint: str = ""
    absent_chunks: str = "error"

    def __post_init__(self) -> None:
        urls = tuple(sorted({url.rstrip("/") for url in self.urls}))
        object.__setattr__(self, "urls", urls)
        for url in (*urls, self.endpoint):
            if without_secrets(url) != url:
                raise TailcastError(
                    f"The address of {without_secrets(url)} holds a password or a token, which "
                    "would end up in logs. For a Zarr store, take it out and give the credentials "
                    "as docs/cloud.md says; for a file, write {url: ..., checksum: ...}."
                )
        for url in urls:
            if not _STORE.fullmatch(url) or _FILE.search(url):
                raise TailcastError(
                    f"{url} is not the address of a Zarr store (s3://, gs:// or https://), and a "
                    "run cannot mix stores with files. For a file's address, write "
                    "{url: ..., checksum: ...}."
                )
        if self.endpoint and not all(url.startswith(("s3:", "gs:", "gcs:")) for url in urls):
            raise TailcastError("`endpoint` is for s3:// and gs:// addresses. Remove it.")


Source = Files | Download | StandIn | Stores


def find_source(entry: Any) -> Source:
    """The source that an entry under `data.runs` names."""
    if not isinstance(entry, dict):
        names = _texts(entry)
        return Stores(names) if any("://" in name for name in names) else Files(find_files(names))
    if "store" in entry and entry.keys() <= {"store", "anonymous", "endpoint", "absent_chunks"}:
        return Stores(_texts(entry["store"]), **{k: v for k, v in entry.items() if k != "store"})
    if entry.keys() == {"url", "checksum"}:
        return Download(_texts(entry["url"]), entry["checksum"].lower())
    if entry.keys() - {"years"} == {"standin"}:
        return StandIn(**entry)
    raise TailcastError(
        f"It has the keys {sorted(entry)}. Give a path, both `url` and `checksum`, `store`, "
        "or `standin`."
    )


def _texts(entry: Any) -> tuple[str, ...]:
    return (entry,) if isinstance(entry, str) else tuple(entry)


def find_files(patterns: tuple[str, ...]) -> tuple[str, ...]:
    """The files that paths and globs name, sorted, each once."""
    found: dict[Path, str] = {}
    for pattern in patterns:
        if "://" in pattern:
            raise TailcastError(
                f"{without_secrets(pattern)} is an address. In a config, give a Zarr store's as "
                "the run; for a file, write {url: ..., checksum: ...}."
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
