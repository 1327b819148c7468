"""tailcast's fits and estimates beside scipy, R's evd and pyextremes, in one run.

    OPENBLAS_NUM_THREADS=1 .venv/bin/python benchmarks/fits.py

The last two are left out unless they are installed (r-cran-evd; `pip install pyextremes`).
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy import stats

import tailcast
from tailcast.studies.catalogue import SCENARIOS
from tailcast.studies.scenarios import Scenario

ESTIMATORS = ("mde2", "mde3", "mle")
EVD = """
library(evd)
samples <- as.matrix(read.table(commandArgs(TRUE)[1]))
once <- function() system.time(apply(samples, 1, fpot, threshold = 0, std.err = FALSE))[[3]]
cat(min(replicate(3, once())))
"""


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def draw(samples: int, size: int) -> np.ndarray:
    return stats.genpareto.rvs(0.2, size=(samples, size), random_state=size)


def batches(size: int) -> None:
    samples = draw(1000, size)
    theirs: list[tuple[float, ...]] = []
    peer = seconds(lambda: theirs.extend(stats.genpareto.fit(x, floc=0) for x in samples), 1)
    print(f"1,000 fits at k = {size:,}: scipy {peer:.1f} s")
    times = {name: seconds(partial(tailcast.fit, samples, name)) for name in ESTIMATORS}
    for name, own in times.items():
        print(
            f"  {name:5} {1000 * own:6.1f} ms, {peer / own:5.0f} x as fast as scipy, "
            f"{own / times['mde2']:.2f} x the time of mde2"
        )
    fit = tailcast.fit(samples, "mle")
    worse = sum(
        stats.genpareto.nnlf((shape, 0, scale), x) > stats.genpareto.nnlf(other, x) + 1e-7
        for x, shape, scale, other in zip(samples, fit.shape, fit.scale, theirs, strict=True)
    )
    print(f"  likelihood below scipy's in {worse} samples")


def single_fits() -> None:
    samples = draw(100, 1000)
    peers = {"scipy": seconds(lambda: [stats.genpareto.fit(x, floc=0) for x in samples], 3)}
    if evd := evd_seconds(samples):
        peers["evd::fpot"] = evd
    print("one fit at k = 1,000:", ", ".join(f"{k} {10 * t:.2f} ms" for k, t in peers.items()))
    for name in ESTIMATORS:
        own = seconds(lambda name=name: [tailcast.fit(x, name) for x in samples])
        ratios = ", ".join(f"{t / own:.1f} x as fast as {k}" for k, t in peers.items())
        print(f"  {name:5} {10 * own:.2f} ms, {ratios}")


def evd_seconds(samples: np.ndarray) -> float | None:
    with tempfile.NamedTemporaryFile(suffix=".txt") as file:
        np.savetxt(file.name, samples)
        try:
            return float(subprocess.check_output(["Rscript", "-e", EVD, file.name]))
        except (OSError, subprocess.CalledProcessError):
            return None


def whole_estimate() -> None:
    scenario = Scenario(**SCENARIOS["heavy"] | {"runs": 1})
    values = scenario.simulate(np.random.default_rng(1)).ravel()
    own = seconds(partial(tailcast.estimate, values, scenario.level))
    print(f"one series of 165 years, with an interval: tailcast.estimate {1000 * own:.0f} ms")
    if not find_spec("pyextremes"):
        return
    from pyextremes import EVA

    def peer() -> None:
        model = EVA(pd.Series(values, pd.date_range("1850-01-01", periods=len(values), unit="ns")))
        model.get_extremes("POT", threshold=np.quantile(values, 0.99), r="24h")
        model.fit_model(distribution="genpareto")
        model.get_return_value(100, alpha=0.95, n_samples=1000)

    theirs = seconds(peer, 2)
    print(f"  pyextremes {theirs:.1f} s; tailcast is {theirs / own:.0f} x as fast")


if __name__ == "__main__":
    batches(100)
    batches(1000)
    single_fits()
    whole_estimate()
