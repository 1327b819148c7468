"""Finding out that a classic NetCDF file is cut short.

The NetCDF library reads the missing part of such a file as zeros, which would pass for dry days.
The header, laid out in the NetCDF classic format specification, says how long it must be.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from tailcast.record.containers import refusing_damage

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def refuse_truncated(path: str) -> None:
    size = Path(path).stat().st_size
    with refusing_damage(path, IndexError, OverflowError), Path(path).open("rb") as file:
        if file.read(3) == b"CDF" and size < (needed := _data_end(file, file.read(1)[0])):
            raise EOFError(f"it has {size:,} of {needed:,} bytes")


def _data_end(file: BinaryIO, version: int) -> int:
    count_bytes = 8 if version == 5 else 4

    def number(size: int = count_bytes) -> int:
        if len(data := file.read(size)) < size:
            raise EOFError("it ends within its header")
        return int.from_bytes(data, "big")

    def skip(size: int) -> None:
        file.seek(size + -size % 4, 1)

    def entries() -> Iterator[None]:
        """Pauses after the name of each entry in a list of dimensions, attributes or variables."""
        skip(4)
        for _ in range(number()):
            skip(number())
            yield

    def skip_attributes() -> None:
        for _ in entries():
            skip(_TYPE_BYTES[number(4)] * number())

    records = number() % (256**count_bytes - 1)  # a streamed file, with no count, has all bits set
    lengths = [number() for _ in entries()]
    skip_attributes()
    ends, per_record = [0], []
    for _ in entries():
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_BYTES[number(4)] * math.prod(length or 1 for length in shape)
        number()  # the stated size, which overflows in large files
        begin = number(4 if version == 1 else 8)
        if shape and shape[0] == 0:
            per_record.append((begin, size))
        else:
            ends.append(begin + size)
    # Each variable's share of a record is padded to four bytes, unless it is the only one.
    stride = sum(size + -size % 4 * (len(per_record) > 1) for _, size in per_record)
    ends += [begin + (records - 1) * stride + size for begin, size in per_record if records]
    return max(ends)
