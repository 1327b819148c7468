"""GHCN-Daily as NOAA stores it: .dly files, and the CSV files by station and by year."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    FAILED,
    GUST,
    RAIN,
    SEVERAL_DAYS,
    SNOW_DEPTH,
    SNOWFALL,
    TEMPERATURE,
    WIND,
    Layout,
    Series,
    quantities,
)
from tailcast.formats.agencies.series import counted
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.listing import listed

STATION = r"[A-Z]{2}[A-Z\d][-\w]{8}"
ELEMENTS = quantities(
    {
        "PRCP": ("0.1 mm", RAIN),
        "TMAX TMIN TAVG TOBS TAXN": ("0.1 degC", TEMPERATURE),
        "SNOW": ("mm", SNOWFALL),
        "SNWD": ("mm", SNOW_DEPTH),
        "AWND WSF1 WSF2 WSFM": ("0.1 m/s", WIND),
        "WSF5 WSFG WSFI": ("0.1 m/s", GUST),
        "EVAP WESD WESF MDPR MDEV": ("0.1 mm",),
        "MNPN MXPN MDTN MDTX ADPT AWBT": ("0.1 degC",),
    }
)
# For an element: that which holds its values over several days, and that which counts the days.
MULTIDAY = {"PRCP": ("MDPR", "DAPR"), "SNOW": ("MDSF", "DASF"), "EVAP": ("MDEV", "DAEV")}
MULTIDAY |= {"TMAX": ("MDTX", "DATX"), "TMIN": ("MDTN", "DATN")}
_LINE = re.compile(rf"(?a){STATION}\d{{6}}[A-Z][A-Z\d]{{3}}([ \d-]{{4}}\d[ -~]{{3}}){{31}} *")
_LINE_LENGTH = 269
_COLUMNS = ("ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME")
_ROW = rf"{STATION},\d{{8}},[A-Z][A-Z\d]{{3}},-?\d+,[^,\n]?,[^,\n]?,"


def choose_elements(file: Download, held: list[str], others: list[str]) -> dict[str, str]:
    """Weather types, times, directions and what concerns several days are not proposed."""
    offered = [name for name in held if not re.match("W[TV]|WDF|MD|DA|DWPR|PGTM|FMTM", name)]
    return file.choose(offered, held + others)


def warn_of_multiday(file: Download, element: str, count: int) -> None:
    if count:
        file.remarks.warn(
            f"{file.path}: {counted(count, 'value')} {SEVERAL_DAYS} ({MULTIDAY[element][0]}) "
            f"left out of {element}. Those days are gaps, and may hide events."
        )


def _read_fixed_width(file: Download) -> Iterator[Series]:
    indices = np.flatnonzero([bool(line.strip()) for line in file.lines])
    # Editors strip the blank flags from a line's end.
    lines = [file.lines[index].ljust(_LINE_LENGTH) for index in indices]
    for index, line in zip(indices.tolist(), lines, strict=True):
        is_cut = index == len(file.lines) - 1 and len(file.lines[index]) < _LINE_LENGTH
        if not _LINE.fullmatch(line) or is_cut and line[261:266] != "-9999":
            raise file.fault(index, "it is not a month of 31 values with their flags")
    day = np.dtype([("value", "S5"), ("measured", "S1"), ("quality", "S1"), ("source", "S1")])
    keys = [("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4")]
    text = "".join(line[:_LINE_LENGTH] for line in lines).encode()
    months = np.frombuffer(text, np.dtype([*keys, ("days", day, 31)]))
    spellings, codes = np.unique(months["days"]["value"], return_inverse=True)
    numbers = [float(each) if re.fullmatch(rb" *-?\d+", each) else np.inf for each in spellings]
    values = np.array(numbers)[codes].reshape(-1, 31)
    if np.isinf(values).any():
        raise file.fault(int(indices[np.isinf(values).any(1).argmax()]), "a value is not a number")
    values[values == -9999] = np.nan
    year, month = (months[key].astype(np.int64)[:, None] for key in ("year", "month"))
    kept, stamps = file.unfold(indices[:, None], year, month, np.arange(1, 32), values)
    stations, elements = (months[key].astype(str)[kept // 31] for key in ("station", "element"))
    failed = months["days"]["quality"].ravel()[kept] != b" "
    return _by_element(file, stations, stamps, elements, values.ravel()[kept], failed)


def _read_by_station(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_ROW) - 1, ",", _COLUMNS, optional=1)
    stations, stamps, elements = cells.stations("ID"), cells.stamps("DATE"), cells.texts("ELEMENT")
    values, failed = cells.numbers("DATA_VALUE", [-9999]), cells.texts("Q_FLAG") != ""
    return _by_element(file, stations, stamps, elements, values, failed)


def _by_element(
    file: Download,
    stations: np.ndarray,
    stamps: Ints,
    elements: np.ndarray,
    values: Floats,
    failed: Flags,
) -> Iterator[Series]:
    held = np.unique(elements).tolist()
    if len(held) == 1:  # the column's name then means that element
        chosen = file.choose(held, aliases={"DATA_VALUE": held[0]})
    else:
        chosen = choose_elements(file, held, [])
    for element, name in chosen.items():
        rows = elements == element
        if lacking := sorted(set(stations.tolist()) - set(stations[rows].tolist())):
            file.remarks.warn(
                f"{file.path}: left out, having no {element}: {listed(lacking)}.", lacking
            )
        total, days = MULTIDAY.get(element, ("", ""))
        warn_of_multiday(file, element, int(((elements == total) & ~np.isnan(values)).sum()))
        ends = (elements == days) & (values > 1)
        spanning = set(zip(stations[ends].tolist(), stamps[ends].tolist(), strict=True))
        own = zip(stations[rows].tolist(), stamps[rows].tolist(), strict=True)
        left_out = {FAILED: failed[rows], SEVERAL_DAYS: np.array([day in spanning for day in own])}
        quantity = ELEMENTS.get(element)
        yield Series(name, quantity, stations[rows], stamps[rows], values[rows], left_out)


FIXED_WIDTH = Layout(
    "GHCN-Daily (.dly)", rf"\A\s*{STATION}\d{{6}}[A-Z][A-Z\d]{{3}}[ \d-]{{4}}\d", _read_fixed_width
)
BY_STATION = Layout(
    "GHCN-Daily (by station or year)",
    rf"\A\s*((?i:ID|STATION)\b.*\s+)?{_ROW}",
    _read_by_station,
    telltales=("ELEMENT", "DATA.VALUE", "Q.FLAG"),
)
