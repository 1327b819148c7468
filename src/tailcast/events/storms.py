"""How the extreme steps of a record bunch into storms, and the separation that counts each once."""

from collections.abc import Iterable

import numpy as np

from tailcast.events.batch import picked
from tailcast.events.spells import Spells
from tailcast.record.arrays import Floats, Ints

_EXTREME_SHARE, _FEWEST_EXTREMES = 0.02, 60
_ENOUGH_STEPS = 100_000
_LONGEST_DAYS = 30
# Two extremes are one storm while such a short wait is this many times as common as by chance.
_ABOVE_CHANCE = 2


def find_separations(runs: Iterable[Spells]) -> tuple[Ints, Floats]:
    """Each site's separation, and the extremal index that it gives: storms over extreme steps."""
    # The first runs end to end, so that a large ensemble need not be held.
    taken: list[Spells] = []
    for spells in runs:
        taken.append(spells)
        totals = np.cumsum([each.windows.sum(axis=1) for each in taken], axis=0)
        if totals[-1].min() >= _ENOUGH_STEPS:
            break
    found = []
    for site, needed in enumerate((totals < _ENOUGH_STEPS).sum(axis=0) + 1):
        values = np.concatenate([each.lowest[site] for each in taken[:needed]])
        months = np.concatenate([each.run.month for each in taken[:needed]])
        found.append(_separation(taken[0], values, months))
    separations, indices = np.array(found).T[..., None]
    return separations.astype(int), indices


def _separation(sample: Spells, values: Floats, months: Ints) -> tuple[int, float]:
    """Chance goes by the month, so that a wet season is not taken for one long storm."""
    known = np.isfinite(values)
    count = int(max(_EXTREME_SHARE * known.sum(), min(_FEWEST_EXTREMES, known.sum() / 5)))
    # Totals that share a step are one storm, and so is a run of steps under `within`.
    least = max(sample.run.accumulate - 1, min(sample.run.within, 1))
    if count < 2:
        return least, 1.0
    cut = np.partition(values[known], -count - 1)[-count - 1]
    steps = np.flatnonzero(values > cut)
    if not len(steps) and cut > values[known].min():  # as where a stream runs dry
        steps = np.flatnonzero(values == cut)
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


def steps_and_storms(lowest: Floats, ordered: Floats, sizes: Ints) -> Ints:
    """Each site's most extreme steps, and how many of them follow a quiet one, as two columns.

    `ordered` are the same values sorted, of which `sizes` are known.
    """
    above = lowest > picked(ordered, sizes - (_EXTREME_SHARE / 2 * sizes).astype(int) - 1)
    site, step = np.divmod(np.flatnonzero(above), lowest.shape[1])
    starts = (step == 0) | ~above[site, step - 1]
    return np.array([np.bincount(own, minlength=len(lowest)) for own in (site, site[starts])])[
        ..., None
    ]
