"""Finding out that a classic NetCDF file is cut short.

The NetCDF library reads the missing part of such a file as zeros, which would pass for dry days.
The header, laid out in the NetCDF classic format specification, says how long it must be.
"""

import math
from pathlib import Path
from typing import BinaryIO

from tailcast.errors import TailcastError

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def refuse_truncated(path: str) -> None:
    if not Path(path).is_file():
        return
    size = Path(path).stat().st_size
    with Path(path).open("rb") as file:
        if file.read(3) != b"CDF":
            return
        try:
            needed = _Header(file, size).data_end()
        except (EOFError, KeyError, IndexError):
            raise TailcastError(
                f"{path} is truncated or damaged within its header. Download or copy it again."
            ) from None
    if size < needed:
        raise TailcastError(
            f"{path} is truncated: it has {size:,} of {needed:,} bytes. Download or copy it again."
        )


class _Header:
    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size
        version = file.read(1)[0]
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8

    def data_end(self) -> int:
        records = self._count()
        if records == 256**self._count_bytes - 1:  # streamed: the length gives the count
            records = 0
        lengths = []
        for _ in self._list():
            self._skip(self._count())
            lengths.append(self._count())
        self._skip_attributes()
        fixed, per_record = [0], []
        for _ in self._list():
            self._skip(self._count())
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _TYPE_BYTES[self._number(4)] * math.prod(length or 1 for length in shape)
            self._count()  # the stated size, which overflows in large files
            begin = self._number(self._offset_bytes)
            if shape and shape[0] == 0:
                per_record.append((begin, size))
            else:
                fixed.append(begin + size)
        # Each variable's share of a record is padded to four bytes, unless it is the only one.
        stride = sum(size + -size % 4 * (len(per_record) > 1) for _, size in per_record)
        ends = [begin + (records - 1) * stride + size for begin, size in per_record if records]
        return max(fixed + ends)

    def _number(self, size: int) -> int:
        data = self._file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _list(self) -> range:
        self._number(4)
        return range(self._count())

    def _skip(self, size: int) -> None:
        if size > self._size:
            raise EOFError
        self._file.seek(size + -size % 4, 1)

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip(self._count())
            self._skip(_TYPE_BYTES[self._number(4)] * self._count())
