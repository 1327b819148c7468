"""The bytes of a file that may be packed with gzip, bzip2 or xz."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from tailcast.errors import TailcastError
from tailcast.record.containers import refusing_damage

_MODULES: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}


def compression_of(path: str) -> Any:
    """The module that unpacks the file; None if it is not packed."""
    with Path(path).open("rb") as file:
        start = file.read(6)
    return next((module for magic, module in _MODULES.items() if start.startswith(magic)), None)


@contextmanager
def open_unpacked(path: str) -> Iterator[IO[bytes]]:
    """A stream of the unpacked bytes. Faults in reading it become refusals."""
    with refusing_damage(path, lzma.LZMAError, zlib.error):
        module = compression_of(path)
        with module.open(path) if module else Path(path).open("rb") as file:
            yield file


def unpacked_bytes(path: str, limit: int) -> bytes:
    """A whole file, unless it unpacks to more than `limit` bytes."""
    if Path(path).stat().st_size <= limit:
        with open_unpacked(path) as file:
            if len(data := file.read(limit + 1)) <= limit:
                return data
    remedy = "Convert it to NetCDF, which is read in pieces."
    raise TailcastError(f"{path} holds more than {limit // 10**6:,} MB, its limit. {remedy}")
