"""NetCDF files, Zarr stores and xarray objects behind one small interface."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from tailcast.errors import TailcastError

_FOREIGN = (KeyError, TypeError)  # from a group whose arrays name no dimensions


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

    def peek(self, key: tuple[slice, ...]) -> np.ndarray:
        """Numbers that may never have been written, in which case they are fill values."""
        return self.read(key)


@dataclass(frozen=True)
class Container:
    """Variables by name (a path, for those in groups), and the global attributes."""

    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any]
    is_zarr: bool = False


@contextmanager
def refusing_damage(path: str, *errors: type[Exception], otherwise: str = "") -> Iterator[None]:
    """Turn a library's errors into a refusal. `otherwise` is the remedy if the file is whole."""
    errors += (OSError, EOFError, RuntimeError, ValueError, KeyError)
    try:
        yield
    except TailcastError:
        raise
    except (PermissionError, FileNotFoundError) as error:
        raise TailcastError(f"{path} cannot be read: {error.strerror or error}.") from None
    except errors as error:
        why = getattr(error, "strerror", None) or str(error) or type(error).__name__
        remedy = "Download or copy it again" + f"; if it is whole, {otherwise}" * bool(otherwise)
        raise TailcastError(f"{path} is truncated or damaged ({why}). {remedy}.") from error


@contextmanager
def open_container(path: str) -> Iterator[Container]:
    """Open a NetCDF file or a Zarr folder."""
    import netCDF4

    place = Path(path).absolute()  # since the libraries fetch anything that looks like an address
    with refusing_damage(path):
        if place.is_dir():
            require_zarr(path)
            root = place
            while root.suffix != ".zarr" and _is_group(root.parent) and root != root.parent:
                root = root.parent
            with open_zarr(root, False, "/".join(place.relative_to(root).parts)) as container:
                yield container
        else:
            with netCDF4.Dataset(place) as file:
                file.set_auto_maskandscale(False)
                file.set_auto_chartostring(False)
                yield Container(dict(_netcdf_variables(file, "")), vars(file))


def _netcdf_variables(group: Any, prefix: str) -> Iterator[tuple[str, Variable]]:
    for name, variable in group.variables.items():
        chunking = variable.chunking()
        chunks = tuple(chunking) if isinstance(chunking, list) else None
        yield prefix + name, Variable(variable.dimensions, vars(variable), variable, chunks)
    for name, child in group.groups.items():
        yield from _netcdf_variables(child, f"{prefix}{name}/")


def _is_group(folder: Path) -> bool:
    return (folder / ".zgroup").is_file() or (folder / "zarr.json").is_file()


@contextmanager
def open_zarr(store: Any, consolidated: bool, group: str = "") -> Iterator[Container]:
    """A group's arrays, those of the groups in it by their paths, and coordinates from above."""
    import zarr

    own, steps = _zarr_group(store, consolidated, group), group.split("/") if group else []
    variables, attrs = dict(own.variables), dict(own.attrs)
    sizes = {dim: n for v in variables.values() for dim, n in zip(v.dims, v.shape, strict=True)}
    for depth in reversed(range(len(steps))):
        with suppress(*_FOREIGN):
            above = _zarr_group(store, consolidated, "/".join(steps[:depth]))
            attrs = {**above.attrs, **attrs}
            for name, each in _coordinates(above).items():
                if each.shape == tuple(map(sizes.get, each.dims, each.shape)):
                    variables.setdefault(name, each)
    root: Any = zarr.open_group(store, mode="r", use_consolidated=consolidated)
    pending = [root[group] if group else root]
    while pending:
        with suppress(*_FOREIGN), catch_warnings(action="ignore"):  # of files that are not Zarr's
            parent = pending.pop(0)
            pending += [child for _, child in sorted(parent.groups())]
            if prefix := parent.path.removeprefix(group).strip("/"):
                inner = _zarr_group(store, consolidated, parent.path).variables
                variables |= {f"{prefix}/{name}": each for name, each in inner.items()}
    yield Container(variables, attrs, is_zarr=True)


def _zarr_group(store: Any, consolidated: bool, path: str) -> Container:
    import xarray

    for pattern in (".zarray", "zarr.json", "*/.zarray", "*/zarr.json"):
        for metadata in (store / path).glob(pattern) if isinstance(store, Path) else ():
            refuse_pickles(metadata.read_bytes(), str(store))
    # Not as a Dataset, which would fetch the coordinates of groups that nobody asked for.
    arrays, attrs = xarray.backends.ZarrStore.open_group(
        store, mode="r", group=path or None, consolidated=consolidated
    ).load()
    variables = {
        str(name): Variable(tuple(map(str, v.dims)), v.attrs, v, v.encoding.get("chunks"))
        for name, v in arrays.items()
    }
    return Container(variables, attrs, is_zarr=True)


def _coordinates(group: Container) -> dict[str, Variable]:
    said = [v.text(key) for v in group.variables.values() for key in ("bounds", "coordinates")]
    named = " ".join([*said, str(group.attrs.get("coordinates", ""))]).split()
    return {n: v for n, v in group.variables.items() if v.dims == (n,) or n in named}


def require_zarr(path: str) -> None:
    if find_spec("zarr") is None:
        raise TailcastError(f"{path} is a Zarr store. To read it: pip install 'tailcast[zarr]'.")


def refuse_pickles(metadata: bytes, store: str) -> None:
    """Zarr lets an array name Python's pickle as its codec, and unpickling runs code."""

    def check(entry: dict[str, Any]) -> None:
        if entry.get("id") == "pickle" or entry.get("name") == "numcodecs.pickle":
            raise TailcastError(
                f"{store} holds pickled Python objects, which could run code when read. "
                "Write the store again with plain numbers and strings."
            )

    json.loads(metadata, object_hook=check)
