"""Telling a file's format from its contents, and refusing what is plainly not data."""

import bz2
import gzip
import lzma
import re
import zlib
from pathlib import Path
from typing import Any, Literal

from tailcast.errors import TailcastError
from tailcast.formats.cf.netcdf3 import refuse_truncated

Format = Literal["netcdf", "zarr", "r", "excel", "text"]

_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_R = re.compile(rb"RD[XAB][23]\r?\n|[XB]\n\0|A\r?\n[23]\r?\n\d{6}")
_R_SUFFIXES = (".rdata", ".rda", ".rds")
_NETCDF_SUFFIXES = (".nc", ".nc3", ".nc4", ".cdf", ".netcdf")
_NOT_DATA = {
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--)": (
        "is an HTML or XML page, not data: probably an error or log-in page saved by a failed "
        "download. Download it again"
    ),
    rb"version https://git-lfs": "is a Git LFS pointer, not the data. Run `git lfs pull`",
    rb"GRIB": "is a GRIB file. Convert it to NetCDF, for example with `cdo -f nc copy`",
    rb"\xd0\xcf\x11\xe0": "is an old or protected Excel file. Save it as .xlsx or CSV",
    rb"PAR1|%PDF|\x89PNG|\x28\xb5\x2f\xfd": "is in a format that is not read. Use NetCDF or CSV",
}


def format_of(path: str) -> Format:
    file = Path(path)
    if file.is_dir():
        if any((file / name).exists() for name in (".zgroup", "zarr.json")):
            return "zarr"
        raise TailcastError(f"{path} is a folder. Name the files in it, as in '{file / '*.nc'}'.")
    if not file.is_file():
        raise TailcastError(
            f"{path} does not exist or is not a file. Paths are relative to the working "
            f"directory, {Path.cwd()}."
        )
    start = _read(path, 4096)
    if not start.strip():
        raise TailcastError(f"{path} is empty. Download or copy it again.")
    if start[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05") or _HDF5 in start[:2056]:
        if _compression(path):
            raise TailcastError(f"{path} is a compressed NetCDF file. Unpack it first.")
        if start.startswith(b"CDF"):
            refuse_truncated(path)
        return "netcdf"
    if _R.match(start):
        return "r"
    if start.startswith(b"PK\x03\x04"):
        return "excel"
    for pattern, what in _NOT_DATA.items():
        if re.match(pattern, start):
            raise TailcastError(f"{path} {what}.")
    if file.suffix.lower() in _NETCDF_SUFFIXES + _R_SUFFIXES:
        raise TailcastError(
            f"{path} is not the kind of file that its name says: it begins with {start[:40]!r}. "
            "Download or copy it again."
        )
    return "text"


def unpacked_bytes(path: str, limit: int) -> bytes:
    """A whole file, decompressed if need be, unless that is more than `limit` bytes."""
    is_over = not _compression(path) and Path(path).stat().st_size > limit
    data = b"" if is_over else _read(path, limit + 1)
    if is_over or len(data) > limit:
        raise TailcastError(
            f"{path} holds more than {limit // 10**6:,} MB, the limit for its format. "
            "Convert it to NetCDF, which is read in pieces."
        )
    return data


def _compression(path: str) -> Any:
    with Path(path).open("rb") as file:
        start = file.read(6)
    return next(
        (module for magic, module in _COMPRESSIONS.items() if start.startswith(magic)), None
    )


def _read(path: str, size: int) -> bytes:
    try:
        module = _compression(path)
        with module.open(path) if module else Path(path).open("rb") as file:
            return file.read(size)
    except PermissionError:
        raise TailcastError(f"{path} cannot be read: permission denied.") from None
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise TailcastError(
            f"{path} is truncated or damaged ({error}). Download or copy it again."
        ) from error
