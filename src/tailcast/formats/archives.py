"""Zip archives and compressed NetCDF files, whose contents are read from a temporary folder."""

import re
import tempfile
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

from tailcast.errors import TailcastError
from tailcast.formats.cf import reader as cf
from tailcast.formats.choosing import NoSuchName
from tailcast.formats.compression import compression_of, unpacked_bytes
from tailcast.formats.detection import format_of
from tailcast.record.containers import refusing_damage
from tailcast.record.listing import listed
from tailcast.record.parts import Part, held
from tailcast.record.remarks import Options, Remarks

MAX_ARCHIVE_BYTES = 1_000_000_000  # unpacked
MAX_MEMBERS = 20_000
_NOT_DATA = re.compile(
    r"(?i)read_?me|licen[cs]e|metada|^(stations|sources|elements)\.txt$|_note\.txt$"
    r"|\.(html?|xml|json|md|pdf|docx?|png|jpe?g)$"
)


def recognises(path: str, head: bytes) -> bool:
    if head.startswith(b"PK") and zipfile.is_zipfile(path):
        with refusing_damage(path, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return not any(name.startswith("xl/workbook") for name in archive.namelist())
    return cf.recognises(path, head) and compression_of(path) is not None


def read(path: str, options: Options, remarks: Remarks) -> list[Part]:
    """The parts of every member that holds data, with their values in memory."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            parts = _read_members(path, _unpack(path, Path(folder)), options, remarks)
        except TailcastError as error:
            error.args = (str(error).replace(folder, path),)
            raise
    for texts in (remarks.notes, remarks.warnings):
        texts[:] = [text.replace(folder, path) for text in texts]
    remarks.sites_of = {text.replace(folder, path): at for text, at in remarks.sites_of.items()}
    return [replace(part, origin=part.origin.replace(folder, path)) for part in parts]


def _unpack(path: str, folder: Path) -> list[Path]:
    if compression_of(path):
        (folder / Path(path).stem).write_bytes(unpacked_bytes(path, MAX_ARCHIVE_BYTES))
        return [folder / Path(path).stem]
    guard = refusing_damage(path, zipfile.BadZipFile, zlib.error, otherwise="unpack it yourself")
    with guard, zipfile.ZipFile(path) as archive:
        sizes = [entry.file_size for entry in archive.infolist()]
        if sum(sizes) > MAX_ARCHIVE_BYTES or len(sizes) > MAX_MEMBERS:
            limit = f"{MAX_ARCHIVE_BYTES // 10**6:,} MB or {MAX_MEMBERS:,} files"
            raise TailcastError(f"{path} holds more than {limit}, the limit. Unpack it first.")
        archive.extractall(folder)  # which makes no links, and keeps every name inside
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    stores = [file.parent for file in files if file.name in (".zgroup", "zarr.json")]
    stores = [store for store in stores if store.parent not in stores]
    return stores or [file for file in files if not file.name.startswith(".")]


def _read_members(path: str, members: list[Path], options: Options, remarks: Remarks) -> list[Part]:
    from tailcast.formats.tables import reader as tables

    found = {str(m): format_of(str(m)) for m in members if not _NOT_DATA.search(m.name)}
    if not found:
        raise TailcastError(f"{path} holds no data file. Check that it is the right archive.")
    # Beside a known layout, a plain table describes the station.
    found = {member: kind for member, kind in found.items() if kind is not tables} or found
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
