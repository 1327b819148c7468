"""The National Data Buoy Center's meteorological files, historical and real-time."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import BLANKS, Cells
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    GUST,
    SEA_LEVEL_PRESSURE,
    TEMPERATURE,
    WIND,
    Layout,
    Series,
    quantities,
)
from tailcast.formats.agencies.series import counted
from tailcast.record.arrays import Floats, Ints
from tailcast.record.stamps import parse_step

_HEADER = r"#?(YY|YYYY) +MM +DD +hh( +mm)? +(WD|WDIR|DIR|WVHT) "
_HOUR = 3600
_RENAMED = {"WD": "WDIR", "DIR": "WDIR", "SPD": "WSPD", "GSP": "GST"}
_RENAMED |= {"BAR": "PRES", "BARO": "PRES"}
_QUANTITIES = quantities(
    {
        "WSPD": ("m/s", WIND),
        "GST": ("m/s", GUST),
        "WVHT": ("m", "sea_surface_wave_significant_height"),
        "SwH WWH": ("m",),
        "DPD APD SwP WWP": ("s",),
        "WDIR MWD GDR": ("degree",),
        "PRES": ("hPa", SEA_LEVEL_PRESSURE),
        "PTDY": ("hPa",),
        "ATMP": ("degC", TEMPERATURE),
        "WTMP": ("degC", "sea_surface_temperature"),
        "DEWP": ("degC", "dew_point_temperature"),
        "TIDE": ("ft",),
    }
)
# A missing value fills its field with nines, so 99 degrees and 999 hPa are real.
_MISSING = {"degree": (999, 9999), "hPa": (9999,)}


def _read(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    # TIDE was added during 2000, and the earlier rows of that year lack it.
    cells = Cells(file, header, BLANKS, optional=int(file.lines[header].split()[-1] == "TIDE"))
    times = cells.names[: 5 if cells.names[4] == "mm" else 4]
    stamps = cells.stamps(*times, century=1900)
    columns = {_RENAMED.get(name, name): name for name in cells.names[len(times) :]}
    aliases = {old: new for old, new in _RENAMED.items() if new in columns}
    station = re.match(r"([a-z\d]{5})([a-z\d]\d{4}|_5day)?\.(txt|spec|cwind)", file.name, re.I)
    buoy = station[1].upper() if station and re.search(r"\d", station[1]) else ""
    for key, name in file.choose(list(columns), aliases=aliases).items():
        quantity = _QUANTITIES.get(key)
        missing = _MISSING.get(quantity.units if quantity else "", (99, 999, 9999))
        values = cells.numbers(columns[key], missing, {"MM": np.nan})
        if key == "WVHT":
            _blank_repeats(stamps, values)
        yield Series(name, quantity, buoy, *_on_its_own_step(file, name, stamps, values))


def _blank_repeats(stamps: Ints, values: Floats) -> None:
    """Real-time files may give each wave report again in the next row of ten minutes."""
    change = np.where(abs(np.diff(stamps)) == 600, np.diff(values), np.nan)
    if (change == 0).sum() > 0.9 * np.isfinite(change).sum():
        values[1:][change == 0] = np.nan


def _on_its_own_step(
    file: Download, name: str, stamps: Ints, values: Floats
) -> tuple[Ints, Floats]:
    """Waves are hourly among rows of ten minutes, and the minute of the report has changed."""
    spacing = np.diff(np.unique(stamps[~np.isnan(values)])).astype(float)
    usual = float(np.median(spacing)) if spacing.size else _HOUR
    step = _HOUR if usual > 0.75 * _HOUR else _HOUR // 2 if usual > 0.4 * _HOUR else 0
    if file.options.get("step"):
        step = parse_step(file.options["step"])[0]
    if not 0 < step <= _HOUR:
        return stamps, values
    slots = stamps // step * step
    order = np.lexsort((stamps, np.isnan(values), slots))
    kept = order[np.unique(slots[order], return_index=True)[1]]
    if (slots != stamps).any():
        file.remarks.note(f"NDBC reports were placed at the start of their {step // 60} minutes.")
    reports = np.unique(np.column_stack([stamps, values])[~np.isnan(values)], axis=0)
    dropped = len(reports) - int(np.isfinite(values[kept]).sum())
    if dropped:
        file.remarks.warn(
            f"{file.path}: each {step // 60} minutes keep their first report of {name}, which "
            f"leaves out {counted(dropped, 'value')}."
        )
    return slots[kept], values[kept]


BUOY = Layout("the NDBC's buoy data", rf"\A\s*{_HEADER}", _read)
