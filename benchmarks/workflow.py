"""The paper from cold, its rerun after one threshold changes, and ever more runs of the stand-in.

    .venv/bin/python benchmarks/workflow.py [--quick]

`--quick` leaves out the many runs. Each job's own time and memory come from its log.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import yaml

from tailcast.config.bundle import PAPER_CONFIG

CORES = 2
RUNS = (5, 15, 50)


def seconds_to_run(folder: str, *arguments: str) -> float:
    command = [sys.executable, "-m", "tailcast", "run", "--cores", str(CORES), *arguments]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def jobs_by_rule(folder: str) -> dict[str, list[tuple[float, int]]]:
    """The seconds of work, imports apart, and the peak megabytes of each job."""
    (logs,) = Path(folder).glob("results/*/logs")
    jobs = defaultdict(list)
    for log in sorted(logs.rglob("*.log")):
        seconds, megabytes = re.findall(r"done: (\S+) s, (\d+) MB", log.read_text())[-1]
        rule = log.relative_to(logs).with_suffix("").parts[0]
        jobs[rule].append((float(seconds), int(megabytes)))
    return jobs


def paper() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cold = seconds_to_run(folder)
        work = {rule: sum(s for s, _ in jobs) for rule, jobs in jobs_by_rule(folder).items()}
        idle = seconds_to_run(folder)
        rerun = seconds_to_run(folder, "--config", "targets={P1: {threshold: 45}}")
    plotting = sum(work[rule] for rule in work if rule.endswith(("figures", "panels", "report")))
    shares = [part / (CORES * cold) for part in (plotting, sum(work.values()) - plotting)]
    print(f"The paper from cold on {CORES} cores: {cold:.1f} s")
    print(f"  plotting {shares[0]:.0%}, computing {shares[1]:.0%}, ", end="")
    print(f"start-up and waiting {1 - sum(shares):.0%}")
    print(f"With nothing to do: {idle:.1f} s")
    print(f"After one threshold changes: {rerun:.1f} s, {rerun / cold:.2f} of the cold run")


def many_runs(count: int) -> None:
    config = yaml.safe_load(PAPER_CONFIG.read_text()) | {"paper": False}
    config["data"]["runs"] = {f"run{n}": {"standin": n} for n in range(1, count + 1)}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tailcast.yaml").write_text(yaml.safe_dump(config))
        seconds = seconds_to_run(folder)
        peaks = {rule: max(m for _, m in jobs) for rule, jobs in jobs_by_rule(folder).items()}
    print(f"{count} runs x 6 targets: {seconds:.0f} s, {seconds / count:.1f} s a run")
    print("  peak MB:", ", ".join(f"{rule} {peak}" for rule, peak in peaks.items()), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="leave out the many runs")
    counts = () if parser.parse_args().quick else RUNS
    paper()
    for count in counts:
        many_runs(count)
