"""A seeded synthetic stand-in for the challenge's data: daily rain on a 5 x 5 grid.

Weather systems follow one another. Each is dry or a storm, and a storm keeps its strength, size
and (but for a daily wobble) its place for as long as it lasts. Rain at a site is

    strength x daily pulse x relief x max(footprint x local noise - fringe, 0).

The constants put the challenge's six levels a little beyond what four runs show. They were set
from event rates alone, with no estimator involved.
"""

import numpy as np
from numpy.typing import NDArray

from tailcast.errors import TailcastError

LABEL = "synthetic stand-in"
FIRST_YEAR = 1850
DAYS_PER_YEAR = 365
GRID_SIZE = 5

Singles = NDArray[np.float32]

# A pair is the annual mean and the amount added in midwinter (and taken away in midsummer).
STORM_SHARE = (0.62, 0.05)
STRENGTH = (3.74, 0.45)
LOG_RADIUS = (0.584, 0.25)
MIDWINTER_DAY = 15

PERSISTENCE = 0.45  # the chance that a system stays another day
TAIL_SHAPE = 0.1  # extreme value index of the strength, which is log-logistic
LOG_RADIUS_SPREAD = 0.593
CONCENTRATION = 0.917  # strength goes as radius to minus this power: small storms are fierce
CENTRE_SPREAD = 1.52  # in cells, like the radius and the wobble
WOBBLE = 0.44
PULSE_SPREAD = 0.328
LOCAL_NOISE = 0.1
FRINGE = 0.12
RELIEF_SLOPE = 0.057  # growth of log rain from one row to the next


def simulate_run(seed: int, run: int, years: int = 165) -> Singles:
    """Daily rain (time, 5, 5) in 365-day years; a function of the three arguments alone."""
    if seed < 0 or run < 0 or years < 1:
        raise TailcastError(
            f"The {LABEL} cannot be made with seed {seed}, run {run} and {years} years. "
            "Give a seed and a run of 0 or more, and at least one year."
        )
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run,)))
    days = years * DAYS_PER_YEAR

    arrives = rng.random(days) >= PERSISTENCE
    arrives[0] = True
    system = np.cumsum(arrives) - 1
    winter = np.cos(2 * np.pi * (np.flatnonzero(arrives) - MIDWINTER_DAY) / DAYS_PER_YEAR)
    systems = winter.size

    is_storm = rng.random(systems) < _in_season(STORM_SHARE, winter)
    radius = rng.lognormal(_in_season(LOG_RADIUS, winter), LOG_RADIUS_SPREAD)
    strength = _in_season(STRENGTH, winter) * radius**-CONCENTRATION
    strength *= np.exp(rng.logistic(0, TAIL_SHAPE, systems))
    strength *= rng.random(systems)  # the share that rains out; a small one makes drizzle
    centre = rng.normal(0, CENTRE_SPREAD, (2, systems))

    stormy = np.flatnonzero(is_storm[system])
    storm = system[stormy]
    position = centre[:, storm] + rng.normal(0, WOBBLE, (2, storm.size))
    peak = strength[storm] * rng.lognormal(0, PULSE_SPREAD, storm.size)

    # Time is the last axis until the end, since numpy is slow along an axis of five.
    field = _pattern(rng, position.astype(np.float32), radius[storm].astype(np.float32))
    field *= peak.astype(np.float32)
    rain = np.zeros((days, GRID_SIZE, GRID_SIZE), np.float32)
    rain[stormy] = field.transpose(2, 0, 1)
    return rain


def _in_season(pair: tuple[float, float], winter: NDArray[np.float64]) -> NDArray[np.float64]:
    return pair[0] + pair[1] * winter


def _pattern(rng: np.random.Generator, position: Singles, radius: Singles) -> Singles:
    """Rain (row, column, day) from storms of unit peak."""
    cells = np.arange(GRID_SIZE, dtype=np.float32) - (GRID_SIZE - 1) / 2
    by_row, by_column = np.exp(-0.5 * ((cells[:, None] - position[:, None, :]) / radius) ** 2)
    field = rng.standard_normal((GRID_SIZE, GRID_SIZE, radius.size), np.float32)
    field *= LOCAL_NOISE
    field += 1
    field *= by_row[:, None, :]
    field *= by_column
    field -= FRINGE
    np.maximum(field, 0, out=field)
    field *= np.exp(RELIEF_SLOPE * cells)[:, None, None]
    return field
