"""How often will this happen? Rates of events too rare to count.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailcast.api import estimate
    from tailcast.errors import TailcastError
    from tailcast.estimates import Estimate
    from tailcast.maps.api import estimate_sites
    from tailcast.runs.arrays import read
    from tailcast.tail.fitting import Fit, fit

__version__ = "0.3.0"
__all__ = ["Estimate", "Fit", "TailcastError", "estimate", "estimate_sites", "fit", "read"]

# Loaded on first use: each job of the workflow imports only what it runs.
_HOMES = {
    "Estimate": "estimates",
    "estimate": "api",
    "estimate_sites": "maps.api",
    "Fit": "tail.fitting",
    "fit": "tail.fitting",
    "read": "runs.arrays",
    "TailcastError": "errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tailcast' has no attribute {name!r}")
    return getattr(import_module(f"tailcast.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
