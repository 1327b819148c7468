"""A number for each year, such as global mean temperature, that a trend may follow."""

from dataclasses import dataclass

import numpy as np

from tailcast.record.arrays import Floats, Ints
from tailcast.record.record import Source


@dataclass(frozen=True)
class Covariate:
    """A value for each year from `first_year` on, NaN at a gap; with none, the year itself."""

    name: str
    first_year: int
    values: Floats
    notes: tuple[str, ...] = ()  # from reading it
    warnings: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()

    def at(self, years: Ints) -> Floats:
        if not self.values.size:
            return np.asarray(years, dtype=float)
        rows = np.asarray(years, dtype=np.intp) - self.first_year
        known = (rows >= 0) & (rows < len(self.values))
        return np.where(known, self.values[rows * known], np.nan)

    def lacking(self, years: Ints) -> str:
        """Those of these years that have no value, in words; empty if all have one."""
        missing = np.unique(np.asarray(years)[np.isnan(self.at(years))])
        if not missing.size:
            return ""
        spans = np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1)
        texts = [f"{s[0]} to {s[-1]}" if len(s) > 1 else str(s[0]) for s in spans]
        return ", ".join(texts[:4]) + " and others" * (len(texts) > 4)
