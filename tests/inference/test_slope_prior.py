"""An assumed slope, a named event, and runs that do not belong together."""

import numpy as np
import pandas as pd
import pytest
import yaml

from tailcast import TailcastError, estimate, estimate_sites
from tests.inference.warming_samples import COVARIATE, DAYS, following, record, warned

STEP = {"now": {"value": 1}, "warmer": {"value": 2}}


def test_a_fixed_slope_raises_every_level_by_its_factor_and_needs_no_ten_years():
    keys = following("scale", slope=0.07, climates=STEP, return_periods=[2, 100])
    answer = estimate(record("scale")[:"1966"], **keys)
    assert (answer.trend, answer.trend_lower, answer.trend_upper, answer.slope_share) == (
        *[0.07] * 3,
        1,
    )
    table = answer.summary()
    for column in ("level", "lower", "upper"):
        assert (table[f"{column}_warmer"] / table[f"{column}_now"]).values == pytest.approx(
            np.exp(0.07)
        )
    assert "assumed" in str(answer) and "would be" in str(answer)


def test_a_prior_and_the_data_weigh_by_their_precision():
    own, weighed = (
        estimate(record("shift"), 13, **following("shift", slope=s))
        for s in (None, {"mean": 1, "sd": 0.3})
    )
    variance = ((own.trend_upper - own.trend) / 2.0017) ** 2  # Student's t at 58 degrees
    share = variance / (variance + 0.09)
    assert weighed.slope_share == pytest.approx(share, rel=1e-3)
    assert weighed.trend == pytest.approx(share + (1 - share) * own.trend, rel=1e-3)
    assert weighed.trend_upper - weighed.trend == pytest.approx(2 * 0.3 * share**0.5, rel=0.03)


def test_with_slopes_drawn_from_the_prior_the_intervals_hold():
    rng = np.random.default_rng(1)
    slopes = rng.normal(0.07, 0.04, 150)
    values = rng.exponential(5, (len(DAYS), 150)) * np.exp(np.outer(COVARIATE[DAYS.year], slopes))
    keys = following("scale", slope={"mean": 0.07, "sd": 0.04}, climates={"hot": {"value": 4}})
    found = estimate_sites(pd.DataFrame(values, DAYS), return_periods=[100], **keys).squeeze()
    truths = {"trend": slopes, "climate_return_level": 5 * np.log(36_525) * np.exp(4 * slopes)}
    for name, truth in truths.items():
        assert ((found[f"{name}_lower"] < truth) & (truth < found[f"{name}_upper"])).mean() >= 0.9


def test_an_uncertain_slope_beyond_the_record_names_a_line_that_works():
    keys = following("scale", climates=STEP, return_periods=100, prior="rain")
    (warning,) = warned(estimate(record("scale", slope=0.07), **keys), "Uncertain slope")
    line = yaml.safe_load(warning.split("`")[-2])
    assert line == {"slope": {"mean": 0.07, "sd": 0.04}}
    assert not warned(estimate(record("scale", slope=0.07), **keys, **line), "Uncertain slope")


def test_a_named_event_in_a_cooler_world():
    climates = {"before": {"year": 2011, "offset": -1.2}, "then": {"year": 2011}}
    values = record("shift")
    answer = estimate(values, {"year": 2011}, **following("shift", climates=climates))
    by_value = climates | {"before": {"value": COVARIATE[2011] - 1.2}}
    plain = estimate(values, values["2011"].max(), **following("shift", climates=by_value))
    assert answer.level == values["2011"].max()
    assert answer.climates["then"].ratio == pytest.approx(plain.climates["then"].ratio)
    assert answer.climates["then"].intensity_change == pytest.approx(1.2 * answer.trend)
    assert "an event like that of 2011" in " ".join(str(answer).split())
    assert "passed" in str(answer).lower() and "seen" not in str(answer).lower()


@pytest.mark.parametrize("prior", ["weak", "none"])
def test_a_level_by_its_period_asks_a_biased_model_the_same_question(prior):
    keys = following("shift", climates={"past": {"value": 0}, "now": {"year": 2020}}, prior=prior)
    true, hot = (estimate(record("shift") + bias, {"return_period": 50}, **keys) for bias in (0, 9))
    assert true.climates["now"].return_period_years == pytest.approx(50, rel=1e-3)
    assert hot.level == pytest.approx(true.level + 9)
    assert hot.climates["now"].ratio == pytest.approx(true.climates["now"].ratio, rel=1e-3)


def test_a_map_has_each_sites_own_level_of_the_year():
    values = record("shift", sites=3)
    found = estimate_sites(values, {"year": 2011})
    assert found.level.values == pytest.approx(values.loc["2011"].max().values)
    assert found.per_year[1] == pytest.approx(estimate(values[1], {"year": 2011}).per_year)


@pytest.mark.parametrize("keys", [{"months": [12, 1, 2]}, {"year_starts": 7}], ids=str)
def test_a_season_takes_the_covariate_of_the_year_in_which_it_ends(keys):
    rng = np.random.default_rng(2)
    index = pd.Series(rng.normal(size=61), range(1961, 2022))
    values = rng.normal(0, 2, len(DAYS)) + index[DAYS.year + (DAYS.month >= 7)].to_numpy()
    answer = estimate(pd.Series(values, DAYS), 9, trend="shift", covariate=index[:-1], **keys)
    assert 0.8 < answer.trend_lower < 1.05 and 0.95 < answer.trend_upper < 1.2
    assert warned(answer, "The covariate ends in 2020")


def test_runs_that_differ_are_named_and_true_ensembles_are_not():
    rng = np.random.default_rng(3)
    runs = rng.normal(20, 3, (3, 20 * 365, 1)) + np.reshape([0, 9, 0], (3, 1, 1))
    (warning,) = warned(estimate(runs, 40), "The runs disagree")
    assert f"{np.median(runs[1].reshape(20, 365).max(axis=1)):.4g} in 'run/2'" in warning
    flags = estimate_sites(rng.exponential(size=(8, 15 * 365, 100)), 12).warning
    mask = flags.flag_masks[flags.flag_meanings.split().index("runs_disagree")]
    assert ((flags & mask) > 0).sum() <= 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"slope": 0.07}, "`slope` needs a trend"),
        (following("scale", slope={"mean": 0.07}), "a positive sd"),
        (following("scale", climates={"a": {"value": 1, "offset": 1}}), "may have an `offset`"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(TailcastError, match=words):
        estimate(record("scale"), 70, **keys)
