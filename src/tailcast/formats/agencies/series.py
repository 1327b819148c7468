"""From a layout's series to the parts of a record, saying what was left out."""

from collections.abc import Iterator

import numpy as np

from tailcast.formats.agencies.download import Download
from tailcast.formats.agencies.layout import FAILED, Quantity, Series
from tailcast.record.arrays import Floats, Ints
from tailcast.record.calendars import DAY, day_numbers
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
        )


def _without_flagged(series: Series, file: Download) -> Floats:
    values = series.values.copy()
    for reason, rows in series.left_out.items():
        lost = values[rows & ~np.isnan(values)]
        if lost.size:
            # A value that failed a check is no loss. Any other may have been a real event.
            say = file.remarks.note if reason == FAILED else file.remarks.warn
            say(
                f"{file.path}: {counted(lost.size, 'value')} of {series.variable} left out "
                f"({reason}), up to {lost.max():g} in the file's unit."
            )
        values[rows] = np.nan
    return values


def annual_maxima(
    file: Download, name: str, quantity: Quantity, stations: np.ndarray, year: Ints, peaks: Floats
) -> Iterator[Series]:
    """Each station's peaks, one to a year: on their own dates they would pass for days."""
    for station in np.unique(stations).tolist():
        rows = (stations == station) & ~np.isnan(peaks)
        if not rows.any():
            file.remarks.warn(f"{file.path}: left out, having no {name}: {station}.")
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
