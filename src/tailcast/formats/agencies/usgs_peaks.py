"""The US Geological Survey's annual peak flows, in RDB: one value for each water year."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FLOW, STAGE, Layout, Quantity, Series
from tailcast.formats.agencies.series import annual_maxima, counted
from tailcast.formats.agencies.usgs_values import tables
from tailcast.record.arrays import Flags, Floats

_HEADER = r'(?!#)(.*[\t,])?"?site_no"?[\t,]"?peak_dt"?[\t,].*\bpeak_va\b'
_QUANTITIES = {"peak_va": Quantity("ft3/s", FLOW), "gage_ht": Quantity("ft", STAGE)}
# These were recorded because they were large, or are no floods of the river's own.
_LEFT_OUT = {
    "7": "historic peaks, from outside the systematic record",
    "O": "opportunistic peaks, from outside the systematic record",
    "3": "caused by the failure of a dam",
}
_DOUBTFUL = {
    "1": "a daily mean, not an instantaneous peak",
    "4": "the true peak was lower",
    "8": "the true peak was higher",
    "6": "affected by regulation or diversion",
    "C": "affected by urbanisation or other changes to the basin",
}
_OTHER_DATUM = ("3", "6")  # of a gage height


def _read(file: Download) -> Iterator[Series]:
    file.remarks.note(
        "Annual peaks were placed by water year: October to September, named by the year in "
        "which it ends."
    )
    for cells in tables(file, _HEADER):
        held = [name for name in _QUANTITIES if name in cells.names]
        aliases = dict.fromkeys(["discharge", "peak"], "peak_va")
        for column, name in file.choose(["peak_va"], held, aliases).items():
            yield from _annual(cells, column, name)


def _annual(cells: Cells, column: str, name: str) -> Iterator[Series]:
    file, stations, values = cells.file, cells.stations("site_no"), cells.numbers(column)
    # An unknown month or day is 00, or absent; the year is then taken as the water year.
    date = r"(1[6-9]\d\d|2[0-3]\d\d)(?:-(0\d|1[0-2])(?:-[0-3]\d)?)?"
    year, month = cells.fields("peak_dt", date, "a date")
    year = year + (month >= 10)
    if column == "gage_ht":
        values = _highest_stage(cells, values)
    for code, reason in (_LEFT_OUT | _DOUBTFUL).items():
        rows = _coded(cells, code) & ~np.isnan(values)
        if rows.any():
            fate = "left out" if code in _LEFT_OUT else "used as given"
            file.remarks.warn(
                f"{file.path}: {counted(int(rows.sum()), 'peak')} with code {code} {fate}, the "
                f"largest being {values[rows].max():g}: {reason}."
            )
        if code in _LEFT_OUT:
            values[rows] = np.nan
    return annual_maxima(file, name, _QUANTITIES[column], stations, year, values)


def _highest_stage(cells: Cells, at_peak: Floats) -> Floats:
    """Ice or backwater may raise the river higher on another day than that of the peak flow."""
    if any(_coded(cells, code, "gage_ht_cd").any() for code in _OTHER_DATUM):
        cells.file.remarks.warn(
            f"{cells.file.path}: the gage's site or datum changed (gage_ht_cd 3 or 6), so its "
            "heights may not be comparable. They were used as given."
        )
    if "ag_gage_ht" not in cells.names:
        return at_peak
    cells.file.remarks.note("Where ag_gage_ht is higher than gage_ht, it was used instead.")
    return np.fmax(at_peak, cells.numbers("ag_gage_ht"))


def _coded(cells: Cells, code: str, column: str = "peak_cd") -> Flags:
    return np.char.find(cells.texts(column), code) >= 0


PEAKS = Layout(
    "the USGS's annual peaks",
    rf"^{_HEADER}(.*\n){{1,2}}(.*\d{{4}}-\d\d|\w+\t\w+\t\d{{4}}\t|#|\Z)",
    _read,
    telltales=("peak_dt", "peak_va"),
)
