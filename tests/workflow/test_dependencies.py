"""What the code imports: as the digests see it, and as pyproject.toml declares it."""

import ast
import json
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tailcast.config.bundle import PACKAGE, ROOT
from tailcast.workflow.digest import imports_of, library_files
from tailcast.workflow.versions import PACKAGES, logged_versions

SCRIPTS = sorted(ROOT.glob("scripts/*.py"))
SOURCES = [*SCRIPTS, *(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")]
# They move bytes, check settings or show progress; no result depends on their versions.
CARRIERS = {
    *("aiohttp", "fsspec", "platformdirs", "requests", "urllib3", "yaml"),
    *("jsonschema", "psutil", "tqdm"),
}


def parsed_imports(node):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from parsed_imports(child)


@pytest.fixture(scope="module")
def imports():
    return {path: set(parsed_imports(ast.parse(path.read_bytes()))) for path in SOURCES}


def outside(imports, paths):
    tops = {name.partition(".")[0] for path in paths for name in imports.get(path, ())}
    return tops - sys.stdlib_module_names - {"tailcast"}


def test_the_digest_sees_every_import_that_python_does(imports):
    for path, names in imports.items():
        assert names <= imports_of(path), path


def test_every_package_that_we_import_is_declared_with_a_lower_bound(imports):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    declared = {
        canonicalize_name(each.name)
        for each in map(Requirement, project["dependencies"] + extras)
        if ">=" in str(each.specifier)
    }
    homes = packages_distributions()
    for name in outside(imports, SOURCES):
        assert declared & set(map(canonicalize_name, homes.get(name, [name]))), name


def test_the_version_of_every_package_in_a_job_is_followed(imports):
    reached = {path for script in SCRIPTS for path in (script, *library_files(script))}
    assert outside(imports, reached) - CARRIERS <= PACKAGES.keys()


def test_versions_come_from_the_jobs_logs(tmp_path):
    for name, versions in {"a": {"numpy": "0.1", "typst": "0.2"}, "b": {"numpy": "0.3"}}.items():
        (tmp_path / name).write_text(f"{{}}\nversions: {json.dumps(versions)}\ndone: 1 s, 1 MB\n")
    found = logged_versions(tmp_path / name for name in ("a", "b", "deleted"))
    assert found["numpy"] == f"0.1, 0.3, {np.__version__}"
    assert "0.2" in found["typst"].split(", ")


def test_nothing_needs_a_module_that_windows_lacks():
    unix_only = re.compile(r"^(import|from) (resource|fcntl|pwd|grp|termios)\b", re.MULTILINE)
    assert [path for path in SOURCES if unix_only.search(path.read_text("utf-8"))] == []
    without = "import sys; sys.modules['resource'] = None; import tailcast.workflow.job"
    subprocess.run([sys.executable, "-c", without], check=True)
