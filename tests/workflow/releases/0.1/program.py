"""A program written against release 0.1. It prints its results as JSON; do not update it."""

import json

import numpy as np

import tailcast

ATTRIBUTES = """level units estimate lower upper years per per_year return_period_years observed
runs threshold_low threshold_high threshold shape location scale threshold_scale exceedances fitted
estimator interval""".split()  # noqa: SIM905

rain = np.random.default_rng(1).gamma(0.5, 8, size=(2, 20 * 365, 4))
answers = [
    tailcast.estimate(rain, level=45, at_least=2, return_periods=[100]),
    tailcast.estimate(rain, 130, 1, "sum", 1, 50, "mde2", "plugin"),
    tailcast.estimate(rain[0], 40, duration=2, interval="bootstrap", resamples=100, seed=5),
]
results = [
    {name: getattr(answer, name) for name in ATTRIBUTES}
    | {f"{each.period:g} years": each.level for each in answer.return_levels}
    for answer in answers
]
fit = tailcast.fit(rain[0, :500, 0], estimator="mde2")
results.append({"shape": fit.shape, "scale": fit.scale, "converged": bool(fit.converged)})
try:
    tailcast.estimate(rain, level=45, at_least=5)
except tailcast.TailcastError:
    print(json.dumps(results))
