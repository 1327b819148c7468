"""Frozen dataclasses as self-describing NetCDF files: the format of files between rules.

An array is a variable, a nested dataclass a group, a tuple of dataclasses a group of numbered
groups, and anything else an attribute holding JSON.
"""

import json
import types
import typing
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import netCDF4
import numpy as np

from tailcast import __version__
from tailcast.errors import TailcastError
from tailcast.storage.atomic import replacing

FORMAT_VERSION = 3

Stored = TypeVar("Stored")


def save(item: Any, path: str | Path) -> None:
    """Write a dataclass, with the format version and what it is."""
    with replacing(path) as partial, netCDF4.Dataset(partial, "w") as file:
        file.tailcast_format = FORMAT_VERSION
        file.tailcast_version = __version__
        file.tailcast_holds = type(item).__name__
        file.description = (type(item).__doc__ or "").strip().splitlines()[0]
        _write(item, file)


def load(kind: type[Stored], path: str | Path) -> Stored:
    """Read what `save` wrote. A field that the file predates takes its default."""
    with netCDF4.Dataset(path) as file:
        if getattr(file, "tailcast_holds", None) != kind.__name__:
            raise TailcastError(
                f"{path} does not hold a tailcast {kind.__name__}. Delete it and run again."
            )
        if file.tailcast_format > FORMAT_VERSION:
            raise TailcastError(
                f"{path} has format {file.tailcast_format}, from tailcast {file.tailcast_version}; "
                f"this version reads formats up to {FORMAT_VERSION}. Upgrade tailcast."
            )
        file.set_auto_maskandscale(False)
        return _read(kind, file)


def _write(item: Any, group: netCDF4.Dataset) -> None:
    for field in fields(item):
        name, value = field.name, getattr(item, field.name)
        if isinstance(value, np.ndarray):
            _write_array(name, value, group)
        elif is_dataclass(value):
            _write(value, group.createGroup(name))
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            members = group.createGroup(name)
            for index, member in enumerate(value):
                _write(member, members.createGroup(str(index)))
        else:
            group.setncattr(f"field_{name}", json.dumps(value, default=lambda x: x.item()))


def _write_array(name: str, array: np.ndarray, group: netCDF4.Dataset) -> None:
    dimensions = tuple(f"n{size}" for size in array.shape)
    for dimension, size in zip(dimensions, array.shape, strict=True):
        if dimension not in group.dimensions:
            group.createDimension(dimension, size)
    is_flag = array.dtype == bool
    variable = group.createVariable(name, "i1" if is_flag else array.dtype, dimensions)
    if is_flag:
        variable.setncattr("dtype", "bool")
    if array.size:
        variable[...] = array.astype(variable.dtype, copy=False)


def _read(kind: Any, group: netCDF4.Dataset) -> Any:
    hints = typing.get_type_hints(kind)
    values = {}
    for field in fields(kind):
        name = field.name
        if name in group.variables:
            variable = group[name]
            array = np.asarray(variable[...])
            values[name] = array.astype(bool) if "dtype" in variable.ncattrs() else array
        elif name in group.groups:
            values[name] = _read_group(hints[name], group[name])
        elif f"field_{name}" in group.ncattrs():
            values[name] = _as_tuples(json.loads(group.getncattr(f"field_{name}")))
        elif field.default is MISSING and field.default_factory is MISSING:
            raise TailcastError(f"{group.filepath()} lacks '{name}'. Delete it and run again.")
    return kind(**values)


def _read_group(hint: Any, group: netCDF4.Dataset) -> Any:
    if isinstance(hint, types.UnionType):
        hint = next(option for option in typing.get_args(hint) if option is not type(None))
    if typing.get_origin(hint) is tuple:
        member = typing.get_args(hint)[0]
        return tuple(_read(member, group[str(index)]) for index in range(len(group.groups)))
    return _read(hint, group)


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
