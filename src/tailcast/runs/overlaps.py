"""Times that appear twice: kept once if the values agree, refused if they do not."""

from contextlib import closing

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.parts import NotOneRun
from tailcast.record.pieces import Piece, PieceReader
from tailcast.record.record import BLOCK_VALUES, HELD_VALUES, Record
from tailcast.record.remarks import Remarks
from tailcast.record.slabs import OpenFiles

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
            "step. Remove the duplicates, or correct `step`."
        )
    return [(rows[occurrence == n], steps[occurrence == n]) for n in range(occurrence.max() + 1)]


def check_overlaps(record: Record, remarks: Remarks) -> None:
    """Refuse pieces that give different values for the same step and site."""
    pieces = sorted(record.pieces, key=lambda piece: int(piece.steps[0]))
    begins, terms, lows, highs = np.array(
        [(each.steps[0], each.term, each.columns.min(), each.columns.max()) for each in pieces]
    ).T
    for number, first in enumerate(pieces):
        near = (begins <= first.steps[-1]) & (terms == first.term)
        near &= (lows <= highs[number]) & (highs >= lows[number])
        for later in np.flatnonzero(near[number + 1 :]).tolist():
            with closing(OpenFiles()) as files:
                _compare(record, first, pieces[number + 1 + later], files, remarks)


def _compare(record: Record, one: Piece, other: Piece, files: OpenFiles, remarks: Remarks) -> None:
    if not (sites := np.intersect1d(one.columns, other.columns, assume_unique=True)).size:
        return
    steps, *rows = np.intersect1d(one.steps, other.steps, True, return_indices=True)
    kind, what = TailcastError, f"{one.origin} has duplicate times"
    remedy = "Remove the wrong one."
    if one.origin != other.origin:
        kind, what = NotOneRun, f"{one.origin} and {other.origin} overlap"
        remedy = "Remove the overlap; or, for separate runs, give each its own name in `runs`."
    window, room = max(1, BLOCK_VALUES // len(sites)), HELD_VALUES // 2
    for member in range(len(record.members)):
        readers = [PieceReader(p, record.time, member, sites, room, files) for p in (one, other)]
        for start in range(0, len(steps), window):
            a, b = (readers[n].read(rows[n][start : start + window]) for n in (0, 1))
            if (differs := np.abs(a - b) > 2 * record.precision * np.abs(a)).any():
                row, site = np.argwhere(differs)[0]
                raise kind(
                    f"{what}, with different values: {a[row, site]:g} and {b[row, site]:g} for "
                    f"{record.time.label(int(steps[start + row]))} at site "
                    f"{record.sites.names[sites[site]]}. {remedy}"
                )
    if steps.size:
        remarks.note(f"{what} ({len(steps):,} steps). The values agree, and each counts once.")
