"""A config, a program and a results folder from release 1, which release1/make_archive.py made."""

import functools
import json
import runpy
import tarfile
from dataclasses import is_dataclass
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import tailcast
from tailcast.events.pool import Pool
from tailcast.events.series import Members
from tailcast.inference.result import TargetResult
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.paper.simulation import SimulationStudy
from tailcast.record.record import Record
from tailcast.storage import store
from tailcast.studies.backtest import Backtest
from tailcast.studies.calibration import Trials

OLD = Path(__file__).with_name("release1")
KINDS = (Record, Members, Pool, ThresholdGrid, TargetResult, Backtest, Trials, SimulationStudy)
COUNTED = ("level", "units", "years", "per", "observed", "runs")


@pytest.fixture
def old(project):
    with tarfile.open(OLD / "folder.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(project.folder)
    return project


def assert_holds_all_of(item, group):
    """Walks the file itself, so a field that has been dropped or renamed is missed."""
    for name, variable in group.variables.items():
        np.testing.assert_array_equal(getattr(item, name), variable[...])
    for name in (name for name in group.ncattrs() if name.startswith("field_")):
        value = getattr(item, name.removeprefix("field_"))
        np.testing.assert_equal(json.loads(json.dumps(value)), json.loads(group.getncattr(name)))
    for name, part in group.groups.items():
        assert_holds_all_of(getattr(item, name) if is_dataclass(item) else item[int(name)], part)


def test_every_kind_of_stored_file_opens_whole(old):
    kinds, opened = {kind.__name__: kind for kind in KINDS}, set()
    for path in [*old.results.rglob("*.nc"), *old.folder.glob("other/*")]:
        with netCDF4.Dataset(path) as file:
            assert file.tailcast_format == 1
            kind = kinds[file.tailcast_holds]
        item = store.load(kind, path)
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            assert_holds_all_of(item, file)
        opened.add(kind)
    assert opened == set(KINDS)


def program_results(capsys):
    runpy.run_path(str(OLD / "program.py"))
    return json.loads(capsys.readouterr().out)


def test_the_program_runs_and_with_no_prior_gives_the_same_numbers(old, capsys, monkeypatch):
    before = json.loads((old.folder / "program.json").read_text())
    for now, then in zip(program_results(capsys), before, strict=True):
        assert now.keys() == then.keys()
        assert all(now.get(name) == then.get(name) for name in COUNTED)
    monkeypatch.setattr(tailcast, "estimate", functools.partial(tailcast.estimate, prior="none"))
    for now, then in zip(program_results(capsys), before, strict=True):
        assert_same(now, then, 1e-6)


def assert_same(now, then, tolerance):
    """Release 1's values are all there. Its warnings may have been reworded."""
    for name in then.keys() - {"warnings"}:
        try:
            expected = pytest.approx(float(then[name]), rel=tolerance, nan_ok=True)
        except (TypeError, ValueError):
            assert now[name] == then[name], name
        else:
            assert float(now[name]) == expected, name


@pytest.mark.slow
def test_the_config_runs_in_its_old_folder_and_with_no_prior_gives_the_same_tables(old):
    tables = ("estimates.csv", "tables/return_levels.csv")
    before = {table: old.rows(table) for table in tables}
    old.tailcast("run", "--cores", "2")
    for now, then in zip(old.rows(), before["estimates.csv"], strict=True):
        assert now.keys() >= then.keys()
        assert all(now[name] == then[name] for name in ("target", *COUNTED))
    assert (old.results / "report.pdf").exists()
    assert not (old.results / "work/series/wet").exists()  # release 1's layout

    old.snakemake("tables", "--config", "targets={wet: {prior: none}, storm: {prior: none}}")
    for table, rows in before.items():
        for now, then in zip(old.rows(table), rows, strict=True):
            assert_same(now, then, 1e-4)
