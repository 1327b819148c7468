"""The paper from cold, its rerun after one threshold changes, and many runs of the stand-in.

    .venv/bin/python benchmarks/workflow.py [--runs 50 500] [--against CHECKOUT]

`--against` first measures another checkout in the same way, so that the ratios come from one run.
Each job's own time and memory come from its log.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import yaml

from tailcast.config.bundle import ROOT

CORES = 2
NEW_THRESHOLD = ("--config", "targets={P1: {threshold: 45}}")


@dataclass(frozen=True)
class Cost:
    clock: float
    processor: float

    def __str__(self) -> str:
        return f"{self.clock:.1f} s ({self.processor:.1f} s of processor time)"

    def share_of(self, other: "Cost") -> str:
        return f"{self.clock / other.clock:.2f} ({self.processor / other.processor:.2f})"


def run(checkout: Path, folder: str, *arguments: str) -> Cost:
    command = [sys.executable, "-m", "tailcast", "run", "--cores", str(CORES), *arguments]
    variables = os.environ | {"PYTHONPATH": str(checkout / "src"), "PYTHONDONTWRITEBYTECODE": ""}
    start, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    return Cost(time.perf_counter() - start, sum(os.times()[2:4]) - used)


def print_jobs(folder: str) -> None:
    """By rule: the jobs, their seconds, and their peak memory."""
    (logs,) = Path(folder).glob("results/*/logs")
    jobs = defaultdict(list)
    for log in sorted(logs.rglob("*.log")):
        ending = log.read_text().rpartition("done: ")[2]
        seconds, megabytes = (
            re.findall(r"(\S+) s\b", ending)[-1],
            re.findall(r"(\d+) MB", ending)[0],
        )
        rule = log.relative_to(logs).with_suffix("").parts[0]
        jobs[rule].append((float(seconds), int(megabytes)))
    for rule, costs in jobs.items():
        seconds, megabytes = zip(*costs, strict=True)
        print(f"  {rule:20}{len(costs):5} jobs{sum(seconds):7.1f} s{max(megabytes):5} MB")


def measure(checkout: Path, counts: list[int]) -> dict[str, Cost]:
    costs = {}
    config = yaml.safe_load((checkout / "config/config.yaml").read_text()) | {"paper": False}
    for count in [0, *counts]:
        name = f"{count} runs x 6 targets" if count else "The paper"
        config["data"]["runs"] = {f"run{n}": {"standin": n} for n in range(1, count + 1)}
        with tempfile.TemporaryDirectory() as folder:
            if count:
                Path(folder, "tailcast.yaml").write_text(yaml.safe_dump(config))
            cold = costs[name] = run(checkout, folder)
            print(f"{name}, from cold: {cold}")
            print_jobs(folder)
            print(f"  With nothing to do: {run(checkout, folder)}")
            rerun = run(checkout, folder, *NEW_THRESHOLD)
            print(f"  After a threshold changes: {rerun}, or {rerun.share_of(cold)}", flush=True)
    return costs


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, nargs="*", default=[50], help="ensemble sizes")
    parser.add_argument("--against", type=Path, help="another checkout to compare with")
    args = parser.parse_args()
    theirs = measure(args.against.resolve(), args.runs) if args.against else {}
    ours = measure(ROOT, args.runs)
    for name, cost in theirs.items():
        print(f"{name}: {ours[name].share_of(cost)} of the other checkout's time")
