"""The sites of an xarray object, found and answered without computing its values."""

import logging
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from tailcast.errors import TailcastError
from tailcast.formats.cf.field import Field
from tailcast.formats.cf.layout import layout_of
from tailcast.formats.cf.places import sites_of
from tailcast.maps.dataset import assemble, spread
from tailcast.maps.fitting import Fitter, fit_in_memory
from tailcast.maps.frame import Frame, frame_of
from tailcast.maps.request import Request
from tailcast.maps.series import trial_values
from tailcast.maps.tiles import TILE_VALUES
from tailcast.record.containers import Variable
from tailcast.record.covariate import Covariate
from tailcast.record.record import Record
from tailcast.record.remarks import Remarks
from tailcast.runs.memory import record_from_values

_PLAIN_DIMENSIONS = {1: ("time",), 2: ("time", "site"), 3: ("member", "time", "site")}
_MEANING = ("units", "unit", "standard_name", "long_name", "cell_methods", "tailcast_synthetic")


@dataclass(frozen=True)
class Labelled:
    """One variable, what came with it, and its site dimensions, rows before columns."""

    given: xr.DataArray | xr.Dataset
    data: xr.DataArray
    dims: tuple[str, ...]

    @classmethod
    def of(cls, values: Any) -> "Labelled | None":
        """None for anything but one plain variable: the reader then reads it, or says why not."""
        if hasattr(values, "dask") and not hasattr(values, "coords") and hasattr(values, "chunks"):
            values = xr.DataArray(values, dims=_PLAIN_DIMENSIONS.get(values.ndim))
        if _is_wide_table(values):
            numbers, names = values.to_numpy(), np.array(values.columns.tolist())
            coords = [("time", values.index.rename("time")), ("site", names)]
            values = xr.DataArray(numbers, coords, attrs=values.attrs)
        data = values
        if isinstance(values, xr.Dataset):
            numbers = [each for each in values.values() if each.dtype.kind in "fiu"]
            series = [each for each in numbers if _site_dimensions(values, each) is not None]
            largest = [e for e in series if e.size == max(other.size for other in series)]
            data = largest[0] if len(largest) == 1 else None
        if not isinstance(data, xr.DataArray):
            return None
        dims = _site_dimensions(values, data)
        return None if dims is None else cls(values, data, dims)

    @property
    def is_lazy(self) -> bool:
        return self.data.chunks is not None

    @cached_property
    def frame(self) -> Frame:
        data = self.data
        mapping = data.attrs.get("grid_mapping") or data.encoding.get("grid_mapping", "")
        variables = _variables(self.given)
        mappings = [name for name, each in variables.items() if "grid_mapping_name" in each.attrs]
        mapping = mapping or (str(mappings[0]) if len(mappings) == 1 else "")
        others = [name for name in variables if name != data.name or name in data.coords]
        return frame_of(variables, others, {dim: data.sizes[dim] for dim in self.dims}, mapping)

    def in_own_order(self, dataset: xr.Dataset) -> xr.Dataset:
        own = [dim for dim in self.data.dims if dim in self.dims]
        if own == list(self.dims):
            return dataset
        return dataset.assign({name: each.transpose(..., *own) for name, each in dataset.items()})

    def answer_lazily(self, request: Request, covariate: Covariate | None) -> xr.Dataset:
        """Bad settings are refused now; each block of sites is read and fitted when asked for."""
        along = [dim for dim in self.data.dims if dim not in self.dims]
        reader = _BlockReader(self, along)
        shape = [self.data.sizes[dim] for dim in along]
        trial = reader.record(trial_values(math.prod(shape)).reshape(1, *shape))
        request = request.in_steps(trial.time.step_days)
        about = Fitter({"run": trial}, request, covariate, np.arange(1)).about

        data, frame = self.data.variable, self.frame
        kept: np.ndarray = np.arange(math.prod(frame.shape)).reshape(frame.shape)
        is_chosen = np.ones(frame.shape, bool)
        if request.projection.sites is not None and self.dims:
            sites = sites_of(_field(self.given, self.data), self.dims, frame.shape)
            chosen = sites.select(request.projection.sites)
            for text in sites.doubts(request.projection.sites):
                logging.getLogger("tailcast").warning("%s", text)
            frame, kept = frame.around(chosen)
            lines = map(np.unique, np.unravel_index(kept, self.frame.shape))
            data = data.isel(dict(zip(self.dims, lines, strict=True)))
            is_chosen = np.isin(kept, chosen)
        data = _in_whole_series(data, self.dims, along)

        def answer(block: np.ndarray, at: np.ndarray, wanted: np.ndarray) -> tuple[Any, ...]:
            record = reader.record(block.reshape(-1, *shape), self._names(at.ravel()))
            for text in record.warnings:  # the Dataset's attributes are long since written
                logging.getLogger("tailcast").warning("%s", text)
            # A block with no chosen site answers its first, and drops the answer.
            sites = np.flatnonzero(wanted) if wanted.any() else np.arange(1)
            answers = fit_in_memory(record, sites, request, covariate)
            numbered = np.arange(wanted.size).reshape(wanted.shape)
            return tuple(spread(answers, np.where(wanted, numbered, -1)))

        sizes = {"_row": len(request.rows), "_number": request.width}
        chunks = {dim: data.chunksizes[dim] for dim in self.dims}
        arrays = xr.apply_ufunc(
            answer,
            data,
            *(xr.Variable(self.dims, each).chunk(chunks) for each in (kept, is_chosen)),
            input_core_dims=[along, [], []],
            output_core_dims=[list(sizes), [], [], []],
            output_dtypes=[float, float, np.int8, np.int32],
            dask="parallelized",
            dask_gufunc_kwargs={"output_sizes": sizes},
            keep_attrs=False,
        )
        return assemble([each.data for each in arrays], about, request, frame)

    def _names(self, sites: np.ndarray) -> list[str]:
        if len(self.dims) == 2:
            return [
                f"r{y + 1}c{x + 1}"
                for y, x in zip(*np.unravel_index(sites, self.frame.shape), strict=True)
            ]
        labels = self.data.indexes.get(self.dims[0]) if self.dims else None
        return [str(site + 1 if labels is None else labels[site]) for site in sites]


class _BlockReader:
    """Gives (site, ...) numbers the variable's time axis, members and attributes."""

    def __init__(self, labelled: Labelled, along: list[Any]) -> None:
        given, data = labelled.given, labelled.data
        self._dims, self._name = ("site", *along), data.name
        self._attrs, self._encoding = data.attrs, data.encoding
        self._is_dataset = isinstance(given, xr.Dataset)
        others = given if isinstance(given, xr.Dataset) else given.coords.to_dataset()
        kept = {
            name: each
            for name, each in others.variables.items()
            if set(each.dims) & set(along) and not set(each.dims) & set(labelled.dims)
            if name != data.name or name in data.coords
        }
        self._others = xr.Dataset(coords=kept, attrs=others.attrs).compute()

    def record(self, numbers: np.ndarray, names: list[str] | None = None) -> Record:
        """Numbers with no `names` are made up, and so are not packed as the variable's are."""
        packed, others = bool(names), self._others.assign_coords(site=names or ["trial"])
        attrs = {key: value for key, value in self._attrs.items() if packed or key in _MEANING}
        variable = xr.Variable(self._dims, numbers, attrs, self._encoding if packed else None)
        if self._is_dataset:
            return record_from_values(others.assign({self._name: variable}))
        array = xr.DataArray(variable, others.coords, name=self._name)
        array.encoding = variable.encoding
        return record_from_values(array)


def _is_wide_table(values: Any) -> bool:
    """Asking for each site is the evidence, which a reader lacks, that the columns are sites."""
    if not hasattr(values, "columns") or values.columns.nlevels > 1 or values.empty:
        return False
    index = values.index
    is_dated = isinstance(index, xr.CFTimeIndex) or index.dtype.kind == "M"
    is_plain = is_dated and index.is_unique and getattr(index, "tz", None) is None
    return is_plain and all(isinstance(t, np.dtype) and t.kind in "fiu" for t in values.dtypes)


def _in_whole_series(data: xr.Variable, dims: tuple[str, ...], along: list[Any]) -> xr.Variable:
    """Merge the chunks along time and members, and narrow those that then outgrow a tile."""
    room = max(1, TILE_VALUES // math.prod(data.sizes[dim] for dim in along))
    chunks: dict[Any, Any] = dict.fromkeys(along, -1)
    for dim in reversed(dims):
        widest = max(data.chunksizes[dim])
        chunks[dim] = room if widest > room else data.chunksizes[dim]
        room = max(1, room // widest)
    return data.chunk(chunks).transpose(*dims, *along)


def _variables(given: xr.DataArray | xr.Dataset) -> dict[Any, xr.Variable]:
    return dict(given.variables if isinstance(given, xr.Dataset) else given.coords.variables)


def _field(given: xr.DataArray | xr.Dataset, data: xr.DataArray) -> Field:
    def unread(each: xr.Variable) -> Variable:
        return Variable(tuple(map(str, each.dims)), each.attrs, each)

    others = {str(name): unread(each) for name, each in _variables(given).items()}
    name, variable = str(data.name or ""), unread(data.variable)
    return Field(
        origin="`values`",
        options={},
        remarks=Remarks(),
        name=name,
        variable=variable,
        others=others,
    )


def _site_dimensions(given: Any, data: xr.DataArray) -> tuple[str, ...] | None:
    try:
        return tuple(str(data.dims[axis]) for axis in layout_of(_field(given, data)).site_axes)
    except TailcastError:
        return None
