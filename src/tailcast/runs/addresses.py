"""Addresses as they may appear in logs and reports."""

import re
from typing import Any


def without_secrets(item: Any) -> Any:
    """An address, or all those in a config, without any user name, password or query."""
    if isinstance(item, dict):
        return {key: without_secrets(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return type(item)(map(without_secrets, item))
    if isinstance(item, str) and (parts := re.match(r"(\w+://)(?:[^/]*@)?([^?#]*)", item)):
        return parts[1] + parts[2]
    return item
