"""What a trend costs, as processor time against a plain `estimate` in the same run.

OPENBLAS_NUM_THREADS=1 .venv/bin/python benchmarks/trend_cost.py
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from scoring.warming import NOW, PAST, WORLDS, warming

import tailcast

YEARS, REPEATS = 80, 25
PERIODS = (10, 100, 1000)


def least_seconds(*works: Callable[[], object]) -> np.ndarray:
    """In turns, so that other load on the machine disturbs all alike."""
    times = np.empty((REPEATS, len(works)))
    for repeat, which in np.ndindex(times.shape):
        start = time.process_time()
        works[which]()
        times[repeat, which] = time.process_time() - start
    return times.min(axis=0)


def compare(name: str, dated: bool, periods: tuple[int, ...]) -> None:
    world, first = WORLDS[name], 1945 if dated else 1
    values = world.simulate(np.random.default_rng(1), warming(YEARS))[None]
    if dated:
        days = pd.date_range(f"{first}-01-01", periods=values.shape[1])
        values = xr.DataArray(values[0], {"time": days}, ("time", "site"))
    ahead = np.linspace(NOW, 2.5, 50)
    covariate = pd.Series([*warming(YEARS), *ahead], range(first, first + YEARS + len(ahead)))
    last = first + YEARS - 1
    climates = {
        "past": {"value": PAST},
        "now": {"year": last},
        "life": {"years": [last + 1, last + len(ahead)]},
    }
    event = {"at_least": world.at_least, "duration": world.duration, "prior": world.prior}
    plain = partial(tailcast.estimate, values, world.level, **event, return_periods=periods)
    trend = partial(plain, trend=world.model, covariate=covariate)
    base, *others = least_seconds(plain, trend, partial(trend, climates=climates))
    ratios = " | ".join(f"{other / base:.2f}" for other in others)
    kind = "DataArray" if dated else "array"
    print(f"| {name} | {kind} | {len(periods)} | {1e3 * base:.1f} ms | {ratios} |")


if __name__ == "__main__":
    print("| Event | Input | Return periods | Plain | Trend | Trend, 3 climates |")
    print("|---|---|---|---|---|---|")
    for name in ("rain", "heat", "rain spell"):
        for dated in (False, True):
            for periods in ((), PERIODS):
                compare(name, dated, periods)
