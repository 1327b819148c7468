"""Score tailcast on real station records. docs/calibration.md explains the method.

    python benchmarks/records.py FOLDER [--only sites|events|own] [--prior none]

FOLDER holds a NetCDF file for each network: daily or annual values (time, site) with a CF standard
name, `lat` and `lon`.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scoring.joint_events import joint_rows
from scoring.networks import read_network
from scoring.own_levels import WORLDS, own_level_rows, simulated_row
from scoring.single_sites import pooled_rows, split_row


def show(title: str, rows: list[dict]) -> None:
    """With the geometric mean of each ratio, and the plain mean of each coverage."""
    table = pd.DataFrame(rows)
    means = {
        name: column.mean() if "coverage" in name else np.exp(np.log(column).mean())
        for name, column in table.select_dtypes(float).items()
    }
    print(f"\n{title}\n{table.to_string(index=False, float_format='%.2f')}")
    print("All: " + ", ".join(f"{name} {mean:.3f}" for name, mean in means.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=["sites", "events", "own"], help="run one part")
    parser.add_argument("--prior", help="for single sites, in place of each network's own kind")
    parser.add_argument("--draws", type=int, default=320, help="records of each length")
    parser.add_argument("--groups", type=int, default=80, help="at most, in each network")
    parser.add_argument("--seed", type=int, default=2025)
    args = parser.parse_args()
    if not (paths := sorted(args.folder.glob("*.nc"))):
        parser.error(f"{args.folder} holds no .nc file")
    settings = {"prior": args.prior} if args.prior else {}
    pooled, splits, joint, own = [], [], [], []
    for network in map(read_network, paths):
        if args.only in (None, "sites"):
            pooled += pooled_rows(network, args.draws, args.seed, **settings)
            splits.append(split_row(network, **settings))
        if args.only in (None, "events") and not network.is_annual:
            joint += joint_rows(network, args.groups, args.seed)
        if args.only in (None, "own") and not network.is_annual:
            own += own_level_rows(network, args.groups, args.seed)
    if pooled:
        show("The 100-year level, over the textbook fit's", pooled)
        show("Later years predicted from the first 30, over the textbook fit's", splits)
    if joint:
        show("Events over several sites and days, over counting's", joint)
    if own:
        show("Each site's own level, over counting's", own)
        cases = [(name, period) for name in WORLDS for period in (5, 50)]
        show("The same, simulated", [simulated_row(*case, 200, args.seed) for case in cases])


if __name__ == "__main__":
    main()
