"""The UK's National River Flow Archive: annual maxima (.AM), and daily flow or rain (.csv)."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.agencies.cells import NO_VALUE, Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FLOW, RAIN, STAGE, Layout, Quantity, Series
from tailcast.formats.agencies.series import annual_maxima, counted
from tailcast.formats.tables.date_text import Dates, month_number
from tailcast.record.arrays import Flags, Ints
from tailcast.record.calendars import DAY, civil_dates

_SECTION = r"(?i:\[(AM|POT) Values\])"
_PEAKS = {"flow": Quantity("m3/s", FLOW), "stage": Quantity("m", STAGE)}
_DAILY = {"flow": FLOW, "rainfall": RAIN, "stage": STAGE}
_WATER_DAY = 9 * 3600  # its start, and so that of the water year


def _read(file: Download) -> Iterator[Series]:
    if any(re.match(r"(?i)\[POT Values\]", line) for line in file.lines):
        raise TailcastError(
            f"{file.path} is a list of peaks over a threshold, with none of the flows between "
            "them. Give the station's .AM file, or its daily flows."
        )
    is_annual = any(re.match(_SECTION, line) for line in file.lines)
    return _annual(file) if is_annual else _daily(file)


def _section(file: Download, name: str) -> range:
    """The indices of the lines between [name] and [END]; none if there is no such section."""
    marks = [line.strip(" ,").lower() for line in file.lines]
    if f"[{name}]" not in marks:
        return range(0)
    start = marks.index(f"[{name}]") + 1
    if "[end]" not in marks[start:]:
        raise TailcastError(f"{file.path} is truncated: it has no last [END]. Download it again.")
    return range(start, marks.index("[end]", start))


def _annual(file: Download) -> Iterator[Series]:
    rows = _section(file, "am values")
    cells = Cells(file, rows.start - 1, ",", ["date", *_PEAKS], rows.stop)
    if not len(cells):
        return
    station = "".join(file.lines[n].strip(" ,") for n in _section(file, "station number"))
    first = month_number(file.stated(r"(?i)^Year Type,.*, *([a-z]+)", rows.start)) or 10
    first = 1 if file.stated(r"(?i)^Year Type, *(Calendar)", rows.start) else first
    begins = _years_of_start(cells, first)
    is_rejected = _rejected(file, begins)
    aliases = {"discharge": "flow", "peak": "flow", "column 2": "flow", "column 3": "stage"}
    for column, name in file.choose(["flow"], _PEAKS, aliases).items():
        values = cells.numbers(column, (*NO_VALUE, -9.999, -1.0))
        if (lost := values[is_rejected & ~np.isnan(values)]).size:
            text = f"{file.path}: {counted(lost.size, 'year')} left out (rejected by the archive)"
            if lost.max() >= np.nanmax(values):
                file.remarks.warn(f"{text}, with the largest value, {lost.max():g}.", [station])
            else:
                file.remarks.note(f"{text}, up to {lost.max():g}.")
        values[is_rejected] = np.nan
        stations = np.full(len(cells), station)
        yield from annual_maxima(file, name, _PEAKS[column], stations, begins + (first > 1), values)
    if first > 1:
        file.remarks.note("Water years are named for the year in which they end.")


def _years_of_start(cells: Cells, first_month: int) -> Ints:
    """The archive itself names a water year for the year in which it begins."""
    dates = Dates(cells.texts("date").tolist())
    stamps = cells.file.stamps(cells.indices, *dates.read("dmy", 0)) + dates.clock
    year, month, day = civil_dates(cells.file.calendar, stamps // DAY)
    years = year - (month < first_month)
    # With no hour, a peak on the year's first day is of the year before if the next is of this one.
    is_shared = np.append(years[1:] == years[:-1], False)
    is_early = np.where(dates.clock > 0, dates.clock < _WATER_DAY, is_shared)
    return years - ((month == first_month) & (day == 1) & is_early)


def _rejected(file: Download, years: Ints) -> Flags:
    """Each line gives the first and last year of a stretch."""
    rejected = np.zeros(len(years), bool)
    for index in _section(file, "am rejected"):
        ends = re.findall(r"[^,\s]+", file.lines[index])
        if len(ends) % 2 or not all(re.fullmatch(r"[0-9]{4}", end) for end in ends):
            raise file.fault(index, "the rejected years are not in pairs such as 1980,1981")
        for first, last in zip(ends[::2], ends[1::2], strict=True):
            rejected |= (years >= int(first)) & (years <= int(last))
    return rejected


def _daily(file: Download) -> Iterator[Series]:
    header = file.find(r"data,last,")
    keys = ("station,id", "dataType,id", "dataType,parameter", "dataType,units")
    station, kind, parameter, units = (file.stated(f"^{key},([^,]*)", header) for key in keys)
    if kind.startswith("pot"):
        raise TailcastError(
            f"{file.path} is a list of peaks over a threshold. Give the .AM file or daily flows."
        )
    width = max(line.count(",") for line in file.lines[header + 1 :] or [""]) + 1
    cells = Cells(file, header, ",", ["date", "value", *["flag"] * (width - 2)], optional=width - 2)
    parameter = parameter.lower() or "value"
    aliases = dict.fromkeys([kind, "value", "column 2", "last"], parameter)
    (name,) = file.choose([parameter], aliases=aliases).values()
    quantity = Quantity(units, _DAILY.get(parameter, ""))
    yield Series(name, quantity, station, cells.stamps("date"), cells.numbers("value"))


ARCHIVE = Layout(
    "the UK's National River Flow Archive",
    rf"^{_SECTION}|^dataType,id,(gdf|ndf|cdr|pot-\w+)\b(.*\n)+data,last,.*\s+(\d{{4}}-|\Z)",
    _read,
)
