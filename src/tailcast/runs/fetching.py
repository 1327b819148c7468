"""A run that lies in remote Zarr stores: fetching what the targets need, once for all."""

import hashlib
import re
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from tailcast.errors import TailcastError
from tailcast.formats.cf.reader import read_container
from tailcast.record.arrays import Flags, Ints
from tailcast.record.containers import Variable, require_zarr
from tailcast.record.listing import listed
from tailcast.record.parts import MAX_HELD_VALUES, Part
from tailcast.record.record import Record, Source
from tailcast.record.remarks import Options, Reading, Remarks
from tailcast.runs import missing
from tailcast.runs.assembly import assemble
from tailcast.runs.cutouts import Cutouts
from tailcast.runs.reading import join_parts

KEEP_ALL_BYTES = 500 * 10**6  # up to this, chunks are kept whole, for targets that are added later
_BYTES_IN_FLIGHT = 400 * 10**6
_MOST_TRANSFERS = 8
_NOT_IN_CHUNKS = "A store of ragged series, or with `expver`, must be read whole. Copy it to disk."


@dataclass(frozen=True)
class _Sampled(Variable):
    """A remote variable that is judged by what was fetched anyway: by zeros, before that."""

    cutouts: Cutouts | None = None
    lenient: Callable[[], AbstractContextManager[None]] = nullcontext

    def peek(self, key: tuple[slice, ...]) -> np.ndarray:
        with self.lenient():
            return super().read(key)

    def read(self, key: Any = ...) -> np.ndarray:
        if self.data.size > MAX_HELD_VALUES:
            raise TailcastError(_NOT_IN_CHUNKS)
        return super().read(key)

    def sample(self, key: tuple[slice, ...]) -> np.ndarray:
        shape = np.broadcast_to(0, self.shape)[key].shape
        if self.cutouts and self.cutouts.wanted:
            return self.cutouts.sample(shape)
        return np.zeros(shape, self.dtype)


def fetch_run(
    source: Options, options: Options, needs: Mapping[str, Options], cache: Path, folder: Path
) -> Record:
    """The record of a config's `Stores`, with values in `folder` for each need's sites and years.

    All else reads as missing. What has arrived stays in `cache`, and is not fetched again.
    """
    require_zarr(source["urls"][0])
    from tailcast.runs.stores import RemoteStore

    access = {key: value for key, value in source.items() if key != "urls"}
    stores = {url: RemoteStore(url, **access) for url in source["urls"]}
    arrays: dict[tuple[str, str], Cutouts] = {}
    versions: dict[tuple[str, str], str] = {}

    def local(url: str) -> Path:
        return folder / f"{list(stores).index(url)}.zarr"

    def index(remarks: Remarks) -> list[Part]:
        parts = []
        for url, container in containers.items():
            variables = {
                name: _Sampled(
                    **vars(each), cutouts=arrays.get((url, name)), lenient=stores[url].lenient
                )
                for name, each in container.variables.items()
            }
            parts += read_container(url, replace(container, variables=variables), options, remarks)
        return parts

    def on_disk(parts: list[Part]) -> list[Part]:
        """The parts in stores of what has been fetched, with that as their samples."""
        for (url, _), cutouts in arrays.items():
            cutouts.lay_out(local(url))
        moved, room = [], missing.MOST_SCREENED
        for part in parts:
            assert part.stored
            cutouts, path = arrays[part.origin, part.stored.name], str(local(part.origin))
            sample = part.stored.packing.unpack(cutouts.fetched(room))[:, None]
            room = max(0, room - sample.size)
            stored = replace(part.stored, path=path, chunks=cutouts.tile)
            moved.append(
                replace(part, stored=stored, sample=sample if sample.size else part.sample)
            )
        return moved

    shutil.rmtree(folder, ignore_errors=True)
    with ExitStack() as opened:
        containers = {url: opened.enter_context(s.container()) for url, s in stores.items()}
        parts = index(Remarks())
        for part in parts:
            if not part.stored:
                raise TailcastError(_NOT_IN_CHUNKS)
            url, name = key = part.origin, part.stored.name
            versions[key] = stores[url].version(name)
            stores[url].bulky.add(name)
            kept = _cache_folder(cache, url, [name, access], versions[key])
            arrays[key] = Cutouts(containers[url].variables[name], part.stored, kept)
        outline = assemble(on_disk(parts), Reading(listed(stores, 3), options, Remarks()))
        wanted = [_chosen(outline, target, need) for target, need in needs.items()]
        for piece in _narrowed(outline, wanted).pieces:
            assert piece.stored
            sites = np.flatnonzero(piece.columns >= 0)
            arrays[piece.origin, piece.stored.name].want(piece.rows, sites, piece.stored.fixed)
        _fetch(list(arrays.values()), cache)
        for (url, name), version in versions.items():
            if stores[url].version(name) != version:
                raise TailcastError(f"{url} changed while it was being fetched. Run again.")
        parts = on_disk(index(remarks := Remarks()))
    record = join_parts(parts, options, remarks, partial(_narrowed, wanted=wanted))
    sources = {url: Source(url, version) for (url, _), version in versions.items()}
    return replace(record, sources=tuple(sources.values()))


def _cache_folder(cache: Path, url: str, identity: Any, version: str) -> Path:
    """Where this version of an array is kept. Those of the store's earlier versions are removed."""
    label = re.sub(r"[^\w.-]", "_", url.rpartition("/")[2])[:80]
    digest = hashlib.sha256(repr([url, identity]).encode()).hexdigest()
    folder = cache / f"{label}-{digest[:12]}" / version[:16]
    for outdated in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(outdated, ignore_errors=True)
    return folder


def _chosen(record: Record, target: str, need: Options) -> tuple[Flags, Ints]:
    """A target's steps and sites. A fault in either is refused before anything large is fetched."""
    year = record.time.dates()[0]
    first, last = need.get("years") or (year[0], year[-1])
    steps = (year >= first) & (year <= last)
    try:
        if not all(
            any(steps[piece.steps].any() for piece in record.pieces if piece.term == term)
            for term in {piece.term for piece in record.pieces}
        ):
            raise TailcastError(
                f"`years` is [{first}, {last}], but the stores do not hold {record.variable} "
                f"then; they cover {year[0]} to {year[-1]}. Choose years within that."
            )
        return steps, record.sites.select(need.get("sites"))
    except TailcastError as error:
        raise TailcastError(f"Target '{target}': {error}") from None


def _narrowed(record: Record, wanted: Sequence[tuple[Flags, Ints]]) -> Record:
    """With pieces that hold the wanted steps and sites, each once, and nothing else."""
    kinds, kind_of_step = np.unique([steps for steps, _ in wanted], axis=1, return_inverse=True)
    pieces = []
    for kind, active in enumerate(kinds.T):
        sites = [chosen for (_, chosen), is_on in zip(wanted, active, strict=True) if is_on]
        for piece in record.pieces if sites else ():
            inside = kind_of_step.ravel()[piece.steps] == kind
            columns = np.where(np.isin(piece.columns, np.concatenate(sites)), piece.columns, -1)
            if inside.any() and columns.max() >= 0:
                rows, steps = piece.rows[inside], piece.steps[inside]
                pieces.append(replace(piece, rows=rows, steps=steps, columns=columns))
    return replace(record, pieces=tuple(pieces))


def _fetch(arrays: list[Cutouts], cache: Path) -> None:
    jobs = [(array, chunk) for array in arrays for chunk in array.lacking()]
    total = sum(array.chunk_bytes for array, _ in jobs)
    keep_all = total <= KEEP_ALL_BYTES
    kept = total if keep_all else sum(len(a.wanted[chunk]) * a.tile_bytes for a, chunk in jobs)
    size = partial(tqdm.format_sizeof, suffix="B")
    print(
        f"Fetching {len(jobs):,} of the {sum(len(a.wanted) for a in arrays):,} chunks that are "
        f"needed: up to {size(total)}, of which {size(kept)} will be kept in {cache}.",
        file=sys.stderr,
        flush=True,
    )
    transfers = _BYTES_IN_FLIGHT // max(array.chunk_bytes for array in arrays)
    pool = ThreadPoolExecutor(min(max(transfers, 1), _MOST_TRANSFERS))
    try:
        cache.mkdir(parents=True, exist_ok=True)
        if kept > shutil.disk_usage(cache).free:
            raise TailcastError(
                f"{cache} has no room for {size(kept)}. Choose fewer `sites` or `years`, or make "
                "it a link to a larger disk."
            )
        done = pool.map(lambda job: job[0].fetch(job[1], keep_all), jobs)
        interval = 0.2 if sys.stderr.isatty() else 10
        list(tqdm(done, "Chunks", len(jobs), unit="chunk", mininterval=interval, disable=not jobs))
    except OSError as error:
        raise TailcastError(f"{cache} cannot be written: {error.strerror}.") from None
    finally:
        pool.shutdown(cancel_futures=True)
