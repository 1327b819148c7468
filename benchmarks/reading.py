"""Processor time and peak memory of projecting large NetCDF files, against reading them.

    python benchmarks/reading.py [--quick]

Files go to a temporary folder (set TMPDIR to choose it), one at a time. `--quick` leaves out the
ten times larger ones, which take 4 GB each. Every file is in the page cache when it is timed,
which makes reading as fast, and the ratio as high, as it can be.
"""

import argparse
import multiprocessing
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from tailcast.events.definition import Projection
from tailcast.events.projection import project, project_members
from tailcast.record.record import Record
from tailcast.runs.reading import read_run

REPEATS = 2
SLAB_VALUES = 4_000_000
BAND_SITES = 250
EVENTS = {
    "any site": Projection(),
    "sum": Projection(aggregate="sum"),
    "at least 6": Projection(at_least=6),
    "one cell": Projection(sites={"row": 20, "column": 20}),
}


@dataclass(frozen=True)
class Case:
    """A square grid of daily rain. A chunk's length of 0 stands for the whole dimension."""

    layout: str
    dims: tuple[str, str, str]
    chunks: tuple[int, int, int] | None = None
    compressed: bool = False
    side: int = 40
    years: int = 165

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.years * 365 if dim == "time" else self.side for dim in self.dims)


TIME_FIRST, TIME_LAST = ("time", "lat", "lon"), ("lon", "lat", "time")
CASES = (
    Case("time first, plain", TIME_FIRST),
    Case("time last, plain", TIME_LAST),
    Case("a map a chunk, zlib", TIME_FIRST, (1, 0, 0), True),
    Case("4 x 4 series a chunk, zlib", TIME_LAST, (4, 4, 0), True),
)
LARGER = (
    Case("a map a chunk", TIME_FIRST, (1, 0, 0), years=1650),
    Case("time last, plain", TIME_LAST, side=127),
)


def slabs(variable: netCDF4.Variable) -> Iterator[slice]:
    """Stretches of the first dimension that hold whole chunks: the fastest way through a file."""
    chunking = variable.chunking()
    chunk = 1 if chunking == "contiguous" else chunking[0]
    length = chunk * max(1, SLAB_VALUES * len(variable) // variable.size // chunk)
    for start in range(0, len(variable), length):
        yield slice(start, min(start + length, len(variable)))


def write(case: Case, path: Path) -> None:
    random = np.random.default_rng(0)
    with netCDF4.Dataset(path, "w") as file:
        for dim, size in zip(case.dims, case.shape, strict=True):
            file.createDimension(dim, size)
            file.createVariable(dim, "f8", (dim,))[:] = np.arange(size) / (
                1 if dim == "time" else 4
            )
        file["time"].setncatts({"units": "days since 0001-01-01", "calendar": "noleap"})
        chunks = case.chunks and [c or n for c, n in zip(case.chunks, case.shape, strict=True)]
        rain = file.createVariable(
            "pr", "f4", case.dims, zlib=case.compressed, complevel=1, chunksizes=chunks
        )
        rain.units = "kg m-2 s-1"
        for slab in slabs(rain):
            values = random.standard_exponential((slab.stop - slab.start, *case.shape[1:]), "f4")
            rain[slab] = np.maximum(values - 0.7, 0) * 1e-4


def read_plainly(path: Path) -> None:
    """As netCDF4 reads by default, with its check for fill values."""
    with netCDF4.Dataset(path) as file:
        for slab in slabs(file["pr"]):
            file["pr"][slab]


def fastest(work: Callable[..., Any], *arguments: Any) -> float:
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work(*arguments)
        seconds.append(time.process_time() - start)
    return min(seconds)


def project_together(record: Record) -> None:
    list(project_members(record, EVENTS))


def read_in_bands(record: Record) -> None:
    """As a map is made: every step of a few hundred sites at a time."""
    sites = np.arange(len(record.sites))
    for band in record.bands(sites, BAND_SITES):
        for _ in record.blocks(0, sites[band]):
            pass


def project_each(path: Path) -> tuple[list[float], float]:
    """The seconds for each column, and this process's peak memory in MB."""
    record = read_run([str(path)], {"units": "mm/day"})
    seconds = [fastest(project, record, event) for event in EVENTS.values()]
    seconds += [fastest(project_together, record), fastest(read_in_bands, record)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def measure(case: Case) -> str:
    size = 4 * int(np.prod(case.shape))
    name = f"| {case.side} x {case.side}, {case.years:,} years | {case.layout} |"
    if shutil.disk_usage(tempfile.gettempdir()).free < 1.1 * size:
        return f"{name} skipped: needs {1.1 * size / 1e9:.1f} GB free in {tempfile.gettempdir()} |"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rain.nc")
        in_new_process(write, case, path)
        reading = in_new_process(fastest, read_plainly, path)
        seconds, peak = in_new_process(project_each, path)
    ratios = " | ".join(f"{each / reading:.2f}" for each in seconds)
    return f"{name} {reading:.2f} | {ratios} | {peak:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="leave out the 4 GB files")
    cases = CASES if parser.parse_args().quick else CASES + LARGER
    print("Time to project, as a multiple of the time to read the whole file\n")
    columns = [*EVENTS, "all four at once", f"reading {BAND_SITES} sites at a time"]
    print(f"| Grid | Layout | Read (s) | {' | '.join(columns)} | Peak (MB) |")
    print("|---" * (len(columns) + 4) + "|")
    for case in cases:
        print(measure(case), flush=True)


if __name__ == "__main__":
    main()
