"""Checksums of data files: SHA-256, and git's object ids."""

import hashlib
import re
from pathlib import Path

from tailcast.errors import TailcastError

_DIGITS = {"sha256": 64, "git": 40}


def parse_checksum(checksum: str) -> tuple[str, str]:
    """The kind ("sha256" or "git") and the digits of a checksum."""
    named, _, digits = str(checksum).strip().lower().rpartition(":")
    for kind, length in _DIGITS.items():
        if named in ("", kind) and re.fullmatch(f"[0-9a-f]{{{length}}}", digits):
            return kind, digits
    form = "'sha256:' and 64 hexadecimal digits, or 'git:' and the 40 of a git object id"
    raise TailcastError(f"`checksum: {checksum}` is not a checksum. Write {form}.")


def checksum_of(path: str | Path, kind: str = "sha256") -> str:
    """The digits for a file. A folder's cover the names and contents of the files in it."""
    path = Path(path)
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        lines = (f"{checksum_of(file)}  {file.relative_to(path).as_posix()}\n" for file in files)
        return hashlib.sha256("".join(lines).encode()).hexdigest()
    digest = hashlib.sha256()
    if kind == "git":
        digest = hashlib.sha1(b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: digest).hexdigest()
