"""A Zarr store at an address, read so that a reply which fails is retried or refused."""

import asyncio
import hashlib
import json
import random
import re
import struct
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import aiohttp
import fsspec
from zarr.abc.store import RangeByteRequest, SuffixByteRequest
from zarr.buffer import default_buffer_prototype
from zarr.core.sync import sync
from zarr.storage import FsspecStore

from tailcast.errors import TailcastError
from tailcast.record.containers import Container, open_zarr, refuse_pickles
from tailcast.runs.retries import TIMEOUT_SECONDS, WORTH_RETRYING, Failed, PoliteRetry

ATTEMPTS = 7
RETRY_SECONDS = 0.5  # before the second attempt; doubled for each further one
_METADATA = (".zmetadata", ".zgroup", ".zarray", ".zattrs", "zarr.json")
_CHUNK = re.compile(r"(/c)?[/.][\d./]+$|/c$")  # what follows an array's path in a key
_STAMPS = ("ETag", "Last-Modified", "LastModified", "generation")
_ABSENT, _DENIED = "the server does not have it", "access was denied"
_NO_LOGIN = "access was denied without valid credentials"
_MOST_DEPTH = 4  # of a group below the root whose consolidated metadata describe it


class RemoteStore(FsspecStore):
    """Refuses a chunk that is absent, which Zarr would read as fill values."""

    def __init__(self, url: str, anonymous: bool, endpoint: str, absent_chunks: str) -> None:
        options = storage_options(url, anonymous, endpoint)
        try:
            fs, path = fsspec.url_to_fs(url, asynchronous=True, skip_instance_cache=True, **options)
        except ImportError:
            extra = "s3" if url.startswith("s3:") else "gcs"
            raise TailcastError(f"{url} needs an extra: pip install 'tailcast[{extra}]'.") from None
        super().__init__(fs, read_only=True, path=path, allowed_exceptions=())
        self.url, self._may_lack = url, absent_chunks == "fill"
        self._group = ""  # the path to the address from the root, which is `self.path`
        self.bulky: set[str] = set()  # the arrays whose chunks are too many to keep in memory
        self._kept: dict[tuple[str, str], Any] = {}
        self._single: set[str] = set()
        self._denied = self._has_blosc = False
        self._tells_absence = False  # so a key that it denies is there

    @contextmanager
    def container(self) -> Iterator[Container]:
        """The store's variables. Libraries' own messages are withheld: they can quote secrets."""
        opened = False
        try:
            has_summary = self._find_summary()
            with open_zarr(self, has_summary, self._group) as container:
                if not container.variables:
                    raise TailcastError(
                        f"{self.url} shows no arrays. If the server cannot list it, the store "
                        "needs consolidated metadata."
                    )
                # Writers leave out a chunk that equals the fill value, as a lone coordinate may.
                lone = (name for name, v in container.variables.items() if v.data.size == 1)
                self._single = {name.rpartition("/")[2] for name in lone}
                opened = True
                yield container
        except TailcastError:
            raise
        except Exception as error:
            if opened and not isinstance(error, ValueError | RuntimeError):
                raise
            remedy = "Access was denied: see `anonymous`, and check" if self._denied else "Check"
            raise TailcastError(
                f"{self.url} cannot be read as a Zarr store ({type(error).__name__}). {remedy} "
                "the address; for a file's, write {url: ..., checksum: ...}."
            ) from None
        finally:
            session = getattr(self.fs, "_s3", None) or getattr(self.fs, "_session", None)
            if session is not None:
                sync(session.close())

    @contextmanager
    def lenient(self) -> Iterator[None]:
        """Meanwhile, absent chunks are fill values."""
        before, self._may_lack = self._may_lack, True
        try:
            yield
        finally:
            self._may_lack = before

    def version(self, name: str) -> str:
        """Changes when an array or the store's summary is written again. Asks the server anew."""
        name = f"{self._group}/{name}".strip("/")
        wanted = (".zmetadata", "zarr.json", f"{name}/.zarray", f"{name}/zarr.json")
        digest = hashlib.sha256()
        self.fs.dircache.clear()
        for key in (key for key in wanted if self._kept.get((key, "None")) is not None):
            path = f"{self.path}/{key}"
            try:
                digest.update(sync(_retried(partial(self.fs._cat_file, path))))
                info = sync(_retried(partial(self.fs._info, path), ATTEMPTS))
            except Failed as failure:
                raise self._refusal(key, failure) from None
            digest.update(json.dumps([str(info.get(stamp)) for stamp in _STAMPS]).encode())
        return digest.hexdigest()

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        if (memo := (key, str(byte_range))) in self._kept:
            return self._kept[memo]
        is_metadata, array = key.endswith(_METADATA), _CHUNK.sub("", key)
        is_single = array.rpartition("/")[2] in self._single
        may_lack = is_metadata or self._may_lack or is_single
        try:
            request = partial(self._whole, key, prototype, byte_range)
            found = await _retried(request, 1 if may_lack else 4)
        except Failed as failure:
            is_denied = str(failure) in (_DENIED, _NO_LOGIN)
            self._denied |= is_denied
            self._tells_absence |= str(failure) == _ABSENT
            is_absent = str(failure) == _ABSENT or (is_denied and is_metadata)
            if not (may_lack and (is_absent or await self._hides_absence(failure))):
                raise self._refusal(key, failure) from None
            found = None
        if is_metadata and found is not None:
            refuse_pickles(found.to_bytes(), self.url)
        is_bulky = array.removeprefix(self._group).strip("/") in self.bulky
        is_index = isinstance(byte_range, SuffixByteRequest)  # of a shard
        if is_metadata or (found is not None and (is_index or not is_bulky)):
            self._kept[memo] = found
        return found

    async def _whole(self, key: str, prototype: Any, byte_range: Any) -> Any:
        """Blosc unpacks a reply that was cut short into noise, though its header has the length."""
        found: Any = await super().get(key, prototype, byte_range)
        head = found[:16].to_bytes().ljust(16, b"\0")
        if key.endswith(_METADATA):
            self._has_blosc |= b'blosc"' in found.to_bytes()
        elif self._has_blosc and head[:2] == b"\2\1":
            unpacked, block, packed = struct.unpack("<3I", head[4:])
            if len(found) < 16 or (block <= unpacked and len(found) < packed <= unpacked + 16):
                raise EOFError
        return found

    async def _hides_absence(self, failure: Failed) -> bool:
        """A bucket that may not be listed denies the keys that it lacks. So does a lapsed login."""
        if str(failure) != _DENIED or self._tells_absence:
            return False
        known = next(key for (key, _), found in self._kept.items() if found is not None)
        first_byte = RangeByteRequest(0, 1)
        try:
            await _retried(partial(super().get, known, default_buffer_prototype(), first_byte))
        except Failed:
            return False
        return True

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        folder = f"{self.path}/{prefix}".rstrip("/") + "/"
        try:
            paths = await _retried(partial(self.fs._ls, folder, detail=False))
        except Failed as failure:
            if str(failure) not in (_ABSENT, _DENIED, _NO_LOGIN):
                raise self._refusal(prefix, failure) from None
            paths = []
        for name in sorted({path.removeprefix(folder).strip("/") for path in paths}):
            if name and not {"/", "?", "#"} & set(name):
                yield name

    def _find_summary(self) -> bool:
        """Whether there are consolidated metadata. A group's may be at the root: move there."""
        if self._summary_lists(""):
            return True
        own, kept = self.path, self._kept
        for _depth in range(_MOST_DEPTH):
            parent, _, name = self.path.rpartition("/")
            if name.endswith(".zarr") or not parent or parent.endswith("/"):
                break
            self.path, self._group, self._kept = parent, f"{name}/{self._group}".strip("/"), {}
            with suppress(TailcastError, ValueError):  # what lies above need be no store
                if self._summary_lists(self._group):
                    return True
        self.path, self._group, self._kept = own, "", kept
        return False

    def _summary_lists(self, group: str) -> bool:
        v2, v3 = (
            sync(self.get(key, default_buffer_prototype())) for key in (".zmetadata", "zarr.json")
        )
        summary = json.loads(v2.to_bytes()) if v2 else None
        summary = json.loads(v3.to_bytes()).get("consolidated_metadata") if v3 else summary
        prefix = f"{group}/".lstrip("/")
        return any(key.startswith(prefix) for key in (summary or {}).get("metadata", ()))

    def _refusal(self, key: str, failure: Failed) -> TailcastError:
        remedy = "Check the address and the network, and run again: what has arrived is kept."
        fill = "If the store was written without its empty chunks, set `absent_chunks: fill`."
        if str(failure) == _ABSENT:
            remedy = f"{fill} If it ends before its time axis does, give the targets `years`."
        elif str(failure) == _DENIED and not (self._tells_absence or self._may_lack):
            remedy = f"Check the credentials; but this server says so of absent keys too. {fill}"
        elif str(failure) in (_DENIED, _NO_LOGIN):
            remedy = "Check the credentials, and run again: what has arrived is kept."
        root = self.url.removesuffix(self._group).rstrip("/")
        return TailcastError(f"{root}/{key} did not arrive: {failure}. {remedy}")


def storage_options(url: str, anonymous: bool, endpoint: str) -> dict[str, Any]:
    if url.startswith("http"):
        connect, read = TIMEOUT_SECONDS
        timeout = aiohttp.ClientTimeout(sock_connect=connect, sock_read=read)
        return {"client_kwargs": {"timeout": timeout, "trust_env": True}}  # proxies and ~/.netrc
    options: dict[str, Any] = {"endpoint_url": endpoint} if endpoint else {}
    if url.startswith("s3:"):
        return options | {"anon": anonymous}
    return options | ({"token": "anon"} if anonymous else {})


async def _retried(request: Callable[[], Awaitable[Any]], attempts_if_absent: int = 1) -> Any:
    attempt = 0
    while True:
        try:
            return await request()
        except Exception as error:
            attempt += 1
            failure, asked = _failure(error)
            allowed = attempts_if_absent if str(failure) == _ABSENT else ATTEMPTS
            if not failure.may_pass or attempt >= allowed:
                raise failure from None
        await asyncio.sleep(asked + RETRY_SECONDS * 2 ** (attempt - 1) * random.uniform(0.5, 1))


def _failure(error: BaseException) -> tuple[Failed, float]:
    """Why a request failed, in words that quote no secret, and how long the server asks to wait."""
    if isinstance(error.__cause__, aiohttp.ClientError | TimeoutError):
        error = error.__cause__  # fsspec calls a file missing whose size it could not learn
    status = getattr(error, "status", None) or getattr(error, "code", None)
    if isinstance(error, FileNotFoundError) or status == 404:
        return Failed(_ABSENT, True), 0
    if isinstance(error, PermissionError) or status in (401, 403):
        return Failed(_NO_LOGIN if status == 401 else _DENIED, False), 0
    if isinstance(status, int):
        wait = (getattr(error, "headers", None) or {}).get("Retry-After")
        failure = Failed(f"the server answered {status}", status in WORTH_RETRYING)
        return failure, PoliteRetry().parse_retry_after(wait) if wait else 0
    name = type(error).__name__
    return Failed(f"the transfer failed ({name})", "Certif" not in name and "Cred" not in name), 0
