"""What a reader finds in one file, before the files of a run are put together."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.containers import open_container
from tailcast.record.sites import Sites
from tailcast.record.slabs import Stored

MAX_HELD_VALUES = 50_000_000  # of a run that is not left in NetCDF or Zarr


@dataclass(frozen=True, eq=False)
class Part:
    """One variable of one file, with its own times and sites."""

    origin: str
    variable: str
    units: str
    precision: float
    sites: Sites
    rows: Ints  # the time indices to use
    stamps: Ints | None = None  # their times in seconds since day 0; None when undated
    calendar: str = "standard"
    members: tuple[str, ...] = ("",)
    values: np.ndarray | None = None  # (member, time, sites...)
    stored: Stored | None = None
    synthetic: bool = False
    ensemble_label: str = ""  # which member or experiment the file says it is
    standard_name: str = ""  # of CF, where the file or its layout leaves no doubt
    codes_known: bool = False  # the layout's own missing codes are out, so none is to be guessed
    periods: np.ndarray | None = None  # the steps that each value totals: (time,) or as `values`
    sample: Floats | None = None  # (time, site): the first values at a few sites of a CF variable
    covers: Floats | None = None  # the days behind each row's value, if stated; NaN if unknowable
    utc_offset: int | None = 0  # the seconds by which the stamps are ahead of UTC; None if unstated
    is_difference: bool | None = None  # so converts with no offset; None leaves it to the name
    may_be_hourly: bool = False  # an amount of ERA5, which covers an hour whatever the step

    def at(self, chosen: Flags) -> "Part":
        """The part with some of its rows."""
        stamps = None if self.stamps is None else self.stamps[chosen]
        covers = None if self.covers is None else self.covers[chosen]
        return replace(self, rows=self.rows[chosen], stamps=stamps, covers=covers)


def require_holdable(shape: tuple[int, ...], what: str, remedy: str) -> None:
    if math.prod(shape) > MAX_HELD_VALUES:
        raise TailcastError(f"{what} is over the limit of {MAX_HELD_VALUES:,} values. {remedy}")


def held(part: Part) -> Part:
    """The part with its values in memory."""
    if (stored := part.stored) is None:
        return part
    require_holdable(stored.shape, part.origin, "Unpack it first.")
    with open_container(stored.path) as container:
        values = stored.packing.unpack(stored.arranged(container.variables[stored.name]))
    return replace(part, values=values.reshape(*values.shape[:2], -1), stored=None)


class SeveralVariables(TailcastError):
    """More than one variable fits, and `key` must name one of `names`."""

    def __init__(self, message: str, names: tuple[str, ...] = (), key: str = "variable") -> None:
        super().__init__(message)
        self.names, self.key = names, key


class NotOneRun(TailcastError):
    """Files that cannot be one run, but may be several."""
