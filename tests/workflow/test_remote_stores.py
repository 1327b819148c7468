import itertools
import json

import pytest
import xarray

from tests.loopback import serving

pytest.importorskip("zarr")

BASIN = {"type": "Polygon", "coordinates": [[[-1, -1], [0.5, -1], [0.5, 2], [-1, 2]]]}
TARGETS = {
    "cell": {"sites": {"row": 1, "column": 1}, "years": [1981, 1990], "level": 24},
    "basin": {
        "aggregate": "mean",
        "weights": "area",
        "sites": {"polygon": "basin.geojson"},
        "years": [1986, 1995],
        "level": 24,
    },
    "spell": {"sites": {"row": 2, "column": 3}, "accumulate": 2, "separation": 2, "level": 36},
}
# (five years, row, column)
NEEDED = ["0.0.0", "0.1.2", "1.0.0", "1.1.0", "1.1.2", "2.0.0", "2.1.0", "2.1.2", "3.1.2"]


@pytest.fixture(scope="module")
def fetched(new_project):
    """An analysis of a local file, done again on the same values in a store that often fails."""
    project = new_project()
    project.write_rain("rain.nc", 1)
    (project.folder / "basin.geojson").write_text(json.dumps(BASIN))
    with xarray.open_dataset(project.folder / "rain.nc", decode_cf=False) as data:
        encoding = {"pr": {"chunks": (1825, 1, 1)}}
        data.drop_encoding().to_zarr(project.folder / "rain.zarr", zarr_format=2, encoding=encoding)
    project.configure({"data": {"runs": {"model": "rain.nc"}}, "targets": TARGETS})
    project.snakemake("tables")
    project.local = project.estimates()

    with serving(project.folder) as server:
        count = itertools.count()
        server.fault = lambda path: 503 if next(count) % 10 == 9 else None
        runs = {"model": f"{server.url}/rain.zarr"}
        project.configure({"data": {"runs": runs}, "targets": TARGETS})
        project.outcome, project.sent = project.snakemake("tables"), server.sent
    return project


def test_three_targets_on_a_flaky_store_give_the_local_files_answers(fetched):
    assert "Fetching 9 of the 9 chunks" in fetched.outcome.text
    assert fetched.estimates() == fetched.local and fetched.local.keys() == TARGETS.keys()
    sent = (path.removeprefix("/rain.zarr/pr/") for path in fetched.sent)
    assert sorted(key for key in sent if key[0].isdigit()) == NEEDED


@pytest.mark.long
def test_a_new_polygon_is_fetched_for_and_a_new_level_is_not(fetched):
    fetched.change("cell", level=20)
    assert "fetch" not in fetched.snakemake("tables", "--dry-run").planned
    (fetched.folder / "basin.geojson").write_text(json.dumps(BASIN).replace("0.5", "1.5"))
    assert "fetch" in fetched.snakemake("tables", "--dry-run").planned
