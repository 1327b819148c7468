"""From files to tiles, and from tiles to NetCDF, CSV, words and figures."""

import csv

import netCDF4
import numpy as np
import pytest
import xarray as xr

from tailcast import TailcastError, estimate_sites
from tailcast.events.definition import Counting, Projection
from tailcast.inference.question import Question
from tailcast.maps.answers import SiteAnswers, join
from tailcast.maps.dataset import dataset_of
from tailcast.maps.fitting import Fitter
from tailcast.maps.frame import NO_SITES, frame_of_record
from tailcast.maps.netcdf import write_netcdf
from tailcast.maps.request import Request
from tailcast.maps.tiles import copy_out, plan_tiles, read_tile
from tailcast.output.plots.design import design_figure
from tailcast.output.plots.maps import map_figure
from tailcast.output.site_summary import summarise
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.output.spreadsheets.sites import site_rows
from tailcast.output.terminal import site_text
from tailcast.runs.reading import read_run
from tailcast.storage import store
from tailcast.storage.store import FORMAT_VERSION

REQUEST = Request(Projection(), Counting(), Question(60, return_periods=[10, 100]))


def stored(data, path, **encoding):
    data.to_netcdf(path, encoding={"pr": encoding})
    return read_run([str(path)], {})


def by_tiles(records, folder, width=None, request=REQUEST):
    """As the workflow's jobs do it."""
    folder.mkdir()
    tiling, fitter = plan_tiles(records, request, width), Fitter(records, request, None)
    copy_out(records, tiling, folder)
    parts = []
    for tile in (tile for job in reversed(range(tiling.jobs)) for tile in tiling.tiles_of(job)):
        part = fitter.at_sites(tiling.tile(tile), read_tile(records, tiling, tile, folder))
        store.save(part, folder / "part.nc")
        parts.append(store.load(SiteAnswers, folder / "part.nc"))
    first = next(iter(records.values()))
    answers = dataset_of(join(parts), request, frame_of_record(first), first.sites.names)
    write_netcdf(answers, folder / "map.nc")
    return xr.load_dataset(folder / "map.nc", decode_coords="all")


@pytest.mark.parametrize("chunks", [None, (1, 4, 6), (500, 2, 3)], ids=str)
def test_the_size_of_the_tiles_changes_nothing(make_rain, tmp_path, chunks):
    rain = make_rain(4, 6, years=8)
    rain[:, 0, :4], rain[500:1500, 2] = np.nan, np.nan
    records = {"a": stored(rain, tmp_path / "a.nc", chunksizes=chunks, zlib=bool(chunks))}
    whole = by_tiles(records, tmp_path / "whole")
    xr.testing.assert_allclose(whole, estimate_sites(rain, 60, [10, 100]), rtol=1e-9)
    for width in (1, 7):
        parts = by_tiles(records, tmp_path / str(width), width)
        xr.testing.assert_allclose(parts, whole, rtol=1e-9)
        assert parts.attrs == whole.attrs


def test_tiles_are_whole_chunks_and_a_small_grid_is_one_job(make_rain, tmp_path):
    records = {"a": stored(make_rain(4, 6, years=1), tmp_path / "a.nc", chunksizes=(100, 2, 2))}
    tiling = plan_tiles(records, REQUEST, 5)
    assert [tiling.tile(n).tolist() for n in (0, 5)] == [[0, 1, 6, 7], [16, 17, 22, 23]]
    assert not tiling.wide_chunks.size
    assert plan_tiles(records, REQUEST).jobs == 1


def test_a_chunk_that_spans_many_tiles_is_unpacked_once(make_rain, tmp_path):
    runs = [make_rain(4, 6, years=1 + seed, seed=seed) for seed in range(2)]
    paths = [tmp_path / "a.nc", tmp_path / "b.nc"]
    records = {p.stem: stored(r, p, chunksizes=(1, 4, 6)) for r, p in zip(runs, paths, strict=True)}
    tiling = plan_tiles(records, REQUEST, 6)
    copy_out(records, tiling, tmp_path)
    for path in paths:
        path.unlink()
    for found, run in zip(read_tile(records, tiling, 2, tmp_path), runs, strict=True):
        assert (found == run.values[:, 2]).all()


def test_runs_are_matched_by_the_names_of_their_gauges(gauges, rain, tmp_path):
    later = gauges.copy(data=gauges.values[::-1] * 0.99)
    first = stored(gauges, tmp_path / "a.nc")
    same = by_tiles({"a": first, "b": stored(later, tmp_path / "b.nc")}, tmp_path / "same")
    turned = {"a": first, "b": stored(later[:, ::-1], tmp_path / "c.nc")}
    xr.testing.assert_allclose(by_tiles(turned, tmp_path / "turned"), same)
    with pytest.raises(TailcastError, match="different grids or sites"):
        plan_tiles({"a": first, "b": stored(rain, tmp_path / "d.nc")}, REQUEST)


def test_the_file_follows_cf(rotated, tmp_path):
    by_tiles({"a": stored(rotated, tmp_path / "a.nc")}, tmp_path / "out")
    with netCDF4.Dataset(tmp_path / "out/map.nc") as file:
        level, status = file["return_level"], file["status"]
        assert file.Conventions == "CF-1.8" and file.tailcast_format == FORMAT_VERSION
        assert level.dimensions == ("return_period", "rlat", "rlon") and level.units == "mm/day"
        assert set(level.coordinates.split()) == {"lat", "lon"}
        assert file[level.grid_mapping].grid_north_pole_latitude == 39.25
        assert file[file["rlat"].bounds][:].tolist() == [[-1.5, -0.5], [-0.5, 0.5]]
        assert file["lat"].units == "degrees_north" and "_FillValue" not in file["rlat"].ncattrs()
        assert set(level.ancillary_variables.split()) <= set(file.variables)
        assert len(status.flag_values) == len(status.flag_meanings.split())
        assert status.flag_values.dtype == status.dtype
        assert not {np.dtype("i8"), str} & {each.dtype for each in file.variables.values()}


def test_stations_give_a_table(gauges, tmp_path):
    gauges[:, 2] = np.nan
    request = Request(Projection(), Counting(), REQUEST.question, durations=(1, 3))
    answers = by_tiles({"a": stored(gauges, tmp_path / "a.nc")}, tmp_path / "out", None, request)
    write_csv(site_rows(answers, "wet", "mine"), tmp_path / "wet.csv")
    rows = list(csv.DictReader((tmp_path / "wet.csv").read_text("utf-8").splitlines()))
    assert [row["station"] for row in rows] == ["'=A"] * 4 + ["Bü"] * 4 + ["C"] * 4
    row, wanted = rows[6], answers.sel(station="Bü", accumulate=3, return_period=10)
    assert [row[key] for key in ("lat", "duration_hours", "return_period")] == ["52", "72", "10"]
    assert float(row["return_level_upper"]) == pytest.approx(wanted.return_level_upper.item(), 1e-5)
    assert float(row["intensity"]) == pytest.approx(float(row["return_level"]) / 3, 1e-5)
    assert (row["units"], row["intensity_units"], row["status"]) == ("mm", "mm/day", "answered")
    assert (rows[-1]["status"], rows[-1]["return_level"]) == ("no_data", "")


def test_the_table_of_an_event_is_that_of_its_series(rain, tmp_path):
    question = Question(None, return_periods=[10], prior="none")
    asked = Request(Projection(aggregate="mean"), Counting(), question, False, (1, 2, 5))
    answers = Fitter({"a": stored(rain, tmp_path / "a.nc")}, asked, None).of_event()
    table = dataset_of(answers, asked, NO_SITES, ["1"])
    mean = rain.astype(float).mean(["lat", "lon"], keep_attrs=True)
    wanted = estimate_sites(mean, None, [10], [1, 2, 5], prior="none")
    xr.testing.assert_allclose(table, wanted, rtol=1e-3)
    lines = site_text(summarise("basin", table)).splitlines()
    assert lines[0] == "basin: design rainfall for the mean over 6 sites by duration"
    assert lines[1].split() == ["10-year"] and lines[8].startswith("  5 days: depth (mm)")
    assert float(lines[8].split()[-1]) == pytest.approx(wanted.return_level.values[0, 2], 0.01)
    assert float(lines[10].split()[-1]) == pytest.approx(wanted.intensity.values[0, 2], 0.01)


def test_a_map_has_the_units_the_aspect_and_the_marks(patchy):
    answers = estimate_sites(patchy, return_periods=[100])
    answers.return_level_upper[0, 1, 0] = np.inf
    figure = map_figure(answers)
    level, width = figure.axes
    assert level.get_aspect() == pytest.approx(1 / np.cos(np.radians(50.25)))
    assert [panel.child_axes[0].get_ylabel() for panel in figure.axes] == ["mm/day"] * 2
    drawn = level.collections[-1].get_array()
    assert drawn.mask[0].all() and drawn[1].tolist() == answers.return_level[0, 1].values.tolist()
    span = (answers.return_level_upper - answers.return_level_lower)[0, 1, 2]
    assert width.collections[-1].get_array()[1, 2] == span
    assert [text.get_text() for text in figure.legends[0].texts] == ["no answer", "unbounded"]


def test_stations_across_greenwich_are_dots_side_by_side(gauges):
    dots = map_figure(estimate_sites(gauges, 60)).axes[0].collections[-1]
    assert sorted(dots.get_offsets()[:, 0]) == [-1, 1, 2]


def test_design_curves_show_depth_and_intensity(hourly):
    answers = estimate_sites(hourly, return_periods=[2, 20], accumulate=[1, 6])
    depth, intensity = design_figure(answers).axes
    assert (depth.get_ylabel(), intensity.get_ylabel()) == ("Depth (mm)", "Intensity (mm/h)")
    assert depth.lines[1].get_ydata().tolist() == answers.return_level[1].values.tolist()
    assert depth.get_xlabel() == "Duration (hours)"
