"""Checks of single settings, worded for the person who typed them."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from tailcast.errors import TailcastError


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise TailcastError(f"`{name}` is {value!r}. Give a finite number.")
    return float(value)


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if number(name, value) % 1 or not least <= value <= most:
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
        raise TailcastError(f"`{name}` is {value!r}. Give a whole number {span}.")
    return int(value)


def one_of(name: str, value: Any, options: Sequence[str]) -> str:
    if value not in options:
        raise TailcastError(f"`{name}` is {value!r}. Use one of: {', '.join(options)}.")
    return value


def flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise TailcastError(f"`{name}` is {value!r}. Give true or false.")
    return bool(value)


def listed(value: Any) -> tuple[Any, ...]:
    """The items of a collection; none for None; otherwise the value alone."""
    if value is None:
        return ()
    if isinstance(value, str | Real) or not hasattr(value, "__iter__"):
        return (value,)
    return tuple(value)
