"""NetCDF files, Zarr stores and xarray objects behind one small interface."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.errors import TailcastError


@dataclass(frozen=True)
class Variable:
    """An array as it is stored: not masked, not unpacked, and read only when indexed."""

    dims: tuple[str, ...]
    attrs: Mapping[str, Any]
    data: Any
    chunks: tuple[int, ...] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.shape)

    @property
    def dtype(self) -> np.dtype:
        is_plain = isinstance(getattr(self.data, "datatype", self.data.dtype), np.dtype)
        return self.data.dtype if is_plain else np.dtype(object)

    def text(self, attribute: str) -> str:
        return str(self.attrs.get(attribute, "")).strip()

    def read(self, key: Any = ...) -> np.ndarray:
        return np.asarray(self.data[key])

    def sample(self, key: tuple[slice, ...]) -> np.ndarray:
        """Numbers to judge the variable by. A remote store gives those that it has at hand."""
        return self.read(key)


@dataclass(frozen=True)
class Container:
    """Variables by name (a path, for those in groups), and the global attributes."""

    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any]
    is_zarr: bool = False


def xarray_variable(variable: Any) -> Variable:
    chunks = variable.encoding.get("chunks")
    return Variable(tuple(map(str, variable.dims)), variable.attrs, variable, chunks)


@contextmanager
def open_container(path: str) -> Iterator[Container]:
    """Open a NetCDF file or a Zarr folder."""
    opener = _open_folder if Path(path).is_dir() else _open_netcdf
    with refusing_damage(path), opener(path) as container:
        yield container


@contextmanager
def refusing_damage(path: str) -> Iterator[None]:
    try:
        yield
    except TailcastError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError) as error:
        raise TailcastError(
            f"{path} cannot be read ({getattr(error, 'strerror', None) or error}). "
            "It may be truncated or damaged: download or copy it again."
        ) from error


@contextmanager
def _open_netcdf(path: str) -> Iterator[Container]:
    import netCDF4

    # An absolute path, because the NetCDF library fetches anything that looks like an address.
    with netCDF4.Dataset(Path(path).absolute()) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        yield Container(dict(_netcdf_variables(file, "")), _attributes(file))


def _netcdf_variables(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name, variable in group.variables.items():
        chunking = variable.chunking()
        chunks = tuple(chunking) if isinstance(chunking, list) else None
        yield prefix + name, Variable(variable.dimensions, _attributes(variable), variable, chunks)
    for name, child in group.groups.items():
        yield from _netcdf_variables(child, f"{prefix}{name}/")


def _attributes(owner: Any) -> dict[str, Any]:
    return {name: owner.getncattr(name) for name in owner.ncattrs()}


@contextmanager
def _open_folder(path: str) -> Iterator[Container]:
    require_zarr(path)
    for pattern in (".zarray", "zarr.json", "*/.zarray", "*/zarr.json"):
        for file in Path(path).glob(pattern):
            refuse_pickles(file.read_bytes(), path)
    with open_zarr(Path(path).absolute(), consolidated=False) as container:
        yield container


@contextmanager
def open_zarr(store: Any, consolidated: bool | None) -> Iterator[Container]:
    import xarray

    with xarray.open_dataset(
        store, engine="zarr", decode_cf=False, consolidated=consolidated, cache=False
    ) as dataset:
        variables = {str(name): xarray_variable(each) for name, each in dataset.variables.items()}
        yield Container(variables, dataset.attrs, is_zarr=True)


def require_zarr(path: str) -> None:
    try:
        import zarr  # noqa: F401
    except ImportError:
        raise TailcastError(
            f"{path} is a Zarr store, which needs an extra: pip install 'tailcast[zarr]'."
        ) from None


def refuse_pickles(metadata: bytes, store: str) -> None:
    """Zarr lets an array name Python's pickle as its codec, and unpickling runs code."""

    def check(entry: dict[str, Any]) -> None:
        if entry.get("id") == "pickle" or entry.get("name") == "numcodecs.pickle":
            raise TailcastError(
                f"{store} holds pickled Python objects, which could run code when read. "
                "Write the store again with plain numbers and strings."
            )

    json.loads(metadata, object_hook=check)
