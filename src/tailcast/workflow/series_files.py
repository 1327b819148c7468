"""The folder that a `project` job fills: a file for each member and projection, and an index."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.workflow.job import SERIES_INDEX
from tailcast.events.series import Series
from tailcast.storage import store
from tailcast.storage.atomic import replacing

_WIDE_TYPES: dict[str, Any] = {"values": float, "year": int, "month": int, "day": int}


def save_series(folder: str, keyed: Iterable[tuple[str, Series]]) -> None:
    """Write each series as it comes, under the key of its projection."""
    index: dict[str, list[tuple[str, str]]] = {}
    for key, series in keyed:
        members = index.setdefault(key, [])
        file = f"{key}-{len(members)}.nc"
        members.append((series.run, file))
        narrow = {name: _narrowed(getattr(series, name)) for name in _WIDE_TYPES}
        store.save(replace(series, **narrow), Path(folder, file))  # type: ignore[arg-type]
    with replacing(Path(folder, SERIES_INDEX)) as partial:
        partial.write_text(json.dumps(index))


class StoredRuns(Sequence[Series]):
    """One projection's series, sorted by run. Each is loaded when it is asked for."""

    def __init__(self, folders: Iterable[str], key: str) -> None:
        self._files = sorted(
            (run, Path(folder, file))
            for folder in folders
            for run, file in json.loads(Path(folder, SERIES_INDEX).read_bytes())[key]
        )

    def __len__(self) -> int:
        return len(self._files)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        series = store.load(Series, self._files[index][1])
        wide = {name: getattr(series, name).astype(kind) for name, kind in _WIDE_TYPES.items()}
        return replace(series, **wide)


def _narrowed(array: np.ndarray) -> np.ndarray:
    """The array in the smallest type that loses nothing."""
    with np.errstate(over="ignore"):
        for kind in ("f4",) if array.dtype.kind == "f" else ("i1", "i2"):
            if np.array_equal(narrow := array.astype(kind), array, equal_nan=kind == "f4"):
                return narrow
    return array
