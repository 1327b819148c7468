"""File names for the names that users choose."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_MOST_BYTES = 80


def file_name(name: str) -> str:
    """The name with all but letters, digits, `_`, `-` and `.` replaced, and cut short."""
    safe = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", name)).strip("._-")
    return safe.encode()[:_MOST_BYTES].decode(errors="ignore") or _tag(name)


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A file name for each name, distinct even where the file system ignores letter case."""
    plain = {name: file_name(name) for name in names}
    uses = Counter(stem.casefold() for stem in plain.values())
    return {
        name: stem if uses[stem.casefold()] == 1 else f"{stem}-{_tag(name)}"
        for name, stem in plain.items()
    }


def _tag(name: str) -> str:
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
