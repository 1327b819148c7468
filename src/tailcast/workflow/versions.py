"""The packages that results depend on: which versions are installed, and which a job ran with."""

import json
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# Each goes by one name for `import` and for pip, and lists those that work for it unseen.
PACKAGES: dict[str, tuple[str, ...]] = {
    "cftime": (),
    "matplotlib": (),
    "netCDF4": (),
    "numcodecs": (),
    "numpy": (),
    "openpyxl": (),
    "pandas": (),
    "pint": (),
    "pyarrow": (),
    "rdata": ("pandas", "xarray"),
    "scipy": (),
    "shapely": (),
    "typst": (),
    "xarray": ("pandas", "cftime"),
    "zarr": ("numcodecs",),
}
_MARK = "versions: "


def installed_versions(imported: Iterable[str]) -> dict[str, str]:
    """The versions behind these imports, without importing any."""
    used = {each for name in imported if name in PACKAGES for each in (name, *PACKAGES[name])}
    return {name: _installed(name) for name in sorted(used)}


def versions_line() -> str:
    """For a job's log: Python and the packages that it has loaded."""
    loaded = {"Python": sys.version.split()[0]} | {
        name: getattr(sys.modules[name], "__version__", None) or _installed(name)
        for name in PACKAGES
        if name in sys.modules
    }
    return _MARK + json.dumps(loaded)


def logged_versions(logs: Iterable[Path]) -> dict[str, str]:
    """What these jobs and the present one ran with. Under conda they need not agree."""
    lines = {versions_line()}
    for log in logs:
        if log.is_file():
            lines.update(log.read_text("utf-8", "replace").splitlines()[-2:-1])
    found: dict[str, set[str]] = {}
    for line in lines:
        if line.startswith(_MARK):
            for name, version in json.loads(line.removeprefix(_MARK)).items():
                found.setdefault(name, set()).add(version)
    return {name: ", ".join(sorted(found[name])) for name in ("Python", *PACKAGES) if name in found}


@cache
def _installed(name: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "absent"
