"""The Met Office's daily HadCET (temperature) and HadUKP (rain), and its stations' months.

The yearbooks name no column. They are known by the codes on days that do not exist.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailcast.formats.agencies.cells import BLANKS, NO_VALUE, Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import RAIN, TEMPERATURE, Layout, Quantity, Series, quantities
from tailcast.record.arrays import Floats, Ints

_MISSING = (*NO_VALUE, -99.9, -99.99)
_VALUE, _NONE = r"[ \t]+-?\d+(?:\.\d+)?", r"[ \t]+-99(?:9|9?\.9+)"
_START = r"[ \t]*[12]\d{3}[ \t]+"
# Lines of prose, but no names of columns: a table that has those is read by them.
_PROSE = r"\A(?:(?![ \t]*\d{4}\s|.*(?i:feb\w*\s+mar|29\s+\w*30)).*\n){0,12}"
_DAY_OF_12_MONTHS = rf"{_START}\d\d?(?:{_VALUE}){{12}}[ \t]*$"
_MONTH_OF_31_DAYS = rf"{_START}\d\d?(?:{_VALUE}){{31}}[ \t]*$"
_THE_31ST = _START + "31" + "".join(_VALUE if n == "y" else _NONE for n in "ynynynyynyny")
_FEBRUARY = rf"{_START}0?2(?:{_VALUE}){{29}}(?:{_NONE}){{2}}"
_LIST_HEADER = r"[ \t]*Date[ \t]+Value[ \t]*$"
_STATION_HEADER = r" *yyyy +mm +tmax +tmin +af +rain +sun *$"
_STATION_QUANTITIES = quantities(
    {"tmax tmin": ("degC", TEMPERATURE), "af": ("days",), "rain": ("mm", RAIN), "sun": ("h",)}
)


def _read_hadcet(file: Download) -> Iterator[Series]:
    cells, year, day, values = _yearbook(file, _DAY_OF_12_MONTHS, 12)
    kept, stamps = file.unfold(cells.indices[:, None], year, np.arange(1, 13), day, values)
    values = values.ravel()[kept]
    known = values[~np.isnan(values)]
    # Others have borrowed the layout for rain, which is often nil, and for whole degrees.
    is_tenths = (known % 1 == 0).all() and 60 < known.max(initial=0) < 500
    is_cet = is_tenths and (known == 0).mean() < 0.05
    quantity = Quantity("0.1 degC", TEMPERATURE) if is_cet else None
    yield Series(_name(file, "temperature" if is_cet else "value"), quantity, "", stamps, values)


def _read_hadukp(file: Download) -> Iterator[Series]:
    cells, year, month, values = _yearbook(file, _MONTH_OF_31_DAYS, 31)
    kept, stamps = file.unfold(cells.indices[:, None], year, month, np.arange(1, 32), values)
    prose = " ".join(file.lines[: cells.indices[0]])
    is_rain = re.search(r"(?is)(precip|rain).*\bmm\b", prose) or re.match(r"Had\w+P_", file.name)
    name, quantity = ("precipitation", Quantity("mm", RAIN)) if is_rain else ("value", None)
    yield Series(_name(file, name), quantity, _region(file), stamps, values.ravel()[kept])


def _read_list(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_LIST_HEADER), BLANKS)
    if "temp_daily" in file.name:
        name, quantity = "temperature", Quantity("degC", TEMPERATURE)
    else:
        name, quantity = "precipitation", Quantity("mm", RAIN)
    values = cells.numbers("Value", _MISSING)
    yield Series(_name(file, name), quantity, _region(file), cells.stamps("Date"), values)


def _read_station(file: Download) -> Iterator[Series]:
    header = file.find(_STATION_HEADER)
    top, rows = file.lines[: header + 1], file.lines[header + 1 :]
    # Marks for estimates and instruments, the line of units, and remarks such as 'Provisional'.
    file = replace(file, lines=top + [re.sub(r"[*#$|]|[A-Za-z]{3}.*", " ", row) for row in rows])
    cells = Cells(file, header, BLANKS, optional=1)
    for index in cells.indices[cells.texts("sun") == ""].tolist():
        if len(file.lines[index].rstrip()) > file.lines[header].index("sun") - 2:
            raise file.fault(index, "a cell before the last is blank")
    year, month = cells.integers("yyyy"), cells.integers("mm")
    stamps = file.stamps(cells.indices, year, month, np.ones_like(year))
    station = file.stated(r"^([^/(]+)", min(header, 1))
    where = place(*(file.stated(rf"\b{axis} +(-?[\d.]*\d)", header) for axis in ("Lat", "Lon")))
    for column, name in file.choose(cells.filled(_STATION_QUANTITIES), cells.names[2:]).items():
        quantity, values = _STATION_QUANTITIES[column], cells.numbers(column)
        yield Series(name, quantity, station, stamps, values, places={station: where})


def _yearbook(file: Download, row: str, count: int) -> tuple[Cells, Ints, Ints, Floats]:
    """The cells; each line's year and its second number; and its values, as (lines, count)."""
    names = [f"column {number + 1}" for number in range(count + 2)]
    cells = Cells(file, file.find(row) - 1, BLANKS, names)
    values = np.column_stack([cells.numbers(name, _MISSING) for name in names[2:]])
    return cells, cells.integers(names[0])[:, None], cells.integers(names[1])[:, None], values


def _name(file: Download, name: str) -> str:
    (chosen,) = file.choose([name], aliases={"value": name}).values()
    return chosen


def _region(file: Download) -> str:
    match = re.match(r"Had\w+?P(?=_)", file.name)
    return match[0] if match else ""


HADCET_YEARBOOK = Layout(
    "the Met Office's HadCET yearbook (a year, a day and 12 months on each line)",
    rf"{_PROSE}(?={_DAY_OF_12_MONTHS})(?:.*\n)*?{_THE_31ST}[ \t]*$",
    _read_hadcet,
)
HADUKP_YEARBOOK = Layout(
    "the Met Office's HadUKP yearbook (a year, a month and 31 days on each line)",
    rf"{_PROSE}(?={_MONTH_OF_31_DAYS})(?:.*\n)*?{_FEBRUARY}[ \t]*$",
    _read_hadukp,
)
DAILY_LIST = Layout(
    "the Met Office's daily HadCET and HadUKP lists",
    rf"^{_LIST_HEADER}\s+\d{{4}}-\d\d-\d\d\s",
    _read_list,
    file_name=r"^((mean|min|max)temp|Had\w+P)_daily_totals",
)
STATION = Layout(
    "the Met Office's historic station data", rf"^{_STATION_HEADER}\s+degC +degC ", _read_station
)
