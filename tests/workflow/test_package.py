"""tailcast installed outside the checkout, from a wheel and from a git address."""

import shutil
import subprocess
import sys

import pytest

pytestmark = [pytest.mark.install, pytest.mark.xdist_group("installed")]


def wheel(source):
    build = ["wheel", "--quiet", "--no-deps", "--wheel-dir", source.parent, source]
    subprocess.run([sys.executable, "-m", "pip", *build], check=True)
    return next(source.parent.glob("tailcast-*.whl"))


def git_address(source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message", "test"]):
        subprocess.run([*git, *words], check=True)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, pytest.param(git_address, marks=pytest.mark.long)])
def installed(request, tree, tmp_path_factory):
    """A new environment, with a space in its path, whose source is gone."""
    folder = tmp_path_factory.mktemp("installed")
    source, prefix = shutil.copytree(tree, folder / "source"), folder / "my env"
    subprocess.run([sys.executable, "-m", "venv", prefix], check=True)
    install = ["install", "--quiet", "-c", source / "requirements.txt", request.param(source)]
    subprocess.run([prefix / "bin/python", "-m", "pip", *install], check=True)
    shutil.rmtree(source)
    return prefix


@pytest.fixture
def tailcast(installed, project, tmp_path):
    """Runs the installed command, and checks that it writes to its working directory alone."""

    def files():
        found = (*installed.rglob("*"), *tmp_path.rglob("*"))
        plain = (path for path in found if path.is_file() and "__pycache__" not in path.parts)
        return {path: path.stat().st_mtime_ns for path in plain}

    def run(*arguments):
        before = files()
        command = [installed / "bin/tailcast", *arguments]
        outcome = project.execute(command, PYTHONPATH="", HOME=tmp_path, XDG_CACHE_HOME="")
        assert files() == before
        return outcome

    return run


@pytest.mark.long
def test_the_paper_runs_in_an_empty_directory(tailcast, project):
    outcome = tailcast("run", "--cores", "2")
    assert outcome.text.endswith("Report: results/paper/report.pdf\n")
    assert len(project.estimates()) == 6
    assert len(list(project.results.glob("figures/fig*.pdf"))) == 17
    assert {path.name for path in project.folder.iterdir()} == {"results", ".snakemake"}


def test_a_users_analysis_gives_the_checkouts_tables(tailcast, project, first_run):
    for name in ("run a.nc", "run b.nc"):
        shutil.copy(first_run.folder / name, project.folder)
    shutil.copy(first_run.folder / "tailcast.yaml", project.folder / "mine.yaml")
    tailcast("run", "--cores", "2", "--configfile", "mine.yaml")
    assert project.products(".csv") == first_run.products(".csv")
