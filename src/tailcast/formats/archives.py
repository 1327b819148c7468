"""Zip archives and compressed NetCDF files, whose contents are read from a temporary folder."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.formats import detection
from tailcast.formats.cf.reader import is_netcdf
from tailcast.formats.choosing import NoSuchName
from tailcast.formats.compression import compression_of, unpacked_bytes
from tailcast.record.listing import listed
from tailcast.record.parts import Part, held
from tailcast.record.remarks import Remarks

MAX_ARCHIVE_BYTES = 1_000_000_000  # unpacked
MAX_MEMBERS = 20_000
_NOT_DATA = re.compile(
    r"(?i)read_?me|licen[cs]e|metada|^(stations|sources|elements)\.txt$|_note\.txt$"
    r"|\.(html?|xml|json|md|pdf|docx?|png|jpe?g)$"
)


def recognises(path: str, head: bytes) -> bool:
    if zipfile.is_zipfile(path) and head.startswith(b"PK"):
        with Path(path).open("rb") as file:  # the list of members, which comes last
            file.seek(max(0, Path(path).stat().st_size - 1_000_000))
            return b"xl/workbook" not in file.read()
    return is_netcdf(head) and compression_of(path) is not None


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """The parts of every member that holds data, with their values in memory."""
    with tempfile.TemporaryDirectory() as folder:
        inner = Remarks()
        try:
            parts = _read_members(path, _unpack(path, Path(folder)), options, inner)
        except TailcastError as error:
            error.args = (str(error).replace(folder, path),)
            raise
    remarks.extend(inner, lambda text: text.replace(folder, path))
    return [replace(part, origin=part.origin.replace(folder, path)) for part in parts]


def _unpack(path: str, folder: Path) -> list[Path]:
    if compression_of(path):
        (folder / Path(path).stem).write_bytes(unpacked_bytes(path, MAX_ARCHIVE_BYTES))
        return [folder / Path(path).stem]
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = [entry.file_size for entry in archive.infolist()]
            if sum(sizes) > MAX_ARCHIVE_BYTES or len(sizes) > MAX_MEMBERS:
                raise TailcastError(
                    f"{path} unpacks to more than {MAX_ARCHIVE_BYTES // 10**6:,} MB or "
                    f"{MAX_MEMBERS:,} files, the limit for archives. Unpack it first."
                )
            archive.extractall(folder)  # which makes no links, and keeps every name inside
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise TailcastError(
            f"{path} cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from error
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    stores = [file.parent for file in files if file.name in (".zgroup", "zarr.json")]
    stores = [store for store in stores if store.parent not in stores]
    return stores or [file for file in files if not file.name.startswith(".")]


def _read_members(
    path: str, members: list[Path], options: Mapping[str, Any], remarks: Remarks
) -> list[Part]:
    found = {str(m): detection.format_of(str(m)) for m in members if not _NOT_DATA.search(m.name)}
    if not found:
        raise TailcastError(f"{path} holds no data file. Check that it is the right archive.")
    # Beside a known layout, a plain table describes the station.
    *_, plain = detection.formats()
    found = {member: kind for member, kind in found.items() if kind is not plain} or found
    parts: list[Part] = []
    for member, kind in list(found.items()):
        if kind.read is read:
            raise TailcastError(f"{member} is an archive within an archive. Unpack {path} first.")
        try:
            parts += map(held, kind.read(member, options, remarks))
        except NoSuchName:
            del found[member]
            if not found:
                raise
    if passed := [member.name for member in members if str(member) not in found]:
        remarks.note(f"{path}: passed over as holding none of the data: {listed(passed)}.")
    return parts
