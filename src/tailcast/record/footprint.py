"""Which points lie on a grid of any projection, and which site is nearest."""

import numpy as np

from tailcast.record.arrays import Flags, Floats

_MOST_ALONG_A_SIDE = 1000


def on_grid(cell_lat: Floats, cell_lon: Floats, lat: Floats, lon: Floats) -> Flags:
    """Cells are (rows, columns). A point is off by half a cell outside its nearest edge cell."""
    points, closeness, is_off = _directions(lat, lon), [], []
    for lats, lons in ((cell_lat, cell_lon), (cell_lat.T, cell_lon.T)):
        for end, inner in ((0, 1), (-1, -2)):
            edge = _directions(lats[end], lons[end])
            if len(lats) > 1:
                outward = edge - _directions(lats[inner], lons[inner])
            else:  # the cells of a single line are taken as square
                outward = np.cross(edge, np.gradient(edge, axis=0)) * (1 + 2 * end)
            some = np.linspace(0, len(edge) - 1, min(len(edge), _MOST_ALONG_A_SIDE)).astype(int)
            cosines = np.nan_to_num(points @ edge[some].T, copy=False, nan=-1)
            near = some[cosines.argmax(axis=1)]
            reach = ((points - edge[near]) * outward[near]).sum(axis=1)
            closeness.append(cosines.max(axis=1))
            is_off.append(reach > 0.501 * (outward[near] ** 2).sum(axis=1))
    is_nearest = closeness >= np.max(closeness, axis=0) - 1e-13  # a corner is on two sides
    return ~(is_nearest & is_off).any(axis=0)


def nearest(lats: Floats, lons: Floats, lat: float, lon: float) -> int:
    return int(np.nan_to_num(_directions(lats, lons) @ _directions(lat, lon), nan=-1).argmax())


def _directions(lat: Floats | float, lon: Floats | float) -> Floats:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
