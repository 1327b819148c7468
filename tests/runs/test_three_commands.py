"""Every real file through `inspect`, `init` and `run`, with at most --variable given."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

LONG_ENOUGH = {
    "netcdf/pr_obs*": None,
    "netcdf/CanESM2*": "pr",
    "netcdf/ahccd*": "pr",
    "netcdf/pr_day_Had*": None,
    "netcdf/daily_surface*": "pr",
    "netcdf/pr_NAM*": None,
    "r/rain.rda": None,
    "r/COprcp.rda": None,
    "r/obsprecip.rda": None,
    "stations/produkt*": "RS",
    "stations/neerslaggeg*": "RD",
    "stations/USW*": "PRCP",
}
ONE_OF_EACH_FORMAT = ("netcdf/pr_obs*", "r/obsprecip.rda", "stations/produkt*")


def tailcast(*arguments):
    command = [sys.executable, "-m", "tailcast", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.long
def test_every_file_can_be_inspected(shared_data):
    for path in shared_data.glob("*/*"):
        done = tailcast("inspect", path)
        assert done.returncode == 0 and "Largest" in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("pattern", "variable"),
    [
        pytest.param(*each, marks=() if each[0] in ONE_OF_EACH_FORMAT else pytest.mark.long)
        for each in LONG_ENOUGH.items()
    ],
)
def test_init_and_run_end_in_a_report(shared_data, pattern, variable):
    flags = ["--variable", variable] if variable else []
    for arguments in (["init", *shared_data.glob(pattern), *flags], ["run", "--cores", 1]):
        done = tailcast(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
    (results,) = Path("results").glob("*/")
    assert (results / "report.pdf").read_bytes().startswith(b"%PDF")
    with (results / "estimates.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        assert int(row["observed"]) <= 2
        assert 0 <= float(row["lower"]) <= float(row["estimate"]) <= float(row["upper"])
        assert 0 < float(row["upper"]) < 100


def test_a_single_day_is_too_short_and_leaves_no_config(shared_data):
    done = tailcast("init", *shared_data.glob("netcdf/ERA5land*"), "--variable", "tp")
    assert done.returncode == 1 and "too short" in done.stderr
    assert not Path("tailcast.yaml").exists()
