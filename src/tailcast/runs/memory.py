"""Records from arrays that are already in memory, for the Python API."""

from dataclasses import replace
from typing import Any

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.cf.containers import xarray_variable
from tailcast.formats.cf.layout import Layout
from tailcast.formats.cf.packing import SINGLE_PRECISION, packing_of, precision_of
from tailcast.formats.cf.reader import describe_variable
from tailcast.formats.cf.time import stamps_of_dates
from tailcast.record.parts import Part
from tailcast.record.pieces import Piece
from tailcast.record.record import Record
from tailcast.record.remarks import Remarks
from tailcast.record.sites import Sites
from tailcast.record.stamps import steady_clock
from tailcast.record.timeaxis import TimeAxis
from tailcast.runs.assembly import assemble

_ORIGIN = "`values`"
_UNDECODED = {"_FillValue", "missing_value", "scale_factor", "add_offset"}


def record_from_values(values: Any) -> Record:
    """A record that reads from a DataArray, a pandas object, or an array of days.

    An array is (time,), (time, site) or (run, time, site), in 365-day years. It is not copied.
    """
    if hasattr(values, "data_vars"):
        raise TailcastError(
            f"{_ORIGIN} is a Dataset. Pass one of its variables: {list(values.data_vars)}."
        )
    if hasattr(values, "dims") and hasattr(values, "coords"):
        return _from_data_array(values)
    if hasattr(values, "iloc"):
        return _from_pandas(values)
    array = _numbers(values)
    if array.ndim not in (1, 2, 3):
        raise TailcastError(
            f"{_ORIGIN} has shape {array.shape}. Pass (time,), (time, site) or (run, time, site), "
            "or an xarray.DataArray with named dimensions."
        )
    members = tuple(str(run + 1) for run in range(len(array))) if array.ndim == 3 else ("",)
    shape = array.shape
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
    return Record(TimeAxis(length), Sites((count,)), members, "", "", _precision(array), (piece,))


def in_record_order(array: np.ndarray, layout: Layout) -> np.ndarray:
    """A view of the array as (member, time, site) or (member, time, row, column)."""
    member_axis = array.ndim if layout.member_axis is None else layout.member_axis
    order = [member_axis, layout.time_axis, *(layout.site_axes or [array.ndim + 1])]
    array = np.moveaxis(array[..., None, None], order, range(len(order)))
    return array.squeeze(tuple(range(len(order), array.ndim)))


def _numbers(values: Any) -> np.ndarray:
    refusal = TailcastError(
        f"{_ORIGIN} must be a rectangular array of real numbers, with NaN for missing ones."
    )
    try:
        has_masks = isinstance(values, list | tuple) and np.ma.isMaskedArray(next(iter(values), 0))
        keeps_masks = has_masks or isinstance(values, np.ma.MaskedArray)
        array = np.ma.asarray(values) if keeps_masks else np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise refusal from None
    if array.dtype.kind not in "fiub":
        raise refusal
    if not array.size:
        raise TailcastError(f"{_ORIGIN} is empty: its shape is {array.shape}.")
    return array


def _precision(array: np.ndarray) -> float:
    """Judged from a thousand steps of one site of (member, time, sites...) values."""
    series = array[0]
    while series.ndim > 1:
        series = series[:, series.shape[1] // 2]
    return precision_of(np.asarray(series[:: max(1, len(series) // 1000)]))


def _from_data_array(data: Any) -> Record:
    remarks = Remarks()
    variable = xarray_variable(data.variable)
    coordinates = {str(name): xarray_variable(each.variable) for name, each in data.coords.items()}
    name = str(data.name or "")
    part, layout = describe_variable(_ORIGIN, name, variable, coordinates, {}, remarks)
    array = _numbers(data.values)
    if _UNDECODED & set(data.attrs):
        array = packing_of(variable).unpack(array.copy())
    array = in_record_order(array, layout)
    precision = SINGLE_PRECISION if "scale_factor" in data.encoding else _precision(array)
    synthetic = "tailcast_synthetic" in data.attrs
    part = replace(part, values=array, precision=precision, synthetic=synthetic)
    return assemble([part], {}, remarks)


def _from_pandas(data: Any) -> Record:
    import pandas as pd

    frame = data.to_frame() if data.ndim == 1 else data
    is_numeric = all(pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes)
    if not is_numeric or frame.index.nlevels > 1 or not frame.columns.is_unique:
        raise TailcastError(
            f"{_ORIGIN} must have its dates as the index and one column of numbers for each site."
        )
    is_single = any(dtype == np.float32 for dtype in frame.dtypes)
    array = _numbers(frame.to_numpy(dtype=float, na_value=np.nan))[None]
    part = Part(
        _ORIGIN,
        str(data.name or "") if data.ndim == 1 else "",
        str(data.attrs.get("units", "")),
        SINGLE_PRECISION if is_single else _precision(array),
        Sites((1,)) if data.ndim == 1 else Sites.named([str(name) for name in frame.columns]),
        np.arange(len(frame)),
        values=array,
    )
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        universal, calendar = stamps_of_dates(np.asarray(index.tz_convert(None)), _ORIGIN)
        local, _ = stamps_of_dates(np.asarray(index.tz_localize(None)), _ORIGIN)
        part = replace(part, stamps=steady_clock(universal, local), calendar=calendar)
    elif isinstance(index, pd.DatetimeIndex) or hasattr(index[0], "year"):
        stamps, calendar = stamps_of_dates(np.asarray(index), _ORIGIN)
        part = replace(part, stamps=stamps, calendar=calendar)
    elif index.dtype.kind not in "iu" or (np.diff(index) != 1).any():
        raise TailcastError(
            f"The index of {_ORIGIN} is neither dates nor a count of days without gaps. Make it "
            "dates with pandas.to_datetime, or pass `.to_numpy()` if the rows are consecutive days."
        )
    return assemble([part], {}, Remarks())
