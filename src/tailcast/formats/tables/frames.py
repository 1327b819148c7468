"""From a pandas DataFrame or a Parquet file to a table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.formats.compression import open_unpacked
from tailcast.formats.tables.table import Column, Table, clean
from tailcast.record.containers import refusing_damage
from tailcast.record.parts import MAX_HELD_VALUES


def read_parquet(table: Table) -> Table:
    from pyarrow import parquet

    with open_unpacked(table.origin) as stream, refusing_damage(table.origin, pa.ArrowException):
        file = parquet.ParquetFile(stream)
        if file.metadata.num_rows * file.metadata.num_columns > 10 * MAX_HELD_VALUES:
            raise table.refusal("is too large for a table. Convert it to NetCDF.")
        return with_frame(table, file.read().to_pandas(date_as_object=False))


def with_frame(table: Table, frame: Any) -> Table:
    if frame.empty:
        raise table.refusal("holds no rows of numbers.")
    index = frame.index
    levels = [] if isinstance(index, pd.RangeIndex) and not index.name else index.names
    named = [(name or "index", index.get_level_values(n)) for n, name in enumerate(levels)]
    columns = [Column(clean(str(name)), _cells(each)) for name, each in [*named, *frame.items()]]
    return replace(table, columns=tuple(columns), lines=np.arange(1, len(frame) + 1))


def _cells(series: Any) -> Any:
    """Numbers stay numbers; all else becomes text, and so follows the rules of a text file."""
    if series.dtype.kind in "iuf":
        kind = np.float32 if str(series.dtype).lower() == "float32" else float
        return pa.array(series.to_numpy(kind, na_value=np.nan), from_pandas=True)
    is_nested = isinstance(np.asarray(series[:1])[0], np.ndarray | list | dict)
    codes, distinct = pd.factorize(series.astype(str) if is_nested else series)
    if isinstance(distinct, pd.PeriodIndex):
        distinct = distinct.to_timestamp()
    texts = pa.array([*distinct.astype(str), ""], pa.string())
    return texts.take(codes % len(texts))  # a missing cell's code is -1
