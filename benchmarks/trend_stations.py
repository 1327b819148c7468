"""Trained on each station's early years, which model predicts its later extremes better?

    .venv/bin/python benchmarks/trend_stations.py FOLDER

FOLDER holds gmst.csv, a table of year and global mean temperature, and files whose names begin
with cold_, heat_ or rain_, each with daily values by time and station.
"""

import sys
from pathlib import Path

from scoring.later_counts import later_counts, read_stations

from tailcast.runs.covariate import read_covariate

SMOOTH, PERIOD, TRAINING = 4, 1, [(1900, 1990), (1950, 1990)]
KINDS = {
    "rain": ("upper", "scale", {"mean": 0.07, "sd": 0.04}),
    "cold": ("lower", "shift", {"mean": 2, "sd": 1}),
    "heat": ("upper", "shift", {"mean": 1.5, "sd": 1}),
}
HEADINGS = "Network | Trained on | Stations | No trend | Own slope | With the prior | Over no trend"


def main(folder: Path) -> None:
    gmst = read_covariate(str(folder / "gmst.csv"), SMOOTH)
    print(f"| {HEADINGS} |\n" + "|---" * len(HEADINGS.split("|")) + "|")
    for kind, (tail, model, slope) in KINDS.items():
        for path in sorted(folder.glob(f"{kind}_*.nc")):
            stations = read_stations(str(path), tail)
            for years in TRAINING:
                found = later_counts(stations, gmst, model, years, PERIOD, slope)
                if len(found.observed) >= 10:
                    models = found.constant, found.trend, found.assumed
                    own = [found.deviances(expected).mean() for expected in models]
                    cells = [path.stem, "{} to {}".format(*years), len(found.observed)]
                    cells += [*(f"{each:.1f}" for each in own), f"{own[2] / own[0]:.2f}"]
                    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
