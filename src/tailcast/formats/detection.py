"""The list of formats, each of which says whether it can open a file, and then reads it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

from tailcast.errors import TailcastError
from tailcast.formats.cf import reader as cf
from tailcast.formats.compression import open_unpacked
from tailcast.record.parts import Part
from tailcast.record.remarks import Remarks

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
        """`head` is the file's first HEAD_BYTES, unpacked; for a folder it is empty."""

    def read(self, path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
        """The wanted variables. Codes that the format does not define are left to `runs`."""


def formats() -> Iterator[Format]:
    """In the order in which they are asked. Each is imported only if those before it decline."""
    from tailcast.formats import archives

    yield archives
    yield cf
    from tailcast.formats.r import reader as r

    yield r
    from tailcast.formats.agencies import catalogue as agencies

    yield agencies
    from tailcast.formats.tables import reader as tables

    yield tables


def format_of(path: str) -> Format:
    """The format that reads this file. What is plainly not data is refused."""
    file, head = Path(path), b""
    if file.is_file():
        with open_unpacked(path) as stream:
            head = stream.read(HEAD_BYTES)
        for pattern, what in _NOT_DATA.items():
            if re.match(pattern, head):
                raise TailcastError(f"{path} {what}.")
        return next(each for each in formats() if each.recognises(path, head))
    if cf.recognises(path, head):
        return cf
    if file.is_dir():
        raise TailcastError(f"{path} is a folder. Name the files in it, as in '{file / '*.nc'}'.")
    raise TailcastError(
        f"{path} does not exist or is not a file. Paths are relative to the working "
        f"directory, {Path.cwd()}."
    )
