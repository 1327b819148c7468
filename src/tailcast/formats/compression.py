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

_MODULES: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}


def compression_of(path: str) -> Any:
    """The module that unpacks the file; None if it is not packed."""
    with Path(path).open("rb") as file:
        start = file.read(6)
    return next((module for magic, module in _MODULES.items() if start.startswith(magic)), None)


@contextmanager
def open_unpacked(path: str) -> Iterator[IO[bytes]]:
    """A stream of the unpacked bytes. Faults in reading it become refusals."""
    try:
        module = compression_of(path)
        with module.open(path) if module else Path(path).open("rb") as file:
            yield file
    except PermissionError:
        raise TailcastError(f"{path} cannot be read: permission denied.") from None
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise TailcastError(
            f"{path} is truncated or damaged ({error}). Download or copy it again."
        ) from error


def unpacked_bytes(path: str, limit: int) -> bytes:
    """A whole file, unless it unpacks to more than `limit` bytes."""
    with open_unpacked(path) as file:
        is_over = Path(path).stat().st_size > limit
        data = b"" if is_over else file.read(limit + 1)
    if is_over or len(data) > limit:
        raise TailcastError(
            f"{path} holds more than {limit // 10**6:,} MB, the limit for its format. "
            "Convert it to NetCDF, which is read in pieces."
        )
    return data
