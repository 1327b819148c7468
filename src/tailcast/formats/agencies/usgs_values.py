"""The US Geological Survey's daily and instantaneous values, in tab-separated RDB."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    FLOW,
    RAIN,
    STAGE,
    TEMPERATURE,
    Layout,
    Quantity,
    Series,
)
from tailcast.record.arrays import Floats

_HEADER = r"agency_cd\tsite_no\t(datetime|dv_dt)\b"
_COLUMN = re.compile(r"(\d+)_(\d{5})(?:_(\d{5}))?")  # series, parameter, statistic
_PARAMETERS = {
    "00060": ("discharge", Quantity("ft3/s", FLOW)),
    "72137": ("filtered_discharge", Quantity("ft3/s", FLOW)),
    "30208": ("metric_discharge", Quantity("m3/s", FLOW)),
    "00065": ("gage_height", Quantity("ft", STAGE)),
    "00045": ("precipitation", Quantity("inch", RAIN)),
    "00010": ("water_temperature", Quantity("degC")),
    "00020": ("air_temperature", Quantity("degC", TEMPERATURE)),
    "72019": ("depth_to_water", Quantity("ft")),
}
_STATISTICS = {"00001": "max", "00002": "min", "00003": "mean", "00006": "sum", "00008": "median"}
_NO_FLOW = ("ZFl", "Dry")
_ZONES = {"UTC": 0, "GMT": 0, "A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}


def tables(file: Download, header: str) -> list[Cells]:
    """An RDB file has a table for each site, with a row of field formats under its header."""
    starts = [index for index, line in enumerate(file.lines) if re.match(header, line)]
    found = []
    for start, stop in zip(starts, [*starts[1:], len(file.lines)], strict=True):
        separator = "\t" if "\t" in file.lines[start] else ","  # as R and pandas save it
        names = file.lines[start].replace('"', "").split(separator)
        has_formats = start + 1 < stop and re.match(r"\d*[sdn]\t", file.lines[start + 1])
        found.append(Cells(file, start + bool(has_formats), separator, names, stop))
    return [cells for cells in found if len(cells)]


def _read(file: Download) -> Iterator[Series]:
    found = [(cells, _variables(cells)) for cells in tables(file, _HEADER)]
    if not found:
        return
    held = list(dict.fromkeys(key for _, columns in found for key in columns.values()))
    meanings: dict[str, set[str]] = {}
    for _, columns in found:
        for column, key in columns.items():
            _, code, statistic = _codes(column)
            for alias in (column, code, f"{code}_{statistic}", parameter(code)[0]):
                meanings.setdefault(alias, set()).add(key)
    aliases = {alias: min(keys) for alias, keys in meanings.items() if len(keys) == 1}
    for key, name in file.choose(held, aliases=aliases).items():
        for cells, columns in found:
            column = next((column for column in columns if columns[column] == key), "")
            stations = cells.stations("site_no")
            if not column:
                file.remarks.warn(
                    f"{file.path}: left out, having no {name}: {stations[0]}.", stations[:1]
                )
                continue
            # Clocks go back to standard time, so that no hour is skipped or comes twice.
            summer = np.char.endswith(cells.texts("tz_cd"), "DT")
            stamps = cells.stamps(cells.names[2], also=["tz_cd"]) - 3600 * summer
            quantity = parameter(_codes(column)[1])[1]
            values, offset = _values(cells, column), _standard_offset(cells)
            yield Series(name, quantity, stations, stamps, values, utc_offset=offset)


def _standard_offset(cells: Cells) -> int | None:
    """Of instantaneous values, whose gauges may lie in different zones."""
    zones = {re.sub("[SD]T$", "", zone) for zone in cells.texts("tz_cd").tolist()}
    hours = _ZONES.get(zones.pop()) if len(zones) == 1 else None
    return None if hours is None else 3600 * hours


def _codes(column: str) -> tuple[str, ...]:
    """A column's series, parameter and statistic. Old files hold mean discharge, as dv_va."""
    match = _COLUMN.fullmatch(column)
    return match.groups("") if match else ("", "00060", "00003")


def parameter(code: str) -> tuple[str, Quantity | None]:
    return _PARAMETERS.get(code, (f"parameter_{code}", None))


def variable_name(code: str, statistic: str) -> str:
    """A word for a series: its column's name differs by site, and YAML takes it for a number."""
    return f"{parameter(code)[0]}_{_STATISTICS.get(statistic, statistic)}".rstrip("_")


def _variables(cells: Cells) -> dict[str, str]:
    columns = [name for name in cells.names if _COLUMN.fullmatch(name) or name == "dv_va"]
    names = {column: variable_name(*_codes(column)[1:]) for column in columns}
    counts = Counter(names.values())
    return {c: name if counts[name] == 1 else f"{name}_{_codes(c)[0]}" for c, name in names.items()}


def _values(cells: Cells, column: str) -> Floats:
    """In place of a value there may be a word that says why there is none, such as Ice."""
    texts = cells.texts(column)
    words = [w for w in np.unique(texts).tolist() if re.fullmatch(r"[A-Z][A-Za-z]{1,2}|\*+", w)]
    is_flow = "discharge" in parameter(_codes(column)[1])[0]
    meanings = {word: 0 if is_flow and word in _NO_FLOW else np.nan for word in words}
    for word, value in meanings.items():
        say = cells.file.remarks.warn if word == "Fld" else cells.file.remarks.note
        say(
            f"{cells.file.path}: '{word}'{' (flood damage)' * (word == 'Fld')} was read as "
            f"{'a gap' if value else 'no flow'} ({(texts == word).sum():,} values)."
        )
    return cells.numbers(column, [-999999], meanings)


VALUES = Layout(
    "the USGS's daily or instantaneous values (RDB)",
    rf"^{_HEADER}(.*\n){{1,2}}(\w+\t\w+\t\d{{4}}-\d\d-\d\d|#|\Z)",
    _read,
)
