"""The calibration study: every method, many times over, on data whose true rate is known."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.events.definition import Counting, Projection
from tailcast.events.pool import Pool
from tailcast.events.pooling import pool_runs
from tailcast.events.projection import project
from tailcast.inference.chain import fit_grid
from tailcast.inference.question import Question
from tailcast.output.spreadsheets.csv_file import Row
from tailcast.paper.standin import LABEL
from tailcast.paper.truth import count_events, standin_record, standin_series
from tailcast.record.arrays import Floats
from tailcast.runs.memory import record_from_values
from tailcast.studies.catalogue import SCENARIOS, STANDIN, STANDIN_TARGETS
from tailcast.studies.methods import predict
from tailcast.studies.scenarios import Scenario
from tailcast.studies.scores import interval_score

METHODS = ("mde3", "mde2", "mle", "no_prior", "residual", "mle_99", "mle_99.9", "count")

_STANDIN_RUNS = 4
_RUNS_COUNTED_A_REPETITION = 10


@dataclass(frozen=True)
class Case:
    """All methods' predictions as (repetition, method, [estimate, lower, upper])."""

    name: str
    description: str
    held_out: bool
    truth: float
    methods: tuple[str, ...]
    predictions: Floats


@dataclass(frozen=True)
class Trials:
    """The repetitions of one scenario of the calibration study."""

    cases: tuple[Case, ...]


def run_scenario(name: str, repetitions: int, seed: int) -> Trials:
    if name == STANDIN:
        return _run_standin(repetitions, seed)
    scenario = Scenario(**SCENARIOS[name])
    predictions = []
    for repetition in range(repetitions):
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), repetition])
        series = project(record_from_values(scenario.simulate(rng)), Projection())
        pool = pool_runs(series, Counting(scenario.duration))
        predictions.append(_predictions(pool, scenario.level))
    about = name, scenario.description, scenario.held_out, scenario.expected_events
    return Trials((Case(*about, METHODS, np.array(predictions)),))


def _run_standin(repetitions: int, seed: int) -> Trials:
    """The truth is the mean count in the repetitions' own runs and in further ones."""
    events = {
        name: (Projection(**projection), Counting(duration), level)
        for name, (projection, duration, level) in STANDIN_TARGETS.items()
    }
    predictions = np.empty((len(events), repetitions, len(METHODS), 3))
    counts = np.zeros(len(events))
    for repetition in range(repetitions):
        runs = range(repetition * _STANDIN_RUNS + 1, (repetition + 1) * _STANDIN_RUNS + 1)
        records = {run: standin_record(seed, run) for run in runs}
        for index, (projection, counting, level) in enumerate(events.values()):
            series = [standin_series(record, projection, run) for run, record in records.items()]
            pool = pool_runs(series, counting)
            counts[index] += pool.observed(level)
            predictions[index, repetition] = _predictions(pool, level)
    counted = repetitions * _RUNS_COUNTED_A_REPETITION
    for run in range(repetitions * _STANDIN_RUNS + 1, counted + 1):
        counts += count_events(events, seed, run)
    return Trials(
        tuple(
            Case(name, LABEL, True, float(count / counted), METHODS, values)
            for name, count, values in zip(events, counts, predictions, strict=True)
        )
    )


def _predictions(pool: Pool, level: float) -> Floats:
    grid, question = fit_grid(pool, "auto", overview=False, prior="auto"), Question(level)
    return np.array([predict(method, pool, grid, question) for method in METHODS])


def calibration_rows(trials: Sequence[Trials]) -> list[Row]:
    """A row for each scenario and method. A refusal counts as a miss, and has no score."""
    rows = []
    cases = [case for trial in trials for case in trial.cases]
    order = [*SCENARIOS, *STANDIN_TARGETS]
    for case in sorted(cases, key=lambda case: order.index(case.name)):
        estimate, lower, upper = np.moveaxis(case.predictions, -1, 0)
        rmse = np.sqrt(_mean_of_answered((estimate - case.truth) ** 2))
        score = _mean_of_answered(interval_score(lower, upper, case.truth))
        baseline = case.methods.index("count")
        for index, method in enumerate(case.methods):
            covered = (lower[:, index] <= case.truth) & (case.truth <= upper[:, index])
            rows.append(
                {
                    "scenario": case.name,
                    "description": case.description,
                    "held_out": case.held_out,
                    "truth": case.truth,
                    "method": method,
                    "repetitions": len(estimate),
                    "refused": np.isnan(estimate[:, index]).sum(),
                    "coverage": covered.mean(),
                    "mean_estimate": _mean_of_answered(estimate)[index],
                    "rmse": rmse[index],
                    "interval_score": score[index],
                    "rmse_ratio": rmse[index] / rmse[baseline],
                    "interval_score_ratio": score[index] / score[baseline],
                }
            )
    return rows


def summary_rows(trials: Sequence[Trials]) -> list[Row]:
    """Coverage, and geometric means of the ratios to counting, over groups of scenarios."""
    rows = calibration_rows(trials)
    groups = {"all": (False, True), "development": (False,), "held out": (True,)}
    summary = []
    for group, kinds in groups.items():
        for method in dict.fromkeys(row["method"] for row in rows):
            chosen = [row for row in rows if row["method"] == method and row["held_out"] in kinds]
            if not chosen:
                continue
            coverage = [row["coverage"] for row in chosen]
            summary.append(
                {
                    "scenarios": group,
                    "count": len(chosen),
                    "method": method,
                    "mean_coverage": np.mean(coverage),
                    "lowest_coverage": min(coverage),
                    **{
                        ratio: np.exp(np.mean(np.log([row[ratio] for row in chosen])))
                        for ratio in ("rmse_ratio", "interval_score_ratio")
                    },
                }
            )
    return summary


def _mean_of_answered(values: Floats) -> Floats:
    return np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
