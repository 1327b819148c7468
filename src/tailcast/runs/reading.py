"""Reading the files of one run, whatever their format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.detection import format_of
from tailcast.record.listing import listed
from tailcast.record.parts import Part, require_holdable
from tailcast.record.pieces import Piece
from tailcast.record.record import Record, Source
from tailcast.record.remarks import Options, Reading, Remarks
from tailcast.runs.assembly import assemble
from tailcast.runs.checksums import checksum_of
from tailcast.runs.missing import without_codes
from tailcast.runs.screening import screen

_MOST_REMARKS = 20


def read_run(paths: Sequence[str], options: Options) -> Record:
    """One run from its files: split in time in any order, one gauge a file, or both."""
    paths, remarks = distinct_files(paths), Remarks()
    parts = [part for path in paths for part in format_of(path).read(path, options, remarks)]
    record = join_parts(parts, options, remarks)
    return replace(record, sources=tuple(Source(path, checksum_of(path)) for path in paths))


def distinct_files(paths: Sequence[str]) -> list[str]:
    """Each file once, in an order that does not depend on the one given."""
    if isinstance(paths, str | Path):
        paths = [paths]
    if not paths:
        raise TailcastError("No data file was given. Name the files of each run in `runs`.")
    return list({Path(path).resolve(): path for path in sorted(map(str, paths))}.values())


def join_parts(parts: Sequence[Part], options: Options, remarks: Remarks) -> Record:
    """The one path from parts to a record, whatever they were read from."""
    run = Reading(listed(dict.fromkeys(part.origin for part in parts), 3), options, remarks)
    parts = without_codes(parts, run)
    record = assemble(parts, run)
    if len(record.pieces) > 1 and not all(part.stored for part in parts):
        record = _in_one_piece(record, run.origin)
    values = record.pieces[0].values
    if parts[0].sample is None and values is not None and np.isnan(np.fmax.reduce(values, None)):
        raise run.refusal(f"every value of {record.variable} is missing.")
    screen(record, parts, remarks)
    return replace(record, notes=_capped(remarks.notes), warnings=_capped(remarks.warnings))


def _in_one_piece(record: Record, where: str) -> Record:
    """A thousand gauges' pieces would be slow to store and to read."""
    shape = (len(record.members), record.time.length, len(record.sites))
    what = f"{where}, from {record.time.label(0)} to {record.time.label(shape[1] - 1)},"
    require_holdable(shape, what, "Correct any wrong date, or convert the data to NetCDF.")
    values, steps, sites = np.empty(shape), np.arange(shape[1]), np.arange(shape[2])
    for member in range(shape[0]):
        for start, columns, block in record.tiles(member, sites):
            values[member, start : start + len(block)][:, columns] = block
    return replace(record, pieces=(Piece(where, steps, steps, sites, values=values),))


def _capped(texts: list[str]) -> tuple[str, ...]:
    texts = list(dict.fromkeys(texts))
    rest = len(texts) - _MOST_REMARKS
    more = [f"{rest:,} more remarks on reading are not shown."] * (rest > 0)
    return (*texts[:_MOST_REMARKS], *more)
