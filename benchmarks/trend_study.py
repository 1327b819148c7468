"""The trend model on simulated records with known truths, for docs/climate.md.

    OPENBLAS_NUM_THREADS=1 .venv/bin/python benchmarks/trend_study.py [RECORDS [SEED]]

It fails if an interval covers under 90 %, a trend is claimed falsely in over 8 % of the records,
or the slope's error is over 0.75 times that of the GEV fit.
"""

import sys
from dataclasses import astuple

from scoring.trend_study import score_trend
from scoring.warming import WORLDS

HEADINGS = (
    "World | Years | Slope | Rate now | Rate before | Rate overall | Ratio | Level now | "
    "Trend found | Trend left over | Error to GEV"
)


def main(records: int = 400, seed: int = 0) -> bool:
    print(f"| {HEADINGS} |\n" + "|---" * len(HEADINGS.split("|")) + "|")
    passed = True
    for number, (name, world) in enumerate(WORLDS.items()):
        for years in (40, 80):
            scores = score_trend(world, years, records, seed * len(WORLDS) + number)
            *shares, error = astuple(scores)
            cells = " | ".join(f"{100 * share:.0f}" for share in shares)
            print(f"| {name} | {years} | {cells} | {error:.2f} |", flush=True)
            passed &= min(shares[:6]) >= 0.9 and error <= 0.75
            passed &= world.slope != 0 or scores.claimed <= 0.08
    return passed


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
