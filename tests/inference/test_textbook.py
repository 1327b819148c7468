"""The textbook fits, against SciPy, and the warning about the largest events."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import tailcast

YEARS = pd.Index(range(1951, 2011), name="year")
MAXIMA = pd.Series(stats.genextreme(-0.1, 40, 12).rvs(60, random_state=1), YEARS)
AT_ODDS = "Largest events at odds"


def by_l_moments(sample, chance):
    mean, spread, skew = stats.lmoment(sample, order=[1, 2, 3])
    k = optimize.brentq(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3 - skew, -0.9, 2.001)
    scale = spread * k / (1 - 2**-k) / special.gamma(1 + k)
    gev = stats.genextreme(k, mean - scale * (1 - special.gamma(1 + k)) / k, scale)
    gumbel = stats.gumbel_r(mean - np.euler_gamma * spread / np.log(2), spread / np.log(2))
    return {"gev": gev.isf(chance), "gumbel": gumbel.isf(chance)}


def log_pearson(sample):
    logs = np.log(sample)
    return stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))


def levels(answer):
    return answer.textbook.set_index("method").level.to_dict()


pytestmark = pytest.mark.skipif(not hasattr(stats, "lmoment"), reason="needs SciPy 1.15")


def test_annual_maxima():
    wanted = by_l_moments(MAXIMA, 0.01) | {"lp3": np.exp(log_pearson(MAXIMA).isf(0.01))}
    assert levels(tailcast.estimate(MAXIMA, return_periods=100)) == pytest.approx(wanted)


def test_annual_minima():
    wanted = {name: -level for name, level in by_l_moments(-MAXIMA, 0.1).items()}
    wanted["lp3"] = np.exp(log_pearson(MAXIMA).ppf(0.1))
    assert levels(tailcast.estimate(MAXIMA, tail="lower", return_periods=10)) == pytest.approx(
        wanted
    )


def test_days_give_their_whole_years_and_no_logs_of_negative_values():
    days = pd.date_range("1950-12-01", "2010-12-31")
    values = pd.Series(np.random.default_rng(2).gumbel(-7, 1, len(days)), days)
    maxima = values["1951":].groupby(lambda day: day.year).max()
    wanted = by_l_moments(maxima, -np.expm1(-1 / 20))  # a period is the mean wait
    assert levels(tailcast.estimate(values, return_periods=20)) == pytest.approx(wanted)


def test_a_short_record_has_none():
    values = np.random.default_rng(3).exponential(size=8 * 365)
    assert tailcast.estimate(values, return_periods=10).textbook.empty


def at_odds(answer):
    return [text for text in answer.warnings if "at odds with the fit" in text]


@pytest.mark.parametrize(("sign", "side"), [(1, "too low"), (-1, "too high")])
def test_two_storms_beyond_the_fit_are_named_with_the_way_it_errs(sign, side):
    values = np.random.default_rng(4).exponential(8, 70 * 365)
    values[[100, 9000]] = 140, 135
    tail = "upper" if sign > 0 else "lower"
    (warning,) = at_odds(tailcast.estimate(sign * values, return_periods=100, tail=tail))
    assert "heavier than fitted" in warning and side in warning


def test_a_tail_that_is_cut_off_is_named():
    values = np.random.default_rng(5).exponential(8, 70 * 365)
    values = np.where(values > 62, 62 + values / 100, values)
    (warning,) = at_odds(tailcast.estimate(values, return_periods=100, threshold=20))
    assert "lighter than fitted" in warning


@pytest.mark.parametrize(("shape", "prior"), [(0.1, "rain"), (0.1, "weak"), (-0.17, "temperature")])
def test_sound_records_seldom_get_that_warning(shape, prior):
    values = stats.genpareto.rvs(shape, 0, 5, (40 * 365, 200), random_state=6)
    flags = tailcast.estimate_sites(values, return_periods=[100], prior=prior).warning
    mask = flags.flag_masks[flags.flag_meanings.split().index("largest_at_odds")]
    assert ((flags & mask) > 0).mean() <= 0.1


def test_the_berlin_gauge_gets_it(shared_data):
    (path,) = shared_data.glob("stations/*00433*")
    answer = tailcast.estimate(tailcast.read(path, variable="RS"), return_periods=100, prior="rain")
    (warning,) = at_odds(answer)
    assert warning.startswith(AT_ODDS) and "too low" in warning
