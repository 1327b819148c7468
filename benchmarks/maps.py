"""Processor time of a map against xclim's fits, and the time and memory of a large grid's jobs.

    python benchmarks/maps.py [--quick] [--beside SRC] [speed] [jobs]

`speed` needs `pip install xclim lmoments3`. Files go to a temporary folder (set TMPDIR to choose
it); the largest grid and its unpacked tiles take 12 GB. `--quick` takes a tenth of the cells.
`--beside` also times the library in another checkout's src/, such as an earlier release's.
"""

import argparse
import json
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import netCDF4
import numpy as np

SCRIPTS = Path(__file__).resolve().parents[1] / "scripts"
YEARS, PERIODS = 40, [10, 100]


def write_grid(path: Path, rows: int, columns: int, map_chunks: bool) -> None:
    """Daily rain with a shape of 0.1. Each year is the same draws, dealt out anew."""
    rng, cells = np.random.default_rng(0), rows * columns
    size = 2 * 365 * max(cells, 20_000)
    draws = (60 * rng.pareto(10, size) * (rng.random(size) < 0.4)).astype("f4")
    with netCDF4.Dataset(path, "w") as file:
        for name, length in {"time": YEARS * 365, "lat": rows, "lon": columns}.items():
            file.createDimension(name, length)
            values = np.arange(length) * (1 if name == "time" else 0.1)
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].setncatts({"units": "days since 1981-01-01", "calendar": "noleap"})
        chunks = (1, rows, columns) if map_chunks else None
        rain = file.createVariable("pr", "f4", ("time", "lat", "lon"), chunksizes=chunks)
        rain.setncatts({"units": "mm/day", "standard_name": "lwe_precipitation_rate"})
        for year, start in enumerate(rng.integers(size - 365 * cells, size=YEARS)):
            days = draws[start : start + 365 * cells].reshape(365, rows, columns)
            rain[year * 365 : (year + 1) * 365] = days


def own_seconds(path: Path, source: Path, keys: dict[str, str]) -> float:
    """The least of three, in a process of its own that takes tailcast from `source`."""
    rain = f"xarray.load_dataarray({str(path)!r})"
    timed = f"tailcast.estimate_sites({rain}, None, {PERIODS}, **{keys})"
    repeats = f"timeit.repeat(lambda: {timed}, timer=time.process_time, number=1, repeat=3)"
    program = f"import tailcast, time, timeit, xarray; print(min({repeats}))"
    environment = os.environ | {"PYTHONPATH": str(source)}
    return float(subprocess.check_output([sys.executable, "-c", program], env=environment))


def speed(folder: Path, rows: int, beside: Path | None) -> None:
    """From the file to the levels: the least of up to five times, after a call that imports."""
    import xarray as xr
    from lmoments3.distr import gev
    from xclim.indices.stats import fa

    from tailcast import estimate_sites

    def xclim(rain: Any, **how: Any) -> Any:
        maxima = rain.resample(time="YS").max(keep_attrs=True)
        return fa(maxima, PERIODS, **{"dist": "genextreme"} | how).compute()

    works: dict[str, Callable[[Any], Any]] = {
        "tailcast, with intervals": lambda rain: estimate_sites(rain, None, PERIODS).return_level,
        "xclim, maximum likelihood": xclim,
        "xclim, L-moments": lambda rain: xclim(rain, dist=gev, method="PWM"),
        "reading the file": lambda rain: None,
    }
    write_grid(path := folder / "speed.nc", rows, 50, map_chunks=False)
    true = 60 * ((PERIODS[-1] * 365 * 0.4) ** 0.1 - 1)
    seconds: list[float] = []
    print(f"{rows * 50:,} cells of {YEARS} years of days")
    for name, work in works.items():
        with xr.open_dataarray(path) as rain:
            work(rain[:, :2, :2].load())
        times: list[float] = []
        while len(times) < 5 and sum(times) < 10:
            start = time.process_time()
            levels = work(xr.load_dataarray(path))
            times.append(time.process_time() - start)
        seconds.append(min(times))
        line = (
            f"{name:28}{seconds[-1] / rows * 20:7.2f} ms a cell, {seconds[-1] / seconds[0]:5.2f} x"
        )
        if levels is not None:
            # Only a check that all did the same work: the rain prior suits these data.
            errors = np.abs(levels.sel(return_period=PERIODS[-1]).values / true - 1)
            line += f" tailcast's time; median error of the 100-year level {np.median(errors):.1%}"
        print(line)
    for keys in [{}, {"trend": "scale", "covariate": "year"}] if beside else ():
        sources = SCRIPTS.parent / "src", beside  # by turns, as the machine's speed drifts
        ours, theirs = np.min(
            [[own_seconds(path, own, keys) for own in sources] for _ in range(3)], 0
        )
        print(f"{'with a' if keys else 'with no'} trend: {ours / theirs:.2f} x the other's time")


class Files(list[str]):
    """Stands in for a job's input or output."""

    def __init__(self, *files: Any, **named: Any) -> None:
        super().__init__(map(str, files))
        vars(self).update(named)


def _run_script(script: str, snakemake: Any) -> None:
    runpy.run_path(str(SCRIPTS / f"{script}.py"), {"snakemake": snakemake})
    with Path(snakemake.log[0]).open("a") as log:
        print(time.process_time(), file=log)


def run_job(script: str, folder: Path, step: Any, files: Files, made: Files) -> tuple[float, int]:
    """The workflow's own script in a new process: its processor seconds, and its peak in MB."""
    log = folder / "job.log"
    snakemake = SimpleNamespace(input=files, output=made, log=[log], threads=1)
    snakemake.params = SimpleNamespace(step=json.dumps(step))
    snakemake.wildcards = SimpleNamespace(tile="1", view="map")
    process = multiprocessing.get_context("spawn").Process(
        None, _run_script, args=(script, snakemake)
    )
    process.start()
    process.join()
    assert not process.exitcode, log.read_text()
    *_, ending, seconds = log.read_text().splitlines()
    return float(seconds), int(ending.partition(" MB")[0].split()[-1])


def jobs(folder: Path, rows: int, columns: int) -> None:
    """Each step's map is a chunk, the hardest case. One tile job stands for all."""
    from tailcast.events.definition import Counting, Projection
    from tailcast.inference.question import Question
    from tailcast.maps.answers import SiteAnswers
    from tailcast.maps.request import Request
    from tailcast.maps.tiles import Tiling
    from tailcast.storage import store

    grid, record, plan, result = (folder / name for name in ("grid.nc", "run.nc", "plan", "map.nc"))
    write_grid(grid, rows, columns, map_chunks=True)
    request = Request(Projection(), Counting(), Question(None, return_periods=PERIODS))
    step = {"runs": ["run"], "name": "map", "request": asdict(request), "options": {}}
    given = {"records": [record], "covariate": None, "tiling": plan}
    found = {"read": run_job("read", folder, step, Files(files=[str(grid)]), Files(record))}
    found["tiles"] = run_job("tiles", folder, step, Files(**given), Files(plan))
    found["tile"] = run_job("tile", folder, step, Files(**given), Files(folder / "first.nc"))

    tiling, first = (
        store.load(Tiling, plan / "tiling.nc"),
        store.load(SiteAnswers, folder / "first.nc"),
    )
    parts = [folder / f"{job}.nc" for job in range(tiling.jobs)]
    for job, path in enumerate(parts):
        sites = np.concatenate([tiling.tile(tile) for tile in tiling.tiles_of(job)])
        at = np.arange(len(sites)) % len(first.sites)
        copied = {
            name: getattr(first, name)[at] for name in ("numbers", "years", "status", "warning")
        }
        store.save(replace(first, sites=sites, **copied), path)
    made = Files(netcdf=result, summary=folder / "summary.nc")
    found["merge"] = run_job("merge", folder, step, Files(tiles=parts, **given), made)
    figures = Files(folder / "map.png", folder / "map.pdf")
    found["site_figures"] = run_job(
        "site_figures", folder, step, Files(result, folder / "summary.nc"), figures
    )

    cells = rows * columns
    print(f"\n{rows} x {columns} cells: {tiling.jobs} tile jobs, the first of {len(first.sites):,}")
    for name, (seconds, megabytes) in found.items():
        print(f"{name:14}{seconds:7.1f} s {megabytes:5} MB")
    total = sum(seconds for seconds, _ in found.values())
    total += found["tile"][0] * (cells / len(first.sites) - 1)
    print(f"{'all jobs':14}{total:7.1f} s, or {total / cells * 1000:.2f} ms a cell")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "jobs"])
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--beside", type=Path)
    args = parser.parse_args()
    rows = 10 if args.quick else 100
    if "speed" in args.parts:
        with tempfile.TemporaryDirectory() as scratch:
            speed(Path(scratch), rows * 4 // 10, args.beside)
    for shape in [(rows, 100), (rows * 5 // 2, 400)] * ("jobs" in args.parts):
        with tempfile.TemporaryDirectory() as scratch:
            jobs(Path(scratch), *shape)
