"""A config, a program and a results folder from each release; see releases/make_archive.py."""

import functools
import json
import runpy
import tarfile
from dataclasses import is_dataclass
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import tailcast
from tailcast.events.pool import Pool
from tailcast.events.series import Members, Series
from tailcast.inference.climate.trend import Trend
from tailcast.inference.result import TargetResult
from tailcast.inference.thresholds.grid import ThresholdGrid
from tailcast.maps.answers import SiteAnswers
from tailcast.maps.tiles import Tiling
from tailcast.output.site_summary import SiteSummary
from tailcast.paper.simulation import SimulationStudy
from tailcast.record.covariate import Covariate
from tailcast.record.record import Record
from tailcast.storage import store
from tailcast.studies.backtest import Backtest
from tailcast.studies.calibration import Trials

RELEASES = Path(__file__).with_name("releases")
IN_BOTH = {Record, Pool, ThresholdGrid, TargetResult, Backtest, Trials, SimulationStudy}
STORED = {  # each release's format, and the kinds of file that it wrote
    "0.1": (1, IN_BOTH | {Members}),
    "0.2": (2, IN_BOTH | {Series, Covariate, Trend, Tiling, SiteAnswers, SiteSummary}),
}
# No prior changes these.
COUNTED = {"target", "level", "units", "years", "per", "observed", "runs"}
REWORDED = {"event", "warnings"}  # sentences for people

pytestmark = pytest.mark.parametrize("release", STORED)


@pytest.fixture
def old(project, release):
    with tarfile.open(RELEASES / release / "folder.tar.xz") as archive:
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


def test_every_kind_of_stored_file_opens_whole(old, release):
    version, expected = STORED[release]
    kinds, opened = {kind.__name__: kind for kind in expected}, set()
    for path in [*old.results.glob("work/**/*.nc"), *old.folder.glob("other/*")]:
        with netCDF4.Dataset(path) as file:
            assert file.tailcast_format == version
            kind = kinds[file.tailcast_holds]
        item = store.load(kind, path)
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            assert_holds_all_of(item, file)
        opened.add(kind)
    assert opened == expected


def assert_same(now, then, names, tolerance):
    for name in names:
        try:
            expected = pytest.approx(float(then[name]), rel=tolerance, nan_ok=True)
        except (TypeError, ValueError):
            assert now[name] == then[name], name
        else:
            assert float(now[name]) == expected, name


def has_prior(result):
    return result.get("prior") not in (None, "", "none")


def test_the_program_runs_and_with_no_prior_gives_the_same_numbers(
    old, release, capsys, monkeypatch
):
    def results():
        runpy.run_path(str(RELEASES / release / "program.py"))
        return zip(json.loads(capsys.readouterr().out), before, strict=True)

    before = json.loads((old.folder / "program.json").read_text())
    for now, then in results():
        assert now.keys() >= then.keys()
        assert_same(now, then, COUNTED & then.keys(), 0)
    # Release 0.1 had no priors, and so its program names none.
    monkeypatch.setattr(tailcast, "estimate", functools.partial(tailcast.estimate, prior="none"))
    for now, then in results():
        if not has_prior(then):
            assert_same(now, then, then, 1e-6)


@pytest.mark.slow
def test_the_config_runs_in_its_old_folder_and_with_no_prior_gives_the_same_results(old):
    names = old.products(".csv").keys() - {"tables/validation.csv"}  # which only `validate` makes
    tables = {name: old.rows(name) for name in names}
    maps = {path: xr.load_dataset(path) for path in old.results.glob("maps/*.nc")}
    under_prior = {row["target"] for row in old.rows() if has_prior(row)}

    jobs = old.tailcast("run", "--cores", "2").jobs

    assert jobs >= {"tables", *(f"merge/{path.stem}" for path in maps)}
    assert (old.results / "report.pdf").exists()
    assert not (old.results / "work/series/wet").exists()  # the layout of 0.1
    for name, rows in tables.items():
        for now, then in zip(old.rows(name), rows, strict=True):
            assert list(now)[: len(then)] == list(then), name
            kept = then.keys() - REWORDED
            if then.get("target") in under_prior:
                kept &= COUNTED if name == "estimates.csv" else {"target"}
            assert_same(now, then, kept, 1e-4)
    for path, then in maps.items():
        xr.testing.assert_allclose(xr.load_dataset(path)[list(then)], then, rtol=1e-4)
