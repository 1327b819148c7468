"""Station files of the Global Runoff Data Centre: mean daily or monthly discharge."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FAILED, FLOW, Layout, Quantity, Series

_HEADER = r"YYYY-MM-DD; *hh:mm; *(Value|Original)"
_NOT_RECOMMENDED = "99"


def _read(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    cells = Cells(file, header, ";")
    promised = int(file.stated(r"Data lines: *(\d{1,9})", header) or 0)
    if len(cells) < promised:
        file.remarks.warn(
            f"{file.path} has {len(cells):,} of the {promised:,} lines of data that its header "
            "counts, and was read as a shorter record. Unless you shortened it, download it again."
        )
    station = file.stated(r"GRDC-No\.?: *(\d+)", header)
    lat, lon = (file.stated(rf"{axis}itude.*: *(\S+)", header) for axis in ("Lat", "Long"))
    # Monthly files may give the day as 00.
    year, month, day = cells.fields("YYYY-MM-DD", r"(\d{4})-(\d\d)-(\d\d)", "a date")
    stamps = file.stamps(cells.indices, year, month, np.maximum(day, 1))
    # Calculated days are the GRDC's corrections. Calculated months are means of whichever days
    # it has, and their flag is the percentage of those.
    is_daily = "MONTHLY" not in file.stated("Content:(.*)", header).upper()
    best = ("Value", "Calculated", "Original") if is_daily else ("Value", "Original", "Calculated")
    columns = [name for name in best if name in cells.names]
    left_out = {FAILED: (cells.texts("Flag") == _NOT_RECOMMENDED) & is_daily}
    places = {station: place(lat, lon)}
    for column, name in file.choose(["Value"], columns, {"discharge": "Value"}).items():
        values = cells.numbers(column if column in columns else columns[0])
        if column not in columns and len(columns) > 1:
            values = np.where(np.isnan(values), cells.numbers(columns[1]), values)
            file.remarks.note(f"The GRDC's {columns[0]} was used, and {columns[1]} in its gaps.")
        yield Series(name, Quantity("m3/s", FLOW), station, stamps, values, left_out, places)


STATION = Layout("the GRDC's station data", rf"^{_HEADER}.*\s+(\d{{4}}-|\Z)", _read)
