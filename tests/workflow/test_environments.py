"""The conda environments: pinned, complete, and closed to the packages of Snakemake's Python."""

import json
import re
import subprocess
import sys
import tomllib
import venv

import pytest
import yaml
from packaging.requirements import Requirement

from tailcast.workflow.job import HOST_PREFIX
from tailcast.config.bundle import ROOT
from tailcast.workflow.digest import imports_of, library_files

CONDA_NAMES = {"matplotlib": "matplotlib-base", "typst": "typst-py", "yaml": "pyyaml"}
# These make their data in memory, through a module that could also open a file.
STUDIES = {"calibration", "scenario", "truth", "validate"}
READERS = {"openpyxl", "pyarrow", "pyyaml", "rdata"}
SCRIPT = """
import importlib.util, json, sys
sys.path.extend(json.loads(sys.argv[1]))  # as Snakemake's preamble does
snakemake = None
import tailcast.workflow.job
print([name for name in ("pint", "tailcast.record") if importlib.util.find_spec(name)])
"""


def conda_name(name):
    return CONDA_NAMES.get(name, name.lower())


@pytest.fixture(scope="module")
def environments():
    files = {path.stem: yaml.safe_load(path.read_text()) for path in ROOT.glob("envs/*.yaml")}
    assert all(file["channels"] == ["conda-forge"] for file in files.values())
    return {
        name: dict(pin.split("=") for pin in file["dependencies"]) for name, file in files.items()
    }


def test_a_package_has_one_version_and_the_project_allows_it(environments):
    pins = {pin for packages in environments.values() for pin in packages.items()}
    versions = dict(pins)
    assert len(versions) == len(pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for needed in map(Requirement, project["dependencies"] + extras):
        if not needed.name.startswith(("snakemake", "tailcast")):
            assert versions[conda_name(needed.name)] in needed.specifier, needed


def test_each_rules_environment_holds_all_that_its_script_can_import(environments):
    rules = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    pairs = re.findall(r"envs/(\w+)\.yaml.*?scripts/(\w+)\.py", rules, re.DOTALL)
    assert {name for _, name in pairs} == {path.stem for path in ROOT.glob("scripts/*.py")}
    for environment, name in pairs:
        script = ROOT / f"scripts/{name}.py"
        files = (script, *library_files(script))
        imported = {each.partition(".")[0] for path in files for each in imports_of(path)}
        needed = set(map(conda_name, imported - sys.stdlib_module_names - {"tailcast"}))
        needed -= READERS if name in STUDIES else set()
        assert needed - environments[environment].keys() == set(), name


@pytest.mark.skipif(sys.platform == "win32", reason="a venv has another layout there")
def test_a_job_under_conda_finds_the_library_but_no_package_of_the_host(tmp_path):
    def found(host):
        command = [
            tmp_path / "bin/python",
            "-c",
            SCRIPT,
            json.dumps([str(ROOT / "src"), *sys.path]),
        ]
        return subprocess.check_output(command, env={HOST_PREFIX: host}, text=True).strip()

    venv.create(tmp_path, symlinks=True)
    assert found(sys.prefix) == "['pint', 'tailcast.record']"  # not conda's
    (tmp_path / "conda-meta").mkdir()
    assert found(str(tmp_path)) == "['pint', 'tailcast.record']"  # Snakemake's own
    assert found(sys.prefix) == "['tailcast.record']"
