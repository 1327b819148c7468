"""The list of formats, each of which says whether it can open a file, and then reads it."""

import re
from importlib import import_module
from pathlib import Path
from typing import Protocol

from tailcast.errors import TailcastError
from tailcast.formats.compression import open_unpacked
from tailcast.record.parts import Part
from tailcast.record.remarks import Options, Remarks

# In the order in which they are asked, each with the suffixes that only its files have.
FORMATS = {
    "tailcast.formats.archives": (),
    "tailcast.formats.cf.reader": (".nc", ".nc3", ".nc4", ".cdf", ".netcdf"),
    "tailcast.formats.r.reader": (".rdata", ".rda", ".rds"),
    "tailcast.formats.agencies.catalogue": (),
    "tailcast.formats.tables.reader": (),
}
HEAD_BYTES = 65_536
_NOT_DATA = {
    rb"\s*\Z": "is empty. Download or copy it again",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--)": (
        "is an HTML or XML page, not data: probably an error or log-in page saved by a failed "
        "download. Download it again"
    ),
    rb"version https://git-lfs": "is a Git LFS pointer, not the data. Run `git lfs pull`",
    rb"GRIB": "is a GRIB file. Convert it to NetCDF, for example with `cdo -f nc copy`",
    rb"\xd0\xcf\x11\xe0": "is an old or protected Excel file. Save it as .xlsx or CSV",
    rb"%PDF|\x89PNG|\x28\xb5\x2f\xfd": "is in a format that is not read. Use NetCDF or CSV",
    rb"(?s)7z\xbc\xaf|Rar!|.{257}ustar": "is an archive other than zip. Unpack it first",
}


class Format(Protocol):
    """A module that reads one kind of file."""

    def recognises(self, path: str, head: bytes) -> bool:
        """`head` is the file's first HEAD_BYTES, unpacked."""

    def read(self, path: str, options: Options, remarks: Remarks) -> list[Part]:
        """The wanted variables. Codes that the format does not define are left to `runs`."""


def format_of(path: str) -> Format:
    """The format that reads this file, imported only if those before it decline."""
    file = Path(path)
    if file.is_dir():
        if (file / ".zgroup").is_file() or (file / "zarr.json").is_file():
            return import_module("tailcast.formats.cf.reader")
        raise TailcastError(f"{path} is a folder. Name the files in it, as in '{file / '*.nc'}'.")
    if not file.is_file():
        raise TailcastError(f"{path} does not exist. Paths are relative to {Path.cwd()}.")
    with open_unpacked(path) as stream:
        head = stream.read(HEAD_BYTES)
    for pattern, what in _NOT_DATA.items():
        if re.match(pattern, head):
            raise TailcastError(f"{path} {what}.")
    for name, suffixes in FORMATS.items():
        if import_module(name).recognises(path, head):
            return import_module(name)
        if file.suffix.lower() in suffixes:
            break
    raise TailcastError(
        f"{path} is not the kind of file that its name says: it begins with {head[:40]!r}. "
        "Download or copy it again."
    )
