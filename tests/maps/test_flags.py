from pathlib import Path

import numpy as np
import pytest

import tailcast
from tailcast.maps import flags


def test_the_words_that_the_flags_go_by_are_still_the_chains():
    files = [f for f in Path(tailcast.__file__).parent.rglob("*.py") if f.name != "flags.py"]
    source = "".join(file.read_text("utf-8") for file in files)
    marks = [mark for own in (*flags._REFUSALS.values(), *flags._WARNINGS.values()) for mark in own]
    assert [mark for mark in marks if mark not in source] == []


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tail": "lower", "level": -1},
        {"trend": "shift", "covariate": "year"},
        {"accumulate": [1, 4]},
    ],
    ids=str,
)
def test_odd_sites_have_an_ordered_answer_or_a_reason(settings):
    rng, days = np.random.default_rng(7), 365 * 16
    shapes = [
        lambda x: x,
        np.round,
        lambda x: np.minimum(x, 3),
        lambda x: x > 2,
        lambda x: np.exp(3 * x),
        lambda x: x * 1e-12,
        lambda x: x * (x > 6),
        lambda x: -x,
    ]
    values = np.array([shape(rng.exponential(size=days)) for shape in shapes * 5], float).T
    for site in range(len(shapes), values.shape[1]):
        values[rng.integers(days) :, site] = np.nan
        values[rng.random(days) < rng.random() ** 3, site] = np.nan
    answers = tailcast.estimate_sites(values, **{"level": 9, "return_periods": [50]} | settings)
    low, level, high = (answers[f"return_level{end}"] for end in ("_lower", "", "_upper"))
    is_sound = ((low <= level) & (level <= high)).all([d for d in level.dims if d != "site"])
    assert (is_sound == (answers.status == 0)).all()
    assert (answers.status == 0).sum() >= 4 and (answers.status > 1).sum() >= 4
    assert not (answers.warning & flags.WARNING_MASKS["other"]).any()
