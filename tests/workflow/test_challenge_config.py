"""config/eva2025.yaml, on R files of the challenge's shape and object names, served on loopback."""

import hashlib
import itertools

import numpy as np
import pytest
import rdata
import yaml

from tailcast.paper.standin import simulate_run

GIT_IDS = {
    "run1": "e3845c5d433b8bd75dd777ef84e508dab7e4cb4d",
    "run2": "23342042209c438d779ef50b01686e793c5cae47",
    "run3": "6e0b28db858c0af3de0cc4adec48262dc20ed1c7",
    "run4": "5f7a7225c0fe62466967c85bb376ff2d7cc1fd6d",
}
PUBLISHED = {"P1": 0.3218, "P2": 0.4160, "P3": 0.1978, "C1": 0.1281, "C2": 0.4405, "C3": 0.3144}


@pytest.fixture
def config(tree):
    return yaml.safe_load((tree / "config/eva2025.yaml").read_text())


def spells(days):
    return sum(bool(wet) and len(list(run)) >= 2 for wet, run in itertools.groupby(days))


def counts(array):
    """The six events in an array that is indexed as in R: row, column, day."""
    row, grid = array[0], array.reshape(25, -1)
    return {
        "P1": np.sum(grid.sum(axis=0) > 85),
        "P2": np.sum((row > 4.3).sum(axis=0) >= 3),
        "P3": spells((row > 2.5).sum(axis=0) >= 3),
        "C1": np.sum((grid > 1.7).all(axis=0)),
        "C2": np.sum((grid > 5.7).sum(axis=0) >= 6),
        "C3": spells((grid > 5.0).sum(axis=0) >= 3),
    }


def test_each_run_has_its_checksum_and_two_mirrors(config):
    runs = config["data"]["runs"]
    assert {name: run["checksum"] for name, run in runs.items()} == {
        name: f"git:{digits}" for name, digits in GIT_IDS.items()
    }
    for name, run in runs.items():
        assert [url.rpartition("/")[2] for url in run["url"]] == [f"{name}.RData"] * 2


def test_it_asks_what_the_default_config_asks(config, tree):
    assert config["targets"] == yaml.safe_load((tree / "config/config.yaml").read_text())["targets"]


@pytest.mark.long
def test_rows_are_the_first_index_and_published_values_stand_beside_ours(project, server, config):
    arrays = []
    for number, (name, run) in enumerate(config["data"]["runs"].items(), start=1):
        array = np.moveaxis(simulate_run(7, number), 0, -1).astype(float)
        array[0, 2:, 1000:1002] = 4.5  # in the first row, and not in the first column
        assert array.shape == (5, 5, 60225)
        path = server.folder / f"{name}.RData"
        rdata.write_rda(path, {name: array})
        blob = b"blob %d\0" % path.stat().st_size + path.read_bytes()
        run["checksum"] = f"git:{hashlib.sha1(blob).hexdigest()}"
        run["url"] = [f"{server.url}/gone/{path.name}", f"{server.url}/{path.name}"]
        arrays.append(array)
    project.configure(config)
    project.snakemake("tables", "table1")

    right = [counts(array) for array in arrays]
    swapped = [counts(array.swapaxes(0, 1)) for array in arrays]
    observed = {name: int(row["observed"]) for name, row in project.estimates().items()}
    assert observed == {name: sum(run[name] for run in right) for name in PUBLISHED}
    for name in ("P2", "P3"):
        assert observed[name] != sum(run[name] for run in swapped)
    assert {(row["years"], row["runs"], row["units"]) for row in project.rows()} == {
        ("165", "4", "Leadbetters")
    }
    table = project.rows("tables/table1.csv")
    assert {row["target"]: float(row["published_estimate"]) for row in table} == PUBLISHED
