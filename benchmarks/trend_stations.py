"""Trained on each station's early years, which model predicts its later extremes better?

    .venv/bin/python benchmarks/trend_stations.py FOLDER

FOLDER holds gmst.csv, a table of year and global mean temperature, and any of cold_us.nc,
heat_us.nc and rain_us.nc, each with daily values by time and station.
"""

import sys
from pathlib import Path

import numpy as np
from scoring.later_counts import later_counts, read_stations, regional_means

from tailcast.runs.covariate import read_covariate

SMOOTH, PERIOD = 4, 1
NETWORKS = {
    "cold_us": ("lower", "shift"),
    "heat_us": ("upper", "shift"),
    "rain_us": ("upper", "scale"),
}
HEADINGS = (
    "Network | Covariate | Trained to | Stations | Observed | Constant | Trend | "
    "Deviance, constant | Deviance, trend | Trend nearer"
)


def main(folder: Path) -> None:
    gmst = read_covariate(str(folder / "gmst.csv"), SMOOTH)
    print(f"| {HEADINGS} |\n" + "|---" * len(HEADINGS.split("|")) + "|")
    for name, (tail, model) in NETWORKS.items():
        if not (path := folder / f"{name}.nc").exists():
            continue
        stations = read_stations(str(path), tail)
        trials = [("global", [gmst] * len(stations), last) for last in (1990, 2000)]
        if model == "shift":
            trials.append(("regional", regional_means(stations, SMOOTH), 1990))
        for label, covariates, last in trials:
            found = later_counts(stations, covariates, model, last, PERIOD)
            counts = " | ".join(f"{each.sum():,.0f}" for each in vars(found).values())
            constant, trend = found.deviances(found.constant), found.deviances(found.trend)
            print(
                f"| {name} | {label} | {last} | {len(trend)} | {counts} | {constant.mean():.1f} | "
                f"{trend.mean():.1f} | {100 * np.mean(trend < constant):.0f} % |",
                flush=True,
            )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
