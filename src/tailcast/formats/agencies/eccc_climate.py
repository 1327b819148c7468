"""Environment and Climate Change Canada's station data: the bulk CSV, and that of GeoMet."""

import re
from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.cells import Cells, place
from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import (
    GUST,
    RAIN,
    SEVERAL_DAYS,
    SNOW_DEPTH,
    SNOWFALL,
    TEMPERATURE,
    WIND,
    Layout,
    Quantity,
    Series,
)
from tailcast.record.arrays import Flags, Floats

_BULK_HEADER = (
    r'(.*,)?"?Date/(Time|Heure)[^,\n]*,"?(Year|Ann.e)"?,"?(Month|Mois)"?,"?(Day|Jour)"?,'
    r".* (Flag|Indicateur)\b"
)
_GEOMET_HEADER = r"(?=.*\bCLIMATE_IDENTIFIER\b)(?=.*\bLOCAL_DATE\b)(?!.*LOCAL_HOUR).*,\w+_FLAG\b"
_GUST = Quantity("km/h", GUST)
_QUANTITIES = {
    r"total.precip(itation)?|precip\. amount|pr.cip\. tot\.": Quantity("mm", RAIN),
    r"total.rain|pluie tot\.": Quantity("mm", "rainfall_amount"),
    r"total.snow|neige tot\.": Quantity("cm", SNOWFALL),
    r"snow.on.gr(ou)?nd|neige au sol": Quantity("cm", SNOW_DEPTH),
    r"((max|min|mean).)?temp(erature)?|temp (max|min|moy)\.": Quantity("degC", TEMPERATURE),
    r"spd of max gust|speed_max_gust|vit\. raf\. max\.": _GUST,
    r"wind spd": Quantity("km/h", WIND),
    r"stn press": Quantity("kPa", "surface_air_pressure"),
}


def _read_bulk(file: Download) -> Iterator[Series]:
    header = file.find(_BULK_HEADER)
    cells = Cells(file, header, ",")

    def stated(key: str) -> str:
        """Older files describe the station above the header."""
        return file.stated(rf'^"?{key}"?,("[^"]*|[^,]*)', header).strip('"')

    times = [name for name in cells.names if re.match(r"(Date/)?(Time|Heure)\b", name)]
    stamps = cells.stamps(*cells.names[cells.names.index(times[0]) + 1 :][:3], also=times)
    if len(times) > 1:
        hour, minute = cells.fields(times[1], r"(\d\d?):(\d\d)(?::00)?", "a time of day")
        stamps = stamps + hour * 3600 + minute * 60
    label = "Nom de la Station" if "Heure" in times[0] else "Station Name"
    stations = cells.stations(label, stated(label))
    places = {stated(label): place(stated("Latitude"), stated("Longitude"))}
    places |= cells.places(stations, "Latitude (y)", "Longitude (x)")
    pairs = zip(cells.names, cells.names[1:], strict=False)
    flagged = [pair for pair in pairs if pair[1].endswith((" Flag", " Indicateur"))]
    columns = {name.split("(")[0].strip(): (name, flag) for name, flag in flagged}
    offered = [k for k, (n, _) in columns.items() if cells.filled([n]) or _with_commas(cells, n)]
    for key, name in file.choose(offered, columns).items():
        values, left_out = _flagged(cells, *columns[key], _quantity(key))
        yield Series(name, _quantity(key), stations, stamps, values, left_out, places)


def _read_geomet(file: Download) -> Iterator[Series]:
    cells = Cells(file, file.find(_GEOMET_HEADER), ",")
    stamps = cells.stamps("LOCAL_DATE", also=("LOCAL_YEAR", "LOCAL_MONTH", "LOCAL_DAY"))
    stations = cells.stations(
        "STATION_NAME" if "STATION_NAME" in cells.names else "CLIMATE_IDENTIFIER"
    )
    places = cells.places(stations, "y", "x")
    offered = cells.filled(n for n in cells.names if f"{n}_FLAG" in cells.names or _quantity(n))
    for column, name in file.choose(offered, cells.names).items():
        values, left_out = _flagged(cells, column, f"{column}_FLAG", _quantity(column))
        yield Series(name, _quantity(column), stations, stamps, values, left_out, places)


def _quantity(name: str) -> Quantity | None:
    return next((q for names, q in _QUANTITIES.items() if re.fullmatch(names, name, re.I)), None)


def _with_commas(cells: Cells, column: str) -> dict[str, float]:
    """The French files' numbers, which have a decimal comma."""
    texts = map(str.strip, cells.spellings(column))
    return {t: float(t.replace(",", ".")) for t in texts if re.fullmatch(r"-?\d+,\d\d?", t)}


def _flagged(
    cells: Cells, column: str, flag: str, quantity: Quantity | None
) -> tuple[Floats, dict[str, Flags]]:
    # A gust too weak to report is written '<31'. As gaps, such days would inflate the rate.
    texts = map(str.strip, cells.spellings(column))
    bounds = {text: float(text[1:]) for text in texts if re.fullmatch(r"<\d+", text)}
    for text in bounds:
        cells.file.remarks.note(f"'{text}' in {column} was read as {text[1:]}.")
    values = cells.numbers(column, words=bounds | _with_commas(cells, column))
    flags = cells.texts(flag)
    # Files that have no '<31' may flag their calm days as missing.
    if quantity == _GUST and (np.isnan(values) & ((flags == "") | (not bounds))).mean() > 0.1:
        cells.file.remarks.warn(
            f"Environment Canada leaves {column} blank on days with no strong gust. Blank days "
            "are gaps, so the rate of gusts comes out too high unless you fill them with 0."
        )
    values[(flags == "T") & np.isnan(values)] = 0
    values[np.isin(flags, ["M", "N", "Y"])] = np.nan
    return values, {
        SEVERAL_DAYS: np.isin(flags, ["A", "F"]),
        "amount uncertain, flag C or L": np.isin(flags, ["C", "L"]),
        "from incomplete data, flag ^": flags == "^",
    }


BULK = Layout(
    "Environment Canada's climate data",
    f"^{_BULK_HEADER}",
    _read_bulk,
    telltales=("Date/Time", "Day", "Total Precip Flag"),
)
GEOMET = Layout(
    "Environment Canada's daily climate data (GeoMet)",
    rf"\A{_GEOMET_HEADER}.*\n.*\d{{4}}-\d\d-\d\d",
    _read_geomet,
)
