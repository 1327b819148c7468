"""Reading a covariate: the word `year`, a table of year and value, or a series in memory."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.config.schema import checked_reading
from tailcast.errors import TailcastError
from tailcast.record.arrays import Floats, Ints
from tailcast.record.covariate import Covariate
from tailcast.record.listing import listed
from tailcast.record.record import Record
from tailcast.record.remarks import Options

_WHOLE_YEAR = 0.95
_FORMS = (
    '`covariate` must be "year", the path of a table, or a pandas Series or a mapping with one '
    "number for each year."
)


def read_covariate(file: str | None, smooth: int = 1, reading: Options | None = None) -> Covariate:
    """From any file that data may come in; with no file, the year itself."""
    if file is None:
        return Covariate("year", 0, np.empty(0))
    from tailcast.runs.reading import read_run

    try:
        record = read_run([str(file)], {**(reading or {}), "is_covariate": True})
    except TailcastError as error:
        if not Path(file).is_file():
            raise
        raise TailcastError(f"{error} For a covariate, such keys go under `covariate`.") from None
    name = Path(file).stem + (f" ({smooth}-year mean)" if smooth > 1 else "")
    return _of_record(name, record, str(file), smooth)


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
        smooth, reading = (
            given.get("smooth", 1),
            {k: given[k] for k in given.keys() - {"file", "smooth"}},
        )
        if smooth not in range(1, 101):
            raise TailcastError(f"`covariate.smooth` is {smooth!r}. Give a number from 1 to 100.")
        return read_covariate(given["file"], int(smooth), checked_reading(reading, "covariate"))
    return _from_labelled(given)


def _from_labelled(given: Any) -> Covariate:
    """Read and screened as the values of an event are."""
    import pandas as pd

    from tailcast.runs.memory import record_from_values

    if getattr(given, "ndim", 0) == 1 and hasattr(given, "to_series"):
        given = given.to_series()
    name = str(getattr(given, "name", None) or "the covariate")
    if isinstance(given, pd.DataFrame):
        own = [str(column) for column in given.columns if str(column).lower() != "year"]
        name = own[0] if len(own) == 1 else name
        if given.index.dtype.kind in "iuf" and len(own) == given.shape[1] and given.index.min() > 0:
            given = given.rename_axis("year").reset_index()
    elif isinstance(given, Mapping | pd.Series):
        given = _dated(pd.Series(given).rename("covariate"))
    else:
        raise TailcastError(_FORMS)
    try:
        record = record_from_values(given)
    except TailcastError as error:
        raise TailcastError(str(error).replace("`values`", "`covariate`")) from None
    return _of_record(name, record, "`covariate`")


def _dated(series: Any) -> Any:
    """A series by whole years, however they are labelled; or by its own dates or decimal years."""
    import pandas as pd

    try:
        series = series.astype(float)
        years = pd.Index([getattr(label, "year", label) for label in series.index], dtype=float)
    except (TypeError, ValueError):
        raise TailcastError(_FORMS) from None
    is_dated = len(years) and hasattr(series.index[0], "year")
    if not len(years) or not (np.abs(years) < 1e5).all() or not (years.is_unique or is_dated):
        raise TailcastError(_FORMS)
    if is_dated and not years.is_unique:
        return series
    whole = np.floor(years).astype(int)
    if whole.is_unique:
        return series.set_axis(whole.rename("year"))
    return series.set_axis(years.rename("year")).sort_index().reset_index()


def _of_record(name: str, record: Record, origin: str, smooth: int = 1) -> Covariate:
    notes, warnings = (
        tuple(f"Covariate: {text.replace('`values`: ', '')}" for text in texts)
        for texts in (record.notes, record.warnings)
    )
    first_year, values = _smoothed(*_yearly_means(record, origin), smooth)
    return Covariate(name, first_year, values, notes, warnings, record.sources)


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


def _smoothed(years: Ints, values: Floats, smooth: int) -> tuple[int, Floats]:
    """The first year, and a trailing mean of the years that have a value; a gap stays a gap."""
    first = int(years.min())
    table = np.full(int(years.max()) - first + 1, np.nan)
    table[years - first] = values
    known = np.isfinite(table)
    sums, counts = (
        np.convolve(each, np.ones(smooth))[: len(table)]
        for each in (np.where(known, table, 0), known)
    )
    return first, np.where(known, sums / np.maximum(counts, 1), np.nan)
