"""The benchmarks on station networks: on a made-up one, and on the real ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scoring.joint_events import joint_rows
from scoring.networks import read_network
from scoring.own_levels import WORLDS, simulated_row
from scoring.single_sites import pooled_rows, split_row
from scoring.textbook import fit_gev, gev_return_level, l_moments

from tailcast import TailcastError


def write_network(path, **attrs):
    rng, time = np.random.default_rng(0), pd.date_range("1941-01-01", "2000-12-31")
    rain = stats.genpareto.rvs(0.1, 0, 5, (len(time), 24), random_state=rng).astype("f4")
    places = {"lat": ("site", rng.uniform(40, 45, 24)), "lon": ("site", np.arange(24.0))}
    xr.DataArray(rain, {"time": time, **places}, ("time", "site"), "pr", attrs).to_netcdf(path)
    return rain, time


def test_the_textbook_fit_is_scipys_law():
    law = stats.genextreme(-0.15, 30, 8)
    quantiles = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    assert fit_gev(*l_moments(quantiles)) == pytest.approx((30, 8, 0.15), rel=0.01)
    level, lower, upper = gev_return_level(law.rvs(500, random_state=1), 100)
    assert lower < law.ppf(np.exp(-1 / 100)) < upper and lower < level < upper


def test_a_made_up_network_of_rain_is_scored(tmp_path):
    rain, time = write_network(tmp_path / "a.nc", standard_name="rainfall_amount", units="mm")
    network = read_network(tmp_path / "a.nc")
    assert network.values[3, 3, 59] == rain[time.get_loc("1944-03-01"), 3]
    assert sorted(np.concatenate(network.neighbours(6))) == list(range(24))
    rows = pooled_rows(network, 30, seed=1)
    assert [row["years"] for row in rows] == [15, 30]
    assert all(row["error"] < 0.8 and row["coverage"] > 0.85 for row in rows)
    assert split_row(network)["sites"] == 24


def test_a_network_of_no_known_kind_is_refused(tmp_path):
    write_network(tmp_path / "a.nc", units="mm")
    with pytest.raises(TailcastError, match="CF standard name"):
        read_network(tmp_path / "a.nc")


@pytest.mark.long
def test_single_stations_beat_the_textbook_fit(shared_data):
    networks = map(read_network, sorted(shared_data.glob("records/*.nc")))
    table = pd.DataFrame(row for each in networks for row in pooled_rows(each, 320, seed=2025))
    assert stats.gmean(table.error) <= 0.74 and table.error.max() <= 1.35
    assert stats.gmean(table.interval_score) <= 0.56
    assert 0.94 <= table.coverage.mean() <= 0.98 and table.coverage.min() >= 0.8
    assert (table.coverage < 0.9).mean() <= 0.12


@pytest.mark.parametrize("name", WORLDS)
def test_intervals_for_own_levels_hold_the_truth(name):
    assert simulated_row(name, 20, 40, seed=1, years=30)["coverage"] >= 0.88


@pytest.mark.long
def test_joint_events_in_rain_beat_counting_and_no_prior(shared_data):
    table = pd.DataFrame(joint_rows(read_network(shared_data / "records/rain_us.nc"), 8, seed=1))
    score = stats.gmean(table.interval_score)
    assert score < min(1, stats.gmean(table.interval_score_without_prior))
