"""Each thing that workflow/internals.py takes from Snakemake is still there, and means the same."""

import json
import re
from pathlib import Path

import pytest
import snakemake

from tailcast.config.bundle import PACKAGE, ROOT
from tailcast.workflow import internals

SNAKEFILE = """
import json, logging
from tailcast.workflow import internals

host, seen = internals.Host(workflow), {}

module inner:
    snakefile: "inner.smk"
    prefix: "north"

use rule * from inner

def note_logs(record):
    if record.levelno >= logging.ERROR and (logs := internals.logs_of_failed_jobs(record)):
        seen["failed"] = logs
    return True

rule fails:
    output: "out"
    log: "fails.log"
    shell: "false"

onstart:
    internals.logger().addFilter(note_logs)
    seen["locked"] = "".join(lock.read_text() for lock in internals.LOCKS.glob("*.lock")).split()

onerror:
    seen["imported"] = [host.imports_us, inner.host.imports_us]
    seen["paths"] = [host.with_prefix("a/b"), inner.host.with_prefix("a/b")]
    seen["process"] = [host.is_main_process, host.runs_jobs_here]
    seen["config"] = host.command_line_config()
    seen["in use"] = host.files_in_use()
    seen["terminals"] = len(internals.terminal_handlers())
    with open("seen.json", "w") as file:
        json.dump(seen, file, default=str)
"""
INNER = "from tailcast.workflow.internals import Host\nhost = Host(workflow)\n"


def test_the_workflow_object_and_the_log(project):
    for name, text in {"Snakefile": SNAKEFILE, "inner.smk": INNER, "c.yaml": "a: 1"}.items():
        (project.folder / name).write_text(text)
    arguments = ("out", "--cores", "1", "--configfile", "c.yaml", "--config", "key=010")
    project.python("-m", "snakemake", *arguments, succeeds=False)
    assert json.loads((project.folder / "seen.json").read_text()) == {
        "locked": ["out"],
        "failed": ["fails.log"],
        "imported": [False, True],
        "paths": ["a/b", "north/a/b"],
        "process": [True, True],
        "config": [[str(project.folder / "c.yaml")], ["key=010"]],
        "in use": ["out", "fails.log"],
        "terminals": 1,
    }


def test_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, args = internals.parse_command(["-n", "-d", "here", "all", "--configfile", "c.yaml"])
    assert (args.dryrun, str(args.directory), args.targets) == (True, "here", ["all"])
    assert (list(map(str, args.configfile)), args.config) == (["c.yaml"], None)
    assert (args.verbose, args.printshellcmds, args.quiet) == (False, False, None)
    assert args.cores >= 1
    assert not internals.builds_in_part(args)
    assert internals.builds_in_part(internals.parse_command(["--until", "fit"])[1])
    assert internals.knows_profile(str(ROOT / "profiles/slurm"))
    assert not internals.knows_profile("no such profile")


def test_the_sentences_that_we_look_for():
    source = "".join(p.read_text("utf-8") for p in Path(snakemake.__file__).parent.rglob("*.py"))
    for text in (internals.UP_TO_DATE, internals.SHARED_FILE_SYSTEM, *internals.CLOSING_LINES):
        assert text in source


@pytest.mark.parametrize("pattern", ["Snakefile", "workflow/rules/*", "scripts/*", "src/**/*.py"])
def test_no_other_file_reaches_into_snakemake(pattern):
    importing = r"^ *(from|import) snakemake(?!_interface|\.utils import min_version)"
    reaching = r"(?<![\w.])_?workflow\.(?!snakefile\b)\w+"
    for path in set(ROOT.glob(pattern)) - {PACKAGE / "workflow/internals.py"}:
        if path.is_file():
            text = re.sub(r"workflow\.rst", "", path.read_text("utf-8"))
            assert not re.search(f"{importing}|{reaching}", text, re.MULTILINE), path
