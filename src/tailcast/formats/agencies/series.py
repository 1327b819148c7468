"""From a layout's series to the parts of a record, saying what was left out."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FAILED, TEMPERATURE, Quantity, Series
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.record.calendars import DAY, day_numbers, moment_label
from tailcast.record.listing import listed
from tailcast.record.packing import precision_of
from tailcast.record.parts import Part
from tailcast.record.sites import Sites


def parts_of(series: Series, file: Download) -> Iterator[Part]:
    """A part for each station."""
    values = _without_flagged(series, file)
    if not values.size:
        return
    quantity = series.quantity or Quantity()
    precision = precision_of(values[:: len(values) // 1000 + 1])
    names, station_of_row = np.unique(series.stations, return_inverse=True)
    station_of_row = np.broadcast_to(station_of_row, values.shape)
    order = np.lexsort((series.stamps, station_of_row))
    groups = np.split(order, np.flatnonzero(np.diff(station_of_row[order])) + 1)
    stations = zip(names.tolist(), groups, strict=True)
    for name, rows in sorted(
        stations, key=lambda pair: (len(pair[0]) * pair[0].isdigit(), pair[0])
    ):
        where = np.array(series.places.get(name, (np.nan, np.nan)))[:, None]
        lat, lon = where if np.isfinite(where).all() else np.empty((2, 0))
        yield Part(
            file.path,
            series.variable,
            quantity.units,
            precision,
            Sites((1,), (name,) if name else (), lat, lon),
            np.arange(len(rows)),
            series.stamps[rows],
            file.calendar,
            values=values[rows][None, :, None],
            standard_name=quantity.standard_name,
            codes_known=True,
            utc_offset=series.utc_offset,
        )


def _without_flagged(series: Series, file: Download) -> Floats:
    values = series.values.copy()
    for rows in series.left_out.values():
        values[rows] = np.nan
    for reason, rows in series.left_out.items():
        lost = rows & ~np.isnan(series.values)
        if lost.any():
            stations = np.unique(np.broadcast_to(series.stations, lost.shape)[lost]).tolist()
            text = (
                f"{file.path}: {counted(int(lost.sum()), 'value')} of {series.variable} left out "
                f"({reason}), up to {series.values[lost].max():g} in the file's unit."
            )
            found = {name: _lost_extremes(series, name, lost, values, file) for name in stations}
            for station in filter(found.get, stations):
                file.remarks.warn(text + found.pop(station), [station])
            # An ordinary value that failed a check is no loss. Any other may have been an event.
            if found and reason == FAILED:
                file.remarks.note(text)
            elif found:
                file.remarks.warn(text, found)
    return values


def _lost_extremes(series: Series, station: str, lost: Flags, kept: Floats, file: Download) -> str:
    """Agencies' checks flag a value for being extreme, so they may reject a true record."""
    own, found = np.broadcast_to(series.stations, lost.shape) == station, []
    has_two_ends = series.quantity and series.quantity.standard_name == TEMPERATURE
    for sign, word in [(1, "largest"), (-1, "smallest")][: 2 if has_two_ends else 1]:
        row = np.where(own & lost, sign * series.values, -np.inf).argmax()
        if sign * series.values[row] > np.fmax.reduce(sign * kept[own]):
            when = moment_label(file.calendar, int(series.stamps[row]))
            where = f" at {station}" * bool(station)
            found.append(f"the {word} value{where} ({series.values[row]:g} on {when})")
    if not found:
        return ""
    remedy = "If that is real, the levels come out too mild: clear its flag in the file."
    return f" Among them is {listed(found, 3)}. {remedy}"


def annual_maxima(
    file: Download, name: str, quantity: Quantity, stations: np.ndarray, year: Ints, peaks: Floats
) -> Iterator[Series]:
    """Each station's peaks, one to a year: on their own dates they would pass for days."""
    for station in np.unique(stations).tolist():
        rows = (stations == station) & ~np.isnan(peaks)
        if not rows.any():
            file.remarks.warn(f"{file.path}: left out, having no {name}: {station}.", [station])
            continue
        years = np.arange(year[rows].min(), year[rows].max() + 1)
        highest = np.full(len(years), np.nan)
        np.fmax.at(highest, year[rows] - years[0], peaks[rows])
        if np.isfinite(highest).sum() < rows.sum():
            file.remarks.note(f"{file.path}: of several peaks in one year, the highest counts.")
        yield Series(
            name, quantity, station, day_numbers(file.calendar, years, 1, 1) * DAY, highest
        )


def counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"
