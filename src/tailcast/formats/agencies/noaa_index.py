"""Monthly climate indices in the standard format of NOAA's Physical Sciences Laboratory."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.agencies.cells import BLANKS, NO_VALUE, Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import Layout, Series

_YEARS = r"[ \t]*[12]\d{3}[ \t]+[12]\d{3}[ \t]*$"
_NUMBER = r"-?\d*\.?\d+\.?"
_MONTHS = [f"month {number}" for number in range(1, 13)]


def _read(file: Download) -> Iterator[Series]:
    """The first and last year; a line for each year; the code for no value; and any prose."""
    header = file.find(_YEARS)
    below = range(header + 1, len(file.lines))
    stop = next((n for n in below if re.fullmatch(_NUMBER, file.lines[n].strip())), None)
    if stop is None:
        raise TailcastError(
            f"{file.path} is truncated: it lacks the line with the code for a missing value, "
            "below the last year. Download it again."
        )
    cells = Cells(file, header, BLANKS, ["year", *_MONTHS], stop)
    missing = (*NO_VALUE, -99.9, -99.99, float(file.lines[stop]))  # some files use two codes
    values = np.array([cells.numbers(month, missing) for month in _MONTHS]).T
    year, month = cells.integers("year")[:, None], np.arange(1, 13)
    kept, stamps = file.unfold(cells.indices[:, None], year, month, np.ones(1, int), values)
    (name,) = file.choose(["value"]).values()
    yield Series(name, None, "", stamps, values.ravel()[kept])


INDEX = Layout(
    "NOAA's monthly indices", rf"\A\s*{_YEARS}\s+[12]\d{{3}}([ \t]+{_NUMBER}){{12}} *$", _read
)
