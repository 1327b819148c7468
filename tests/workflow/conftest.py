"""Running the workflow as a user does: in another process, from a folder with a space in it."""

import csv
import hashlib
import os
import re
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
PARTS = ("Snakefile", "config", "envs", "profiles", "scripts", "src", "workflow")
PACKAGING = ("README.md", "pyproject.toml", "requirements.txt", "LICENSE", ".gitignore")
CLEAN_PRODUCTS = {}  # by code, config and data: tests that make the same change share a clean run


@dataclass
class Outcome:
    code: int
    text: str  # all that the terminal showed
    jobs: set  # named like their logs, as in "fit/wet"; a batch goes by its first run

    @property
    def errors(self):
        return [line for line in self.text.splitlines() if line.startswith("Error")]

    @property
    def planned(self):
        """The number of each rule's jobs, from a dry run's table."""
        table = self.text.rpartition("Job stats:")[2].partition("\ntotal")[0]
        return {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", table)}


class Project:
    """A working directory, and the copy of tailcast that runs in it."""

    def __init__(self, folder, tree):
        self.folder, self.tree = folder, tree
        folder.mkdir(parents=True, exist_ok=True)

    @property
    def results(self):
        (results,) = (self.folder / "results").iterdir()
        return results

    @property
    def config(self):
        return yaml.safe_load((self.folder / "tailcast.yaml").read_text("utf-8"))

    def configure(self, config):
        text = yaml.safe_dump(config, sort_keys=False)
        (self.folder / "tailcast.yaml").write_text(text, "utf-8")

    def change(self, target, **settings):
        config = self.config
        config["targets"][target] = config["targets"].get(target, {}) | settings
        self.configure(config)

    def write_rain(self, name, seed):
        """Twenty years of daily rain on a grid of 2 x 3; returns the values."""
        rng = np.random.default_rng(seed)
        rain = (rng.exponential(5, (7300, 1, 1)) * rng.uniform(0.5, 1, (7300, 2, 3))).astype("f4")
        with netCDF4.Dataset(self.folder / name, "w") as file:
            for axis, size in zip(("time", "lat", "lon"), rain.shape, strict=True):
                file.createDimension(axis, size)
                file.createVariable(axis, "f8", (axis,))[:] = np.arange(size)
            file["time"].setncatts({"units": "days since 1981-01-01", "calendar": "noleap"})
            file.createVariable("pr", "f4", ("time", "lat", "lon"))[:] = rain
            file["pr"].units = "mm/day"
        return rain

    def snakemake(self, *arguments, cores=2, **options):
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]
        if (self.folder / "tailcast.yaml").exists():
            command += ["--configfile", "tailcast.yaml"]
        return self.execute([*command, "--snakefile", self.tree / "Snakefile"], **options)

    def tailcast(self, *arguments, **options):
        return self.python("-m", "tailcast", *arguments, **options)

    def python(self, *arguments, **options):
        return self.execute([sys.executable, *arguments], **options)

    def execute(self, command, succeeds=True, **variables):
        before = self._logs()
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(self.tree / "src"), str(self.tree / "probe")]),
            "PYTHONDONTWRITEBYTECODE": "",
            "TAILCAST_CACHE": str(self.folder.parent / "download cache"),
            "no_proxy": "127.0.0.1",
        }
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=environment | {name: str(value) for name, value in variables.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
            timeout=1500,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        ran = (job for job, written in self._logs().items() if before.get(job) != written)
        jobs = {re.sub(r"-[0-9a-f]{12}$", "", job) for job in ran}
        return Outcome(done.returncode, done.stdout, jobs)

    def rows(self, table="estimates.csv"):
        with (self.results / table).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def estimates(self):
        return {row["target"]: row for row in self.rows()}

    def products(self, suffix=""):
        """The checksum of each table, figure and report."""
        paths = (path.relative_to(self.results) for path in self.results.rglob(f"*{suffix}"))
        return {
            str(path): hashlib.sha256((self.results / path).read_bytes()).hexdigest()
            for path in paths
            if path.parts[0] not in ("logs", "work") and (self.results / path).is_file()
        }

    def copy(self, folder, without=()):
        shutil.copytree(self.folder, folder, ignore=shutil.ignore_patterns(*without))
        return Project(folder, self.tree)

    def clean_products(self):
        """What the present data and config give in a new folder."""
        inputs = sorted(path for path in self.folder.iterdir() if path.is_file())
        key = (self.tree, *(hashlib.sha256(path.read_bytes()).digest() for path in inputs))
        if key not in CLEAN_PRODUCTS:
            clean = self.copy(self.folder.with_name("clean run"), without=("results", ".snakemake"))
            clean.snakemake()
            CLEAN_PRODUCTS[key] = clean.products()
        return CLEAN_PRODUCTS[key]

    def _logs(self):
        return {
            path.relative_to(logs).with_suffix("").as_posix(): path.stat().st_mtime_ns
            for logs in self.folder.glob("results/*/logs")
            for path in logs.rglob("*.log")
        }


@pytest.fixture(scope="session")
def tree(tmp_path_factory):
    """A copy of the checkout, so that editing the code during the tests reruns no job."""
    copy = tmp_path_factory.mktemp("tree") / "a checkout"
    copy.mkdir()
    for name in (*PARTS, *PACKAGING):
        (shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy2)(
            CHECKOUT / name, copy / name
        )
    shutil.copytree(Path(__file__).with_name("probe"), copy / "probe")
    return copy


@pytest.fixture(scope="session")
def new_project(tmp_path_factory, tree):
    return lambda: Project(tmp_path_factory.mktemp("work") / "my project", tree)


@pytest.fixture
def project(new_project):
    return new_project()


@pytest.fixture(scope="session")
def first_run(new_project, tmp_path_factory):
    """A finished analysis of two runs and two targets. Tests that change it take `finished`."""
    project = new_project()
    project.rain = [project.write_rain("run a.nc", 1), project.write_rain("run b.nc", 2)]
    targets = {
        "wet": {"at_least": 2, "level": 36, "threshold": 20},
        "total": {"aggregate": "sum", "level": 260},
    }
    project.configure({"data": {"runs": {"a": "run a.nc", "b": "run b.nc"}}, "targets": targets})
    project.notes = tmp_path_factory.mktemp("notes")
    project.outcome = project.snakemake(
        PROBE_NOTES=project.notes, OPENBLAS_NUM_THREADS=8, RAYON_NUM_THREADS=8
    )
    return project


@pytest.fixture
def finished(first_run, tmp_path):
    return first_run.copy(tmp_path / "my project")


@pytest.fixture
def server(tmp_path):
    """Serves `server.folder` on loopback at `server.url`, and lists the paths `server.asked`."""

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            self.server.asked.append(self.path)

        def log_error(self, *_):
            pass

    folder = tmp_path / "served"
    folder.mkdir()
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as running:
        running.folder, running.asked = folder, []
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield running
        running.shutdown()
