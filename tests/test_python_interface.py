"""An answer in a notebook, `read`, and the public docstrings."""

import doctest
import inspect
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import tailcast

DAYS = pd.date_range("1971-01-01", "2010-12-31")
RAIN = pd.Series(np.random.default_rng(0).exponential(8, len(DAYS)), DAYS)
PUBLIC = [getattr(tailcast, name) for name in ("estimate", "estimate_sites", "fit", "read")]


@pytest.mark.parametrize("item", [*PUBLIC, tailcast.Estimate, tailcast.Estimate.plot])
def test_a_docstring_names_every_parameter_and_its_example_runs(item):
    names = inspect.signature(item).parameters if inspect.isfunction(item) else ()
    described = re.findall(r"^\**(\w+(?:, \w+)*)$", inspect.getdoc(item), re.MULTILINE)
    assert set(names) - {"self"} <= {name for line in described for name in line.split(", ")}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(item), {}, "", None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_notebook_runs(tmp_path, monkeypatch):
    notebook = json.loads((Path(__file__).parents[1] / "docs/example.ipynb").read_bytes())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for cell in notebook["cells"]:
        exec("".join(cell["source"]) * (cell["cell_type"] == "code"), names)
    assert len(names["answer"].summary()) == 3


def test_an_answer_prints_as_sentences_and_shows_as_a_table():
    named = RAIN.rename_axis("time").to_xarray().assign_attrs(units="<b>mm")
    answer = tailcast.estimate(named, 90, return_periods=[10, 100])
    assert str(answer).startswith("the value above 90 <b>mm: about once in")
    assert len(repr(answer)) < 100
    assert "<table" in answer._repr_html_() and "<b>mm" not in answer._repr_html_()
    assert answer.summary().loc[100, "upper"] == answer.return_levels[1].upper


def test_seen_in_so_many_years_counts_those_observed():
    answer = tailcast.estimate(RAIN.mask(DAYS.year.isin(range(1980, 1990))), 90)
    assert "in 30 years of observations" in " ".join(str(answer).split())


def test_events_are_the_peaks_of_the_storms_that_were_fitted():
    answer = tailcast.estimate(RAIN, return_periods=10, separation="48h")
    above = RAIN[answer.threshold_low < RAIN]
    storms = (above.index.to_series().diff() > pd.Timedelta("2D")).cumsum()
    peaks = above[above.groupby(storms).idxmax()].sort_values(ascending=False)
    assert answer.events.time.tolist() == peaks.index.tolist()
    assert answer.events.value.tolist() == peaks.tolist()


@pytest.mark.parametrize("keys", [{}, {"prior": "none"}, {"trend": "scale", "covariate": "year"}])
def test_a_lower_confidence_narrows_every_interval_and_is_named(keys):
    wide, narrow = (
        tailcast.estimate(RAIN, 70, return_periods=50, confidence=c, **keys) for c in (0.95, 0.8)
    )
    for outer, inner in ((wide, narrow), (*wide.return_levels, *narrow.return_levels)):
        assert outer.lower < inner.lower < inner.upper < outer.upper
    assert "80 % interval" in str(narrow) and "95 %" not in str(narrow)


@pytest.mark.parametrize("level", [None, 90, 10])
def test_every_panel_goes_on_ones_own_axes(level):
    answer, figure = tailcast.estimate(RAIN, level, return_periods=[100]), Figure()
    for panel in ("return_levels", "record", "fit", "qq", "residuals", "thresholds"):
        axes = figure.add_subplot()
        assert answer.plot(panel, ax=axes) is axes and axes.lines and axes.get_legend()
    with pytest.raises(tailcast.TailcastError, match="return_levels"):
        answer.plot("levels")


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_read_gives_back_what_a_file_holds(tmp_path, calendar):
    times = xr.date_range("2001-01-01 06:00", periods=3000, freq="6h", calendar=calendar)
    values = np.random.default_rng(1).exponential(size=(2, 3000, 2, 3))
    coords = {"member": ["a", "b"], "time": times, "lat": [50.0, 51], "lon": [5.0, 6, 7]}
    data = xr.DataArray(values, coords, name="pr", attrs={"units": "mm"})
    data.to_netcdf(tmp_path / "rain.nc")
    found = tailcast.read(tmp_path / "*.nc", units="cm")
    assert found.dims == data.dims and found.values == pytest.approx(values / 10)
    assert list(map(str, found.indexes["time"])) == list(map(str, times))
    assert tailcast.estimate(found, 1).observed == (values > 10).any(axis=(2, 3)).sum()
    with pytest.raises(tailcast.TailcastError, match="Did you mean `variable`"):
        tailcast.read(tmp_path / "rain.nc", variabel="pr")
