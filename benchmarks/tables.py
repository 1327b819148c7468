"""Time and peak memory of reading a long table into a record, against pandas.read_csv.

    python benchmarks/tables.py [--rows 5000000] [--all]

Each reading runs in a fresh process, after the imports. Time is processor time, the least of
several turns; memory is how far the peak resident size rises. `--all` adds other ways to write the
same table. Files go to a temporary folder (set TMPDIR to choose it).
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv

from tailcast.runs.reading import read_run

STATIONS = 200
TURNS = 5


def tables(rows: int) -> Iterator[tuple[str, pa.Table]]:
    random, days = np.random.default_rng(0), rows // STATIONS
    dates = np.tile(np.datetime64("1950-01-01") + np.arange(days), STATIONS)
    names = pa.array([f"T{number:04d}" for number in range(STATIONS)])
    stations = names.take(np.repeat(np.arange(STATIONS), days))
    rain = random.gamma(0.7, 8, len(dates)) * (random.random(len(dates)) < 0.5)
    table = pa.table({"date": dates, "station": stations, "value": rain.round(1)})
    yield "station by station", table
    yield "day by day", table.sort_by("date")
    yield "shuffled, 5 % absent", table.take(random.permutation(len(table))[len(table) // 20 :])
    yield "unrounded values", table.set_column(2, "value", pa.array(rain))


def write(folder: str, rows: int, every: bool) -> list[Path]:
    paths = []
    for name, table in tables(rows):
        paths.append(Path(folder, f"{name}.csv"))
        pyarrow.csv.write_csv(table, paths[-1], pyarrow.csv.WriteOptions(quoting_style="none"))
        if not every:
            break
    return paths


def measure(reader: str, path: Path, small: Path) -> tuple[float, float]:
    """Seconds and megabytes. Reading a small table first brings in the lazy imports."""
    read = pd.read_csv if reader == "pandas" else lambda file: read_run([str(file)], {})
    read(small)
    before, start = psutil.Process().memory_info().rss, time.process_time()
    read(path)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, (peak * (1 if sys.platform == "darwin" else 1024) - before) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--all", action="store_true")
    arguments = parser.parse_args()
    processes = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with tempfile.TemporaryDirectory() as folder, processes:
        small = Path(folder, "small.txt")
        small.write_text("date,station,value\n2001-01-01,A,1.5\n2001-01-02,A,0\n")
        print("| Table | pandas | tailcast | Time ratio | Memory ratio |\n|---|---|---|---|---|")
        for path in processes.apply(write, (folder, arguments.rows, arguments.all)):
            turns = [
                [processes.apply(measure, (name, path, small)) for name in ("pandas", "tailcast")]
                for _ in range(TURNS)
            ]
            theirs, ours = np.min(turns, axis=0)
            costs = [f"{seconds:.2f} s, {memory:.0f} MB" for seconds, memory in (theirs, ours)]
            ratios = [f"{ratio:.2f}" for ratio in ours / theirs]
            print("|", " | ".join([path.stem, *costs, *ratios]), "|", flush=True)


if __name__ == "__main__":
    main()
