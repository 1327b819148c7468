"""What a reader finds in one file, before the files of a run are put together."""

from dataclasses import dataclass

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.sites import Sites
from tailcast.record.slabs import Stored

MAX_HELD_VALUES = 50_000_000  # in a run of tables or R files, which is held whole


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


class SeveralVariables(TailcastError):
    """More than one variable fits, and `key` must name one of `names`."""

    def __init__(self, message: str, names: tuple[str, ...] = (), key: str = "variable") -> None:
        super().__init__(message)
        self.names, self.key = names, key


class NotOneRun(TailcastError):
    """Files that cannot be one run, but may be several."""
