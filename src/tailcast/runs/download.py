"""Downloading a data file, so that it is either the expected one or absent."""

import os
import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import platformdirs
import requests
import urllib3
from tqdm import tqdm
from urllib3.exceptions import DecodeError, HTTPError

from tailcast.errors import TailcastError
from tailcast.runs.addresses import without_secrets
from tailcast.runs.checksums import checksum_of, parse_checksum
from tailcast.runs.retries import TIMEOUT_SECONDS, WORTH_RETRYING, Failed, PoliteRetry
from tailcast.storage.atomic import replacing

ATTEMPTS = 3
RETRY_SECONDS = 1.0  # before the second round; doubled for each further one
MAX_DOWNLOAD_BYTES = 200 * 10**9
_BLOCK_BYTES = 1 << 18


def cache_folder() -> Path:
    told = os.environ.get("TAILCAST_CACHE")
    return Path(told).expanduser() if told else platformdirs.user_cache_path("tailcast")


def fetch(urls: Sequence[str], checksum: str, destination: Path) -> None:
    """Put the file with this checksum at `destination`, from the cache or any of the mirrors."""
    kind, digits = parse_checksum(checksum)
    urls, destination = [urls] if isinstance(urls, str) else urls, Path(destination)
    if destination.exists():
        if (found := checksum_of(destination, kind)) == digits:
            return
        raise TailcastError(
            f"{destination} is not the expected file: its checksum is {kind}:{found}, not "
            f"{kind}:{digits}. Move it away to have it downloaded, or correct `checksum`."
        )
    cached = cache_folder() / f"{kind}-{digits}"
    try:
        with replacing(destination) as partial:
            with suppress(OSError):
                if checksum_of(shutil.copyfile(cached, partial), kind) == digits:
                    return
            _download(urls, partial, kind, digits, destination)
    except OSError as error:
        raise TailcastError(f"{destination} cannot be written: {error.strerror}.") from error
    try:
        with replacing(cached) as partial:
            shutil.copyfile(destination, partial)
    except OSError as error:
        print(f"Not cached in {cached.parent}: {error.strerror}.", file=sys.stderr)


def _download(urls: Sequence[str], target: Path, kind: str, digits: str, destination: Path) -> None:
    """Try the mirrors in rounds, until `target` has the checksum or none gives any hope."""
    reasons, hopeful = {}, list(dict.fromkeys(urls))
    arrived = target.with_name(f".partial-{digits}")  # a fixed name, to go on after a kill
    for attempt in range(ATTEMPTS):
        if attempt and hopeful:
            time.sleep(RETRY_SECONDS * 2 ** (attempt - 1))
        for url in hopeful.copy():
            try:
                # Bytes from before may be another file's, so those get a second try from the start.
                for _ in range(1 + arrived.exists()):
                    encoding, was_resumed = _transfer(url, arrived, destination.name)
                    if (found := _settle(arrived, target, encoding, kind, digits)) == digits:
                        return
                    if not was_resumed:
                        break
                # A cut transfer of unstated length looks the same, so try once more.
                raise Failed(f"it sent a file with checksum {kind}:{found}", attempt == 0)
            except Failed as failure:
                reasons[url] = f"  {without_secrets(url)}: {failure}\n"
                if not failure.may_pass:
                    hopeful.remove(url)
    arrived.unlink(missing_ok=True)
    raise TailcastError(
        f"{destination.name} could not be downloaded.\n{''.join(reasons.values())}"
        "Check the network and run again; or get the file elsewhere and put it at "
        f"{destination.absolute()}. Its checksum must be {kind}:{digits}."
    )


def _settle(arrived: Path, target: Path, encoding: str, kind: str, digits: str) -> str:
    """Move the bytes to `target`, and return their checksum.

    Content-Encoding may be the server's own compression, or its word for a file that is a .gz.
    """
    found = checksum_of(arrived, kind)
    if found == digits or not encoding:
        arrived.replace(target)
        return found
    with arrived.open("rb") as body, target.open("wb") as file, suppress(DecodeError):
        reply = urllib3.HTTPResponse(body, {"Content-Encoding": encoding}, preload_content=False)
        for block in reply.stream(_BLOCK_BYTES, decode_content=True):
            file.write(block)
            _require_modest(file.tell())
    arrived.unlink()
    return checksum_of(target, kind)


def _transfer(url: str, arrived: Path, name: str) -> tuple[str, bool]:
    """Complete `arrived`. Returns the Content-Encoding, and whether earlier bytes were kept."""
    if not url.lower().startswith(("http://", "https://")):
        raise Failed("only http and https addresses can be downloaded", False)
    retry = PoliteRetry(
        status=ATTEMPTS - 1,
        connect=0,
        read=False,
        other=0,
        status_forcelist=WORTH_RETRYING,
        backoff_factor=RETRY_SECONDS,
        raise_on_status=False,
    )
    headers, furthest = {"Accept-Encoding": "identity"}, 0
    try:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retry))
            while True:
                have = arrived.stat().st_size if arrived.exists() else 0
                asked = headers | ({"Range": f"bytes={have}-"} if have else {})
                with session.get(url, headers=asked, stream=True, timeout=TIMEOUT_SECONDS) as reply:
                    goes_on = reply.headers.get("Content-Range", "").startswith(f"bytes {have}-")
                    takes_ranges = reply.headers.get("Accept-Ranges") == "bytes"
                    if have and reply.status_code in (206, 416) and not goes_on:
                        arrived.unlink()
                    elif not reply.ok:
                        raise Failed(f"it answered {reply.status_code} {reply.reason}", False)
                    elif _receive(reply, arrived, have * goes_on, name):
                        return reply.headers.get("Content-Encoding", ""), goes_on
                    # As long as each transfer gets further, the next one takes over at once.
                    elif arrived.stat().st_size > furthest and (goes_on or takes_ranges):
                        furthest = arrived.stat().st_size
                        if not (tag := reply.headers.get("ETag", "W/")).startswith("W/"):
                            headers["If-Range"] = tag
                    else:
                        raise Failed("the transfer was cut short", True)
    except requests.exceptions.SSLError:
        raise Failed("its certificate could not be verified", False) from None
    except (requests.ConnectionError, requests.Timeout):
        raise Failed("no connection", True) from None
    except (requests.RequestException, ValueError) as error:
        raise Failed(f"it cannot be fetched ({type(error).__name__})", False) from None


def _receive(reply: requests.Response, arrived: Path, start: int, name: str) -> bool:
    """Write the reply as it was sent, from byte `start` on. False if it broke off."""
    stated = reply.headers.get("Content-Range", "").rpartition("/")[2]
    stated = stated if reply.status_code == 206 else reply.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else None
    _require_modest(size or 0)
    interval = 0.2 if sys.stderr.isatty() else 10
    bar = tqdm(None, name, size, initial=start, unit="B", unit_scale=True, mininterval=interval)
    with bar, arrived.open("ab" if start else "wb") as file:
        try:
            while block := reply.raw.read1(_BLOCK_BYTES, decode_content=False):
                bar.update(file.write(block))
                _require_modest(file.tell())
        except HTTPError:
            return False
        return file.tell() >= (size or 0)


def _require_modest(size: int) -> None:
    if size > MAX_DOWNLOAD_BYTES:
        raise Failed(f"it is over {MAX_DOWNLOAD_BYTES // 10**9} GB", False)
