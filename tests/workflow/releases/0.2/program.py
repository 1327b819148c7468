"""A program written against release 0.2. It prints its results as JSON; do not update it."""

import json

import numpy as np
import pandas as pd

import tailcast

ATTRIBUTES = """level units estimate lower upper years per per_year return_period_years observed
runs threshold_low threshold_high threshold shape location scale threshold_scale exceedances fitted
estimator interval probability tail separation prior prior_mean prior_sd prior_share extremal_index
trend trend_lower trend_upper""".split()  # noqa: SIM905
OF_A_CLIMATE = """name covariate years per_year lower upper return_period_years probability
probability_lower probability_upper ratio ratio_lower ratio_upper intensity_change
intensity_change_lower intensity_change_upper""".split()  # noqa: SIM905


def levels(answer):
    return {
        f"{each.period:g} years, {name}": getattr(each, name)
        for each in answer.return_levels
        for name in ("level", "lower", "upper", "unbounded")
    }


def cells(dataset):
    """Every number of a map or a design table, under its name, dimensions and place."""
    return {
        f"{name}{variable.dims}{place}": value.item()
        for name, variable in dataset.variables.items()
        for place, value in np.ndenumerate(variable.values)
        if variable.dtype.kind in "fiub"
    }


rng, days = np.random.default_rng(1), pd.date_range("1991-01-01", "2020-12-31")
gauges = pd.DataFrame(rng.gamma(0.5, 8, (len(days), 3)), days, ["north", "mid", "south"])
heat = pd.Series(rng.normal(20, 4, len(days)) + np.linspace(0, 2, len(days)), days)
warming = {year: (year - 1991) / 30 for year in range(1991, 2021)}
climates = {"past": {"value": -0.2}, "now": {"year": 2020}}

changing = tailcast.estimate(
    heat, 36, covariate=warming, trend="shift", climates=climates, return_periods=[50], prior="none"
)
answers = [
    tailcast.estimate(gauges, level=35, at_least=2, prior="rain", return_periods=[100]),
    tailcast.estimate(gauges, 80, separation="auto", prior="none", return_periods=[10, 100]),
    tailcast.estimate(heat, 5, tail="lower", threshold=12, months=[12, 1, 2]),
    changing,
]
results = [{name: getattr(each, name) for name in ATTRIBUTES} | levels(each) for each in answers]
results += [
    {name: getattr(climate, name) for name in OF_A_CLIMATE} | levels(climate)
    for climate in changing.climates.values()
]
results += [
    cells(tailcast.estimate_sites(gauges, 70, [10, 100], prior="none")),
    cells(tailcast.estimate_sites(gauges["mid"], None, [2, 100], [1, 3], prior="none")),
    cells(tailcast.estimate_sites(gauges, return_periods=[100], prior="rain")) | {"prior": "rain"},
]
print(json.dumps(results))
