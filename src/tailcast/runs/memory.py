"""Records of values in memory, for the Python API: the readers of files, without the file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from warnings import catch_warnings

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.field import Field
from tailcast.formats.cf.packing import LIMITS
from tailcast.formats.cf.reader import parts_of, read_container
from tailcast.formats.cf.time import YEAR_NAME
from tailcast.record.containers import Container, Variable
from tailcast.record.packing import SINGLE_PRECISION, precision_of
from tailcast.record.parts import Part
from tailcast.record.pieces import Piece
from tailcast.record.record import Record
from tailcast.record.remarks import Options, Remarks
from tailcast.record.sites import Sites
from tailcast.record.stamps import steady_clock
from tailcast.record.timeaxis import TimeAxis
from tailcast.runs.reading import record_of

_ORIGIN = "`values`"
# The API takes none of the config's reading keys. What does the same to the values themselves:
_INSTEAD = {
    r"member_dimension": "If they are runs, call their dimension or column 'member'.",
    r"site_dimensions|site_column": "If they are places, call their dimension or column 'site'.",
    r"time_dimension": "Call the dimension of the steps 'time'.",
    r"time_column|date_order|date_origin|start|step|calendar": "Index the values by their dates.",
    r"variable": "Pass the values of one variable only.",
    r"select": "To use one of them, pass that one alone.",
    r"value_columns": "If they are sites, pass xarray.DataArray(frame, dims=('time', 'site')).",
    r"missing_values: \[\]": "A plain array, `.to_numpy()`, is taken as it is.",
    r"missing_values(?!: \[\])": "Put NaN for missing values.",
    r"absent_steps": "If absent steps were dry, add them: `.asfreq(step, fill_value=0)` in pandas.",
    r"file_units|units|decimal|runs": "",
}


def record_from_values(values: Any, site_names: Sequence[str] = ()) -> Record:
    """A record that reads from an xarray or pandas object, or from an array of days.

    An array is (time,), (time, site) or (run, time, site), in 365-day years. It is not copied,
    and every number in it is a value. `site_names` may name columns or variables.
    """
    if not hasattr(values, "coords") and not hasattr(values, "iloc"):
        return _of_array(_numbers(values))
    try:
        read = _of_xarray if hasattr(values, "coords") else _of_pandas
        record = record_of(partial(read, values), {"site_names": site_names})
    except TailcastError as error:
        raise TailcastError(_reworded(str(error))) from None
    notes, warnings = (tuple(map(_reworded, texts)) for texts in (record.notes, record.warnings))
    named = tuple((_reworded(text), _reworded(form), at) for text, form, at in record.site_warnings)
    return replace(record, notes=notes, warnings=warnings, site_warnings=named)


def _reworded(text: str) -> str:
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z`])", text)
    kept, advice = [first], []
    for sentence in rest:
        found = [new for keys, new in _INSTEAD.items() if re.search(f"`({keys})[`:]", sentence)]
        advice += found
        kept += [sentence] * (not found)
    return " ".join(filter(None, dict.fromkeys(kept + advice)))


def _of_array(array: np.ndarray) -> Record:
    shape = array.shape
    if array.ndim not in (1, 2, 3):
        raise TailcastError(
            f"{_ORIGIN} has shape {shape}. Pass (time,), (time, site) or (run, time, site), "
            "or an xarray.DataArray with named dimensions."
        )
    members = tuple(str(run + 1) for run in range(len(array))) if array.ndim == 3 else ("",)
    if array.ndim < 3:
        array = array[None, :, None] if array.ndim == 1 else array[None]
    runs, length, count = array.shape
    if length < 365 and length < max(runs, count):
        raise TailcastError(
            f"{_ORIGIN} has shape {shape}, which is only {length} days. "
            "Order its axes as (time, site) or (run, time, site)."
        )
    steps = np.arange(length)
    piece = Piece(_ORIGIN, steps, steps, np.arange(count), values=array)
    precision = precision_of(np.asarray(array[0, :: max(1, length // 1000), count // 2]))
    return Record(TimeAxis(length), Sites((count,)), members, "", "", precision, (piece,))


def _numbers(values: Any) -> np.ndarray:
    refusal = TailcastError(
        f"{_ORIGIN} must be a rectangular array of real numbers, with NaN for missing ones."
    )
    try:
        has_masks = isinstance(values, list | tuple) and np.ma.isMaskedArray(next(iter(values), 0))
        keeps_masks = has_masks or isinstance(values, np.ma.MaskedArray)
        array = np.ma.asarray(values) if keeps_masks else np.asarray(values)
        array = array.astype(float) if array.dtype.kind in "Ob" else array
    except (TypeError, ValueError):
        raise refusal from None
    if array.dtype.kind not in "fiu":
        raise refusal
    if not array.size:
        raise TailcastError(f"{_ORIGIN} is empty: its shape is {array.shape}.")
    return array


def _of_xarray(data: Any, options: Options, remarks: Remarks) -> list[Part]:
    if hasattr(data, "data_vars"):  # which, unlike a DataArray, can hold bounds and ragged arrays
        variables = {str(name): _as_stored(each) for name, each in data.variables.items()}
        return read_container(_ORIGIN, Container(variables, data.attrs), options, remarks)
    others = {str(name): _as_stored(each) for name, each in data.coords.variables.items()}
    variable = _as_stored(data.variable)
    variable = replace(variable, data=_numbers(variable.data))
    parts = parts_of(Field(_ORIGIN, {}, remarks, str(data.name or ""), variable, others))
    changes: dict[str, Any] = {"synthetic": "tailcast_synthetic" in data.attrs}
    changes |= {"precision": SINGLE_PRECISION} if "scale_factor" in data.encoding else {}
    return [replace(part, **changes) for part in parts]


def _as_stored(variable: Any) -> Variable:
    """An xarray variable with the attributes that decoding took from it and that still apply."""
    encoding = variable.encoding
    if set(LIMITS) & set(variable.attrs) and variable.dtype.kind == "f" and "dtype" in encoding:
        from xarray.conventions import encode_cf_variable

        with catch_warnings(action="ignore"):  # that integers have no fill value
            packed = encode_cf_variable(variable)  # since a valid range is in stored numbers
        has_fill = {"_FillValue", "missing_value"} & set(packed.attrs)
        variable = packed if has_fill or not variable.isnull().any() else variable
    keys = ("bounds", "units") if variable.dtype.kind in "MO" else ()
    attrs = {key: encoding[key] for key in keys if key in encoding} | variable.attrs
    if np.array_equal(encoding.get("_FillValue"), 0) and not encoding.get("add_offset"):
        attrs["_FillValue"] = 0
    dims = tuple(map(str, variable.dims))
    if getattr(variable.dtype, "tz", None) and variable.ndim == 1:  # whose `values` are in UTC
        clocks = (variable.to_index().tz_convert(None), variable.to_index().tz_localize(None))
        seconds = steady_clock(*(each.to_numpy("M8[s]").astype(np.int64) for each in clocks))
        return Variable(dims, {}, seconds.astype("M8[s]"))
    return Variable(dims, attrs, variable.values)


def _of_pandas(data: Any, options: Options, remarks: Remarks) -> list[Part]:
    import pandas as pd
    import xarray

    from tailcast.formats.tables.reader import parts_of_frame

    if re.fullmatch(r"(YS|AS)-(?!JAN)\w+", getattr(data.index, "freqstr", None) or ""):
        data = data.set_axis(data.index.to_period("Y") + 1)  # named for the year in which it ends
    if isinstance(data.index, pd.PeriodIndex):
        is_yearly = data.index.freqstr.startswith(("Y-", "A-"))
        data = (data.set_axis(data.index.asfreq("Y", "end")) if is_yearly else data).to_timestamp()
    frame, index = data.to_frame(data.name or "value") if data.ndim == 1 else data, data.index
    is_own = index.dtype.kind in "iuf" or isinstance(index, xarray.CFTimeIndex)  # no table's dates
    time = "year" if re.fullmatch(YEAR_NAME, str(index.name), re.I) else "time"
    is_unnamed = data.ndim == 1 or frame.columns.dtype.kind == "i"
    if is_unnamed and (is_own or isinstance(index.dtype, np.dtypes.DateTime64DType)):
        is_numpy = all(isinstance(dtype, np.dtype) for dtype in frame.dtypes)
        values = _numbers(data if is_numpy else data.to_numpy(object, na_value=np.nan))
        axes = [(time, index.rename(time)), ("site", frame.columns.astype(str))][: data.ndim]
        name = data.name if data.ndim == 1 else None
        return _of_xarray(xarray.DataArray(values, axes, name=name, attrs=data.attrs), {}, remarks)
    parts = parts_of_frame(
        frame.reset_index(drop=True) if is_own else frame, _ORIGIN, options, remarks
    )
    if parts[0].stamps is None:
        if not is_own:
            raise TailcastError(
                f"The index of {_ORIGIN} is not dates. Make it dates with pandas.to_datetime, or "
                "pass `.to_numpy()` if the rows are consecutive days."
            )
        (timed,) = _of_pandas(pd.Series(0.0, index), {}, remarks)
        parts = [replace(part, stamps=timed.stamps, calendar=timed.calendar) for part in parts]
    return [replace(part, units=part.units or str(data.attrs.get("units", ""))) for part in parts]
