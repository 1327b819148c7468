"""What it takes to make the report again: settings, inputs and versions."""

import platform
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from typing import Any

from tailcast import __version__
from tailcast.inference.result import TargetResult
from tailcast.record.covariate import Covariate
from tailcast.record.record import Record

_PACKAGES = (
    *("numpy", "scipy", "netCDF4", "cftime", "xarray", "pandas", "pyarrow", "rdata", "zarr"),
    *("matplotlib", "typst", "snakemake"),
)
_LONGEST_ROW = 120
# A user and password, which may hold a slash; then the place; then a query or a fragment.
_ADDRESS = re.compile(r"://([^/\s]*@|[^/\s:]*:(?!\d+/)\S*@)?([^?#\s]*)([?#]\S*)?")


def without_credentials(content: Any) -> Any:
    """Reports get passed on, and an address in any text may hold a password or a signed query."""
    if isinstance(content, Mapping):
        return {key: without_credentials(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [without_credentials(item) for item in content]
    return _ADDRESS.sub(r"://\2", content) if isinstance(content, str) else content


def setting_rows(
    settings: Mapping[str, Any], results: Sequence[TargetResult]
) -> list[tuple[str, str]]:
    """The config by sorted key; each target is one row, and any other long mapping is split."""
    config = without_credentials(settings)
    for result in results:
        target = config.get("targets", {}).get(result.name, {})
        given, order = target.get("climates", {}), result.answer.climates
        if given and given.keys() == order.keys():  # their order says which is compared with
            target["climates"] = "{" + ", ".join(f"{n}: {_flow(given[n])}" for n in order) + "}"
    return list(_rows("", config))


def input_rows(
    records: Mapping[str, Record], covariate: Covariate | None = None
) -> list[tuple[str, str, str]]:
    """The run, the path and the SHA-256 of each file that was read."""
    owners = [(run, record.sources) for run, record in sorted(records.items())]
    owners += [("covariate", covariate.sources)] if covariate else []
    return [(name, source.path, source.sha256) for name, sources in owners for source in sources]


def version_rows(given: Mapping[str, str] | None = None) -> list[tuple[str, str]]:
    """tailcast, and the versions that the jobs ran with: by default, those installed here."""
    if given:
        return list(({"tailcast": __version__} | dict(given)).items())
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
    return str(value)
