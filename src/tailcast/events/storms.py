"""How the extreme steps of a record bunch into storms, and the separation that counts each once."""

from collections.abc import Iterable

import numpy as np

from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints

_EXTREME_SHARE, _FEWEST_EXTREMES = 0.02, 60
_ENOUGH_STEPS = 100_000
_LONGEST_DAYS = 30
# Two extremes are one storm while such a short wait is this many times as common as by chance.
_ABOVE_CHANCE = 2


def find_separation(runs: Iterable[Spells]) -> tuple[int, float]:
    """The separation, and the extremal index that it gives: storms over extreme steps.

    Chance goes by the month, so that a wet season is not taken for one long storm.
    """
    sample, values, months = _sample(runs)
    known = np.isfinite(values)
    count = int(max(_EXTREME_SHARE * known.sum(), min(_FEWEST_EXTREMES, known.sum() / 5)))
    least = sample.run.accumulate - 1  # totals that share a step are one storm
    if count < 2:
        return least, 1.0
    steps = np.flatnonzero(values > np.partition(values[known], -count - 1)[-count - 1])
    if len(steps) < 2:
        return least, 1.0
    # As windows of a spell overlap, the first `duration - 1` waits never part two events.
    waits = np.maximum(np.diff(steps) - sample.duration, -1)
    longest = max(int(_LONGEST_DAYS / sample.run.step_days), least)
    merged = np.cumsum(np.bincount(np.minimum(waits, longest) + 1, minlength=longest + 2))[:-1]
    storms = len(steps) - merged
    by_month = np.bincount(months[steps], minlength=13) / np.maximum(
        np.bincount(months[known], minlength=13), 1
    )
    chance = by_month[months[steps]].mean() * storms / len(steps)
    by_chance = np.append(0, np.cumsum(storms * chance)[:-1])
    surplus = merged - _ABOVE_CHANCE * by_chance - np.sqrt(by_chance)
    separation = max(int(surplus.argmax()), least)
    return separation, float(storms[separation] / len(steps))


def steps_and_storms(spells: Spells) -> tuple[int, int]:
    """A run's most extreme steps, and how many of them follow a quiet one."""
    count = int(_EXTREME_SHARE / 2 * len(spells.ordered))
    above = spells.lowest > spells.ordered[-count - 1]
    steps = int(np.count_nonzero(above))
    return steps, steps - int(np.count_nonzero(above[1:] & above[:-1]))


def _sample(runs: Iterable[Spells]) -> tuple[Spells, Floats, Ints]:
    """The first runs end to end, so that a large ensemble need not be held."""
    taken: list[Spells] = []
    for spells in runs:
        taken.append(spells)
        if sum(np.count_nonzero(each.valid) for each in taken) >= _ENOUGH_STEPS:
            break
    values = np.concatenate([each.lowest for each in taken])
    return taken[0], values, np.concatenate([each.run.month for each in taken])
