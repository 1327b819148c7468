"""Which `project` job makes which series, and the files that it leaves."""

import random
from dataclasses import fields, replace

import numpy as np

from tailcast.workflow.job import SERIES_INDEX
from tailcast.events.definition import Projection
from tailcast.events.projection import project
from tailcast.runs.memory import record_from_values
from tailcast.workflow.batches import Batch, Ledger, assign
from tailcast.workflow.series_files import StoredRuns, save_series

RUNS = {f"run{number:02}": "first data" for number in range(50)}


def jobs(assigned):
    return list({each.name: each for batches in assigned.values() for each in batches}.values())


def test_small_runs_share_jobs_and_large_ones_do_not():
    projections = {"sum": 1, "max": 2}
    assert [len(each.runs) for each in jobs(assign(RUNS, projections, RUNS, []))] == [7] * 7 + [1]
    alone = jobs(assign(RUNS, projections, (), []))
    assert alone == [Batch({run: "first data"}, projections) for run in RUNS]


def test_after_any_changes_each_series_is_made_once_and_from_the_present_data():
    rng, earlier, runs = random.Random(1), [], dict(RUNS)
    for _ in range(100):
        runs[rng.choice(list(RUNS))] = rng.choice(["first data", "other data"])
        present = {run: data for run, data in runs.items() if rng.random() < 0.97}
        projections = {key: key for key in "abcde" if rng.random() < 0.7}
        assigned = assign(present, projections, RUNS, earlier)
        for key, batches in assigned.items():
            held = [item for each in batches for item in each.runs.items()]
            assert sorted(held) == sorted(present.items())
            assert all(key in each.projections for each in batches)
        new = [each for each in jobs(assigned) if each not in earlier]
        read = [run for each in new for run in each.runs]
        assert len(read) == len(set(read))
        earlier += new
        assert assign(present, projections, RUNS, earlier) == assigned


def test_a_batch_that_never_finished_is_forgotten_but_not_by_a_node(tmp_path):
    done, pending = Batch({"a": "x"}, {"sum": 1}), Batch({"a": "x"}, {"max": 2})
    Ledger(tmp_path / "ledger", tmp_path, is_main_process=True).add([done, pending])
    (tmp_path / done.name).mkdir()
    (tmp_path / done.name / SERIES_INDEX).touch()
    assert Ledger(tmp_path / "ledger", tmp_path, is_main_process=True).batches == [done]
    assert Ledger(tmp_path / "ledger", tmp_path, is_main_process=False).batches == [done, pending]


def test_stored_series_come_back_unchanged_and_sorted_by_run(tmp_path):
    rain = np.random.default_rng(1).exponential(size=(7300, 2)).astype("f4")
    rain[5] = np.nan
    record = record_from_values(rain)
    (largest,) = project(record, Projection(), "b")
    (total,) = project(record, Projection(aggregate="mean"), "a")
    total = replace(total, year=total.year + 40_000)
    save_series(tmp_path / "one", [("key", largest), ("other", total)])
    save_series(tmp_path / "two", [("key", total)])

    stored = StoredRuns([tmp_path / "one", tmp_path / "two"], "key")
    for found, saved in zip(stored, [total, largest], strict=True):
        for field in fields(saved):
            np.testing.assert_equal(getattr(found, field.name), getattr(saved, field.name))
        assert found.values.dtype == float
    assert (tmp_path / "one/key-0.nc").stat().st_size < 7300 * 12
