"""A Zarr store at an address, read so that a reply which fails is retried or refused."""

import asyncio
import hashlib
import json
import random
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import aiohttp
import fsspec
from zarr.abc.store import SuffixByteRequest
from zarr.buffer import default_buffer_prototype
from zarr.core.sync import sync
from zarr.storage import FsspecStore

from tailcast.errors import TailcastError
from tailcast.record.containers import Container, open_zarr, refuse_pickles
from tailcast.runs.retries import TIMEOUT_SECONDS, WORTH_RETRYING, Failed, PoliteRetry

ATTEMPTS = 7
RETRY_SECONDS = 0.5  # before the second attempt; doubled for each further one
_METADATA = (".zmetadata", ".zgroup", ".zarray", ".zattrs", "zarr.json")
_STAMPS = ("ETag", "Last-Modified", "LastModified", "generation")
_ABSENT, _DENIED = "the server does not have it", "access was denied"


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
        self.bulky: set[str] = set()  # the arrays whose chunks are too many to keep in memory
        self._kept: dict[tuple[str, str], Any] = {}
        self._single: set[str] = set()
        self._denied = False

    @contextmanager
    def container(self) -> Iterator[Container]:
        """The store's variables. Libraries' own messages are withheld: they can quote secrets."""
        opened = False
        try:
            has_summary = self._is_consolidated()
            with open_zarr(self, has_summary) as container:
                if not container.variables:
                    raise TailcastError(
                        f"{self.url} shows no arrays. Give the address of the group that holds "
                        "them; if the server cannot list it, the store needs consolidated metadata."
                    )
                # Writers leave out a chunk that equals the fill value, as a lone coordinate may.
                self._single = {n for n, v in container.variables.items() if v.data.size == 1}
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

    def version(self, name: str) -> str:
        """Changes when an array or the store's summary is written again. Asks the server anew."""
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
        array, memo = key.partition("/")[0], (key, str(byte_range))
        if memo in self._kept:
            return self._kept[memo]
        is_metadata = key.endswith(_METADATA)
        may_lack = is_metadata or self._may_lack or array in self._single
        try:
            request = partial(super().get, key, prototype, byte_range)
            found = await _retried(request, 1 if may_lack else 4)
        except Failed as failure:
            # A bucket that may not be listed denies access to the keys that it lacks.
            self._denied |= str(failure) == _DENIED
            if not may_lack or str(failure) not in (_ABSENT, _DENIED * is_metadata):
                raise self._refusal(key, failure) from None
            found = None
        if is_metadata and found is not None:
            refuse_pickles(found.to_bytes(), self.url)
        if array not in self.bulky or isinstance(byte_range, SuffixByteRequest):  # a shard's index
            self._kept[memo] = found
        return found

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        folder = f"{self.path}/{prefix}".rstrip("/") + "/"
        try:
            paths = await _retried(partial(self.fs._ls, folder, detail=False))
        except Failed as failure:
            if str(failure) not in (_ABSENT, _DENIED):
                raise self._refusal(prefix, failure) from None
            paths = []
        for name in sorted({path.removeprefix(folder).strip("/") for path in paths}):
            if name and not {"/", "?", "#"} & set(name):
                yield name

    def _is_consolidated(self) -> bool:
        summary, root = (
            sync(self.get(key, default_buffer_prototype())) for key in (".zmetadata", "zarr.json")
        )
        return bool(json.loads(root.to_bytes()).get("consolidated_metadata") if root else summary)

    def _refusal(self, key: str, failure: Failed) -> TailcastError:
        remedy = "Check the address and the network, and run again: what has arrived is kept."
        if str(failure) == _ABSENT:
            remedy = "If the store was written without its empty chunks, set `absent_chunks: fill`."
        return TailcastError(f"{self.url}/{key} did not arrive: {failure}. {remedy}")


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
        return Failed(_DENIED, False), 0
    if isinstance(status, int):
        wait = (getattr(error, "headers", None) or {}).get("Retry-After")
        failure = Failed(f"the server answered {status}", status in WORTH_RETRYING)
        return failure, PoliteRetry().parse_retry_after(wait) if wait else 0
    name = type(error).__name__
    return Failed(f"the transfer failed ({name})", "Certif" not in name and "Cred" not in name), 0
