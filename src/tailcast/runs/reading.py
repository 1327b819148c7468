"""Reading the files of one run, whatever their format."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.choosing import find_name
from tailcast.formats.detection import format_of
from tailcast.record.arrays import Floats
from tailcast.record.listing import listed
from tailcast.record.parts import Part, require_holdable
from tailcast.record.pieces import Piece
from tailcast.record.quantities import standard_name_of
from tailcast.record.record import Record, Source
from tailcast.record.remarks import Options, Reading, Remarks
from tailcast.record.sites import Sites
from tailcast.runs.assembly import assemble
from tailcast.runs.checksums import checksum_of
from tailcast.runs.missing import without_codes
from tailcast.runs.screening import screen, with_remarks


def read_run(paths: Sequence[str], options: Options) -> Record:
    """One run from its files: split in time in any order, one gauge a file, or both."""
    paths = distinct_files(paths)

    def read(keys: Options, remarks: Remarks) -> list[Part]:
        return [part for path in paths for part in format_of(path).read(path, keys, remarks)]

    record = record_of(read, options)
    return replace(record, sources=tuple(Source(path, checksum_of(path)) for path in paths))


def record_of(read: Callable[[Options, Remarks], list[Part]], options: Options) -> Record:
    """`site_names` are those that targets give their own levels. They may name variables."""
    names = list(options.get("site_names") or ())
    if len(names) > 1 and not isinstance(options.get("variable"), str):
        keys = {**options, "variable": names, "value_columns": None}
        try:
            parts = read(keys, remarks := Remarks())
        except TailcastError:
            parts = []
        if {find_name(part.variable, names) for part in parts} == set(names):
            return _of_quantities(parts, keys, remarks)
    return join_parts(read(options, remarks := Remarks()), options, remarks)


def _of_quantities(parts: Sequence[Part], options: Options, remarks: Remarks) -> Record:
    """Each variable is a site, in its own unit, unless `units` gives them all one."""
    parts = without_codes(parts, Reading(parts[0].origin, options, remarks))
    units: dict[str, str] = {}
    sites = []
    for part in parts:
        name = find_name(part.variable, options["variable"]) or ""
        if len(part.sites) > 1:
            raise TailcastError(
                f"{part.origin}: the variable '{name}' has {part.sites}, and its own level is for "
                "one. Choose one place with `select`, or give the files of one."
            )
        if not options.get("units") and units.setdefault(name, part.units) != part.units:
            raise TailcastError(f"The files give '{name}' different units. Convert them to one.")
        sites.append(replace(part, sites=Sites.named([name]), variable="value", codes_known=True))
    keys = {key: value for key, value in options.items() if key != "variable"}
    if options.get("units") or options.get("file_units") or _are_one_quantity(parts):
        return join_parts(sites, keys, remarks)
    record = join_parts(
        [replace(part, units="", standard_name="") for part in sites], keys, remarks
    )
    return replace(record, site_units=tuple(units[name] for name in record.sites.names))


def _are_one_quantity(parts: Sequence[Part]) -> bool:
    """As the columns of gauges in one unit are."""
    kinds = {(p.units, p.standard_name or standard_name_of(p.variable)) for p in parts}
    return len(kinds) == 1


def distinct_files(paths: Sequence[str]) -> list[str]:
    """Each file once, in an order that does not depend on the one given."""
    if isinstance(paths, str | Path):
        paths = [paths]
    if not paths:
        raise TailcastError("No data file was given. Name the files of each run in `runs`.")
    return list({Path(path).resolve(): path for path in sorted(map(str, paths))}.values())


def join_parts(
    parts: Sequence[Part],
    options: Options,
    remarks: Remarks,
    narrowed: Callable[[Record], Record] = lambda record: record,
) -> Record:
    """The one path from parts to a record. `narrowed` leaves out what a store did not send."""
    run = Reading(listed(dict.fromkeys(part.origin for part in parts), 3), options, remarks)
    parts = without_codes(parts, run)
    record = narrowed(assemble(parts, run))
    pieces, are_dry = record.pieces, options.get("absent_steps") == "zero"
    if are_dry or (len(pieces) > 1 and not all(part.stored for part in parts)):
        record = _in_one_piece(record, run, are_dry)
    values = record.pieces[0].values
    if parts[0].sample is None and values is not None and np.isnan(np.fmax.reduce(values, None)):
        raise run.refusal(f"every value of {record.variable} is missing.")
    return with_remarks(screen(record, parts, options), pieces, remarks)


def _in_one_piece(record: Record, run: Reading, absent_are_dry: bool) -> Record:
    """A thousand gauges' pieces would be slow to store and to read."""
    shape = (len(record.members), record.time.length, len(record.sites))
    what = f"{run.origin}, from {record.time.label(0)} to {record.time.label(shape[1] - 1)},"
    remedy = "convert the data to NetCDF" + ", with their zeros" * absent_are_dry
    require_holdable(shape, what, f"Correct any wrong date, or {remedy}.")
    values, steps, sites = np.empty(shape), np.arange(shape[1]), np.arange(shape[2])
    for member in range(shape[0]):
        for start, columns, block in record.tiles(member, sites):
            values[member, start : start + len(block)][:, columns] = block
    if absent_are_dry:
        _fill_absent(values, record, run)
    return replace(record, pieces=(Piece(run.origin, steps, steps, sites, values=values),))


def _fill_absent(values: Floats, record: Record, run: Reading) -> None:
    """Put 0 where a site has no row, between its first and its last. A blank stays a gap."""
    has_row = np.zeros(values.shape[1:], bool)
    for piece in record.pieces:
        has_row[np.ix_(piece.steps, piece.columns[piece.columns >= 0])] = True
    count = longest = 0
    for site in np.flatnonzero(has_row.any(axis=0)).tolist():
        rows = np.flatnonzero(has_row[:, site])
        span = slice(rows[0], rows[-1])
        values[:, span, site][:, ~has_row[span, site]] = 0
        count += int(rows[-1] - rows[0]) + 1 - len(rows)
        longest = max(longest, int(np.diff(rows).max(initial=1)) - 1)
    run.note(
        f"{count:,} steps with no row were read as 0, at most "
        f"{longest * record.time.step_days:.3g} days on end."
    )
