"""The list of agency layouts, and reading a file by the one whose signature it has."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.formats.agencies import (
    bom,
    camels,
    dwd,
    ecad,
    eccc_climate,
    eccc_hydrometric,
    ghcn,
    ghcn_wide,
    grdc,
    knmi,
    met_office,
    ndbc,
    noaa_index,
    nrfa,
    usgs_api,
    usgs_peaks,
    usgs_values,
)
from tailcast.formats.agencies.cells import OtherTable
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import Layout
from tailcast.formats.agencies.series import parts_of
from tailcast.formats.compression import open_unpacked, unpacked_bytes
from tailcast.record.parts import Part
from tailcast.record.remarks import Remarks

LAYOUTS = (
    bom.DAILY,
    bom.ORDERED,
    bom.STREAMFLOW,
    camels.FORCING,
    camels.STREAMFLOW,
    dwd.STATION,
    ecad.SERIES,
    eccc_climate.BULK,
    eccc_climate.GEOMET,
    eccc_hydrometric.DAILY,
    eccc_hydrometric.GEOMET,
    eccc_hydrometric.PEAKS,
    ghcn.FIXED_WIDTH,
    ghcn.BY_STATION,
    ghcn_wide.TABLE,
    ghcn_wide.TEXT,
    grdc.STATION,
    knmi.STATIONS,
    met_office.HADCET_YEARBOOK,
    met_office.HADUKP_YEARBOOK,
    met_office.DAILY_LIST,
    met_office.STATION,
    ndbc.BUOY,
    noaa_index.INDEX,
    nrfa.ARCHIVE,
    usgs_api.DAILY,
    usgs_peaks.PEAKS,
    usgs_values.VALUES,
)
MAX_BYTES = 200_000_000
_HEAD_BYTES = 65_536


def recognises(path: str, head: bytes) -> bool:
    return _layout_of(path, _text(head)) is not None or _origin_of(_text(head)) is not None


def read(path: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    """The wanted variables, in the file's own units, with a part for each station."""
    from tailcast.formats.tables.text import decode

    with open_unpacked(path) as stream:
        head = _text(stream.read(_HEAD_BYTES))
    layout = _layout_of(path, head)
    if layout is None:
        origin = _origin_of(head)
        why = f"has columns of {origin.name if origin else 'an agency'}, but not as downloaded"
        return _read_plainly(path, why, options, remarks)
    text = decode(unpacked_bytes(path, MAX_BYTES), options.get("encoding"), path, remarks)
    file = Download(path, _lines(text), options, remarks)
    del text
    try:
        parts = [part for series in layout.read(file) for part in parts_of(series, file)]
    except OtherTable as key:
        why = f"has the layout of {layout.name}, but `{key}` gives its columns other roles"
        return _read_plainly(path, why, options, remarks)
    if not parts:
        raise TailcastError(f"{path} has a header but no values. Download it again.")
    for part in parts:
        # Without the path, so that a run of many such files says it once.
        remarks.note(f"Recognised the layout of {layout.name}.{_about_units(part, options)}")
    return parts


def _text(head: bytes) -> str:
    if head.startswith((b"PK\x03\x04", b"PAR1")):  # these may hold an agency's text as it is
        return ""
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return "\n".join(_lines(head.decode("utf-16" if is_wide else "utf-8-sig", "replace")))


def _layout_of(path: str, head: str) -> Layout | None:
    for layout in LAYOUTS:
        if re.search(layout.file_name, Path(path).name) and re.search(layout.signature, head, re.M):
            return layout
    return None


def _origin_of(head: str) -> Layout | None:
    """The layout that a file had before someone changed it, judged by a line of column names."""
    for layout in LAYOUTS:
        names = "".join(rf"(?=.*\b{name}\b)" for name in layout.telltales)
        has_first = names and re.search(f"(?i){layout.telltales[0]}", head)  # far quicker to find
        if has_first and re.search(f"(?im)^{names}", head):
            return layout
    return None


def _read_plainly(path: str, why: str, options: Mapping[str, Any], remarks: Remarks) -> list[Part]:
    from tailcast.formats.tables import reader as tables

    remarks.warn(
        f"{path} {why}. It was read as a plain table, without the agency's units and quality flags."
    )
    return tables.read(path, options, remarks)


def _about_units(part: Part, options: Mapping[str, Any]) -> str:
    if not part.units or options.get("file_units"):
        return ""
    return f" The file's unit for {part.variable} is {part.units}."


def _lines(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
