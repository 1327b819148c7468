"""The containers of record/, under the name that the CF reader imports."""

from tailcast.record.containers import Container, Variable, open_container, xarray_variable

__all__ = ["Container", "Variable", "open_container", "xarray_variable"]
