import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.errors import TailcastError
from tailcast.events.definition import Projection
from tailcast.events.projection import project_members
from tailcast.record import record as record_module
from tailcast.record import slabs
from tailcast.record.containers import Variable
from tailcast.runs.reading import read_run
from tests.reading_fixtures import *  # noqa: F403


def plainly(values, projection):
    """The projection of (time, site) values, one step at a time."""
    values = -values if projection.tail == "lower" else values
    result = np.full(len(values), np.nan)
    for step in range(projection.accumulate - 1, len(values)):
        totals = values[step + 1 - projection.accumulate : step + 1].sum(axis=0)
        present = np.sort(totals[~np.isnan(totals)])
        allowed = 0.5 * len(totals) if projection.missing == "tolerant" else 0
        rank = len(present) if projection.at_least == "all" else projection.at_least
        if len(totals) - len(present) > allowed or rank > len(present):
            continue
        if projection.aggregate:
            result[step] = present.mean() * (len(totals) if projection.aggregate == "sum" else 1)
        else:
            result[step] = present[-rank]
    return result


@pytest.mark.parametrize("seed", range(40))
def test_one_pass_in_any_layout_gives_each_projection_its_own_series(netcdf, monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(slabs, "TILE_VALUES", int(random.integers(50, 400)))
    for limit in ("BLOCK_VALUES", "BAND_VALUES", "HELD_VALUES"):
        monkeypatch.setattr(record_module, limit, int(random.integers(100, 900)))
    truth = random.random((2, 50, 4, 5))
    truth[random.random(truth.shape) < 0.02 * (seed % 3)] = np.nan
    order = random.permutation(4) if seed % 2 else [*random.permutation([0, 2, 3]), 1]
    dims = " ".join(np.array(["member", "time", "lat", "lon"])[order])
    stored = truth.transpose(order)
    chunks = [random.integers(1, size + 1) for size in stored.shape] if seed % 5 else None
    record = read_run([netcdf("a.nc", stored, dims, chunks=chunks)], {})
    kinds = [{"at_least": k} for k in (1, 2, 7, "all")] + [
        {"aggregate": a} for a in ("sum", "mean")
    ]
    chosen = [np.sort(random.choice(20, random.integers(7, 21), replace=False)) for _ in kinds]
    projections = {
        str(kind): Projection(
            **kind,
            sites=[record.sites.names[site] for site in sites],
            accumulate=random.integers(1, 4),
            missing=str(random.choice(["strict", "tolerant"])),
            max_missing=0.5,
            tail=str(random.choice(["upper", "lower"])),
        )
        for kind, sites in zip(kinds, chosen, strict=True)
    }
    for values, outcomes in zip(truth, project_members(record, projections), strict=True):
        for (key, projection), sites in zip(projections.items(), chosen, strict=True):
            own = values.reshape(50, 20)[:, sites]
            assert_allclose(outcomes[key].values, plainly(own, projection), rtol=1e-12)
            assert_array_equal(outcomes[key].site_gaps, np.isnan(own).sum(axis=0))


@pytest.mark.parametrize("dims", ["time lat lon", "lon lat time"])
def test_each_value_is_read_once_for_all_projections(netcdf, rain, monkeypatch, dims):
    shape = [200 if dim == "time" else 6 for dim in dims.split()]
    record = read_run([netcdf("a.nc", rain(*shape), dims)], {})
    monkeypatch.setattr(record_module, "BAND_VALUES", 1200)
    monkeypatch.setattr(record_module, "HELD_VALUES", 2000)
    sizes, original = [], Variable.read

    def counting(self, key=...):
        sizes.append(original(self, key).size)
        return original(self, key)

    monkeypatch.setattr(Variable, "read", counting)
    asked = {"a": Projection(at_least=3), "b": Projection(aggregate="sum", sites={"row": 2})}
    list(project_members(record, asked))
    assert sum(sizes) == 200 * 36 and max(sizes) <= 2000


def test_a_refusal_falls_on_its_own_projection_only(netcdf, rain):
    values = rain(40, 2, 3)
    values[5, 1, 2] = np.inf
    record = read_run([netcdf("a.nc", values, "time lat lon")], {})
    asked = {f"row {row}": Projection(sites={"row": row}) for row in (1, 2, 3)}
    (outcomes,) = project_members(record, asked)
    assert_array_equal(outcomes["row 1"].values, values[:, 0].max(axis=1))
    assert isinstance(outcomes["row 2"], TailcastError) and "infinite" in str(outcomes["row 2"])
    assert "no row 3" in str(outcomes["row 3"])
