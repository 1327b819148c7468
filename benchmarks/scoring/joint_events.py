"""Events over several real gauges and spells: fitted on some years, counted on the others."""

from typing import Any

import numpy as np

from scoring.networks import Network
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.chain import fit_grid
from tailcast.inference.question import Question
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.runs.memory import record_from_values
from tailcast.studies.backtest import part_of
from tailcast.studies.methods import predict
from tailcast.studies.scores import interval_score

# The keys of a projection, and the duration.
EVENTS: dict[str, tuple[dict[str, Any], int]] = {
    "three of six": ({"at_least": 3}, 1),
    "mean of six": ({"aggregate": "mean"}, 1),
    "two of six for two days": ({"at_least": 2}, 2),
    "three days at one": ({"sites": ["1"]}, 3),
}
METHODS = ("mde3", "no_prior", "count")
_GROUP, _FITTED_YEARS, _FEWEST_COUNTED_YEARS = 6, 20, 30
# The levels are those that the counted years pass so often, so they owe nothing to any method.
_SPLITS, _FEWEST_TRIALS = 3, 50
_COUNTS = np.array([1, 2, 4])


def joint_rows(network: Network, most_groups: int, seed: int) -> list[Row]:
    """A row for each event: errors and interval scores over counting's, and coverage."""
    groups = [group for group in network.neighbours(_GROUP) if len(group) == _GROUP]
    groups = groups[:: len(groups) // most_groups + 1]
    rng, rows = np.random.default_rng(seed), []
    for event in EVENTS:
        trials = [trial for group in groups for trial in _trials(network, group, event, rng)]
        if len(trials) >= _FEWEST_TRIALS:
            rows.append({"network": network.name, "event": event} | _scores(np.array(trials)))
    return rows


def group_pool(network: Network, group: Ints, event: str) -> Pool:
    """Sites are first brought to one mean annual extreme, as a small river counts too."""
    keys, duration = EVENTS[event]
    whole, values = network.whole[group], network.values[group]
    extremes = [
        network.sign * np.nanmax(network.sign * site[years], axis=1).mean()
        for site, years in zip(values, whole, strict=True)
    ]
    usual = np.reshape(extremes, (-1, 1, 1))
    values = values - usual if network.is_shifted else values / usual
    values = values[:, whole[0] if "sites" in keys else whole.sum(axis=0) >= _GROUP - 1]
    projection = Projection(**keys, tail=network.tail, missing="tolerant")
    runs = project(record_from_values(values.reshape(_GROUP, -1).T), projection)
    return pool_runs(runs, Counting(duration, network.settings["separation"]))


def _trials(network: Network, group: Ints, event: str, rng: np.random.Generator) -> list[Floats]:
    try:
        pool = group_pool(network, group, event)
    except TailcastError:
        return []
    years = len(pool.block_year)
    if years < _FITTED_YEARS + _FEWEST_COUNTED_YEARS:
        return []
    splits = (rng.permutation(years) < _FITTED_YEARS for _ in range(_SPLITS))
    return [trial for chosen in splits for trial in _predictions(network, pool, chosen)]


def _predictions(network: Network, pool: Pool, chosen: Flags) -> list[Floats]:
    """For each level: each method's (estimate, lower, upper) and the count, in the other years."""
    fitted, rest = part_of(pool, chosen), part_of(pool, ~chosen)
    grid = fit_grid(fitted, "auto", overview=False, prior=network.kind)
    trials = []
    for level in (rest.curve[_COUNTS - 1] + rest.curve[_COUNTS]) / 2:
        question = Question(pool.sign * level, prior=network.kind, tail=pool.tail)
        found = np.array([predict(method, fitted, grid, question) for method in METHODS])
        trial = np.column_stack([found * rest.exposure, [rest.observed(level)] * len(METHODS)])
        trials += [trial] if np.isfinite(trial).all() and trial[0, 3] else []
    return trials


def _scores(trials: Floats) -> Row:
    """`trials` is (trial, method, [estimate, lower, upper, count]); errors are relative.

    The count is itself a Poisson number, of standard deviation a half in its root. `coverage`
    allows for that, and the interval score, which is the same for all, does not.
    """
    estimate, lower, upper, count = np.moveaxis(trials, -1, 0)
    error = np.sqrt(((estimate / count - 1) ** 2).mean(axis=0))
    score = (interval_score(lower, upper, count) / count).mean(axis=0)
    miss = np.sqrt(count) - np.sqrt(estimate)
    reach = np.sqrt(np.where(miss > 0, upper, lower)) - np.sqrt(estimate)
    return {
        "trials": len(trials),
        "error": error[0] / error[2],
        "interval_score": score[0] / score[2],
        "error_without_prior": error[1] / error[2],
        "interval_score_without_prior": score[1] / score[2],
        "coverage": (np.abs(miss) <= np.hypot(reach, 1.96 / 2))[:, 0].mean(),
    }
