"""GHCN-Daily with a column for each element: NCEI's access files, and Climate Data Online's.

None states its units. They are tenths, metric or US customary, as ordered, and the way the
numbers are written shows which.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tailcast.formats.agencies.cells import NO_VALUE, Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.ghcn import (
    ELEMENTS,
    MULTIDAY,
    STATION,
    choose_elements,
    warn_of_multiday,
)
from tailcast.formats.agencies.layout import FAILED, SEVERAL_DAYS, Layout, Quantity, Series
from tailcast.record.arrays import Flags

_HEADER = rf'"?STATION"?,(?=(.*,)?"?DATE\b)(?=.*\b({"|".join(ELEMENTS)})\b)'
_UNITS = {
    "tenths": {},
    "metric": {"0.1 mm": "mm", "0.1 degC": "degC", "0.1 m/s": "m/s"},
    "US customary": {"0.1 mm": "inch", "mm": "inch", "0.1 degC": "degF", "0.1 m/s": "mile/h"},
}


def _read_csv(file: Download) -> Iterator[Series]:
    return _read(file, Cells(file, file.find(_HEADER), ","))


def _read_text(file: Download) -> Iterator[Series]:
    """Names hold blanks and flags may be blank, so only the dashes show where the columns are."""
    starts = [dashes.start() for dashes in re.finditer("-+", file.lines[1])]
    spans = list(pairwise([*starts, max(map(len, file.lines))]))
    lines = ["\t".join(line[a:b].strip() for a, b in spans if a < len(line)) for line in file.lines]
    file = replace(file, lines=lines)
    return _read(file, Cells(file, 1, "\t", lines[0].split("\t")))


def _read(file: Download, cells: Cells) -> Iterator[Series]:
    stations, stamps = cells.stations("STATION"), cells.stamps("DATE")
    places = cells.places(stations, "LATITUDE", "LONGITUDE")
    is_old = cells.spellings("STATION")[0].startswith("GHCND:")
    missing = (*NO_VALUE, 9999) if is_old else NO_VALUE
    elements = [n for n in cells.names if re.fullmatch(r"(?!DATE|NAME)[A-Z][A-Z\d]{3}", n)]
    held = cells.filled(elements)
    system = _system(cells, held, missing, is_old)
    for element, name in choose_elements(file, held, elements).items():
        stored = ELEMENTS.get(element, Quantity())
        units = _UNITS[system].get(stored.units, stored.units) if system else ""
        if stored.units and not file.options.get("file_units"):
            _say_units(file, element, units)
        left_out = {FAILED: _failed(cells, element)}
        total, days = MULTIDAY.get(element, ("", ""))
        if total in held:
            warn_of_multiday(file, element, int(np.isfinite(cells.numbers(total, missing)).sum()))
        if days in held:
            left_out[SEVERAL_DAYS] = cells.numbers(days, missing) > 1
        quantity, values = Quantity(units, stored.standard_name), cells.numbers(element, missing)
        yield Series(name, quantity, stations, stamps, values, left_out, places)


def _system(cells: Cells, held: list[str], missing: tuple[float, ...], is_old: bool) -> str:
    """Inches have two decimals, mm and degC one, degF and tenths none. '' if that leaves doubt."""
    sound = {e: set(cells.texts(e)[~_failed(cells, e)].tolist()) for e in held}

    def written(*elements: str) -> tuple[set[int], float]:
        """The counts of decimals in these elements' sound cells, and the largest value."""
        texts = (text for e in elements if e in held for text in sound[e])
        found = [t for t in texts if re.fullmatch(r"-?\d+\.?\d*", t) and float(t) not in missing]
        return {len(t.partition(".")[2]) for t in found}, max(map(float, found), default=0)

    rain, wettest = written("PRCP")
    heat, hottest = written("TMAX", "TMIN", "TAVG", "TOBS")
    is_padded = any(re.match(r" +-?\d+$", text) for e in held for text in cells.spellings(e))
    if written(*held)[0] == {0} and (is_padded or hottest > 140 or is_old and wettest > 0):
        return "tenths"
    if rain == {2} and heat <= {0} and wettest < 50:
        return "US customary"
    if rain | heat == {1} and hottest < 60:
        return "metric"
    if not rain and heat == {0} and 60 <= hottest <= 140 and not is_old:
        return "US customary"
    return ""


def _say_units(file: Download, element: str, units: str) -> None:
    if units:
        file.remarks.note(
            f"GHCN-Daily tables state no units: {element} was taken to be in {units}, from the "
            "way its numbers are written. `file_units` says otherwise."
        )
    else:
        file.remarks.warn(
            f"{file.path} does not show whether {element} is in tenths, metric or US units. "
            "Set `file_units` to the unit that was ordered."
        )


def _failed(cells: Cells, element: str) -> Flags:
    """The quality flag is the second of the attributes; in old files, a column of its own."""
    after = cells.names[cells.names.index(element) + 1 :][:2]
    if len(after) == 2 and after[1].startswith("Quality Flag"):
        return cells.texts(after[1]) != ""
    distinct, codes = np.unique(cells.texts(f"{element}_ATTRIBUTES"), return_inverse=True)
    return np.array([bool(re.match(r"[^,]*, *[A-Z]", text)) for text in distinct])[codes]


TABLE = Layout(
    "GHCN-Daily (NCEI access or Climate Data Online)",
    rf'\A{_HEADER}.*\s+"?(GHCND:)?{STATION}"?,(.*,)?"?\d{{4}}-?\d\d-?\d\d"?,',
    _read_csv,
    telltales=("STATION", "DATE", "(TMAX|TMIN|SNOW)_ATTRIBUTES"),
)
TEXT = Layout(
    "GHCN-Daily (Climate Data Online's text)",
    rf"\ASTATION .* DATE .*\b({'|'.join(ELEMENTS)})\b.*\n-[- ]+\nGHCND:{STATION} .* \d{{8}} ",
    _read_text,
)
