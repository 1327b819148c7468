"""Back-testing: fit on part of the data, predict rare levels, and score against the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailcast.events.definition import Counting
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs
from tailcast.events.series import Series
from tailcast.inference.chain import fit_grid
from tailcast.inference.question import Question
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.paper.standin import LABEL
from tailcast.record.arrays import Flags, Floats, Ints
from tailcast.studies.methods import predict
from tailcast.studies.scores import interval_score

METHODS = ("mde3", "mde2", "mle", "exponential", "count")

# Levels at which the fitted part can expect this many events: it barely reaches them.
_EVENTS_IN_FITTED_PART = (1, 2, 4)
_FOLDS = 4
_SHUFFLES = 5
_FEWEST_YEARS = 12


@dataclass(frozen=True)
class Backtest:
    """One target's predictions for held-out data, in events a run.

    `held_out` is (split, level); `predictions` is (split, level, method, [estimate, lower, upper]).
    """

    name: str
    split: str  # how the data were divided, or why they could not be
    synthetic: bool
    methods: tuple[str, ...]
    levels: Floats
    held_out: Floats
    predictions: Floats


def backtest(
    name: str, series: Sequence[Series], counting: Counting, seed: int, prior: Any = "auto"
) -> Backtest:
    """Fit on a quarter of the runs or years at a time; the other three quarters give the truth."""
    pool = pool_runs(series, counting)
    ranks = _FOLDS * np.array(_EVENTS_IN_FITTED_PART)
    if len(pool.block_year) < _FEWEST_YEARS or len(pool.curve) <= ranks.max():
        why = f"not tested: needs {_FEWEST_YEARS} years and {ranks.max() + 1} events"
        empty = np.empty(0), np.empty((0, 0)), np.empty((0, 0, len(METHODS), 3))
        return Backtest(name, why, pool.synthetic, METHODS, *empty)
    levels = np.unique(pool.curve[ranks])
    questions = [Question(pool.sign * level, prior=prior, tail=pool.tail) for level in levels]
    by_run = pool.runs >= _FOLDS
    groups = pool.block_run if by_run else np.arange(len(pool.block_year))
    held_out, predictions = [], []
    for chosen in _splits(groups, seed):
        fitted, rest = part_of(pool, chosen), part_of(pool, ~chosen)
        grid = fit_grid(fitted, "auto", overview=False, prior=prior)
        held_out.append([rest.observed(level) / rest.exposure for level in levels])
        predictions.append([[predict(m, fitted, grid, q) for m in METHODS] for q in questions])
    split = f"a quarter of the {'runs' if by_run else 'years'}"
    arrays = pool.sign * levels, np.array(held_out), np.array(predictions)
    return Backtest(name, split, pool.synthetic, METHODS, *arrays)


def _splits(groups: Ints, seed: int) -> Iterator[Flags]:
    """The blocks of each distinct fold of several shuffles of the groups."""
    rng = np.random.default_rng(seed)
    distinct = np.unique(groups)
    folds = {
        tuple(np.sort(fold))
        for _ in range(_SHUFFLES)
        for fold in np.array_split(rng.permutation(distinct), _FOLDS)
    }
    for fold in sorted(folds):
        yield np.isin(groups, fold)


def part_of(pool: Pool, blocks: Flags) -> Pool:
    """The pool of some of its blocks."""
    kept = blocks[pool.blocks]
    return replace(
        pool,
        marks=pool.marks[kept],
        signs=pool.signs[kept],
        months=pool.months[kept],
        blocks=(np.cumsum(blocks) - 1)[pool.blocks[kept]],
        block_run=pool.block_run[blocks],
        block_year=pool.block_year[blocks],
        block_exposure=pool.block_exposure[blocks],
        block_extreme=pool.block_extreme[blocks],
    )


def backtest_rows(backtests: Sequence[Backtest]) -> list[Row]:
    """A row for each target and method; a ratio compares with counting on the same predictions."""
    rows: list[Row] = []
    for test in backtests:
        about = {"target": test.name, "fitted_on": test.split}
        data = {"data": LABEL} if test.synthetic else {}
        if not test.levels.size:
            rows.append(about | data)
            continue
        estimate, lower, upper = np.moveaxis(test.predictions.reshape(-1, len(METHODS), 3), -1, 0)
        truth = test.held_out.reshape(-1, 1)
        scores = {
            "squared_error": (estimate - truth) ** 2,
            "interval_score": interval_score(lower, upper, truth),
        }
        baseline = test.methods.index("count")
        for index, method in enumerate(test.methods):
            answered = np.isfinite(estimate[:, index])
            row = about | {"method": method, "predictions": answered.sum()}
            row["refused"] = (~answered).sum()
            for measure, values in scores.items() if answered.any() else ():
                own, counted = values[answered][:, [index, baseline]].mean(axis=0)
                row |= {measure: own, f"{measure}_ratio": own / counted if counted else None}
            rows.append(row | data)
    return rows
