"""Times that appear twice: kept once if the values agree, refused if they do not."""

from collections.abc import Sequence
from contextlib import closing

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.parts import NotOneRun
from tailcast.record.pieces import Piece, PieceReader
from tailcast.record.record import BLOCK_VALUES, HELD_VALUES, Record
from tailcast.record.remarks import Remarks

_MOST_REPEATS = 20


def layers(rows: Ints, steps: Ints, where: str) -> list[tuple[Ints, Ints]]:
    """Rows and their steps in time order, split so that no layer has a step twice."""
    if (np.diff(steps) > 0).all():
        return [(rows, steps)]
    order = np.argsort(steps, kind="stable")
    rows, steps = rows[order], steps[order]
    occurrence = np.arange(len(steps)) - np.searchsorted(steps, steps)
    if occurrence.max() >= _MOST_REPEATS:
        raise TailcastError(
            f"{where} has duplicate times: up to {occurrence.max() + 1:,} values fall in one "
            "step. If they are different sites or times of day, set `site_column`, "
            "`time_column` or `step`; otherwise remove the duplicates."
        )
    return [(rows[occurrence == n], steps[occurrence == n]) for n in range(occurrence.max() + 1)]


def check_overlaps(record: Record, remarks: Remarks) -> None:
    """Refuse pieces that give different values for the same step and site."""
    pieces: Sequence[Piece] = sorted(record.pieces, key=lambda piece: int(piece.steps[0]))
    begins, terms, lows, highs = np.array(
        [(each.steps[0], each.term, each.columns.min(), each.columns.max()) for each in pieces]
    ).T
    for number, first in enumerate(pieces):
        near = (begins <= first.steps[-1]) & (terms == first.term)
        near &= (lows <= highs[number]) & (highs >= lows[number])
        for later in np.flatnonzero(near[number + 1 :]).tolist():
            _compare(record, first, pieces[number + 1 + later], remarks)


def _compare(record: Record, first: Piece, second: Piece, remarks: Remarks) -> None:
    sites = np.intersect1d(first.columns, second.columns, assume_unique=True)
    if not sites.size:
        return
    steps, here, there = np.intersect1d(first.steps, second.steps, True, return_indices=True)
    if not steps.size:
        return
    is_one_file = first.origin == second.origin
    what = (
        f"{first.origin} has duplicate times"
        if is_one_file
        else f"{first.origin} and {second.origin} overlap"
    )
    window = max(1, BLOCK_VALUES // len(sites))
    for member in range(len(record.members)):
        with (
            closing(PieceReader(first, record.time, member, sites, HELD_VALUES // 2)) as one,
            closing(PieceReader(second, record.time, member, sites, HELD_VALUES // 2)) as other,
        ):
            for start in range(0, len(steps), window):
                a = one.read(here[start : start + window])
                b = other.read(there[start : start + window])
                differs = np.abs(a - b) > 2 * record.precision * np.abs(a)
                if differs.any():
                    row, site = np.argwhere(differs)[0]
                    remedy = (
                        "Remove the wrong one; in a table of several sites, set `site_column`."
                        if is_one_file
                        else "If they are separate runs or members, list each under its own name "
                        "in `runs`; otherwise remove the overlap."
                    )
                    raise (TailcastError if is_one_file else NotOneRun)(
                        f"{what}, with different values: {a[row, site]:g} and {b[row, site]:g} "
                        f"for {record.time.label(int(steps[start + row]))} at site "
                        f"{record.sites.names[sites[site]]}. {remedy}"
                    )
    remarks.note(f"{what} ({len(steps):,} steps). The values agree, and each counts once.")
