"""Names, as they stand in messages and results."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_REMARKS = 20


def capped(texts: Iterable[str]) -> tuple[str, ...]:
    """The first remarks, each once, and how many more there are."""
    texts = list(dict.fromkeys(texts))
    rest = len(texts) - MOST_REMARKS
    more = [f"{rest:,} more remarks on reading are not shown."] * (rest > 0)
    return (*texts[:MOST_REMARKS], *more)


def listed(names: Iterable[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(str(name)[:200] for name in names[:most]) + rest


def suggestion(wanted: str, names: Iterable[str]) -> str:
    """A question that offers the nearest name, with a space before it; or nothing."""
    by_case = {name.casefold(): name for name in names}
    nearest = get_close_matches(wanted.casefold(), by_case, n=1)
    return f" Did you mean '{by_case[nearest[0]]}'?" if nearest else ""


def printable(text: str) -> str:
    """Text from a file on one line, without the codes that would steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def label_of(item: object) -> str:
    """A name from what a file holds: text, padded bytes or a number."""
    if isinstance(item, bytes):
        item = item.split(b"\0")[0]
        try:
            return item.decode().strip()
        except UnicodeDecodeError:
            return item.decode("latin-1").strip()
    return str(int(item) if isinstance(item, float) and item.is_integer() else item).strip()
