"""Reading the files of one run, whatever their format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.detection import format_of
from tailcast.record.listing import listed
from tailcast.record.parts import MAX_HELD_VALUES, Part
from tailcast.record.pieces import Piece
from tailcast.record.record import Record, Source
from tailcast.record.remarks import Remarks
from tailcast.runs.assembly import assemble, with_remarks
from tailcast.runs.checksums import checksum_of
from tailcast.runs.missing import is_rain
from tailcast.runs.screening import doubt_running_totals, doubt_sparse_sites


def read_run(paths: Sequence[str], options: Mapping[str, Any]) -> Record:
    """One run from its files: split in time in any order, one gauge a file, or both.

    `options` is the config's `data` mapping; workflow/schemas/reading.schema.yaml lists its keys.
    """
    paths = distinct_files(paths)
    remarks = Remarks()
    parts = [part for path in paths for part in read_file(path, options, remarks)]
    record = join_parts(parts, options, remarks)
    return replace(record, sources=tuple(Source(path, checksum_of(path)) for path in paths))


def distinct_files(paths: Sequence[str]) -> list[str]:
    """Each file once, in an order that does not depend on the one given."""
    if isinstance(paths, str | Path):
        paths = [paths]
    if not paths:
        raise TailcastError("No data file was given. Name the files of each run in `runs`.")
    return list({Path(path).resolve(): path for path in sorted(map(str, paths))}.values())


def read_file(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """The wanted variables of one file."""
    return format_of(path).read(path, options, remarks)


def join_parts(parts: Sequence[Part], options: Mapping[str, Any], remarks: Remarks) -> Record:
    """The record of these parts, with any values that were parsed held in one array."""
    record = assemble(parts, options, remarks)
    if all(part.stored for part in parts):
        return record
    where = listed(dict.fromkeys(part.origin for part in parts), 3)
    values = _all_values(record, where)
    if np.isnan(values).all():
        raise TailcastError(f"{where}: every value of {record.variable} is missing.")
    rain = is_rain(record.variable, record.units)
    doubt_sparse_sites(values[0], record.time, record.sites.names, rain, remarks)
    if rain:
        doubt_running_totals(values[0, :100_000], where, remarks)
    steps = np.arange(record.time.length)
    piece = Piece(where, steps, steps, np.arange(len(record.sites)), values=values)
    return with_remarks(replace(record, pieces=(piece,)), remarks)


def _all_values(record: Record, where: str) -> np.ndarray:
    shape = (len(record.members), record.time.length, len(record.sites))
    if np.prod(shape, dtype=float) > MAX_HELD_VALUES:
        raise TailcastError(
            f"{where}: {shape[2]:,} sites from {record.time.label(0)} to "
            f"{record.time.label(shape[1] - 1)} are over {MAX_HELD_VALUES:,} values, the limit for "
            "tables and R files. Correct any wrong date, or convert the data to NetCDF."
        )
    values = np.empty(shape)
    for member in range(shape[0]):
        start = 0
        for block in record.blocks(member, np.arange(shape[2])):
            values[member, start : start + len(block)] = block
            start += len(block)
    return values
