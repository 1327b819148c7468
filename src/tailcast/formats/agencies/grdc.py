"""Station files of the Global Runoff Data Centre: mean daily or monthly discharge."""

from collections.abc import Iterator

import numpy as np

from tailcast.errors import TailcastError
from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FAILED, FLOW, Layout, Quantity, Series
from tailcast.record.calendars import DAY

_HEADER = r"YYYY-MM-DD; *hh:mm; *(Value|Original)"
_NOT_RECOMMENDED = "99"


def _read(file: Download) -> Iterator[Series]:
    header = file.find(_HEADER)
    cells = Cells(file, header, ";")
    promised = int(file.stated(r"Data lines: *(\d{1,9})", header) or 0)
    if len(cells) < promised:
        raise TailcastError(
            f"{file.path} is truncated: it has {len(cells):,} of the {promised:,} lines of data "
            "that its header counts. Download it again; or, if you shortened it, remove the "
            "line 'Data lines' from the header."
        )
    if not len(cells):
        return
    station = file.stated(r"GRDC-No\.?: *(\d+)", header)
    lat, lon = (file.stated(rf"{axis}itude.*: *(\S+)", header) for axis in ("Lat", "Long"))
    # Monthly files may give the day as 00.
    year, month, day = cells.fields("YYYY-MM-DD", r"(\d{4})-(\d\d)-(\d\d)", "a date")
    stamps = file.stamps(cells.indices, year, month, np.maximum(day, 1)) // DAY * DAY
    columns = [name for name in ("Value", "Original", "Calculated") if name in cells.names]
    aliases = {"discharge": "Value", "Q": "Value"}
    for column, name in file.choose(["Value"], columns, aliases).items():
        values = cells.numbers(column if column in columns else "Original")
        if column not in columns and "Calculated" in columns:
            calculated = cells.numbers("Calculated")
            values = np.where(np.isnan(calculated), values, calculated)
            file.remarks.note(
                "GRDC's Calculated values were used, and Original ones in their gaps."
            )
        # In a monthly file, the flag is the percentage of days that had a value.
        is_daily = "MONTHLY" not in file.stated("Content:(.*)", header).upper()
        left_out = {FAILED: (cells.texts("Flag") == _NOT_RECOMMENDED) & is_daily}
        places = {station: place(lat, lon)}
        yield Series(name, Quantity("m3/s", FLOW), station, stamps, values, left_out, places)


STATION = Layout("the GRDC's station data", f"^{_HEADER}", _read)
