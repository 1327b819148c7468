"""Reading a covariate: the word `year`, a table of year and value, or a series in memory."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.record.covariate import Covariate
from tailcast.record.listing import listed
from tailcast.record.record import Record

_WHOLE_YEAR = 0.95
_FORMS = (
    '`covariate` must be "year", the path of a table, or a pandas Series or a mapping with one '
    "number for each year."
)


def read_covariate(file: str | None, smooth: int = 1, variable: str | None = None) -> Covariate:
    """From a table; with no file, the year itself."""
    if file is None:
        return Covariate("year", 0, np.empty(0))
    from tailcast.runs.reading import read_run

    try:
        record = read_run([str(file)], {"variable": variable} if variable else {})
    except TailcastError as error:
        if not Path(file).is_file():
            raise
        raise TailcastError(
            f"{error} A covariate is read with no key but `variable`: the plainest table has a "
            "column `year` and a column of values."
        ) from None
    name = Path(file).stem + (f" ({smooth}-year mean)" if smooth > 1 else "")
    return _by_year(name, *_yearly_means(record, str(file)), smooth)


def covariate_for(trend: str | None, given: Any) -> Covariate | None:
    """From what the config takes, or from a series or a mapping of year and value."""
    if trend and given is None:
        raise TailcastError('`trend` needs a `covariate`. Give a series by year, or "year".')
    if given is None:
        return None
    if not trend:
        raise TailcastError(
            '`covariate` has no effect. Add trend="shift" for temperature, or trend="scale" for '
            "rain and flow."
        )
    if isinstance(given, str | PathLike):
        return read_covariate(None if given == "year" else str(given))
    if isinstance(given, Mapping) and "file" in given:
        smooth = given.get("smooth", 1)
        if given.keys() - {"file", "smooth", "variable"} or smooth not in range(1, 101):
            raise TailcastError("`covariate` takes `file`, `variable`, and `smooth` from 1 to 100.")
        return read_covariate(given["file"], int(smooth), given.get("variable"))
    return _from_labelled(_as_series(given))


def _as_series(given: Any) -> Any:
    """A DataArray, or a DataFrame with one column beside its years, as a pandas Series."""
    if getattr(given, "ndim", 0) == 1 and hasattr(given, "to_series"):
        return given.to_series()
    if not hasattr(given, "columns") or not hasattr(given, "iloc"):
        return given
    if years := [column for column in given.columns if str(column).lower() == "year"]:
        given = given.set_index(years[0])
    if given.shape[1] != 1:
        raise TailcastError(f"`covariate` has {given.shape[1]} columns of values. Pass one.")
    return given.iloc[:, 0]


def _from_labelled(given: Any) -> Covariate:
    name = str(getattr(given, "name", None) or "the covariate")
    try:
        if hasattr(given, "iloc"):
            given = given.astype(float)
        labels, values = zip(*given.items(), strict=True)
        years = np.array([getattr(label, "year", label) for label in labels], dtype=float)
        numbers = np.array(values, dtype=float)
    except (AttributeError, TypeError, ValueError):
        raise TailcastError(_FORMS) from None
    if (years.ndim, numbers.ndim) != (1, 1) or not (np.abs(years) < 1e5).all() or (years % 1).any():
        raise TailcastError(_FORMS)
    if len(np.unique(years)) == len(years):
        return _by_year(name, years.astype(int), numbers)
    if not hasattr(labels[0], "year") or not hasattr(given, "iloc"):
        raise TailcastError(_FORMS)
    from tailcast.runs.memory import record_from_values

    dated = given.to_timestamp() if hasattr(labels[0], "to_timestamp") else given
    try:
        record = record_from_values(dated)
    except TailcastError as error:
        raise TailcastError(str(error).replace("`values`", "`covariate`")) from None
    return _by_year(name, *_yearly_means(record, "`covariate`"))


def _yearly_means(record: Record, origin: str) -> tuple[Ints, Floats]:
    """Of whole years only, as part of a year would bring its season in."""
    if not record.time.dated:
        raise TailcastError(f"{origin} has no years. Give the covariate a column named `year`.")
    if len(record.sites) > 1 or len(record.members) > 1:
        names = record.sites.names if len(record.sites) > 1 else record.members
        raise TailcastError(
            f"{origin} holds several series ({listed(names, 4)}), and a covariate is one. Name its "
            "column with `variable` under `covariate`, or save it alone."
        )
    values = np.concatenate(list(record.blocks(0, np.arange(1))))[:, 0].astype(float)
    years, index = np.unique(record.time.dates()[0], return_inverse=True)
    known = np.isfinite(values)
    counts = np.bincount(index, known)
    whole = counts * record.time.step_days >= _WHOLE_YEAR * sum(record.time.month_days)
    sums = np.bincount(index, np.where(known, values, 0))
    return years, np.where(whole, sums / np.maximum(counts, 1), np.nan)


def _by_year(name: str, years: Ints, values: Floats, smooth: int = 1) -> Covariate:
    """With a trailing mean over the years that have a value; a gap stays a gap."""
    first = int(years.min())
    table = np.full(int(years.max()) - first + 1, np.nan)
    table[years - first] = values
    known = np.isfinite(table)
    sums, counts = (
        np.convolve(each, np.ones(smooth))[: len(table)]
        for each in (np.where(known, table, 0), known)
    )
    return Covariate(name, first, np.where(known, sums / np.maximum(counts, 1), np.nan))
