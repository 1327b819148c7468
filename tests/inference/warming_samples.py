"""Records with a known trend, and the rates that follow from their laws by hand."""

import numpy as np
import pandas as pd
from scipy import stats

YEARS = np.arange(1961, 2021)
COVARIATE = pd.Series(np.linspace(0, 2.2, 110), np.arange(1961, 2071), name="warming")
SLOPES = {"shift": 2.0, "scale": 0.3}
DAYS = pd.date_range("1961-01-01", "2020-12-31")
CLIMATES = {"past": {"value": 0.0}, "now": {"year": 2020}, "life": {"years": [2021, 2035]}}


def record(model, seed=0, sites=1, slope=None):
    """Independent days: normal with sd 3 under `shift`, exponential with mean 5 under `scale`."""
    rng, shape = np.random.default_rng(seed), (len(DAYS), sites)
    step = (SLOPES[model] if slope is None else slope) * COVARIATE[DAYS.year].to_numpy()[:, None]
    if model == "shift":
        values = rng.normal(0, 3, shape) + step
    else:
        values = rng.exponential(5, shape) * np.exp(step)
    return pd.DataFrame(values, DAYS) if sites > 1 else pd.Series(values[:, 0], DAYS)


def daily_chance(model, level, covariate):
    if model == "shift":
        return stats.norm.sf(level, SLOPES[model] * covariate, 3)
    return stats.expon.sf(level, scale=5 * np.exp(SLOPES[model] * covariate))


def following(model, **settings):
    return {"trend": model, "covariate": COVARIATE} | settings


def warned(answer, opening):
    return [warning for warning in answer.warnings if warning.startswith(opening)]
