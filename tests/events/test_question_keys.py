"""Running means, years, spans and own levels: the observed count against plain pandas."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailcast import TailcastError, estimate, estimate_sites

DAYS = pd.date_range("1981-03-17", "2005-11-02")
SEEDS = pytest.mark.parametrize("seed", range(4))


def weather(seed, sites=1, gaps=0.01):
    """Two runs of persistent values, with extremes on the last and the first days of each."""
    rng = np.random.default_rng(seed)
    shared = pd.Series(rng.normal(size=2 * len(DAYS))).rolling(3, min_periods=1).mean().to_numpy()
    values = shared.reshape(2, -1, 1) + 0.5 * rng.normal(size=(2, len(DAYS), sites))
    values[:, [0, 1, -2, -1]] = 4
    values[:, np.isin(DAYS.strftime("%y%m%d"), ["891231", "900101", "940930", "941001"])] = 4
    values[rng.random(values.shape) < gaps] = np.nan
    coords = {"member": [1, 2], "time": DAYS, "site": list("abcdef")[:sites]}
    return xr.DataArray(values, coords)


def frames(data):
    return [run.to_pandas() for run in data]


def runs_of(flags):
    return int((flags & ~flags.shift(fill_value=False)).sum())


@SEEDS
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_average(seed, tail):
    data, sign = weather(seed), 1 if tail == "upper" else -1
    count = sum(int((sign * run.a.rolling(3).mean() > 1.6).sum()) for run in frames(data))
    answer = estimate(data.assign_attrs(units="degC"), sign * 1.6, average=3, tail=tail)
    assert (answer.observed, answer.units) == (count, "degC")


@SEEDS
@pytest.mark.parametrize("starts", [1, 4, 10])
@pytest.mark.parametrize("level", [1.5, 2.1])
def test_annual_events_are_years_named_for_their_end(seed, starts, level):
    data, years = weather(seed), DAYS.year + ((DAYS.month >= starts) & (starts > 1))
    maxima = pd.concat(run.a.rolling(2).mean().groupby(years).max() for run in frames(data))
    keys = {"average": 2, "annual": True, "year_starts": starts}
    assert estimate(data, level, **keys).observed == (maxima > level).sum()
    some = estimate(data, level, years=[1990, 2004], **keys)
    assert some.observed == pytest.approx(
        (maxima.loc[lambda m: m.index.isin(range(1990, 2005))] > level).sum(), abs=2
    )
    assert estimate(data, {"year": 1997}, **keys).level == pytest.approx(maxima[1997].max())


def test_a_season_across_new_year_counts_once():
    values = pd.Series(np.random.default_rng(0).normal(size=len(DAYS)), DAYS)
    values[["1990-12-30", "1991-01-05"]] = 9
    assert estimate(values, 8, months=[12, 1, 2], annual=True).observed == 1
    assert estimate(values, 8, annual=True).observed == 2


def test_an_annual_period_is_a_yearly_chance():
    values = np.random.default_rng(1).exponential(size=(200 * 365, 30))
    levels = estimate_sites(values, return_periods=[2, 50], annual=True).return_level.median("site")
    assert levels.values == pytest.approx(
        -np.log(1 - np.array([0.5, 0.98]) ** (1 / 365)), rel=0.015
    )


@SEEDS
@pytest.mark.parametrize(("within", "at_least"), [(None, 2), (1, 2), (3, 3), (5, "all")])
def test_own_levels_within_some_steps(seed, within, at_least):
    data = weather(seed, 4, gaps=0) * [1, 50, -0.01, 3] + [0, 273, 5, -8]
    data[:, 3000:3400, 1] = np.nan
    levels = {"a": 1.8, "b": 273 + 50 * 2.1, "c": {"below": 5 - 0.019}, "d": -8 + 3 * 1.7}
    count = 0
    for run in frames(data):
        passed = run > pd.Series(levels | {"c": np.inf})
        passed["c"] = run.c < levels["c"]["below"]
        recent = passed.rolling(within or 1, min_periods=1).max()
        flags = (recent.sum(axis=1) >= (4 if at_least == "all" else at_least)) & run.notna().all(
            axis=1
        )
        count += runs_of(flags) if within else int(flags.sum())
    assert estimate(data, site_levels=levels, at_least=at_least, within=within).observed == count


@SEEDS
def test_within_also_suits_one_level_for_all(seed):
    data = weather(seed, 3, gaps=0)
    recent = [(run > 2).rolling(4, min_periods=1).max().sum(axis=1) >= 2 for run in frames(data)]
    assert estimate(data, 2, at_least=2, within="4 days").observed == sum(map(runs_of, recent))


@SEEDS
def test_a_return_period_gives_each_site_its_own_return_level(seed):
    data = weather(seed, 3) * [1, 10, 100]
    answer = estimate(data, site_return_period=2, at_least=2)
    levels = pd.Series({one.site: one.level for one in answer.site_levels})
    for site, level in levels.items():
        (own,) = estimate(data, sites=[site], separation="auto", return_periods=2).return_levels
        assert level == pytest.approx(own.level)
    complete = [run.dropna() for run in frames(data)]
    assert answer.observed == sum(((run > levels).sum(axis=1) >= 2).sum() for run in complete)


@pytest.mark.parametrize("key", ["accumulate", "average", "duration", "separation", "within"])
def test_a_span_is_its_number_of_steps(key):
    hours = pd.date_range("2001-01-01", periods=30_000, freq="3h")
    values = pd.Series(np.random.default_rng(2).exponential(size=len(hours)), hours)
    steps, *spans = (estimate(values, return_periods=5, **{key: n}) for n in (4, "12h", "0.5 days"))
    assert [each.return_levels for each in spans] == [steps.return_levels] * 2
    for span in ("4h", "1 month"):
        with pytest.raises(TailcastError, match=f"`{key}` is '{span}', which is no whole number"):
            estimate(values, return_periods=5, **{key: span})
    with pytest.raises(TailcastError, match="such as 30min"):
        estimate(values, return_periods=5, **{key: "3 dys"})


def test_a_table_of_means_by_spans_is_in_order_and_in_the_datas_unit():
    data = weather(0).isel(site=0).assign_attrs(units="degC")
    table = estimate_sites(data, return_periods=[5, 50], average=["1 week", 1, "72h", 3])
    assert table.average.values.tolist() == [1, 3, 7] and table.return_level.units == "degC"
    assert (table.return_level.diff("average") < 0).all() and "intensity" not in table
    (alone, _) = estimate(data, return_periods=[5, 50], average=3, separation="auto").return_levels
    assert table.return_level.sel(average=3, return_period=5) == pytest.approx(alone.level)


def test_a_level_that_is_nearly_always_passed_is_no_rare_event():
    flow = pd.Series(np.random.default_rng(3).gamma(9, 2, len(DAYS)), DAYS)
    answer = estimate(flow, 1, separation="auto")
    assert "100 % of the time" in str(answer).splitlines()[0] and "once in" not in str(answer)
    assert any("`tail: lower`" in warning for warning in answer.warnings)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "Give `level`, or `return_periods`"),
        ({"level": {"year": 1900}}, "names the year 1900"),
        ({"level": {"years": 1990}}, "Give a number"),
        ({"level": 2, "average": 2, "accumulate": 2}, "both given"),
        ({"level": 2, "year_starts": 13}, "from 1 to 12"),
        ({"level": 2, "confidence": 95}, "such as 0.9"),
        ({"site_levels": {"a": 1}}, "no level for b"),
        ({"site_levels": {"a": 1, "b": 1, "z": 1}}, "no site 'z'"),
        ({"site_levels": {"a": 1, "b": {"under": 1}}}, "site_levels.b"),
        ({"site_levels": {"a": 1, "b": 1}, "level": 1}, "`level` has no meaning"),
        ({"site_return_period": 5, "aggregate": "mean"}, "both given"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(TailcastError, match=words):
        estimate(weather(0, 2), **keys)
