"""Downloading a data file, so that it is either the expected one or absent."""

import os
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from tailcast.errors import TailcastError
from tailcast.runs.checksums import checksum_of, parse_checksum
from tailcast.storage.atomic import replacing

ATTEMPTS = 3
RETRY_SECONDS = 1.0  # before the second round; doubled for each further one
TIMEOUT_SECONDS = (10, 60)  # to connect; with no byte arriving
MAX_DOWNLOAD_BYTES = 200 * 10**9
_WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)


class _Failed(Exception):
    def __init__(self, reason: str, may_pass: bool) -> None:
        super().__init__(reason)
        self.may_pass = may_pass


def verify(path: str | Path, checksum: str) -> None:
    """Refuse a file that is absent or has another checksum."""
    kind, expected = parse_checksum(checksum)
    if not Path(path).is_file():
        raise TailcastError(f"{path} does not exist or is not a file.")
    found = checksum_of(path, kind)
    if found != expected:
        raise TailcastError(
            f"{path} is not the expected file: its checksum is {kind}:{found}, not "
            f"{kind}:{expected}. Move it away to have the right one downloaded, or correct "
            "`checksum`."
        )


def cache_folder() -> Path:
    if os.environ.get("TAILCAST_CACHE"):
        return Path(os.environ["TAILCAST_CACHE"]).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("tailcast")


def fetch(urls: Sequence[str], checksum: str, destination: Path) -> None:
    """Put the file with this checksum at `destination`, from the cache or any of the mirrors."""
    kind, digits = parse_checksum(checksum)
    urls, destination = [urls] if isinstance(urls, str) else urls, Path(destination)
    if destination.exists():
        verify(destination, checksum)
        return
    cached = cache_folder() / f"{kind}-{digits}"
    try:
        with replacing(destination) as partial:
            if _copy_from_cache(cached, partial, kind, digits):
                return
            failures = _try_mirrors(urls, partial, kind, digits, destination.name)
            if failures is not None:
                raise TailcastError(
                    f"{destination.name} could not be downloaded.\n{failures}"
                    f"Check the network and run again; or get the file elsewhere and put it at "
                    f"{destination.absolute()}. Its checksum must be {kind}:{digits}."
                )
    except OSError as error:
        raise TailcastError(f"{destination} cannot be written: {error.strerror}.") from error
    try:
        with replacing(cached) as partial:
            shutil.copyfile(destination, partial)
    except OSError as error:
        print(f"Not cached in {cached.parent}: {error.strerror}.", file=sys.stderr)


def _copy_from_cache(cached: Path, target: Path, kind: str, digits: str) -> bool:
    try:
        shutil.copyfile(cached, target)
    except OSError:
        return False
    return checksum_of(target, kind) == digits


def _try_mirrors(
    urls: Sequence[str], target: Path, kind: str, digits: str, name: str
) -> str | None:
    """Download to `target`. Returns None, or a line for each mirror on why it failed."""
    reasons, hopeful = {}, list(dict.fromkeys(urls))
    for attempt in range(ATTEMPTS):
        if attempt and hopeful:
            time.sleep(RETRY_SECONDS * 2 ** (attempt - 1))
        for url in hopeful.copy():
            try:
                _transfer(url, target, name)
                found = checksum_of(target, kind)
                if found != digits:
                    # A cut transfer of unstated length looks the same, so try once more.
                    raise _Failed(f"it sent a file with checksum {kind}:{found}", attempt == 0)
                return None
            except _Failed as failure:
                reasons[url] = str(failure)
                if not failure.may_pass:
                    hopeful.remove(url)
    return "".join(f"  {_without_secrets(url)}: {reason}\n" for url, reason in reasons.items())


def _transfer(url: str, target: Path, name: str) -> None:
    import requests
    from tqdm import tqdm

    if not url.lower().startswith(("http://", "https://")):
        raise _Failed("only http and https addresses can be downloaded", False)
    try:
        # Uncompressed, so that a .gz file is not unpacked on its way to the checksum.
        headers = {"Accept-Encoding": "identity"}
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as reply:
            if not reply.ok:
                reason = f"the server answered {reply.status_code} {reply.reason}"
                raise _Failed(reason, reply.status_code in _WORTH_RETRYING)
            stated = reply.headers.get("Content-Length", "")
            size = int(stated) if stated.isdecimal() else None
            interval = 0.2 if sys.stderr.isatty() else 10
            with (
                target.open("wb") as file,
                tqdm(desc=name, total=size, unit="B", unit_scale=True, mininterval=interval) as bar,
            ):
                for chunk in reply.iter_content(1 << 18):
                    bar.update(file.write(chunk))
                    if max(size or 0, file.tell()) > MAX_DOWNLOAD_BYTES:
                        raise _Failed(f"it is over {MAX_DOWNLOAD_BYTES // 10**9} GB", False)
    except requests.exceptions.ChunkedEncodingError:
        raise _Failed("the transfer was cut short", True) from None
    except requests.exceptions.SSLError:
        raise _Failed("its certificate could not be verified", False) from None
    except (requests.ConnectionError, requests.Timeout):
        raise _Failed("no connection", True) from None
    except (requests.RequestException, ValueError) as error:
        raise _Failed(f"it cannot be fetched ({type(error).__name__})", False) from None


def _without_secrets(url: str) -> str:
    """An address without any password or token, because messages end up in logs."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return url
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()
