"""Reading a curve of expected events the other way round, where no formula does."""

from collections.abc import Callable

import numpy as np

from tailcast.record.arrays import Floats

_CLOSE_ENOUGH = 1e-6  # in the log of a rate
_DOUBLINGS = 60


def level_with(
    curve: Callable[[Floats], Floats], events: Floats, low: Floats, high: Floats, passes: int
) -> Floats:
    """Where a falling curve passes each number of events, by Anderson and Björck's secants."""

    def surplus(level: Floats) -> Floats:
        return np.log(np.maximum(curve(level) / events, 1e-3))

    above, below = surplus(low), surplus(high)
    found, is_open = np.where(below >= 0, high, low), (above > 0) & (below < 0)
    for _ in range(passes):
        if not is_open.any():
            break
        middle = np.where(is_open, (low * below - high * above) / (below - above), found)
        value = surplus(middle)
        crossed, damping = value * below < 0, 1 - value / below
        low = np.where(crossed, high, low)
        above = np.where(crossed, below, above * np.where(damping > 0, damping, 0.5))
        high, below, found = middle, value, middle
        is_open &= np.abs(value) >= _CLOSE_ENOUGH
    return found


def level_beyond(curve: Callable[[float], float], rate: float, start: float, unit: float) -> float:
    """The same for one rate, and no upper end: double the reach, then close in."""
    low, high = 0.0, 1.0
    while curve(start + high * unit) > rate:
        low, high = high, 2 * high
        if high > 2.0**_DOUBLINGS:
            return np.inf
    events, near, far = np.array([[rate], [start + low * unit], [start + high * unit]])
    return level_with(lambda at: np.array([curve(at.item())]), events, near, far, _DOUBLINGS).item()
