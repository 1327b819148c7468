import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml

from tailcast.cli.starter import starter_config
from tailcast.config.settings import load_settings
from tailcast.errors import TailcastError
from tailcast.runs.grouping import group_runs, read_files
from tailcast.runs.inspection import describe

DIMS = "time lat lon"


@pytest.fixture
def grids(netcdf, rain):
    """grids({path: first day}) writes 100 days of different values to each path."""

    def grids(first_days):
        for seed, (path, first) in enumerate(first_days.items()):
            Path(path).parent.mkdir(exist_ok=True)
            name = "PRECL" if "PRECL" in path else "PRECC"
            netcdf(path, rain(100, 2, 2, seed=seed), DIMS, name, time=first + np.arange(100))
        return list(first_days)

    return grids


def runs_of(paths, **options):
    runs = group_runs(read_files(paths, options), options)
    return {name: list(run.paths) for name, run in runs.items()}


def settings_for(paths, **options):
    Path("tailcast.yaml").write_text(starter_config(paths, options), encoding="utf-8")
    return load_settings(["tailcast.yaml"])


def test_periods_are_one_run_whatever_their_names(grids):
    paths = grids({"historical.nc": 0, "ssp.nc": 100})
    assert runs_of(paths) == {"data": paths}


@pytest.mark.parametrize(
    ("members", "form"),
    [
        (["r1i1p1f1", "r2i1p1f1"], "pr_{}_{}.nc"),
        (["alpha", "beta"], "{}/pr_{}.nc"),
        (["1001", "1021"], "LE2-{}.h1.{}.nc"),
    ],
)
def test_members_split_over_files(grids, members, form):
    periods = {"20010101-20010410": 0, "20010411-20010719": 100}
    paths = grids({form.format(m, p): first for m in members for p, first in periods.items()})
    assert runs_of(paths) == {members[0]: paths[:2], members[1]: paths[2:]}


def test_members_are_told_by_their_attributes(grids):
    paths = grids({"a.nc": 0, "b.nc": 100, "c.nc": 0, "d.nc": 100})
    for path, label in zip(paths, "1221", strict=True):
        with netCDF4.Dataset(path, "a") as file:
            file.variant_label = label
    assert list(runs_of(paths).values()) == [["a.nc", "d.nc"], ["b.nc", "c.nc"]]


def test_the_terms_of_a_sum_stay_in_their_member(grids):
    paths = grids({f"{member}.{name}.nc": 0 for member in "ab" for name in ("PRECC", "PRECL")})
    assert runs_of(paths, variable=["PRECC", "PRECL"]) == {"a": paths[:2], "b": paths[2:]}


@pytest.mark.parametrize(
    "first_days",
    [{"early.nc": 0, "late.nc": 95}, {"historical.nc": 0, "ssp245.nc": 100, "ssp585.nc": 100}],
)
def test_overlaps_that_are_no_ensemble_are_refused(grids, first_days):
    with pytest.raises(TailcastError, match="overlap, with different values"):
        runs_of(grids(first_days))


def test_a_corrected_copy_is_no_second_run(netcdf, rain):
    corrected = rain(100, 2, 2)
    corrected[5] += 1
    paths = [netcdf("old.nc", rain(100, 2, 2), DIMS), netcdf("new.nc", corrected, DIMS)]
    with pytest.raises(TailcastError, match="versions of one record"):
        runs_of(paths)


@pytest.mark.parametrize(("names", "runs"), [(["bonn", "ulm"], 1), (["member_1", "member_2"], 2)])
def test_tables_are_gauges_unless_named_as_members(rain, days, names, runs):
    for seed, name in enumerate(names):
        rows = map("{},{}\n".format, days(60), rain(60, seed=seed))
        Path(f"{name}.csv").write_text("date,rain\n" + "".join(rows))
    assert len(runs_of([f"{name}.csv" for name in names])) == runs


def test_files_with_no_dates_are_a_run_each(netcdf, rain):
    paths = [netcdf(f"{name}.nc", rain(99, seed=n), "index") for n, name in enumerate("ab")]
    assert runs_of(paths) == {"a": ["a.nc"], "b": ["b.nc"]}


def test_inspect_gives_the_facts(netcdf):
    flux = np.ones((2, 720, 3)) / 86_400
    flux[1, 59, 2], flux[0, :72, 0], flux[..., 1] = 88 / 86_400, np.nan, np.nan
    attrs, names = {"units": "kg m-2 s-1"}, ["Ulm", "Sea", "Bonn"]
    netcdf("a.nc", flux, "member time station", attrs=attrs, calendar="360_day", station=names)
    text = " ".join(describe(["a.nc"], {}).split())
    for fact in [
        "Runs 2: 1, 2 Variable pr Units mm/day, converted from kg m-2 s-1",
        "3 sites (Ulm, Sea, Bonn)",
        "2001-01-01 to 2002-12-30, 720 steps (2.0 years) Calendar 360_day Step 1 day",
        "1,368 of 1,440 steps (95.0%)",
        "Ulm (5.0%); sites with no value at all, left out: 1",
        "Largest 88 2001-02-30 at Bonn in member 2",
    ]:
        assert fact in text


def test_inspect_lists_the_variables_but_init_does_not_choose(rain, days):
    rows = map("{},{},{}\n".format, days(90), rain(90) - 5, rain(90))
    Path("a.csv").write_text("date,tmax,rain\n" + "".join(rows))
    assert "tmax, rain. Shown: rain; choose with --variable" in describe(["a.csv"], {})
    with pytest.raises(TailcastError, match="--variable"):
        starter_config(["a.csv"], {})


def test_inspect_describes_unrelated_files_one_by_one(netcdf, rain):
    paths = [netcdf("a.nc", rain(9, 2, 2), DIMS), netcdf("b.nc", rain(9, 3, 3), DIMS)]
    text = describe(paths, {})
    assert "2 rows" in text and "3 rows" in text and "do not go together" in text


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (1e5, 0), (0.1, 290), (1, -500)])
def test_levels_are_rare_in_any_unit_and_ignore_an_outlier(netcdf, rain, scale, offset):
    values = rain(4000, 6) * scale + offset
    values[7, 0] += 5000 * scale
    targets = settings_for([netcdf("a.nc", values, "time station", "x", {})]).targets
    projected = {
        "any_site": values.max(axis=1),
        "widespread": np.sort(values)[:, -2],
        "mean": values.mean(axis=1),
    }
    assert targets.keys() == projected.keys()
    for name, series in projected.items():
        third = np.sort(series)[-3] - offset
        assert third * 0.999 <= targets[name].question.level - offset < 1.3 * third


def test_runs_in_different_units_get_one(netcdf, rain):
    first = netcdf("run1.nc", rain(999) / 86_400, attrs={"units": "kg m-2 s-1"})
    settings = settings_for([first, netcdf("run2.nc", rain(999, seed=1))])
    assert (settings.reading, list(settings.runs)) == ({"units": "mm/day"}, ["run1", "run2"])


@pytest.mark.parametrize(
    "word", ["no", "007", "1e3", "null", "a: b #c", "*[x]", 'it\'s "q"', "Łódź 雨", "a\nb: 1"]
)
def test_the_user_s_text_stays_text(netcdf, rain, word):
    path = netcdf(f"{word}.nc", rain(400, 2), "time station", station=[word, "b"])
    options = {"file_units": word, "missing_values": [word, -7.5, 1e-7]}
    settings = settings_for([path], **options)
    assert settings.reading == options | {"units": word}
    assert settings.runs["data"].paths == (path,)
    plain = yaml.safe_load(Path("tailcast.yaml").read_text(encoding="utf-8"))
    assert plain["data"]["missing_values"] == options["missing_values"]


def test_gauges_that_never_report_together_are_asked_about_singly(netcdf, rain):
    values = rain(2000, 2)
    values[:1200, 0] = values[1200:, 1] = np.nan
    path = netcdf("a.nc", values, "time station", station=["1", "007"])
    (target,) = settings_for([path]).targets.values()
    assert list(target.projection.sites) == ["007"]


def test_the_template_needs_only_its_files(netcdf, rain):
    Path("my-data").mkdir()
    netcdf("my-data/a.nc", rain(9))
    assert settings_for([]).runs["data"].paths == ("my-data/a.nc",)


def test_inspect_ends_quietly_when_nobody_reads_on(netcdf, rain):
    command = [sys.executable, "-m", "tailcast", "inspect", netcdf("a.nc", rain(9))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
