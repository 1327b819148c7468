"""What it takes to make the report again: settings, inputs and versions."""

import platform
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import metadata
from typing import Any

from tailcast import __version__
from tailcast.record.record import Record

_PACKAGES = (
    *("numpy", "scipy", "netCDF4", "cftime", "xarray", "pandas", "rdata", "zarr"),
    *("matplotlib", "typst", "snakemake"),
)
_LONGEST_ROW = 120
# Reports get passed on, and an address may hold a password or a signed query.
_PRIVATE_PARTS = re.compile(r"(?<=://)[^/\s]*@|(?<=\?)\S+")


def setting_rows(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The config by sorted key; each target is one row, and any other long mapping is split."""
    return list(_rows("", settings))


def input_rows(records: Mapping[str, Record]) -> list[tuple[str, str, str]]:
    """The run, the path and the SHA-256 of each file that was read."""
    return [
        (run, source.path, source.sha256)
        for run, record in sorted(records.items())
        for source in record.sources
    ]


def version_rows() -> list[tuple[str, str]]:
    """tailcast, Python, and those of its libraries that are installed where the report is set."""
    rows = [("tailcast", __version__), ("Python", platform.python_version())]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            rows.append((package, metadata.version(package)))
    return rows


def _rows(prefix: str, mapping: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key in sorted(mapping, key=str):
        value, text = mapping[key], _flow(mapping[key])
        if not isinstance(value, Mapping) or not value:
            yield f"{prefix}{key}", text
        elif prefix and (prefix == "targets." or len(text) <= _LONGEST_ROW):
            yield f"{prefix}{key}", text[1:-1]
        else:
            yield from _rows(f"{prefix}{key}.", value)


def _flow(value: Any) -> str:
    """A value much as YAML writes it on one line."""
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{key}: {_flow(value[key])}" for key in sorted(value, key=str)) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = str(value)
    return _PRIVATE_PARTS.sub("…", text) if "://" in text else text
