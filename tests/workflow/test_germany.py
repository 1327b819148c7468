"""The real grid over Germany. The expected values were computed with none of tailcast's code."""

import shutil

import pytest
import yaml

FILE = "pr_obs-hist_fine_1979-2014.nc"
COUNTS = [
    ({"aggregate": "sum", "level": 400}, 11),
    ({"at_least": 6, "level": 30}, 10),
    ({"at_least": 3, "sites": {"row": 1}, "level": 20}, 34),
    ({"at_least": 3, "duration": 2, "level": 15}, 33),
    ({"at_least": 3, "duration": 3, "level": 8}, 47),
]
TOTAL = {"aggregate": "sum", "threshold": 250, "level": 1000}
SIX = {"at_least": 6, "threshold": 18, "level": 70}
ALL = {"at_least": "all", "threshold": 8, "level": 25}
BOUNDED = {"at_least": "all", "threshold": 12, "level": 45}
SPELL = {"at_least": 3, "duration": 2, "threshold": 9, "level": 35}
FITS = [  # event, estimator, k, shape, scale, fitted, estimate
    (TOTAL, "mde2", 76, 0.0894, 73.3830, 76, 0.0535),
    (TOTAL, "mde3", 76, 0.0916, 73.1073, 76.15, 0.0551),
    (TOTAL, "mle", 76, 0.0468, 76.0228, 76, 0.0228),
    (SIX, "mde2", 72, 0.0861, 5.2608, 72, 0.0565),
    (SIX, "mde3", 72, 0.1970, 4.2523, 81.13, 0.1606),
    (SIX, "mle", 72, 0.0062, 5.8085, 72, 0.0118),
    (ALL, "mde2", 142, -0.0041, 2.2769, 142, 0.0723),
    (ALL, "mde3", 142, 0.0488, 2.0996, 148.17, 0.1613),
    (ALL, "mle", 142, 0.0537, 2.2196, 142, 0.2324),
    (BOUNDED, "mde3", 18, -0.1632, 4.3408, 17.47, 0),
    (SPELL, "mde2", 148, 0.1880, 3.0742, 148, 0.9373),
    (SPELL, "mde3", 148, 0.1834, 3.0986, 147.43, 0.9166),
    (SPELL, "mle", 148, 0.1911, 3.0634, 148, 0.9542),
]

pytestmark = pytest.mark.xdist_group("germany")


@pytest.fixture(scope="module")
def table(new_project, shared_data):
    targets = {f"count{index}": event for index, (event, _) in enumerate(COUNTS)}
    targets |= {
        f"fit{index}": row[0] | {"estimator": row[1], "prior": "none"}
        for index, row in enumerate(FITS)
    }
    data = {"runs": {"observed": str(shared_data / "netcdf" / FILE)}, "units": "mm/day"}
    project = new_project()
    project.configure({"data": data, "targets": targets})
    project.snakemake("tables")
    return project.estimates()


@pytest.fixture
def example(project, server, tree):
    """The example's config, with its address on loopback."""
    config = yaml.safe_load((tree / "config/examples/germany.yaml").read_text())
    (run,) = config["data"]["runs"].values()
    assert run["url"].endswith(f"/basd/data/{FILE}")
    run["url"] = f"{server.url}/{FILE}"
    project.configure(config)
    return project


@pytest.mark.parametrize("index", range(len(COUNTS)))
def test_counts(table, index):
    assert int(table[f"count{index}"]["observed"]) == COUNTS[index][1]


@pytest.mark.parametrize("index", range(len(FITS)))
def test_fits(table, index):
    row, (_, _, exceedances, shape, *rest) = table[f"fit{index}"], FITS[index]
    assert int(row["exceedances"]) == exceedances
    assert float(row["shape"]) == pytest.approx(shape, abs=0.001)
    found = [float(row[column]) for column in ("threshold_scale", "fitted", "estimate")]
    assert found == pytest.approx(rest, rel=0.005)


def test_the_example_downloads_its_file_and_answers(example, server, shared_data):
    shutil.copy(shared_data / "netcdf" / FILE, server.folder)
    example.snakemake()
    assert server.asked == [f"/{FILE}"]
    assert example.estimates().keys() == example.config["targets"].keys()
    for row in example.rows():
        is_total = "accumulate" in example.config["targets"][row["target"]]
        assert (row["units"], row["data"]) == ("mm" if is_total else "mm/day", "germany")
        assert 0 <= float(row["lower"]) <= float(row["estimate"]) < float(row["upper"])
    assert len(example.rows("tables/return_levels.csv")) == 3
    assert (example.results / "report.pdf").exists()


def test_the_example_uses_a_file_that_is_in_place(example, server, shared_data):
    (example.folder / "downloads").mkdir()
    shutil.copy(shared_data / "netcdf" / FILE, example.folder / "downloads")
    assert "read/observed" in example.snakemake("--until", "read").jobs
    assert server.asked == []
